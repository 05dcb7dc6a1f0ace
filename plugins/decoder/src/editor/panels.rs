//! The sections of the side panel.

use nice_plug::prelude::{BoolParam, Param};
use wavepair_dsp::engine::{Kind, Part, Pickup};
use wavepair_dsp::speakers::{Layout, Method, Weights};
use wavepair_host::routing::Destination;
use wavepair_ui::egui::{Button, Ui, vec2};
use wavepair_ui::{Knob, choice, knobs, note, row, section, set, toggle};

use crate::params::{DecoderParams, SceneParams, SpeakerParams};
use crate::recipe::Recipe;

/// A button that stays in while its parameter is on. Returns whether it was clicked.
pub fn latch(ui: &mut Ui, param: &BoolParam, label: &str) -> bool {
    let button = ui.add(Button::new(label).selected(param.value()).min_size(vec2(62.0, 0.0)));
    let clicked = button.accessible_name(param.name()).on_hover_text(wavepair_ui::help(ui, param)).clicked();
    if clicked {
        set(ui, param, !param.value());
    }
    clicked
}

pub fn scene(ui: &mut Ui, params: &SceneParams) {
    section(ui, "Scene", |ui| {
        knobs(ui, |ui| {
            Knob::new(&params.yaw).compass().show(ui);
            Knob::new(&params.pitch).show(ui);
            Knob::new(&params.roll).show(ui);
            Knob::new(&params.gain).show(ui);
        });
        row(ui, "Mirror", |ui| {
            latch(ui, &params.mirror_x, "Front");
            latch(ui, &params.mirror_y, "Left");
            latch(ui, &params.mirror_z, "Up");
        });
    });
}

pub fn output(ui: &mut Ui, all: &DecoderParams, recipe: Recipe, summary: Option<&str>) {
    section(ui, "Output", |ui| {
        let (kind, params, tracked) = (recipe.destination.kind(), &all.output, recipe.tracked);
        choice(ui, &all.destination);
        if kind == Kind::Ambisonics {
            choice(ui, &params.order);
        }
        if recipe.can_track {
            toggle(ui, &params.tracked);
        }
        if recipe.law.is_some() {
            choice(ui, &params.law);
        }
        let is_ab = recipe.destination == Destination::named(Pickup::Ab.name());
        if tracked || kind.uses(Part::Span) || is_ab {
            knobs(ui, |ui| {
                if tracked {
                    Knob::new(&params.sharpness).show(ui);
                }
                if kind.uses(Part::Span) {
                    Knob::new(&params.span).show(ui);
                }
                if is_ab {
                    Knob::new(&all.pickup.spacing).show(ui);
                }
            });
        }
        if kind == Kind::Microphones {
            note(ui, "Aim them on the map. The Design page has their other controls.");
        }
        if let Some(summary) = summary {
            note(ui, &format!("In use: {summary}."));
        }
    });
}

pub fn decoder(ui: &mut Ui, params: &SpeakerParams, layout: &Layout) {
    section(ui, "Decoder", |ui| {
        choice(ui, &params.method);
        let method = params.method.value().0;
        if method == Method::File && layout.preset().is_some() {
            return note(ui, "The file's decoder has its own weights and bands.");
        }
        let crossover = Knob::new(&params.crossover);
        if layout.is_pair() && matches!(method, Method::Auto | Method::File) {
            toggle(ui, &params.sine_law);
            return knobs(ui, |ui| {
                Knob::new(&params.mic_angle).label("Angle").show(ui);
                Knob::new(&params.mic_pattern).label("Pattern").show(ui);
                ui.add_enabled_ui(params.sine_law.value(), |ui| crossover.show(ui));
            });
        }
        choice(ui, &params.weights);
        if matches!(params.weights.value().0, Weights::DualBand | Weights::Basic) {
            toggle(ui, &params.amplitude_normalised);
        }
        if params.weights.value().0 == Weights::DualBand {
            knobs(ui, |ui| crossover.show(ui));
        }
    });
}

pub fn room(ui: &mut Ui, params: &SpeakerParams, layout: &Layout, linear: bool) {
    section(ui, "Room", |ui| {
        if linear {
            toggle(ui, &params.near_field);
        }
        toggle(ui, &params.align);
        if layout.subwoofers().next().is_some() {
            toggle(ui, &params.bass);
            if params.bass.value() {
                knobs(ui, |ui| Knob::new(&params.bass_crossover).label("Below").show(ui));
            }
        }
    });
}
