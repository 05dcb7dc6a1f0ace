//! The sections of the side panel.

use nice_plug::prelude::{BoolParam, Param};
use wavepair_dsp::engine::Pickup;
use wavepair_dsp::speakers::Layout;
use wavepair_ui::egui::{Button, Ui, vec2};
use wavepair_ui::{InputPanel, Knob, choice, knobs, menu, note, row, section, set, toggle};

use crate::DecoderParams;
use crate::choices::{MethodChoice, Output, WeightsChoice};
use crate::outputs::{self, AnyOutput};
use crate::params::{SceneParams, SpeakerParams};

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

/// Picks an entry of the released menu.
pub fn choose_output(ui: &Ui, params: &DecoderParams, output: Output) {
    set(ui, &params.output.format, output);
    if params.output.further.value() != 0 {
        set(ui, &params.output.further, 0);
    }
}

fn output_menu(ui: &mut Ui, params: &DecoderParams) {
    let (entries, output, further) =
        (outputs::entries(), params.output.format.value(), params.output.further.value());
    let chosen = entries.iter().position(|entry| entry.is_chosen(output, further)).unwrap_or(0);
    let labels: Vec<&str> = entries.iter().map(|entry| entry.label).collect();
    let help = "What comes out: B-format, sound for two ears, virtual microphones or loudspeaker feeds.";
    if let Some(entry) = menu(ui, "Output", help, &labels, chosen).map(|picked| &entries[picked]) {
        match entry.output {
            Some(output) => choose_output(ui, params, output),
            None => set(ui, &params.output.further, entry.further_place),
        }
    }
}

pub fn output(ui: &mut Ui, all: &DecoderParams, summary: Option<&str>) {
    section(ui, "Output", |ui| {
        let (output, params, tracked) = (all.any_output(), &all.output, all.recipe().tracked);
        output_menu(ui, all);
        if output.convention().is_some() {
            choice(ui, &params.order);
        }
        if all.can_track() {
            toggle(ui, &params.tracked);
        }
        if tracked && output.is_layout() {
            choice(ui, &params.law);
        }
        let is_ab = output == AnyOutput::Pickup(Pickup::Ab);
        if tracked || output.is_transaural() || is_ab {
            knobs(ui, |ui| {
                if tracked {
                    Knob::new(&params.sharpness).show(ui);
                }
                if output.is_transaural() {
                    Knob::new(&params.span).show(ui);
                }
                if is_ab {
                    Knob::new(&all.pickup.spacing).show(ui);
                }
            });
        }
        if output.microphones() > 0 {
            note(ui, "Aim them on the map. The Design page has their other controls.");
        }
        if let Some(summary) = summary {
            note(ui, &format!("In use: {summary}."));
        }
    });
}

/// What few users change.
pub fn rare(ui: &mut Ui, params: &DecoderParams) {
    section(ui, "Input", |ui| {
        InputPanel::show_rare(ui, &params.input);
        toggle(ui, &params.output.all_orders);
    });
}

pub fn decoder(ui: &mut Ui, params: &SpeakerParams, layout: &Layout) {
    section(ui, "Decoder", |ui| {
        choice(ui, &params.method);
        let method = params.method.value();
        if method == MethodChoice::File && layout.preset().is_some() {
            return note(ui, "The file's decoder has its own weights and bands.");
        }
        let crossover = Knob::new(&params.crossover);
        if layout.is_pair() && matches!(method, MethodChoice::Auto | MethodChoice::File) {
            toggle(ui, &params.sine_law);
            return knobs(ui, |ui| {
                Knob::new(&params.mic_angle).label("Angle").show(ui);
                Knob::new(&params.mic_pattern).label("Pattern").show(ui);
                ui.add_enabled_ui(params.sine_law.value(), |ui| crossover.show(ui));
            });
        }
        choice(ui, &params.weights);
        if matches!(params.weights.value(), WeightsChoice::DualBand | WeightsChoice::Basic) {
            toggle(ui, &params.amplitude_normalised);
        }
        if params.weights.value() == WeightsChoice::DualBand {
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
        if layout.speakers().iter().any(|speaker| speaker.subwoofer) {
            toggle(ui, &params.bass);
            if params.bass.value() {
                knobs(ui, |ui| Knob::new(&params.bass_crossover).label("Below").show(ui));
            }
        }
    });
}
