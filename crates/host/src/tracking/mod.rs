//! Head trackers and ADM-OSC controllers. A thread for each port reads the packets, and leaves the
//! newest values where the audio thread can read them without waiting.

mod head;
mod inbox;
mod objects;
mod port;
mod relay;
mod settings;
mod tracker;

pub use objects::Placement;
pub use settings::TrackerSettings;
pub use tracker::{Tracker, TrackerView};
