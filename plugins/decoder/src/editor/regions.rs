//! The Regions page.

use nice_plug::prelude::{FloatParam, Param};
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::parametric::Source;
use wavepair_ui::egui::{Button, Ui};
use wavepair_ui::{Knob, SphereView, Zone, ZoneEvent, aim, knobs, note, reset, section, set, toggle};

use super::panels::latch;
use super::zones::{Place, colour, picker};
use crate::edit_params::{EditParams, RegionParams};

/// What is left of a source's power after a frame of the editor: about −3 dB a second.
const FADING: f32 = 0.98;

#[derive(Default)]
pub struct RegionEditor {
    selected: usize,
    /// The source that has lately been the loudest of those with no region, and its fading power.
    unclaimed: Option<(Vec3, f32)>,
}

fn place(region: &RegionParams) -> Place<'_> {
    Place { azimuth: &region.azimuth, elevation: &region.elevation, width: &region.width }
}

fn centre(region: &RegionParams) -> Vec3 {
    direction(region.azimuth.value(), region.elevation.value())
}

fn in_use(params: &EditParams) -> impl Iterator<Item = usize> + Clone {
    (0..params.regions.len()).filter(|&index| params.regions[index].on.value())
}

impl RegionEditor {
    /// Notes where a new region would best start.
    pub fn listen(&mut self, params: &EditParams, sources: &[Source]) {
        let is_free = |from: Vec3| {
            let mut regions = in_use(params).map(|index| &params.regions[index]);
            regions.all(|region| centre(region).angle_between(from).to_degrees() > region.width.value())
        };
        let free = sources.iter().filter(|source| source.presence > 0.5 && is_free(source.direction));
        let earlier =
            self.unclaimed.filter(|&(from, _)| is_free(from)).map(|(from, power)| (from, FADING * power));
        let heard = free.map(|source| (source.direction, source.power));
        self.unclaimed = heard.chain(earlier).max_by(|a, b| a.1.total_cmp(&b.1));
    }

    pub fn stage(&mut self, ui: &Ui, map: &SphereView, params: &EditParams) {
        let shown: Vec<usize> = in_use(params).collect();
        let zone = |&index: &usize| {
            let region = &params.regions[index];
            Zone {
                direction: centre(region),
                half_angle_deg: region.width.value(),
                colour: colour(index),
                label: (index + 1).to_string(),
                destination: region
                    .moves
                    .value()
                    .then(|| direction(region.to_azimuth.value(), region.to_elevation.value())),
            }
        };
        let mut held = shown.iter().position(|&index| index == self.selected).unwrap_or(0);
        let event = map.zones(ui, &shown.iter().map(zone).collect::<Vec<_>>(), &mut held);
        self.selected = shown.get(held).copied().unwrap_or(0);
        let region = &params.regions[self.selected];
        match event {
            Some(ZoneEvent::Added(at)) => self.add(ui, params, Some(at)),
            Some(ZoneEvent::Sent(to)) => aim(ui, to, &region.to_azimuth, &region.to_elevation),
            Some(event) => place(region).follow(ui, event),
            None => {}
        }
    }

    /// The new region changes nothing, whatever its parameters held before.
    fn add(&mut self, ui: &Ui, params: &EditParams, at: Option<Vec3>) {
        let Some(index) = params.regions.iter().position(|region| !region.on.value()) else { return };
        let region = &params.regions[index];
        at.into_iter().for_each(|at| aim(ui, at, &region.azimuth, &region.elevation));
        [&region.width, &region.gain].into_iter().for_each(|param| reset(ui, param));
        [&region.mute, &region.solo, &region.moves].into_iter().for_each(|param| reset(ui, param));
        [&region.on, &params.on].into_iter().for_each(|param| set(ui, param, true));
        (self.selected, self.unclaimed) = (index, None);
    }

    pub fn controls(&mut self, ui: &mut Ui, params: &EditParams) {
        section(ui, "Editing", |ui| {
            toggle(ui, &params.on);
            knobs(ui, |ui| {
                Knob::new(&params.ambience).show(ui);
            });
        });
        section(ui, "Regions", |ui| {
            ui.horizontal(|ui| self.buttons(ui, params));
            match params.regions.get(self.selected).filter(|region| region.on.value()) {
                Some(region) => {
                    picker(ui, "Region", in_use(params), &mut self.selected);
                    fields(ui, region);
                }
                None => note(ui, "Double-click a sound on the map to turn it down, solo it or move it."),
            }
        });
    }

    fn buttons(&mut self, ui: &mut Ui, params: &EditParams) {
        let count = in_use(params).count();
        let add = ui.add_enabled(count < params.regions.len(), Button::new("Add region"));
        let add = add.on_hover_text("On the loudest source that has none.");
        if add.on_disabled_hover_text("There are eight at most.").clicked() {
            self.add(ui, params, self.unclaimed.map(|(from, _)| from));
        }
        if ui.add_enabled(count > 0, Button::new("Remove region")).clicked() {
            set(ui, &params.regions[self.selected].on, false);
        }
    }
}

fn fields(ui: &mut Ui, region: &RegionParams) {
    knobs(ui, |ui| {
        place(region).knobs(ui);
        Knob::new(&region.gain).label("Gain").show(ui);
    });
    ui.horizontal(|ui| {
        latch(ui, &region.mute, "Mute");
        latch(ui, &region.solo, "Solo");
        let was_moving = region.moves.value();
        let is_unset = |param: &FloatParam| param.value() == param.default_plain_value();
        let clicked = latch(ui, &region.moves, "Move");
        if clicked && !was_moving && is_unset(&region.to_azimuth) && is_unset(&region.to_elevation) {
            // Just clear of its own disc, where it can be picked up.
            aim(
                ui,
                direction(region.azimuth.value() + 40.0, region.elevation.value()),
                &region.to_azimuth,
                &region.to_elevation,
            );
        }
    });
    if region.moves.value() {
        knobs(ui, |ui| {
            Knob::new(&region.to_azimuth).label("To azimuth").compass().show(ui);
            Knob::new(&region.to_elevation).label("To elevation").show(ui);
        });
    }
    note(ui, "A region acts on direct sound. A source's reverberation stays.");
}
