//! `wavepair split`: stems, an ambience, and a scene that puts them together again.

mod level;
mod scene_text;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use wavepair_delivery::Meter;
use wavepair_dsp::Processor;
use wavepair_dsp::harmonics::channel_count;
use wavepair_dsp::input::Input;
use wavepair_dsp::parametric::editing::{LastingSource, SourceFinder, Splitter};
use wavepair_formats::audio::{self, Container, Content, Spec, Writer};
use wavepair_formats::{Error, TextWriter};

use self::level::LevelOptions;
use crate::console::{self, Progress};
use crate::failure::Result;
use crate::input_options::InputOptions;
use crate::interrupt;
use crate::job::InputFile;
use crate::output::backup;
use crate::results::{Origin, Turn};
use crate::scene_sound::Recording;
use crate::stream::Source;

const EXAMPLES: &str = "\
Examples:
  wavepair split take.wav parts
  wavepair render parts/scene.toml again.wav --to binaural

FOLDER gets source-1.wav and so on, the loudest first, ambience.wav and scene.toml.
Head-locked stereo goes to head-locked.wav. The sound is 32-bit float.";

const AMBIENCE: &str = "ambience.wav";
const HEAD_LOCKED: &str = "head-locked.wav";
const MOST_STEMS: u8 = 64;
const SCENE: &str = "scene.toml";
const CHUNK_FRAMES: usize = 4096;

/// Take a recording apart into a stem for each source, the ambience, and a scene file
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Split {
    /// The recording
    #[arg(value_name = "IN", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write. It is made if need be, and may hold an earlier split of the same recording
    #[arg(value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// The most stems to make. Quieter sources stay in the ambience
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u8).range(1..=i64::from(MOST_STEMS)))]
    stems: u8,
    /// The sample rate to write [default: the recording's]
    #[arg(long, value_name = "HZ")]
    #[arg(value_parser = clap::value_parser!(u32).range(i64::from(*audio::SAMPLE_RATES_HZ.start())..=i64::from(*audio::SAMPLE_RATES_HZ.end())))]
    rate: Option<u32>,
    #[command(flatten)]
    level: LevelOptions,
    #[command(flatten)]
    input: InputOptions,
}

fn stem_name(index: usize) -> String {
    format!("source-{}.wav", index + 1)
}

/// The recording as AmbiX, which is read more than once.
struct Field {
    recording: Recording,
    channels: usize,
    input: Input,
}

impl Field {
    fn start_again(&mut self) -> Result {
        self.input.reset();
        self.recording.start_again()
    }

    /// Runs it through `process`, which has this latency and needs `width` channels. `keep` gets the result
    /// in time with the recording, and of the same length.
    fn pass(
        &mut self,
        (width, latency_samples): (usize, usize),
        mut show: impl FnMut(f64),
        mut process: impl FnMut(&mut [&mut [f32]]),
        mut keep: impl FnMut(&mut [&mut [f32]]) -> Result,
    ) -> Result {
        let late = (self.input.latency_samples() + latency_samples) as u64;
        let (mut buffers, end) =
            (vec![vec![0.0; CHUNK_FRAMES]; width.max(self.channels)], self.recording.frames() + late);
        for done in (0..end).step_by(CHUNK_FRAMES) {
            interrupt::check()?;
            let count = (end - done).min(CHUNK_FRAMES as u64) as usize;
            let mut chunk = slices(&mut buffers, 0..count);
            self.recording.read(&mut chunk[..self.channels])?;
            self.input.process(&mut chunk);
            process(&mut chunk);
            keep(&mut slices(&mut buffers, (late.saturating_sub(done) as usize).min(count)..count))?;
            show(done as f64 / end as f64);
        }
        Ok(())
    }
}

fn slices(buffers: &mut [Vec<f32>], frames: Range<usize>) -> Vec<&mut [f32]> {
    buffers.iter_mut().map(|buffer| &mut buffer[frames.clone()]).collect()
}

/// Hands over all of a stereo recording.
fn play_pair(pair: &mut Recording, mut take: impl FnMut(&mut [&mut [f32]]) -> Result) -> Result {
    pair.start_again()?;
    let (mut buffers, frames) = (vec![vec![0.0; CHUNK_FRAMES]; 2], pair.frames());
    (0..frames).step_by(CHUNK_FRAMES).try_for_each(|done| {
        interrupt::check()?;
        let mut chunk = slices(&mut buffers, 0..(frames - done).min(CHUNK_FRAMES as u64) as usize);
        pair.read(&mut chunk)?;
        take(&mut chunk)
    })
}

