//! The options of every command that makes sound, and the file that they describe.

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use wavepair_formats::Error;
use wavepair_formats::audio::{Container, Encoding, Spec};

use crate::failure::{Failure, Result};
use crate::values;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// The kind of file to write [default: by OUT's extension, else wav]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    container: Option<Kind>,
    /// 16 or 24 for dithered integers, 32 for float [default: 32, or 24 in FLAC]
    #[arg(long, value_name = "BITS")]
    bits: Option<Bits>,
    /// A gain for the output, in decibels
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_hyphen_values = true)]
    #[arg(value_parser = values::within(-120.0..=120.0))]
    gain: f32,
    /// How many samples are processed at a time. The sound does not depend on it
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BLOCK)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=65_536))]
    block: u32,
}

const DEFAULT_BLOCK: u32 = 512;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    Wav,
    Rf64,
    Amb,
    Caf,
    Flac,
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
        Self { container: None, bits: None, gain: 0.0, block: DEFAULT_BLOCK }
    }
}

impl OutputOptions {
    /// The extension of files that the command names itself.
    pub fn extension(&self) -> &'static str {
        match self.container {
            None | Some(Kind::Wav | Kind::Rf64) => "wav",
            Some(Kind::Amb) => "amb",
            Some(Kind::Caf) => "caf",
            Some(Kind::Flac) => "flac",
        }
    }

    /// The output at `path`. Nothing is written yet.
    pub fn at(&self, path: &Path) -> Result<Output> {
        let container = match (self.container, Container::from_path(path)) {
            (Some(Kind::Wav), _) => Container::Wav,
            (Some(Kind::Rf64), _) => Container::Rf64,
            (Some(Kind::Amb), _) => Container::Amb,
            (Some(Kind::Caf), _) => Container::Caf,
            (Some(Kind::Flac), _) => Container::Flac,
            (None, Some(container)) if container != Container::Ogg => container,
            (None, _) if path.extension().is_none() && path != "-" => Container::Wav,
            (None, _) => {
                return Err(Failure::Usage(format!(
                    "{}: this kind of file cannot be written. End the name in .wav, .rf64, .amb, .caf or .flac.",
                    path.display()
                )));
            }
        };
        let encoding = match self.bits {
            None => None,
            Some(Bits::Integer16) => Some(Encoding::Integer(16)),
            Some(Bits::Integer24) => Some(Encoding::Integer(24)),
            Some(Bits::Float32) if container == Container::Flac => {
                return Err(Failure::Usage("FLAC has no float samples. Give --bits 16 or --bits 24.".into()));
            }
            Some(Bits::Float32) => Some(Encoding::Float(32)),
        };
        let (gain_db, block) = (self.gain, self.block as usize);
        Ok(Output { path: path.to_owned(), container, encoding, gain_db, block })
    }
}

/// A file that is to be rendered.
#[derive(Clone, Debug)]
pub struct Output {
    pub path: PathBuf,
    pub gain_db: f32,
    pub block: usize,
    container: Container,
    encoding: Option<Encoding>,
}

impl Output {
    pub fn spec(&self, channels: usize, sample_rate_hz: u32) -> Spec {
        let mut spec = Spec::new(self.container, channels, sample_rate_hz);
        spec.encoding = self.encoding.unwrap_or(spec.encoding);
        spec
    }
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
