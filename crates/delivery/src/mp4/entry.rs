//! The sample entry of an audio track: its codec, and what its channels mean.

use wavepair_formats::audio::{Content, Encoding, Pcm};
use wavepair_formats::{Error, Result};

use super::boxes::{self, Name, find, make, need, words};
use super::movie::Trak;
use crate::bytes::{Fields, leb128};
use crate::opus::{self, Form};
use crate::pcm;
use crate::plan::Plan;
use crate::track::ambisonic_content;

/// Core Audio's format flags.
const FLOAT: u32 = 1;
const BIG_ENDIAN: u32 = 2;
const SIGNED: u32 = 4;
const PACKED: u32 = 8;

/// The top bit of `SA3D`'s type.
const HEAD_LOCKED: u8 = 0x80;

pub struct Entry<'a> {
    pub codec: Name,
    pub channels: usize,
    pub rate_hz: u32,
    bits: u32,
    flags: u32,
    /// The boxes after the fixed fields.
    pub boxes: &'a [u8],
}

impl<'a> Entry<'a> {
    pub fn of(trak: Trak<'a>) -> Result<Self> {
        let mut stsd = need(trak.sample_table()?, &[b"stsd"])?;
        let iso_version_1 = stsd.array::<8>()?[0] == 1;
        let [(codec, body)] = boxes::children(stsd.0)?[..] else {
            return Err(Error::new("its sound has no single format", "Export it again"));
        };
        let mut fields = Fields(body);
        let (_, version, _) = (fields.take(8)?, fields.u16()?, fields.take(6)?);
        let (channels, bits, rate_hz) =
            (fields.u16()?.into(), fields.u16()?.into(), fields.u64()? as u32 >> 16);
        let mut entry = Self { codec, channels, rate_hz, bits, flags: 0, boxes: &[] };
        if version == 2 {
            (_, entry.rate_hz) = (fields.u32()?, f64::from_bits(fields.u64()?) as u32);
            (entry.channels, _, entry.bits) = (fields.u32()? as usize, fields.u32()?, fields.u32()?);
            (entry.flags, _) = (fields.u32()?, fields.u64()?);
        } else {
            fields.take(if version == 1 && !iso_version_1 { 16 } else { 0 })?;
            // The field has only 16 bits.
            entry.rate_hz = Some(trak.timescale()?).filter(|&ticks| ticks > 0xFFFF).unwrap_or(rate_hz);
        }
        Ok(Self { boxes: fields.0, ..entry })
    }

    /// `None` if it is compressed.
    pub fn pcm(&self) -> Result<Option<Pcm>> {
        let big_endian =
            || Ok::<_, Error>(find(self.boxes, &[b"wave", b"enda"])?.is_none_or(|x| x.0 != [0, 1]));
        let (float, bits, big_endian) = match &self.codec {
            b"sowt" => (false, self.bits, false),
            b"twos" => (false, self.bits, true),
            b"in24" => (false, 24, big_endian()?),
            b"in32" => (false, 32, big_endian()?),
            b"fl32" => (true, 32, big_endian()?),
            b"fl64" => (true, 64, big_endian()?),
            b"lpcm" => (self.flags & FLOAT != 0, self.bits, self.flags & BIG_ENDIAN != 0),
            b"ipcm" | b"fpcm" => {
                let [.., flags, bits] = need(self.boxes, &[b"pcmC"])?.array::<6>()?;
                (self.codec == *b"fpcm", bits.into(), flags & 1 == 0)
            }
            _ => return Ok(None),
        };
        pcm::new(float, bits, big_endian).map(Some)
    }

    /// What `SA3D` says, and which of the track's channels each of ours is.
    pub fn spatial(&self) -> Result<Option<(Content, Vec<usize>)>> {
        let Some(mut sa3d) = find(self.boxes, &[b"SA3D"])? else { return Ok(None) };
        let (version, kind, order) = (sa3d.u8()?, sa3d.u8()?, sa3d.u32()? as usize);
        if (version, kind & !HEAD_LOCKED, sa3d.u16()?) != (0, 0, 0) {
            let cause = "its `SA3D` box names a kind of Ambisonics other than ACN with SN3D";
            return Err(Error::new(
                cause,
                "Convert it with `ffmpeg -i IN -c:a pcm_f32le OUT.wav`, and give its --format",
            ));
        }
        let map: Vec<usize> =
            (0..sa3d.u32()?.min(1024)).map(|_| Ok(sa3d.u32()? as usize)).collect::<Result<_>>()?;
        let inverse: Option<Vec<usize>> =
            (0..map.len()).map(|to| map.iter().position(|&x| x == to)).collect();
        // The count decides, since some tools leave out the head-locked flag.
        match (ambisonic_content(map.len()).filter(|_| map.len().isqrt() == order.saturating_add(1)), inverse)
        {
            // The specification's examples read the map one way without head-locked stereo, and the other with.
            (Some(Content::Ambix), Some(_)) => Ok(Some((Content::Ambix, map))),
            (Some(content), Some(inverse)) => Ok(Some((content, inverse))),
            _ => Err(Error::damaged("the order and the channels of its `SA3D` box do not agree")),
        }
    }
}

/// The entry for our own track. `descriptors` are IAMF's.
pub fn write(plan: &Plan, quicktime: bool, pre_skip: usize, descriptors: &[u8]) -> Vec<u8> {
    let channels = plan.channels() as u32;
    let fixed = |version: u32, channels: u32, bits: u32, compression: u32, rate_hz: u32| {
        words(&[0, 1, version << 16, 0, channels << 16 | bits, compression << 16, rate_hz << 16])
    };
    if plan.iamf {
        let iacb = make(b"iacb", &[&[1], &leb128(descriptors.len()), descriptors]);
        return make(b"iamf", &[&fixed(0, 0, 16, 0, 0), &iacb]);
    }
    let sa3d = if plan.field == 0 {
        Vec::new()
    } else {
        let (kind, order) = (if plan.stereo > 0 { HEAD_LOCKED } else { 0 }, plan.field.isqrt() as u32 - 1);
        let map: Vec<u32> = [channels].into_iter().chain(0..channels).collect();
        make(b"SA3D", &[&[0, kind], &order.to_be_bytes(), &[0, 0], &words(&map)])
    };
    let Some(pcm) = plan.pcm else {
        let head = make(b"dOps", &[&opus::header(plan, pre_skip, Form::Mp4)]);
        return make(b"Opus", &[&fixed(0, channels, 16, 0, plan.rate_hz), &head, &sa3d]);
    };
    let (float, bits) = (matches!(pcm.encoding, Encoding::Float(_)), 8 * pcm.sample_bytes as u32);
    if quicktime {
        let flags = PACKED | if float { FLOAT } else { SIGNED };
        let format = words(&[channels, 0x7F00_0000, bits, flags, channels * bits / 8, 1]);
        let rate = f64::from(plan.rate_hz).to_be_bytes();
        return make(b"lpcm", &[&fixed(2, 3, 16, 0xFFFE, 1), &words(&[72]), &rate, &format, &sa3d]);
    }
    let short_rate_hz = if plan.rate_hz > 0xFFFF { 0 } else { plan.rate_hz };
    let format = make(b"pcmC", &[&[0, 0, 0, 0, 1, bits as u8]]);
    make(
        if float { b"fpcm" } else { b"ipcm" },
        &[&fixed(0, channels, bits, 0, short_rate_hz), &format, &sa3d],
    )
}
