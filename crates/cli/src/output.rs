//! The options of every command that makes sound, and the file that they describe.

pub mod backup;
mod gain;

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use wavepair_delivery::{IAMF_PCM_RATES_HZ, OPUS_RATE_HZ};
use wavepair_formats::Error;
use wavepair_formats::audio::{Container, Encoding, Spec};

use self::gain::Gain;
use crate::delivery::{Codec, DeliveryOptions};
use crate::failure::{Failure, Result};
use crate::results::Origin;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// The kind of file to write [default: by OUT's extension, else wav]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    container: Option<Kind>,
    /// 16 or 24 for dithered integers, 32 for float [default: 32, or 24 in FLAC, MOV and IAMF]
    #[arg(long, value_name = "BITS")]
    bits: Option<Bits>,
    #[command(flatten)]
    gain: Gain,
    /// How many samples are processed at a time. The sound does not depend on it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BLOCK)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=65_536))]
    block: u32,
    #[command(flatten)]
    delivery: DeliveryOptions,
}

const DEFAULT_BLOCK: u32 = 512;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Kind {
    Wav,
    Rf64,
    Amb,
    Caf,
    Flac,
    Opus,
    Mp4,
    Mov,
    Iamf,
    IamfMp4,
}

/// Each kind's container and extension. A longer extension comes before the one that it ends in.
const KINDS: [(Kind, Container, &str); 10] = [
    (Kind::Wav, Container::Wav, "wav"),
    (Kind::Rf64, Container::Rf64, "wav"),
    (Kind::Amb, Container::Amb, "amb"),
    (Kind::Caf, Container::Caf, "caf"),
    (Kind::Flac, Container::Flac, "flac"),
    (Kind::Opus, Container::Ogg, "opus"),
    (Kind::IamfMp4, Container::Mp4, "iamf.mp4"),
    (Kind::Mp4, Container::Mp4, "mp4"),
    (Kind::Mov, Container::Mov, "mov"),
    (Kind::Iamf, Container::Iamf, "iamf"),
];

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let found = KINDS.iter().find(|&&(_, container, extension)| match Container::from_path(path) {
            Some(named) => named == container && named != Container::Ogg,
            None => name.ends_with(&format!(".{extension}")),
        });
        found.map(|row| row.0)
    }

    fn row(self) -> (Self, Container, &'static str) {
        KINDS.into_iter().find(|row| row.0 == self).unwrap_or(KINDS[0])
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Bits {
    #[value(name = "16")]
    Integer16,
    #[value(name = "24")]
    Integer24,
    #[value(name = "32", alias = "float")]
    Float32,
}

impl Default for OutputOptions {
    fn default() -> Self {
        Self {
            container: None,
            bits: None,
            gain: Gain(None),
            block: DEFAULT_BLOCK,
            delivery: Default::default(),
        }
    }
}

impl OutputOptions {
    /// The extension of files that the command names itself.
    pub fn extension(&self) -> &'static str {
        self.container.unwrap_or(Kind::Wav).row().2
    }

    /// The output at `path`. Nothing is written yet.
    pub fn at(&self, path: &Path, origin: Origin) -> Result<Output> {
        let kind = match (self.container, Kind::of(path)) {
            (Some(Kind::Iamf), Some(Kind::Mp4 | Kind::IamfMp4)) => Kind::IamfMp4,
            (Some(kind), _) | (None, Some(kind)) => kind,
            (None, None) if path.extension().is_none() && path != "-" => Kind::Wav,
            (None, None) => {
                return Err(Failure::Usage(format!(
                    "{}: this kind of file cannot be written. End the name in .wav, .rf64, .amb, .caf, .flac, \
                     .opus, .mp4, .mov or .iamf.",
                    path.display()
                )));
            }
        };
        let (encoding, delivery) = (self.encoding(kind)?, self.delivery.clone());
        for input in delivery.video.iter().chain(&delivery.head_locked) {
            protect(input, path)?;
        }
        Ok(Output {
            path: path.to_owned(),
            origin,
            gain_db: self.gain.0.unwrap_or(0.0),
            holds_gain: self.gain.0.is_some(),
            smear_samples: 0,
            block: self.block as usize,
            delivery,
            kind,
            encoding,
        })
    }

    /// Also refuses the options that this kind of file has no use for.
    fn encoding(&self, kind: Kind) -> Result<Encoding> {
        let DeliveryOptions { codec, bitrate, rate, video, loudness, .. } = &self.delivery;
        let is_iamf = matches!(kind, Kind::Iamf | Kind::IamfMp4);
        let has_choice = is_iamf || kind == Kind::Mp4;
        let usual_opus = kind == Kind::Opus || has_choice && self.bits.is_none();
        let opus = codec.map_or(usual_opus, |codec| codec == Codec::Opus);
        let encoding = match self.bits {
            _ if opus => Encoding::Opus,
            Some(Bits::Integer16) => Encoding::Integer(16),
            Some(Bits::Integer24) => Encoding::Integer(24),
            None if has_choice || matches!(kind, Kind::Flac | Kind::Mov) => Encoding::Integer(24),
            None | Some(Bits::Float32) => Encoding::Float(32),
        };
        let float = encoding == Encoding::Float(32);
        let faults = [
            (float && kind == Kind::Flac, "FLAC has no float samples. Give --bits 16 or --bits 24"),
            (float && is_iamf, "IAMF has no float samples. Give --bits 16 or --bits 24"),
            (!has_choice && opus != usual_opus, "only MP4 and IAMF files have a choice of --codec"),
            (opus && self.bits.is_some(), "Opus has no --bits. Give --bitrate"),
            (!opus && bitrate.is_some(), "--bitrate needs a file that holds Opus"),
            (
                opus && rate.is_some_and(|hz| hz != OPUS_RATE_HZ),
                "Opus is always at 48000 Hz. Leave out --rate",
            ),
            (
                video.is_some() && !matches!(kind.row().1, Container::Mp4 | Container::Mov),
                "--video needs an output that ends in .mp4 or .mov",
            ),
            (
                loudness.is_some() && self.gain.0.is_some_and(|db| db != 0.0),
                "--loudness sets the gain. Leave out --gain",
            ),
        ];
        faults
            .iter()
            .find(|fault| fault.0)
            .map_or(Ok(encoding), |fault| Err(Failure::Usage(format!("{}.", fault.1))))
    }
}

