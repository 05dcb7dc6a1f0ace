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
pub fn latch(ui: &mut Ui, param: &BoolParam, label: &str, help: &str) -> bool {
    let button = ui.add(Button::new(label).selected(param.value()).min_size(vec2(62.0, 0.0)));
    let clicked = button.accessible_name(param.name()).on_hover_text(help).clicked();
    if clicked {
        set(ui, param, !param.value());
    }
    clicked
}

pub fn scene(ui: &mut Ui, params: &SceneParams) {
    section(ui, "Scene", |ui| {
        knobs(ui, |ui| {
            Knob::new(&params.yaw, "Turns the scene to the left.").compass().show(ui);
            Knob::new(&params.pitch, "Lifts the front of the scene.").show(ui);
            Knob::new(&params.roll, "Lifts the left of the scene.").show(ui);
            Knob::new(&params.gain, "The output level.").show(ui);
        });
        row(ui, "Mirror", |ui| {
            for (param, axis, help) in [
                (&params.mirror_x, "Front", "Swaps front and back, before the turn."),
                (&params.mirror_y, "Left", "Swaps left and right, before the turn."),
                (&params.mirror_z, "Up", "Swaps up and down, before the turn."),
            ] {
                latch(ui, param, axis, help);
            }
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
            choice(
                ui,
                &params.order,
                "Auto keeps the input's order, or fills the track when tracking sources.",
            );
        }
        if all.can_track() {
            toggle(
                ui,
                &params.tracked,
                "Finds the sources in the sound, and renders them as sharply as the output allows.",
            );
        }
        if tracked && output.is_layout() {
            choice(ui, &params.law, "How the sources that are found are panned.");
        }
        let is_ab = output == AnyOutput::Pickup(Pickup::Ab);
        if tracked || output.is_transaural() || is_ab {
            knobs(ui, |ui| {
                if tracked {
                    Knob::new(&params.sharpness, "From a linear decoder to fully tracked.").show(ui);
                }
                if output.is_transaural() {
                    Knob::new(&params.span, "The angle between the left and right loudspeakers.").show(ui);
                }
                if is_ab {
                    Knob::new(&all.pickup.spacing, "The distance between the two microphones.").show(ui);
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
        let help = "Off, tracking reads first order alone, as it did in projects of version 0.1.";
        toggle(ui, &params.output.all_orders, help);
    });
}

pub fn decoder(ui: &mut Ui, params: &SpeakerParams, layout: &Layout) {
    section(ui, "Decoder", |ui| {
        choice(ui, &params.method, "How the decoder is designed. Auto picks the best for the layout.");
        let method = params.method.value();
        if method == MethodChoice::File && layout.preset().is_some() {
            return note(ui, "The file's decoder has its own weights and bands.");
        }
        let crossover = Knob::new(&params.crossover, "Where the two bands meet.");
        if layout.is_pair() && matches!(method, MethodChoice::Auto | MethodChoice::File) {
            toggle(
                ui,
                &params.sine_law,
                "Scales L − R by 0.7 above the crossover, so that all frequencies agree on a position.",
            );
            return knobs(ui, |ui| {
                Knob::new(&params.mic_angle, "The angle between the two virtual microphones.")
                    .label("Angle")
                    .show(ui);
                Knob::new(&params.mic_pattern, "0 is omni, 0.5 cardioid and 1 figure-of-eight.")
                    .label("Pattern")
                    .show(ui);
                ui.add_enabled_ui(params.sine_law.value(), |ui| crossover.show(ui));
            });
        }
        choice(
            ui,
            &params.weights,
            "Dual-band is basic in the bass and max-rE above. In-phase suits a large audience.",
        );
        if matches!(params.weights.value(), WeightsChoice::DualBand | WeightsChoice::Basic) {
            toggle(
                ui,
                &params.amplitude_normalised,
                "The basic band's gains sum to 1, and not their squares. For one listener in a dead room.",
            );
        }
        if params.weights.value() == WeightsChoice::DualBand {
            knobs(ui, |ui| crossover.show(ui));
        }
    });
}

pub fn room(ui: &mut Ui, params: &SpeakerParams, layout: &Layout, linear: bool) {
    section(ui, "Room", |ui| {
        if linear {
            toggle(
                ui,
                &params.near_field,
                "Undoes the bass boost of nearby loudspeakers. It needs their true distances.",
            );
        }
        toggle(ui, &params.align, "Delays and attenuates the nearer loudspeakers to match the farthest.");
        if layout.speakers().iter().any(|speaker| speaker.subwoofer) {
            toggle(
                ui,
                &params.bass,
                "Bass management: sends the bass of every loudspeaker to the subwoofers.",
            );
            if params.bass.value() {
                knobs(ui, |ui| {
                    Knob::new(&params.bass_crossover, "Below this, the subwoofers play.")
                        .label("Below")
                        .show(ui)
                });
            }
        }
    });
}
