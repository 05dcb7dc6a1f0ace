//! Open bitstream units (§3.2).

use std::io::{BufRead, BufReader, Read};

use wavepair_formats::{Result, Source};

use crate::bytes::{Fields, check_limit, leb128};
use crate::track::{Packets, packets};

pub const CODEC_CONFIG: u8 = 0;
pub const AUDIO_ELEMENT: u8 = 1;
pub const MIX_PRESENTATION: u8 = 2;
pub const PARAMETER_BLOCK: u8 = 3;
pub const TEMPORAL_DELIMITER: u8 = 4;
const FRAME_WITH_ID: u8 = 5;
/// The types from here on stand for the first substreams' IDs.
const FRAME_0: u8 = 6;
const IMPLIED_IDS: usize = 18;
pub const SEQUENCE_HEADER: u8 = 31;

const REDUNDANT: u8 = 4;
const TRIMMED: u8 = 2;
const EXTENDED: u8 = 1;

/// The specification's own limit.
const MAX_BYTES: usize = 1 << 21;

/// The frames to drop from each end.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Trim {
    pub start: usize,
    pub end: usize,
}

pub struct Obu<'a> {
    pub kind: u8,
    pub redundant: bool,
    pub trim: Trim,
    /// For an audio frame.
    pub substream: Option<usize>,
    pub body: Fields<'a>,
}

impl<'a> Obu<'a> {
    pub fn take(fields: &mut Fields<'a>) -> Result<Self> {
        let (first, mut body) = (fields.u8()?, Fields(fields.counted()?));
        let mut trim = Trim::default();
        if first & TRIMMED != 0 {
            (trim.end, trim.start) = (body.leb128()?, body.leb128()?);
        }
        if first & EXTENDED != 0 {
            body.counted()?;
        }
        let substream = match first >> 3 {
            FRAME_WITH_ID => Some(body.leb128()?),
            kind => kind.checked_sub(FRAME_0).map(usize::from).filter(|&id| id < IMPLIED_IDS),
        };
        Ok(Self { kind: first >> 3, redundant: first & REDUNDANT != 0, trim, substream, body })
    }
}

pub fn recognises(start: &[u8]) -> bool {
    Obu::take(&mut Fields(start))
        .is_ok_and(|obu| obu.kind == SEQUENCE_HEADER && obu.body.0.starts_with(b"iamf"))
}

pub fn make(kind: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[kind << 3][..], &leb128(body.len()), &body].concat()
}

pub fn audio_frame(substream: usize, trim: Trim, packet: &[u8]) -> Vec<u8> {
    let trimmed = trim != Trim::default();
    let trims = if trimmed { [leb128(trim.end), leb128(trim.start)].concat() } else { Vec::new() };
    let mut frame = match substream {
        ..IMPLIED_IDS => make(FRAME_0 + substream as u8, &[&trims, packet]),
        _ => make(FRAME_WITH_ID, &[&trims, &leb128(substream), packet]),
    };
    frame[0] |= if trimmed { TRIMMED } else { 0 };
    frame
}

/// The units of a bare `.iamf` file, one to a packet.
pub fn units(source: &Source) -> Packets {
    let mut file = BufReader::with_capacity(1 << 16, source.at(0));
    packets(move || {
        if file.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut grow = |unit: &mut Vec<u8>, count| {
            let start = unit.len();
            unit.resize(start + count, 0);
            file.read_exact(&mut unit[start..])
        };
        let mut unit = Vec::new();
        grow(&mut unit, 2)?;
        while unit[unit.len() - 1] >= 0x80 && unit.len() < 9 {
            grow(&mut unit, 1)?;
        }
        let size = check_limit(Fields(&unit[1..]).leb128()? as u64, MAX_BYTES, "bytes in an IAMF unit")?;
        grow(&mut unit, size)?;
        Ok(Some(unit))
    })
}
