//! The Monitor page's controls: comparing, level and the limiter.

use wavepair_ui::egui::{Button, Ui, vec2};
use wavepair_ui::{
    Knob, Monitoring, Notice, bounce_section, note, readout, row, section, set, switch, toggle,
};

use super::BinauralView;
use super::panels::beside;
use crate::setup::SetupParams;

impl BinauralView {
    pub(super) fn monitor_sections(&self, ui: &mut Ui) {
        let monitor = &self.params.monitor;
        section(ui, "Compare", |ui| {
            self.audition_buttons(ui);
            note(
                ui,
                "A and B each have a method, a head and a headphone EQ. The other pages show the one that is chosen. B and stereo are kept as loud as A.",
            );
            if ui.button("Copy A to B").on_hover_text("Gives B the method, head and EQ of A.").clicked() {
                copy(ui, &self.params.a, &self.params.b);
            }
        });
        section(ui, "Level", |ui| {
            beside(ui, Knob::new(&monitor.gain).label("Gain"), true, |ui| {
                toggle(ui, &monitor.dim);
                toggle(ui, &monitor.match_loudness);
            });
            if ui
                .button("Reset meters")
                .on_hover_text("Starts integrated loudness and true peak again.")
                .clicked()
            {
                self.loudness.restarter()();
            }
        });
        section(ui, "Limiter", |ui| {
            beside(ui, Knob::new(&monitor.ceiling), monitor.limiter.value(), |ui| {
                row(ui, "Limiter", |ui| switch(ui, &monitor.limiter));
                readout(ui, "Reduction", format!("{:.1} dB", self.loudness.reduction_db.0));
            });
        });
        bounce_section(ui, &self.params.tracker);
    }

    /// Stereo is a switch of its own, so that it goes back to whichever set-up was heard.
    fn audition_buttons(&self, ui: &mut Ui) {
        let monitor = &self.params.monitor;
        let (is_b, is_stereo) = (monitor.hear_b.value(), monitor.plain_stereo.value());
        ui.horizontal(|ui| {
            let size = vec2((ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0, 32.0);
            for (name, b) in [("A", false), ("B", true)] {
                if ui.add_sized(size, Button::new(name).selected(is_b == b && !is_stereo)).clicked() {
                    set(ui, &monitor.hear_b, b);
                    set(ui, &monitor.plain_stereo, false);
                }
            }
            let stereo = ui.add_sized(size, Button::new("Plain stereo").selected(is_stereo));
            if stereo.on_hover_text("A stereo downmix with no head in it. Click again to go back.").clicked()
            {
                set(ui, &monitor.plain_stereo, !is_stereo);
            }
        });
    }

    /// What changes the sound most comes first.
    pub(super) fn monitoring_in_use(&self) -> Monitoring {
        let (params, monitor) = (&*self.params, &self.params.monitor);
        let is_stereo = monitor.plain_stereo.value();
        let setup = if is_stereo { &params.a } else { params.setup() };
        let aids = [
            ("Dim", monitor.dim.value()),
            ("Plain stereo", is_stereo),
            ("Set-up B", monitor.hear_b.value() && !is_stereo),
            ("Headphone EQ", setup.headphone_eq.value() && setup.headphones.peek().is_some()),
            ("Listening room", params.room.on.value() && !is_stereo),
        ];
        Monitoring::new(aids, &params.tracker)
    }

    /// The clip hold, which shows on every page until the meters are reset.
    pub(super) fn clip_notice(&self) -> Option<Notice> {
        // A limiter at 0 dBTP may read a hair above it.
        let peak_dbtp = self.loudness.reading.peak_dbtp.filter(|&peak| peak >= 0.05)?;
        let notice = Notice::Warning(format!("The output has reached {peak_dbtp:+.1} dBTP, and will clip."));
        let (params, restart) = (self.params.clone(), self.loudness.restarter());
        let cut_db = (10.0 * (peak_dbtp + 1.0)).ceil() / 10.0;
        let notice = notice.with_fix(format!("Turn down {cut_db:.1} dB"), move |ui| {
            set(ui, &params.monitor.gain, params.monitor.gain.value() - cut_db);
            restart();
        });
        let restart = self.loudness.restarter();
        Some(notice.with_fix("Clear", move |_| restart()))
    }
}

fn copy(ui: &Ui, from: &SetupParams, to: &SetupParams) {
    set(ui, &to.method, from.method.value());
    set(ui, &to.head.eq, from.head.eq.value());
    set(ui, &to.head.size, from.head.size.value());
    set(ui, &to.head.extend_bass, from.head.extend_bass.value());
    set(ui, &to.headphone_eq, from.headphone_eq.value());
    to.head.file.copy_from(&from.head.file);
    to.headphones.copy_from(&from.headphones);
}
