//! CAF's markers and regions, whose names are in a chunk of strings.

use std::collections::BTreeMap;

use super::metadata::over_limit;
use super::pcm::field;
use super::{Cue, MAX_CUES, MAX_METADATA_BYTES};
use crate::{Result, text};

const MARKER_BYTES: usize = 28;
/// A string's number, and its offset.
const INDEX_BYTES: usize = 12;
/// A region's number, its flags and its count of markers.
const REGION_BYTES: usize = 12;

/// Reads the bodies of `mark`, `regn` and `strg`.
pub(super) fn read(markers: &[u8], regions: &[u8], strings: &[u8]) -> Result<Vec<Cue>> {
    let word = |bytes: &[u8], offset| field(bytes, offset).map_or(0, u32::from_be_bytes);
    let index_bytes = (word(strings, 0) as usize).saturating_mul(INDEX_BYTES);
    let (index, text) =
        strings.get(4..).and_then(|rest| rest.split_at_checked(index_bytes)).unwrap_or_default();
    let offsets: BTreeMap<u32, u32> =
        index.chunks_exact(INDEX_BYTES).map(|entry| (word(entry, 0), word(entry, 8))).collect();
    let frame = |marker: &[u8]| field(marker, 4).map_or(0.0, f64::from_be_bytes) as u64;

    // A marker is a region that starts and ends with it.
    let markers =
        markers.get(8..).unwrap_or_default().chunks_exact(MARKER_BYTES).take(word(markers, 4) as usize);
    let mut rest = regions.get(8..).unwrap_or_default();
    let next_region = || {
        let size = (word(rest, 8) as usize).saturating_mul(MARKER_BYTES);
        rest.split_off(..REGION_BYTES)?;
        rest.split_off(..size)
    };
    let regions =
        std::iter::from_fn(next_region).take(word(regions, 4) as usize).filter(|own| !own.is_empty());

    let (mut cues, mut name_bytes) = (Vec::new(), 0);
    for own in markers.chain(regions).take(MAX_CUES + 1) {
        let name = offsets.get(&word(own, 12)).and_then(|&offset| text.get(offset as usize..));
        let label = name.map_or(String::new(), text::of_field);
        // Many markers may share one long string.
        name_bytes += label.len() as u64;
        if name_bytes > MAX_METADATA_BYTES {
            return Err(over_limit(format_args!("{} MiB of marker names", MAX_METADATA_BYTES >> 20)));
        }
        let frames = frame(&own[own.len() - MARKER_BYTES..]).saturating_sub(frame(own));
        cues.push(Cue { frame: frame(own), frames, label, ..Cue::default() });
    }
    Ok(cues)
}

/// The bodies of `mark` and `strg`.
pub(super) fn write(cues: &[Cue]) -> (Vec<u8>, Vec<u8>) {
    let count = (cues.len() as u32).to_be_bytes();
    let (mut markers, mut index, mut text) = ([[0; 4], count].concat(), count.to_vec(), Vec::new());
    for (id, cue) in (1u32..).zip(cues) {
        // A generic marker, with no timecode, for all channels.
        let frame = (cue.frame as f64).to_be_bytes();
        markers.extend([&[0; 4][..], &frame, &id.to_be_bytes(), &[0xFF; 8], &[0; 4]].concat());
        index.extend([&id.to_be_bytes()[..], &(text.len() as u64).to_be_bytes()].concat());
        text.extend(cue.label.bytes().chain([0]));
    }
    (markers, [index, text].concat())
}
