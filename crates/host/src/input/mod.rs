//! What a track's channels mean, for the plugins that take a sound field.

mod microphone;
mod monitored;
mod params;

pub use microphone::MicrophoneParams;
pub use monitored::Monitored;
pub use params::{Format, InputParams, InputRecipe};
