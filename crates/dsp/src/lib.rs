//! Real-time spatial audio: Ambisonics, binaural rendering, loudspeaker decoding and rooms.
//!
//! Everything that makes sound is a [`Processor`]. Its constructor is the *design* half, which may
//! allocate and take time; its methods are the *process* half, which is safe on an audio thread.
//!
//! Ambisonic signals are AmbiX (ACN order, SN3D). x is front, y left and z up. Azimuth runs
//! counter-clockwise from the front, and elevation upward.

#![warn(missing_docs)]

pub mod binaural;
mod biquad;
mod block;
pub mod convolution;
pub mod decoder;
mod fft;
mod frames;
pub mod geometry;
pub mod harmonics;
pub mod headphones;
pub mod hrtf;
pub mod input;
mod mixing;
pub mod panning;
pub mod parametric;
mod processor;
pub mod room;
mod series;
mod shelf;
mod simd;
mod smoothing;
pub mod speakers;
mod switch;
mod target;

pub use mixing::Mixer;
pub use processor::Processor;
pub use series::{Delay, Series};
pub use simd::SimdLevel;
pub use switch::Switch;
pub use target::Target;

/// The most channels that a bus has: seventh-order Ambisonics.
pub const MAX_CHANNELS: usize = 64;

/// In air at 20 °C.
pub const SPEED_OF_SOUND_M_PER_S: f32 = 343.0;
