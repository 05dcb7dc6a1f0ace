//! Finds the plane waves in first-order sound, and renders them sharper than any fixed decoder can.
//! [`binaural`](crate::binaural) takes the same analysis to the ears.

pub(crate) mod algebra;
mod analyser;
pub(crate) mod bands;
mod capsules;
pub(crate) mod frames;
mod microphone;
pub(crate) mod model;
mod outputs;
pub(crate) mod overlap;
pub(crate) mod pair;
mod scene;
pub(crate) mod tracker;
mod upmixer;

pub use analyser::Analyser;
pub use scene::{Scene, Source, Wave};
pub use upmixer::Upmixer;
