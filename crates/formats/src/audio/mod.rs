//! Streamed audio files: WAV, RF64, AMB, CAF, FLAC and Vorbis in, and all but Vorbis out.

mod broadcast;
mod caf;
mod compressed;
mod content;
mod info;
mod ixml;
mod pcm;
mod quantise;
mod reader;
mod tags;
mod wav_read;
mod wav_write;
mod writer;

pub use broadcast::Broadcast;
pub use content::Content;
pub use info::{Container, Encoding, Info};
pub use reader::Reader;
pub use writer::{Spec, Writer, Written};

/// The most channels that a file may have.
pub const MAX_CHANNELS: usize = 256;

/// The sample rates that a file may have.
pub const SAMPLE_RATES_HZ: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// A file may have this many chunks, and metadata chunks are read up to this size.
const MAX_CHUNKS: usize = 10_000;
const MAX_METADATA_BYTES: u64 = 1 << 20;

const CONVERT: &str = "Convert it with `ffmpeg -i IN -c:a pcm_f32le OUT.wav`";
const SALVAGE: &str = "Copy it again, or save what is left with `ffmpeg -i IN -c:a pcm_f32le OUT.wav`";
