//! Finds the plane waves in first-order sound, and renders them sharper than any fixed decoder can.
//! [`binaural`](crate::binaural) takes the same analysis to the ears.

pub(crate) mod algebra;
pub(crate) mod bands;
pub(crate) mod frames;
pub(crate) mod knobs;
pub(crate) mod model;
pub(crate) mod overlap;
pub(crate) mod pair;
mod scene;
pub(crate) mod tracker;

pub use scene::{Scene, Source, Wave};
