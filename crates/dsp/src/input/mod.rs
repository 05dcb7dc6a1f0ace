//! Turns what was recorded or delivered into AmbiX, and notices when it was mislabelled.

mod detector;
mod stage;
mod tetrahedral;

pub use detector::FormatDetector;
pub use stage::{Input, InputError, InputFormat};
pub use tetrahedral::{Capsules, Microphone, Mounting};
