//! Streams planar `f32` to an audio file.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::info::check_limits;
use super::quantise::Quantiser;
use super::{Broadcast, Container, Content, Encoding, Metadata, caf, chapters, pcm, wav_write};
use crate::draft::Draft;
use crate::{Error, Result};

/// The file to be written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The kind of file.
    pub container: Container,
    /// 32-bit float, or 16- or 24-bit integers, which are dithered.
    pub encoding: Encoding,
    /// How many channels there are.
    pub channels: usize,
    /// Frames a second.
    pub sample_rate_hz: u32,
    /// What the file will say its channels mean.
    pub content: Option<Content>,
    /// The time stamp to carry over.
    pub broadcast: Option<Broadcast>,
    /// The tags, cues and notes to carry over.
    pub metadata: Metadata,
    /// The guess that the content rests on.
    pub(super) assumed: Option<Content>,
}

impl Spec {
    /// A file with the container's finest samples: 24 bits in FLAC, else float.
    pub fn new(container: Container, channels: usize, sample_rate_hz: u32) -> Self {
        let encoding = if container == Container::Flac { Encoding::Integer(24) } else { Encoding::Float(32) };
        Self {
            container,
            encoding,
            channels,
            sample_rate_hz,
            content: None,
            broadcast: None,
            metadata: Metadata::default(),
            assumed: None,
        }
    }

    fn check(&self) -> Result<()> {
        check_limits(self.channels, self.sample_rate_hz)?;
        let refuse = |cause: &str, remedy: &str| Err(Error::new(cause, remedy));
        match (self.container, self.encoding) {
            (
                Container::Ogg
                | Container::Aiff
                | Container::Mp4
                | Container::Mov
                | Container::WebM
                | Container::Iamf,
                _,
            ) => refuse(&format!("{} files cannot be written", self.container), "Write a .wav or .flac file"),
            (Container::Flac, Encoding::Float(_)) => {
                refuse("FLAC has no float samples", "Ask for 16 or 24 bits")
            }
            (Container::Flac, _) if self.channels > 8 => {
                let cause = format!("{} channels are over FLAC's limit of 8", self.channels);
                refuse(&cause, "Write a .wav or .caf file")
            }
            (Container::Amb, _) if self.content != Some(Content::Fuma) => {
                refuse("an AMB file can hold only FuMa B-format", "Write a .wav file, or convert to FuMa")
            }
            (_, Encoding::Integer(16 | 24) | Encoding::Float(32)) => Ok(()),
            (_, other) => refuse(&format!("{other} samples cannot be written"), "Ask for 16, 24 or 32 bits"),
        }
    }

    fn header(&self, sample_bytes: usize, frames: u64) -> Vec<u8> {
        let header = if self.container == Container::Caf { caf::header } else { wav_write::header };
        header(self, sample_bytes, frames)
    }
}

/// What went into a finished file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The length, in samples of each channel.
    pub frames: u64,
    /// The largest magnitude, before any clipping.
    pub peak: f32,
    /// How many samples passed full scale. Integer files clip them, and float files keep them.
    pub overs: u64,
}

enum Sink {
    Pcm { file: BufWriter<File>, sample_bytes: usize, bytes: Vec<u8> },
    Flac { encoder: Box<FlacSampleWriter<BufWriter<File>>>, integers: Vec<i32> },
}

/// Writes an audio file, which appears under its name at [`finish`](Writer::finish).
/// Dropping the writer leaves nothing behind, and any earlier file as it was.
pub struct Writer {
    // Dropped in this order: Windows cannot delete an open file.
    sink: Sink,
    file: File,
    draft: Draft,
    path: PathBuf,
    spec: Spec,
    quantiser: Option<Quantiser>,
    written: Written,
}

fn explain(error: flac_codec::Error) -> Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        other => Error::new(format!("FLAC cannot hold this sound: {other}"), "Write a .wav file"),
    }
}

/// Refuses sound that holds NaN or infinity, which would silence or blast whatever plays the file.
pub fn check_finite(channels: &[impl AsRef<[f32]>]) -> Result<()> {
    let is_finite = |channel: &[f32]| channel.iter().fold(true, |all, sample| all & sample.is_finite());
    if channels.iter().map(AsRef::as_ref).all(is_finite) {
        return Ok(());
    }
    Err(Error::new("the sound came out as NaN or infinity", "Check the input's level, and any gain"))
}

