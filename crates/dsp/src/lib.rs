//! Real-time spatial audio: Ambisonics, binaural rendering, loudspeaker decoding and rooms.
//!
//! Start with the [`engine`], or with one of its front doors: [`binaural`], [`decoder`] and [`panning`].
//!
//! Everything that makes sound is a [`Processor`]. Its constructor is the *design* half, which may
//! allocate and take time; its methods are the *process* half, which is safe on an audio thread.
//!
//! Ambisonic signals are AmbiX (ACN order, SN3D). x is front, y left and z up. Azimuth runs
//! counter-clockwise from the front, and elevation upward.

#![warn(missing_docs)]

pub mod binaural;
pub mod catalog;
pub mod codecs;
pub mod convolution;
pub mod decoder;
mod ears;
pub mod engine;
pub mod geometry;
pub mod harmonics;
pub mod headphones;
pub mod hrtf;
pub mod input;
mod linear_binaural;
pub mod loudness;
pub mod panning;
pub mod parametric;
mod primitives;
pub mod room;
mod runtime;
pub mod speakers;
mod target;

pub use primitives::simd::SimdLevel;
pub use runtime::{Delay, Mixer, Processor, Series, Switch};
pub use target::Target;

/// What Wavepair's own packages share. It is no part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::primitives::smooth_step;
    pub use crate::runtime::Cache;
}

/// The most channels that a bus has: seventh-order Ambisonics.
pub const MAX_CHANNELS: usize = 64;

/// In air at 20 °C.
pub const SPEED_OF_SOUND_M_PER_S: f32 = 343.0;
