//! Turns what was recorded or delivered into AmbiX, and notices when it was mislabelled.

mod a_format;
mod detector;
mod order;
mod stage;

pub use a_format::{Capsules, Microphone, Mounting};
pub use detector::FormatDetector;
pub(crate) use order::OrderFollower;
pub use stage::{Input, InputError, InputFormat};