impl Writer {
    /// Starts a file.
    pub fn create(path: &Path, spec: Spec) -> Result<Self> {
        Self::start(path, spec).map_err(|error| error.in_file(path))
    }

    fn start(path: &Path, spec: Spec) -> Result<Self> {
        spec.check()?;
        let sample_bytes = pcm::sample_bytes(spec.encoding)?;
        let bits = 8 * sample_bytes as u32;
        let (draft, file) = Draft::create(path)?;
        let mut buffered = BufWriter::with_capacity(1 << 16, file.try_clone()?);
        let sink = if spec.container == Container::Flac {
            let tags = spec
                .tags()
                .into_iter()
                .map(|(key, value)| (key.to_owned(), value))
                .chain(chapters::write(&spec.metadata.cues, spec.sample_rate_hz));
            let options =
                tags.fold(Options::default(), |all, (key, value)| all.tag(&key.to_uppercase(), value));
            let (rate_hz, channels) = (spec.sample_rate_hz, spec.channels as u8);
            let encoder = FlacSampleWriter::new(buffered, options, rate_hz, bits, channels, None);
            Sink::Flac { encoder: Box::new(encoder.map_err(explain)?), integers: Vec::new() }
        } else {
            buffered.write_all(&spec.header(sample_bytes, 0))?;
            Sink::Pcm { file: buffered, sample_bytes, bytes: Vec::new() }
        };
        let quantiser = matches!(spec.encoding, Encoding::Integer(_)).then(|| Quantiser::new(bits));
        Ok(Self { sink, file, draft, path: path.to_owned(), spec, quantiser, written: Written::default() })
    }

    /// Appends the first [`Spec::channels`] of `channels`, which have one length. NaN and infinity are refused.
    ///
    /// # Panics
    /// If there are fewer channels than that.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        let channels: Vec<&[f32]> = channels[..self.spec.channels].iter().map(AsRef::as_ref).collect();
        self.append(&channels).map_err(|error| error.in_file(&self.path))
    }

    fn append(&mut self, channels: &[&[f32]]) -> Result<()> {
        check_finite(channels)?;
        let frames = channels[0].len();
        self.written.frames += frames as u64;
        for channel in channels {
            let peak = channel.iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
            self.written.peak = self.written.peak.max(peak);
            if peak > 1.0 {
                self.written.overs += channel.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
            }
        }
        let interleaved = (0..frames).flat_map(|frame| channels.iter().map(move |channel| channel[frame]));
        let mut encode = |sample: f32| match &mut self.quantiser {
            Some(quantiser) => quantiser.quantise(sample),
            None => sample.to_bits().cast_signed(),
        };
        match &mut self.sink {
            Sink::Pcm { file, sample_bytes, bytes } => {
                // Every sample is stored as four bytes, and the next one overwrites those to spare.
                let length = frames * channels.len() * *sample_bytes;
                bytes.resize(length + 4, 0);
                interleaved.enumerate().for_each(|(index, sample)| {
                    bytes[index * *sample_bytes..][..4].copy_from_slice(&encode(sample).to_le_bytes());
                });
                Ok(file.write_all(&bytes[..length])?)
            }
            Sink::Flac { encoder, integers } => {
                integers.clear();
                integers.extend(interleaved.map(encode));
                encoder.write(integers).map_err(explain)
            }
        }
    }

    /// Completes the file and gives it its name.
    pub fn finish(self) -> Result<Written> {
        let Self { sink, file, draft, path, spec, written, .. } = self;
        let complete = || {
            match sink {
                Sink::Pcm { mut file, sample_bytes, .. } => {
                    if spec.container != Container::Caf && file.stream_position()? % 2 == 1 {
                        file.write_all(&[0])?;
                    }
                    file.seek(SeekFrom::Start(0))?;
                    file.write_all(&spec.header(sample_bytes, written.frames))?;
                    file.flush()?;
                }
                Sink::Flac { encoder, .. } => encoder.finalize().map_err(explain)?,
            }
            draft.commit(file)
        };
        complete().map(|()| written).map_err(|error: Error| error.in_file(path))
    }
}
