//! The choice of input format, and the warnings that go with it.

mod spare_orders;
mod warnings;

use egui::Ui;
use wavepair_dsp::harmonics::order_within;
use wavepair_dsp::input::Microphone;
use wavepair_host::{FieldFormat, FormatMenu, InputParams, MicrophoneParams};

use crate::{Knob, choice, knobs, menu, note, row, section, segments, set, switch};
use spare_orders::SpareOrders;

/// The section for [`InputParams`].
#[derive(Default)]
pub struct InputPanel {
    spare_orders: SpareOrders,
}

impl InputPanel {
    /// Takes the peaks of the input channels in use. Call it once a frame, on every page.
    pub fn listen(&mut self, peaks: &[f32]) {
        self.spare_orders.listen(peaks);
    }

    /// Draws the section. `channels` is how many the chosen format has.
    pub fn show<F: FormatMenu>(&self, ui: &mut Ui, input: &InputParams<F>, channels: usize) {
        section(ui, "Input", |ui| {
            format_menu(ui, input);
            if input.convention().is_some() {
                row(ui, "Order", |ui| segments(ui, &input.order));
            }
            if input.field() == Some(FieldFormat::Tetrahedral) {
                let microphone = &input.microphone;
                microphone_menu(ui, microphone);
                choice(ui, &microphone.capsules);
                row(ui, "Mounting", |ui| segments(ui, &microphone.mounting));
                knobs(ui, |ui| {
                    Knob::new(&microphone.radius_mm).label("Radius").show(ui);
                    Knob::new(&microphone.pattern).label("Pattern").show(ui);
                });
            }
            note(ui, &summary(input, channels));
        });
    }

    /// Draws the rows that few users need, into a [`section`] on another page.
    pub fn show_rare<F: FormatMenu>(ui: &mut Ui, input: &InputParams<F>) {
        row(ui, "Head-locked", |ui| {
            switch(ui, &input.head_locked);
        });
        row(ui, "Follow order", |ui| {
            switch(ui, &input.follow_order);
        });
    }
}

fn format_menu<F: FormatMenu>(ui: &mut Ui, input: &InputParams<F>) {
    let (entries, shown) = (InputParams::<F>::menu(), input.label());
    let labels: Vec<&str> = entries.iter().map(|(label, ..)| label.as_str()).collect();
    let chosen = labels.iter().position(|&label| label == shown).unwrap_or(0);
    if let Some(index) = menu(ui, "Format", "What the track's first channels hold.", &labels, chosen) {
        let (_, format, bed) = entries[index];
        format.into_iter().for_each(|format| set(ui, &input.format, format));
        if bed != input.bed.value() {
            set(ui, &input.bed, bed);
        }
    }
}

/// Sets the radius of a common microphone.
fn microphone_menu(ui: &mut Ui, params: &MicrophoneParams) {
    let radii_mm: Vec<f32> =
        Microphone::names().filter_map(Microphone::named).map(|known| 1e3 * known.radius_m).collect();
    let names: Vec<String> = Microphone::names().map(str::to_uppercase).collect();
    let labels: Vec<&str> = names.iter().map(String::as_str).chain(["Other"]).collect();
    // Two models may have one radius, so the last pick is remembered.
    let id = ui.make_persistent_id("microphone");
    let fits =
        |&index: &usize| radii_mm.get(index).is_some_and(|mm| (mm - params.radius_mm.value()).abs() < 0.01);
    let chosen = ui.data(|data| data.get_temp::<usize>(id)).filter(fits).unwrap_or(names.len());
    if let Some(index) =
        menu(ui, "Microphone", "Sets the capsule radius of a common microphone.", &labels, chosen)
    {
        ui.data_mut(|data| data.insert_temp(id, index));
        radii_mm.get(index).into_iter().for_each(|&mm| set(ui, &params.radius_mm, mm));
    }
}

fn describe<F: FormatMenu>(input: &InputParams<F>, channels: usize) -> String {
    match input.convention() {
        Some(_) if channels == 2 => "Stereo".into(),
        Some(convention) => format!("{} of order {}", convention.label(), order_within(channels)),
        None => input.label(),
    }
}

/// What the channels are taken for.
fn summary<F: FormatMenu>(input: &InputParams<F>, channels: usize) -> String {
    let mut text = format!("{}, on the first {channels} channels.", describe(input, channels));
    if let Some(heard) = input.order_heard().filter(|&heard| heard < order_within(channels)) {
        text += &format!(" Order {heard} is in use, since no higher one has sound.");
    }
    if input.head_locked.value() {
        text += &format!(" Channels {} and {} are head-locked.", channels + 1, channels + 2);
    }
    text
}
