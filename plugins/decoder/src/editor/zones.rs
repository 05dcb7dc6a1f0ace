//! What the pages of regions and microphones share.

use nice_plug::prelude::FloatParam;
use wavepair_ui::egui::{Button, Color32, RichText, Ui, vec2};
use wavepair_ui::{Knob, ZoneEvent, aim, reset, set, theme};

/// The parameters that place a region or a microphone.
pub struct Place<'a> {
    pub azimuth: &'a FloatParam,
    pub elevation: &'a FloatParam,
    pub width: &'a FloatParam,
}

impl Place<'_> {
    /// Follows a drag of its middle or its edge, and a double click on it.
    pub fn follow(&self, ui: &Ui, event: ZoneEvent) {
        match event {
            ZoneEvent::Aimed(to) => aim(ui, to, self.azimuth, self.elevation),
            ZoneEvent::Widened(width_deg) => set(ui, self.width, width_deg),
            ZoneEvent::Reset => reset(ui, self.width),
            ZoneEvent::Sent(_) | ZoneEvent::Added(_) => {}
        }
    }

    pub fn knobs(&self, ui: &mut Ui) {
        Knob::new(self.azimuth).label("Azimuth").compass().show(ui);
        Knob::new(self.elevation).label("Elevation").show(ui);
        Knob::new(self.width).label("Width").show(ui);
    }
}

/// Neighbours in number are far apart in hue.
pub fn colour(index: usize) -> Color32 {
    theme::TEXT.lerp_to_gamma(theme::spectrum(((3 * index + 6) % 8) as f32 / 7.0), 0.8)
}

/// A numbered button for each of those that are in use, to select it.
pub fn picker(ui: &mut Ui, noun: &str, in_use: impl Iterator<Item = usize>, selected: &mut usize) {
    ui.horizontal(|ui| {
        for index in in_use {
            let label = RichText::new((index + 1).to_string()).color(colour(index));
            let button = ui.add(Button::new(label).selected(index == *selected).min_size(vec2(30.0, 0.0)));
            if button.accessible_name(format!("{noun} {}", index + 1)).clicked() {
                *selected = index;
            }
        }
    });
}
