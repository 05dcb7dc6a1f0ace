//! The controls of the selected source.

use wavepair_ui::egui::{Button, RichText, Ui, vec2};
use wavepair_ui::{Knob, knobs, row, section, segments, switch, theme};

use super::{PannerView, source_colour};
use crate::feed::Feed;

impl PannerView {
    pub(super) fn position_section(&mut self, ui: &mut Ui) {
        section(ui, "Position", |ui| {
            self.object_buttons(ui);
            let source = &self.params.sources[self.selected];
            knobs(ui, |ui| {
                Knob::new(&source.azimuth, "The angle from the front. Positive is to the left.")
                    .label("Azimuth")
                    .compass()
                    .show(ui);
                Knob::new(&source.elevation, "The angle above the horizon.").label("Elevation").show(ui);
                let help = "Beyond 1 m the sound grows quieter and duller. At 0 it surrounds the listener.";
                Knob::new(&source.distance, help).label("Distance").show(ui);
                let help = "How far the sound spreads from its centre: 0° is a point, 180° is all around. Loudness stays.";
                Knob::new(&source.divergence, help).label("Divergence").show(ui);
                Knob::new(&source.gain, "The level of the source, with its room sound.")
                    .label("Gain")
                    .show(ui);
                Knob::new(&source.direct, "The level of the direct sound alone.").label("Direct").show(ui);
                Knob::new(&source.send, "The level that the source sends to the room.")
                    .label("Room send")
                    .show(ui);
                if self.input() == Feed::Stereo {
                    Knob::new(&self.params.routing.width, "The angle between the left and right channels.")
                        .show(ui);
                }
            });
        });
    }

    pub(super) fn property_sections(&mut self, ui: &mut Ui) {
        if self.input() == Feed::Objects {
            section(ui, "Object", |ui| self.object_buttons(ui));
        }
        let source = &self.params.sources[self.selected];
        section(ui, "Distance", |ui| {
            knobs(ui, |ui| {
                Knob::new(
                    &source.rolloff,
                    "How fast the level falls: 1 is 6 dB for each doubling of distance.",
                )
                .label("Roll-off")
                .show(ui);
                Knob::new(&source.air, "How much treble the air takes: 1 is ordinary air.")
                    .label("Air")
                    .show(ui);
                Knob::new(&source.pre_delay, "A further delay of this source's room sound.")
                    .label("Pre-delay")
                    .show(ui);
            });
            ui.colored_label(theme::DIM, "Doppler effect");
            segments(
                ui,
                &source.doppler,
                "Delays the sound by its flight time, so that its pitch bends as the distance changes.",
            );
        });
        section(ui, "Radiation", |ui| {
            knobs(ui, |ui| {
                Knob::new(&source.directivity, "How much quieter and duller the source is from behind.")
                    .label("Directivity")
                    .show(ui);
                Knob::new(&source.facing, "How far it is turned away from the listener.")
                    .label("Facing")
                    .show(ui);
                if self.input() == Feed::Stereo {
                    let help = "Centre compensation. At 100 %, sound in the middle of the stereo input is as loud as a mono source. At 0 %, each channel is.";
                    Knob::new(&self.params.centre_compensation, help).label("Centre comp.").show(ui);
                }
            });
            row(ui, "Shared bus", |ui| {
                switch(
                    ui,
                    &source.shared_bus,
                    "For two ears: renders through a 7.1 bus. It is cheaper, less exact, and has no height.",
                );
            });
        });
        section(ui, "Obstacles", |ui| {
            knobs(ui, |ui| {
                Knob::new(&source.obstruction, "Something is in the way: muffles the direct sound.")
                    .label("Obstruction")
                    .show(ui);
                Knob::new(&source.occlusion, "It is behind a wall: muffles all of its sound.")
                    .label("Occlusion")
                    .show(ui);
                Knob::new(&source.exclusion, "It is seen through a door: muffles its room sound.")
                    .label("Exclusion")
                    .show(ui);
            });
        });
    }

    fn object_buttons(&mut self, ui: &mut Ui) {
        if self.input() != Feed::Objects {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
            for index in 0..self.source_count() {
                let (colour, number) = (source_colour(index), (index + 1).to_string());
                // A button lights up with its channel's level.
                let loudness = self
                    .input_meter
                    .levels_db()
                    .get(index)
                    .map_or(0.0, |level_db| (1.0 + level_db / 60.0).min(1.0));
                let button = match index == self.selected {
                    true => Button::new(RichText::new(&number).color(theme::STAGE)).fill(colour),
                    false => Button::new(RichText::new(&number).color(colour))
                        .fill(theme::RAISED.lerp_to_gamma(colour, 0.3 * loudness)),
                };
                let response =
                    ui.add(button.min_size(vec2(36.0, 24.0))).accessible_name(format!("Object {number}"));
                if response.on_hover_text(format!("The sound on input channel {number}.")).clicked() {
                    self.selected = index;
                }
            }
        });
    }
}
