//! Uncompressed samples, and the chunks of the files that hold them.

use super::metadata::over_limit;
use super::{Encoding, Info, MAX_METADATA_BYTES};
use crate::{Error, Result, Source};

/// How uncompressed samples are laid out.
#[derive(Clone, Copy)]
pub struct Pcm {
    /// Their kind.
    pub encoding: Encoding,
    /// The size of each.
    pub sample_bytes: usize,
    pub(super) big_endian: bool,
    /// WAV's 8-bit samples are offset by 128.
    pub(super) unsigned: bool,
}

/// Sets the length from the size of the sound, of which `available` bytes are in the file.
pub(super) fn set_frames(info: &mut Info, pcm: Pcm, claimed: u64, available: u64) -> Result<()> {
    if claimed > available {
        return Err(Error::new(
            format!(
                "the file is truncated: its header claims {claimed} bytes of sound, \
                 over the limit of {available} that its size allows"
            ),
            super::SALVAGE,
        ));
    }
    let frame_bytes = (pcm.sample_bytes * info.channels) as u64;
    info.frames = claimed / frame_bytes;
    // One byte over is the padding of an odd size.
    if claimed % frame_bytes > 1 {
        info.warnings.push("the last frame is incomplete, and was dropped".into());
    }
    Ok(())
}

/// Reads the chunks of one file whose sizes the file states, and holds them to one limit.
pub(super) struct MetadataBudget {
    bytes_left: u64,
}

impl MetadataBudget {
    pub(super) const FULL: Self = Self { bytes_left: MAX_METADATA_BYTES };

    pub(super) fn read(
        &mut self,
        source: &Source,
        (name, start, size): ([u8; 4], u64, u64),
    ) -> Result<Vec<u8>> {
        let size = size.min(source.length().saturating_sub(start));
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(|| {
            over_limit(format_args!(
                "{} MiB of metadata, in its `{}` chunk",
                MAX_METADATA_BYTES >> 20,
                name.escape_ascii()
            ))
        })?;
        source.bytes_at(start, size)
    }
}

/// The `N` bytes at `offset`.
pub(super) fn field<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N]> {
    let found = bytes.get(offset..).and_then(<[u8]>::first_chunk).copied();
    found
        .ok_or_else(|| Error::new("the file is truncated or damaged: a header is cut short", "Copy it again"))
}

impl Pcm {
    /// Refuses a kind of sample that cannot be read.
    pub fn new(encoding: Encoding, big_endian: bool) -> Result<Self> {
        let (Encoding::Integer(bits @ (8 | 16 | 24 | 32)) | Encoding::Float(bits @ (32 | 64))) = encoding
        else {
            let cause = format!("{encoding} samples are not supported");
            return Err(Error::new(cause, "Export 24-bit or float samples"));
        };
        Ok(Self { encoding, sample_bytes: bits as usize / 8, big_endian, unsigned: false })
    }

    /// Turns whole frames into one vector a channel.
    pub fn deinterleave(&self, bytes: &[u8], planes: &mut [Vec<f32>]) {
        const SCALE: f32 = 1.0 / 2_147_483_648.0;
        let integer = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 * SCALE;
        let offset = if self.unsigned { 0x80 } else { 0 };
        match self.encoding {
            Encoding::Integer(8) => self.split(bytes, planes, |[a]| integer([0, 0, 0, a ^ offset])),
            Encoding::Integer(16) => self.split(bytes, planes, |[a, b]| integer([0, 0, a, b])),
            Encoding::Integer(24) => self.split(bytes, planes, |[a, b, c]| integer([0, a, b, c])),
            Encoding::Integer(_) => self.split(bytes, planes, integer),
            Encoding::Float(64) => self.split(bytes, planes, |sample| f64::from_le_bytes(sample) as f32),
            _ => self.split(bytes, planes, f32::from_le_bytes),
        }
    }

    fn split<const N: usize>(&self, bytes: &[u8], planes: &mut [Vec<f32>], from_le: impl Fn([u8; N]) -> f32) {
        deinterleave(bytes.as_chunks::<N>().0, planes, |mut sample| {
            if self.big_endian {
                sample.reverse();
            }
            from_le(sample)
        });
    }
}

/// Replaces each plane with its share of `samples`.
pub fn deinterleave<T: Copy>(samples: &[T], planes: &mut [Vec<f32>], convert: impl Fn(T) -> f32) {
    let channels = planes.len();
    for (channel, plane) in planes.iter_mut().enumerate() {
        plane.clear();
        plane.extend(samples.chunks_exact(channels).map(|frame| convert(frame[channel])));
    }
}
