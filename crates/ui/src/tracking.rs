//! The panels for a head tracker and for an object controller.

use std::ops::RangeInclusive;

use egui::{Button, DragValue, Label, RichText, Sense, Ui, vec2};
use wavepair_host::{Tracker, TrackerSettings};

use crate::controls::lever;
use crate::theme::{DIM, ERROR, GOOD, OUTLINE, TEXT, WARNING};
use crate::{bounce_section, note, row, section};

/// Sections that start a head tracker, show what it hears, recentre it, reverse its axes and let it into a
/// bounce.
pub fn head_tracker(ui: &mut Ui, tracker: &Tracker) {
    panel(ui, "Head tracker", tracker, |ui, settings| {
        row(ui, "Invert", |ui| {
            for (inverted, axis) in settings.invert.iter_mut().zip(["Yaw", "Pitch", "Roll"]) {
                let button =
                    ui.add(Button::new(axis).selected(*inverted)).accessible_name(format!("Invert {axis}"));
                *inverted ^=
                    button.on_hover_text("Reverses this axis, if the sound turns the wrong way.").clicked();
            }
        });
        row(ui, "Front", |ui| {
            let button = ui.add_enabled(tracker.head().is_some(), Button::new("Recentre"));
            if button.on_hover_text("Makes the way that you face now the front.").clicked() {
                tracker.recentre();
            }
        });
        note(
            ui,
            "The sender is recognised from its messages: OSC in the style of IEM, SPARTA, ambiX, Virtuoso, Waves Nx or ADM, or OpenTrack.",
        );
    });
    bounce_section(ui, tracker);
}

/// A section that lets an ADM-OSC controller move objects.
pub fn object_controller(ui: &mut Ui, tracker: &Tracker) {
    panel(ui, "ADM-OSC", tracker, |ui, settings| {
        let help = "The controller's number for this instance's first source. Give each Panner its own.";
        number(ui, "First object", &mut settings.first_object, 1..=1024, help);
        note(
            ui,
            "Whichever moved last, the controller or the parameter, places a source. The controller's moves are not written as automation.",
        );
    });
}

fn panel(ui: &mut Ui, title: &str, tracker: &Tracker, more: impl FnOnce(&mut Ui, &mut TrackerSettings)) {
    let before = tracker.settings();
    let mut settings = before;
    section(ui, title, |ui| {
        row(ui, "Listen", |ui| {
            settings.listening ^= lever(ui, "Listen", settings.listening, "Opens the UDP port.").clicked();
            status_light(ui, tracker);
        });
        number(
            ui,
            "Port",
            &mut settings.port,
            1..=u16::MAX,
            "The UDP port that the sender sends to. Instances can share it.",
        );
        row(ui, "Network", |ui| {
            let help =
                "Also hears other computers and phones. Anyone on the network can then move the sound.";
            settings.open_to_network ^= lever(ui, "Network", settings.open_to_network, help).clicked();
            ui.colored_label(DIM, if settings.open_to_network { "Any device" } else { "This computer only" });
        });
        more(ui, &mut settings);
    });
    if settings != before {
        tracker.set_settings(settings);
    }
}

/// Typed or stepped, never dragged: a drag would open every port on the way.
fn number(ui: &mut Ui, label: &str, value: &mut u16, range: RangeInclusive<u16>, help: &str) {
    row(ui, label, |ui| {
        let field =
            DragValue::new(value).range(range).clamp_existing_to_range(false).speed(0.0).max_decimals(0);
        ui.add_sized(vec2(64.0, 24.0), field.update_while_editing(false))
            .accessible_name(label)
            .on_hover_cursor(egui::CursorIcon::Text)
            .on_hover_text(help);
    });
}

fn status_light(ui: &mut Ui, tracker: &Tracker) {
    let view = tracker.view();
    let (colour, text) = match view.sender {
        _ if !tracker.settings().listening => (OUTLINE, "Off".into()),
        _ if view.error.is_some() => (ERROR, "The port is not open".into()),
        Some(sender) => (GOOD, format!("{sender}, {:.0} a second", view.rate_hz)),
        None => (WARNING, "Nothing heard".into()),
    };
    let (light, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
    ui.painter().circle_filled(light.center(), 4.5, colour);
    ui.add(Label::new(RichText::new(text).color(if colour == OUTLINE { DIM } else { TEXT })).truncate());
}