impl Split {
    pub fn run(self) -> Result {
        let origin = Origin::new("split", &self.file);
        self.refuse_to_mix(origin)?;
        let mut file = InputFile::open(&self.file)?;
        let reading = self.input.read(&mut file)?;
        let rate_hz = self.rate.unwrap_or(file.sample_rate_hz());
        let pair = reading.head_locked.then(|| file.part(&[reading.channels, reading.channels + 1]));
        let mut pair = pair.map(|pair| Recording::new(pair?, None, false, rate_hz)).transpose()?;
        let (format, channels) = reading.into_field(&mut file)?;
        let info = file.info().clone();
        let input = Input::new(&format, channels, rate_hz as f32)?;
        let mut field = Field { recording: Recording::new(file, None, false, rate_hz)?, channels, input };
        let (order, mut progress) = (field.input.order(), Progress::new(&self.file));
        interrupt::catch();

        let mut finder = SourceFinder::new(order, rate_hz as f32);
        let mut whole = Meter::new(Some(Content::Ambix), 1, rate_hz);
        field.pass(
            (channel_count(order), 0),
            |part| progress.show(0.4 * part),
            |chunk| finder.listen(chunk),
            |sound| {
                whole.listen(&sound[..1]);
                Ok(())
            },
        )?;
        field.recording.report();
        let sources = self.loudest(finder.finish());
        let mut splitter = Splitter::new(order, &sources, rate_hz as f32);
        let shape = (splitter.outputs(), splitter.latency_samples());
        let mut parts = Meter::new(None, splitter.outputs(), rate_hz);
        let mut pair_levels = Meter::new(None, 2, rate_hz);
        if self.level.true_peak.is_some() {
            field.start_again()?;
            let measure = |sound: &mut [&mut [f32]]| {
                parts.listen(sound);
                Ok(())
            };
            field.pass(shape, |_| {}, |chunk| splitter.process(chunk), measure)?;
            splitter.reset();
            pair.iter_mut().try_for_each(|pair| {
                play_pair(pair, |sound| {
                    pair_levels.listen(sound);
                    Ok(())
                })
            })?;
        }
        let peak_dbtp = parts.levels().true_peak_dbtp.max(pair_levels.levels().true_peak_dbtp);
        let gain = self.level.gain(&self.file, whole.levels(), peak_dbtp)?;
        let scale = |sound: &mut [&mut [f32]]| {
            sound.iter_mut().for_each(|channel| channel.iter_mut().for_each(|sample| *sample *= gain));
        };

        fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).in_file(&self.folder))?;
        let writer = |name: &str, channels, content| {
            let mut spec = Spec::new(Container::Wav, channels, rate_hz);
            spec.content = content;
            spec.inherit(&info);
            Writer::create(&self.folder.join(name), spec)
        };
        let mut ambience = writer(AMBIENCE, channel_count(order), Some(Content::Ambix))?;
        let stems: std::result::Result<Vec<Writer>, Error> =
            (0..sources.len()).map(|index| writer(&stem_name(index), 1, None)).collect();
        let mut stems = stems?;
        let late_seconds = field.input.latency_samples() as f64 / f64::from(rate_hz);
        field.start_again()?;
        let write = |sound: &mut [&mut [f32]]| {
            scale(sound);
            let (rest, parts) = sound.split_at(channel_count(order));
            ambience.write(rest)?;
            Ok(stems.iter_mut().zip(parts.chunks(1)).try_for_each(|(stem, part)| stem.write(part))?)
        };
        field.pass(shape, |part| progress.show(0.4 + 0.6 * part), |chunk| splitter.process(chunk), write)?;
        stems.push(ambience);
        if let Some(pair) = &mut pair {
            let mut head_locked = writer(HEAD_LOCKED, 2, None)?;
            play_pair(pair, |sound| {
                scale(sound);
                Ok(head_locked.write(sound)?)
            })?;
            stems.push(head_locked);
            let text = format_args!("its head-locked stereo is in {HEAD_LOCKED}, for `render --head-locked`");
            console::note(&self.file, text);
        }
        let scene = scene_text::of(&sources, late_seconds);
        let scene = TextWriter::with_bytes(&self.folder.join(SCENE), scene.as_bytes())?;
        // Another run may have filled the folder meanwhile.
        let _turn = Turn::wait_for("split", &self.folder);
        self.refuse_to_mix(origin)?;
        backup::around(origin, &self.paths(), || {
            stems.into_iter().try_for_each(|stem| stem.finish().map(drop))?;
            Ok(scene.finish()?)
        })?;
        sources
            .iter()
            .enumerate()
            .try_for_each(|(index, source)| console::print(scene_text::describe(index, source)))
    }

    fn loudest(&self, mut sources: Vec<LastingSource>) -> Vec<LastingSource> {
        if sources.is_empty() {
            console::warn(&self.file, "no lasting source was found, so all of the sound is in the ambience");
        } else if sources.len() > self.stems.into() {
            let (found, kept) = (sources.len(), self.stems);
            console::note(
                &self.file,
                format_args!("of {found} sources, all but the loudest {kept} stay in the ambience"),
            );
        }
        sources.truncate(self.stems.into());
        sources
    }

    /// Every file that a split may leave, so that none of an earlier one stays among the new.
    fn paths(&self) -> Vec<PathBuf> {
        let names = [SCENE, AMBIENCE, HEAD_LOCKED].map(String::from).into_iter();
        names.chain((0..MOST_STEMS.into()).map(stem_name)).map(|name| self.folder.join(name)).collect()
    }

    /// A scene finds its stems by their names, so they cannot be kept under others.
    fn refuse_to_mix(&self, origin: Origin) -> Result {
        let refuse = |path: &Path, cause| Err(Error::new(cause, "Name a new folder").in_file(path).into());
        match self.paths().into_iter().find(|path| path.symlink_metadata().is_ok() && !origin.made(path)) {
            Some(path) => {
                refuse(&path, "this file is there already, and is edited or not from this recording")
            }
            None if self.folder.is_file() => refuse(&self.folder, "this is a file"),
            None => Ok(()),
        }
    }
}
