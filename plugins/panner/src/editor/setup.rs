//! The input, the output and what each output needs.

use nice_plug::prelude::{Enum, EnumParam, IntParam, Param};
use wavepair_dsp::Target;
use wavepair_dsp::speakers::Layout;
use wavepair_ui::egui::Ui;
use wavepair_ui::{
    Knob, Loudspeaker, choice, knobs, menu, note, reset, row, section, segments, set, split_bottom,
};

use super::PannerView;
use crate::feed::Feed;
use crate::routing::{LayoutChoice, MORE_BEDS, MORE_LAYOUTS, Output, layout_label};

impl PannerView {
    pub(super) fn routing_section(&self, ui: &mut Ui) {
        section(ui, "Routing", |ui| {
            let (params, track) = (&*self.params, self.status.track());
            let help = "What the track's first channels hold. Auto is mono until channel 2 has sound of its own, and then stays stereo.";
            long_choice(ui, &params.routing.input, (&params.more.input, MORE_BEDS), help);
            self.output_rows(ui);
            note(
                ui,
                &format!("From {} to {}.", self.input().label().to_lowercase(), describe(&self.target())),
            );
            if params.listens(track) && self.input() == Feed::Stereo {
                let help = "Forgets that the track was stereo, for when it now holds a mono sound.";
                if row(ui, "Heard stereo", |ui| ui.button("Listen again").on_hover_text(help).clicked()) {
                    params.auto_input.listen_again();
                    self.status.mark_changed();
                }
            }
        });
    }

    pub(super) fn output_section(&mut self, ui: &mut Ui) {
        section(ui, "Output", |ui| {
            self.output_rows(ui);
            let params = &*self.params;
            if params.routing.output.value() == Output::Loudspeakers {
                choice(ui, &params.routing.law);
                if self.layout_file.show(
                    ui,
                    &params.layout_file,
                    "An IEM JSON, AmbDec or ambiX file, or a table of angles. Its loudspeakers are used, and not its decoder.",
                ) {
                    set(ui, &params.routing.layout, LayoutChoice::File);
                    reset(ui, &params.more.layout);
                }
            }
            if matches!(params.routing.output.value(), Output::Transaural | Output::TransauralQuad) {
                knobs(ui, |ui| Knob::new(&params.routing.span).show(ui));
            }
            if self.target().needs_head() {
                self.head.show(ui, &params.head);
                row(ui, "Directions", |ui| segments(ui, &params.routing.directions));
            }
        });
    }

    fn output_rows(&self, ui: &mut Ui) {
        let params = &*self.params;
        choice(ui, &params.routing.output);
        match params.routing.output.value().on(self.status.track()) {
            Output::AmbiX | Output::N3D | Output::FuMa => {
                row(ui, "Order", |ui| segments(ui, &params.routing.order));
            }
            Output::Loudspeakers => {
                let help = "The loudspeakers. Load a file on the Setup page.";
                long_choice(ui, &params.routing.layout, (&params.more.layout, MORE_LAYOUTS), help);
            }
            _ => {}
        }
    }

    pub(super) fn loudspeakers(&mut self, ui: &Ui, layout: &Layout) {
        let (room, meter) = split_bottom(ui.max_rect(), 60.0);
        let levels_db = self.output_meter.levels_db();
        let speakers = layout.mains().map(|speaker| Loudspeaker {
            position: speaker.distance_m * speaker.direction(),
            label: speaker.label(),
            level_db: Some(levels_db.get(speaker.channel).copied().unwrap_or(f32::MIN)),
        });
        self.orbit.show(ui, room, "Loudspeakers", &speakers.collect::<Vec<_>>(), None);
        self.output_meter.show(ui, meter, "Out");
    }
}

/// A target as it is named within a sentence.
pub(super) fn describe(target: &Target) -> String {
    match target {
        Target::Ambisonics { order, convention } => format!("{} of order {order}", convention.label()),
        Target::Speakers(layout) => format!("the layout {}", layout.name()),
        Target::Uhj => "UHJ".into(),
        Target::BinauralB => "binaural B-format".into(),
        other => other.to_string().replace('-', " "),
    }
}

/// One menu for a released parameter and the one that continues it.
fn long_choice<T: Enum + PartialEq + 'static>(
    ui: &mut Ui,
    first: &EnumParam<T>,
    (more, names): (&IntParam, &[&str]),
    help: &str,
) {
    let (released, later): (_, Vec<_>) =
        (T::variants(), names.iter().map(|name| layout_label(name)).collect());
    let labels: Vec<&str> = released.iter().copied().chain(later.iter().map(String::as_str)).collect();
    let chosen = match more.value() as usize {
        number if (1..=names.len()).contains(&number) => released.len() + number - 1,
        _ => first.value().to_index(),
    };
    let Some(picked) = menu(ui, first.name(), help, &labels, chosen) else { return };
    match picked.checked_sub(released.len()) {
        Some(index) => set(ui, more, index as i32 + 1),
        None => {
            set(ui, first, T::from_index(picked));
            reset(ui, more);
        }
    }
}
