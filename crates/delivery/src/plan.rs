//! How a file that is to be written is coded.

use std::ops::Range;

use wavepair_formats::audio::{Container, Content, Encoding, Pcm, Spec};
use wavepair_formats::{Error, Result, Source};

use crate::track::ambisonic_content;

/// The one sample rate of Opus files.
pub const OPUS_RATE_HZ: u32 = 48_000;

/// What a [`Spec`] does not say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// An MP4 file holds IAMF, and not a plain track with `SA3D`.
    pub iamf: bool,
    /// For Opus: all channels together.
    pub bitrate_kbps: Option<u32>,
    /// An MP4 or MOV file whose picture, timecode and other tracks are copied: all but its sound.
    pub video: Option<Source>,
}

/// What the channels are, and how they are coded.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The channels of AmbiX, which come first. There are none in a plain mono or stereo file.
    pub field: usize,
    /// The channels after them.
    pub stereo: usize,
    pub rate_hz: u32,
    /// `None` for Opus.
    pub pcm: Option<Pcm>,
    pub iamf: bool,
    pub channel_bps: u32,
    pub constant_rate: bool,
}

impl Plan {
    pub fn new(spec: &Spec, options: &Options) -> Result<Self> {
        let iamf = spec.container == Container::Iamf || options.iamf;
        let (field, stereo) = match spec.content {
            content @ Some(_) if content == ambisonic_content(spec.channels) && spec.channels > 3 => {
                (spec.channels.isqrt().pow(2), spec.channels - spec.channels.isqrt().pow(2))
            }
            None | Some(Content::Uhj | Content::Bed(_)) if spec.channels <= 2 && !iamf => (0, spec.channels),
            _ => {
                let kinds = if iamf { "AmbiX" } else { "AmbiX, mono or stereo" };
                let cause = format!("this kind of file is written only as {kinds}");
                return Err(Error::new(cause, "Give --to ambix1, ambix2 or ambix3, or write a .wav file"));
            }
        };
        let pcm = match spec.encoding {
            Encoding::Opus if spec.sample_rate_hz == OPUS_RATE_HZ && spec.container != Container::Mov => None,
            Encoding::Integer(16 | 24) if spec.container != Container::Ogg => Some(spec.encoding),
            Encoding::Float(32) if spec.container != Container::Ogg && !iamf => Some(spec.encoding),
            other => {
                let cause = format!("this kind of file cannot hold {other} at {} Hz", spec.sample_rate_hz);
                return Err(Error::new(cause, "Leave out --codec, --bits and --rate"));
            }
        };
        let pcm = pcm.map(|encoding| Pcm::new(encoding, false)).transpose()?;
        // YouTube asks for at least 128 kbit/s a channel in MP4, which only a constant rate can promise.
        let constant_rate = spec.container == Container::Mp4 && !iamf;
        let usual_bps = match field {
            _ if constant_rate => 128_000,
            ..=4 => 96_000,
            _ => 64_000,
        };
        let channel_bps = options.bitrate_kbps.map_or(usual_bps, |kbps| 1000 * kbps / spec.channels as u32);
        if pcm.is_none() && !(16_000..=256_000).contains(&channel_bps) {
            let (low, high) = (16 * spec.channels, 256 * spec.channels);
            let cause = format!("the bit rate does not suit {} channels", spec.channels);
            return Err(Error::new(cause, format!("Give --bitrate {low} to {high}")));
        }
        Ok(Self { field, stereo, rate_hz: spec.sample_rate_hz, pcm, iamf, channel_bps, constant_rate })
    }

    pub fn channels(&self) -> usize {
        self.field + self.stereo
    }

    /// The channels of each stream. Opus puts a coupled stream first, and IAMF goes element by element.
    pub fn streams(&self) -> Vec<Range<usize>> {
        let field = (0..self.field).map(|channel| channel..channel + 1);
        let stereo = (self.stereo > 0).then_some(self.field..self.channels());
        match (self.iamf, self.pcm) {
            (true, _) => field.chain(stereo).collect(),
            (false, None) => stereo.into_iter().chain(field).collect(),
            (false, Some(_)) => std::iter::once(0..self.channels()).collect(),
        }
    }
}
