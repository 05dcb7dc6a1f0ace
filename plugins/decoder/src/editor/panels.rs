//! The sections of the side panel.

use nice_plug::prelude::Param;
use wavepair_dsp::speakers::Layout;
use wavepair_ui::egui::{Button, Ui, vec2};
use wavepair_ui::{Knob, choice, knobs, note, row, section, set, toggle};

use crate::DecoderParams;
use crate::choices::{MethodChoice, WeightsChoice};
use crate::params::SpeakerParams;

pub fn scene(ui: &mut Ui, params: &DecoderParams) {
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
                let button = ui.add(Button::new(axis).selected(param.value()).min_size(vec2(62.0, 0.0)));
                if button.accessible_name(param.name()).on_hover_text(help).clicked() {
                    set(ui, param, !param.value());
                }
            }
        });
    });
}

pub fn output(ui: &mut Ui, params: &DecoderParams, summary: Option<&str>) {
    section(ui, "Output", |ui| {
        let output = params.output.value();
        choice(ui, &params.output, "What comes out: B-format, loudspeaker feeds, or sound for two ears.");
        if output.convention().is_some() {
            choice(
                ui,
                &params.output_order,
                "Auto keeps the input's order, or fills the track when tracking sources.",
            );
        }
        let can_track = output.can_track();
        if can_track {
            toggle(
                ui,
                &params.tracked,
                "Finds the sources in first-order sound, and renders them as sharply as the output allows.",
            );
        }
        if can_track && params.tracked.value() {
            if output.convention().is_none() {
                choice(ui, &params.law, "How the sources that are found are panned.");
            }
            knobs(ui, |ui| Knob::new(&params.sharpness, "From a linear decoder to fully tracked.").show(ui));
        }
        if output.is_transaural() {
            knobs(ui, |ui| {
                Knob::new(&params.span, "The angle between the left and right loudspeakers.").show(ui)
            });
        }
        if let Some(summary) = summary {
            note(ui, &format!("In use: {summary}."));
        }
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
