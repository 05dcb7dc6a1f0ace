//! The choice of head.

use egui::Ui;
use wavepair_host::HeadParams;

use crate::{FileRow, caution, note, row, segments};

const BUILT_IN: &str = "Neumann KU100 (built in)";

/// The head that is heard, which is the built-in one while a project's file is missing.
pub fn head_name(head: &HeadParams) -> String {
    head.file.peek().and(head.file.view().name).unwrap_or(BUILT_IN.into())
}

/// The rows for [`HeadParams`]: the SOFA file, what is known of it, and its equalisation.
pub struct HeadPanel {
    file: FileRow,
}

impl Default for HeadPanel {
    fn default() -> Self {
        Self { file: FileRow::new("HRTF", BUILT_IN, &["sofa"]) }
    }
}

impl HeadPanel {
    /// Draws them into a [`section`](crate::section).
    pub fn show(&mut self, ui: &mut Ui, head: &HeadParams) {
        self.file.show(ui, &head.file, "A SOFA file of head-related impulse responses.");
        if let Some(sofa) = head.file.peek() {
            note(
                ui,
                &format!(
                    "{} measurements at {} kHz.",
                    sofa.set.measurements().len(),
                    sofa.set.rate_hz() / 1000.0
                ),
            );
            for warning in &sofa.warnings {
                caution(ui, warning);
            }
        }
        let help = "What sounds flat: sound from all around, which suits most headphones; sound from the front; or nothing.";
        row(ui, "Head EQ", |ui| segments(ui, &head.eq, help));
    }
}