/// A file that is to be rendered.
#[derive(Clone, Debug)]
pub struct Output {
    pub path: PathBuf,
    pub origin: Origin,
    pub gain_db: f32,
    /// Whether sound that would clip is refused, and not turned down.
    pub holds_gain: bool,
    /// How much of the processor's tail is no part of the sound, and is left out.
    pub smear_samples: usize,
    pub block: usize,
    pub delivery: DeliveryOptions,
    kind: Kind,
    encoding: Encoding,
}

impl Output {
    /// For sound at `source_rate_hz`. The file's own rate may be another.
    pub fn spec(&self, channels: usize, source_rate_hz: u32) -> Spec {
        let usual_rate_hz = match self.kind {
            _ if self.encoding == Encoding::Opus => OPUS_RATE_HZ,
            Kind::Iamf | Kind::IamfMp4 if IAMF_PCM_RATES_HZ.contains(&source_rate_hz) => source_rate_hz,
            // Video platforms ask for it.
            Kind::Mp4 | Kind::Mov | Kind::Iamf | Kind::IamfMp4 => 48_000,
            _ => source_rate_hz,
        };
        let mut spec = Spec::new(self.kind.row().1, channels, self.delivery.rate.unwrap_or(usual_rate_hz));
        spec.encoding = self.encoding;
        spec
    }

    /// `None` unless the file is one of the delivery package's.
    pub fn delivered(&self) -> Option<wavepair_delivery::Options> {
        let (bitrate_kbps, video) = (self.delivery.bitrate, None);
        matches!(self.kind, Kind::Opus | Kind::Mp4 | Kind::Mov | Kind::Iamf | Kind::IamfMp4)
            .then_some(wavepair_delivery::Options { iamf: self.kind == Kind::IamfMp4, bitrate_kbps, video })
    }
}

/// Whether a name is that of an audio file which we read or write.
pub fn names_audio(path: &Path) -> bool {
    let only_read =
        |end: &std::ffi::OsStr| ["m4a", "webm", "mka", "mkv"].iter().any(|x| end.eq_ignore_ascii_case(x));
    Container::from_path(path).is_some()
        || Kind::of(path).is_some()
        || path.extension().is_some_and(only_read)
}

/// Refuses to write `output` if it is `input`, by whatever path or link.
pub fn protect(input: &Path, output: &Path) -> Result {
    match (fs::canonicalize(input), fs::canonicalize(output)) {
        (Ok(read), Ok(written)) if read == written => Err(overwrites_input(output)),
        _ => Ok(()),
    }
}

pub fn overwrites_input(output: &Path) -> Failure {
    Error::new("the output is the same file as an input", "Give the output another name")
        .in_file(output)
        .into()
}
