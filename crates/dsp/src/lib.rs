//! Real-time spatial audio: Ambisonics, binaural rendering, loudspeaker decoding and rooms.

mod processor;

pub use processor::Processor;
