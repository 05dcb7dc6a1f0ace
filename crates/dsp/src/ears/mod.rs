//! From AmbiX to two ears, by each method.

mod ear_stage;
mod fixed_filters;
mod halves;
pub mod loudness_match;
mod method;
pub mod parametric;
pub mod plain_stereo;

pub(crate) use ear_stage::EarStage;
pub(crate) use halves::FrontAndRear;
pub use method::{Latency, Method};
