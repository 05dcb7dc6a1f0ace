//! The formats in which a mix is delivered: Ambisonic Opus, 360° video, IAMF and ADM.
//!
//! This package serves the `wavepair` command, and is no part of the released interface.

#![warn(missing_docs)]

pub mod adm;
mod bytes;
mod encoder;
mod iamf;
mod meter;
mod mp4;
mod ogg;
mod opus;
mod pcm;
mod routing;
mod track;
mod webm;
mod writer;

use std::path::Path;

use wavepair_formats::audio::{Container, Reader};
use wavepair_formats::{Result, internal, read_start};

pub use encoder::{Audition, OPUS_RATE_HZ};
pub use iamf::PCM_RATES_HZ as IAMF_PCM_RATES_HZ;
pub use meter::{Levels, Meter};
pub use writer::{Options, Writer};

/// How the files that we write name their maker.
const MAKER: &str = "Wavepair";

/// Opens any audio file: those of this package, and all that [`Reader::open`] takes.
pub fn open(path: &Path) -> Result<Reader> {
    let Some(container) = sniff(&read_start(path, 64)?) else { return Reader::open(path) };
    let track = internal::open(path).and_then(|file| match container {
        Container::Ogg => ogg::open(file),
        Container::WebM => webm::open(file),
        Container::Iamf => iamf::open(file),
        _ => mp4::open(file),
    });
    track.and_then(|track| track.into_reader(path)).map_err(|error| error.in_file(path))
}

/// Whether a file that starts with these bytes is audio or video, though perhaps of a kind that is refused.
pub fn recognises(start: &[u8]) -> bool {
    sniff(start).is_some() || Reader::recognises(start)
}

fn sniff(start: &[u8]) -> Option<Container> {
    let has = |offset: usize, magic: &[u8]| start.get(offset..).is_some_and(|rest| rest.starts_with(magic));
    if has(0, b"OggS") && has(27 + usize::from(*start.get(26)?), b"OpusHead") {
        Some(Container::Ogg)
    } else if has(0, &[0x1A, 0x45, 0xDF, 0xA3]) {
        Some(Container::WebM)
    } else if iamf::recognises(start) {
        Some(Container::Iamf)
    } else {
        // Old QuickTime files have no `ftyp`, and start with a small box or the sound itself.
        let untyped = [b"moov", b"mdat", b"wide"].iter().any(|name| has(4, *name));
        (has(4, b"ftyp") || untyped).then_some(Container::Mp4)
    }
}
