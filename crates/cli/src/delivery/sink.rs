//! The way to an output file: resampling, head-locked stereo, gain, finishing, and the writer for its kind.

use wavepair_formats::Error;
use wavepair_formats::audio::{Container, Content, Info, Spec, Writer, Written};

use super::finish::Finisher;
use super::head_locked::HeadLocked;
use super::resample::Resampler;
use super::{Planes, scale, slices};
use crate::failure::Result;
use crate::output::{Output, backup};
use crate::{console, interrupt};

/// What is left of a longer head-locked file is added in blocks of this length.
const REST_FRAMES: usize = 4096;

enum File {
    Plain(Box<Writer>),
    Delivered(Box<wavepair_delivery::Writer>),
}

impl File {
    fn write(&mut self, channels: &[&mut [f32]]) -> Result {
        Ok(match self {
            Self::Plain(writer) => writer.write(channels),
            Self::Delivered(writer) => writer.write(channels),
        }?)
    }

    fn finish(self) -> Result<(Written, Vec<String>)> {
        Ok(match self {
            Self::Plain(writer) => (writer.finish()?, Vec::new()),
            Self::Delivered(writer) => writer.finish()?,
        })
    }
}

/// Dropping it leaves nothing behind.
pub struct Sink {
    output: Output,
    spec: Spec,
    resampler: Option<Resampler>,
    head_locked: Option<HeadLocked>,
    finisher: Option<Finisher>,
    file: File,
}

impl Sink {
    /// Takes `channels` of `content` at `rate_hz`. `origin` is the file whose tags and time stamp are kept.
    pub fn create(
        output: &Output,
        (channels, rate_hz): (usize, u32),
        content: Option<Content>,
        origin: Option<&Info>,
    ) -> Result<Self> {
        let mut spec = output.spec(channels, rate_hz);
        spec.content = content;
        let head_locked =
            output.delivery.head_locked.as_deref().map(|path| HeadLocked::open(path, spec.sample_rate_hz));
        match (&head_locked, content) {
            (None, _) | (_, Some(Content::AmbixStereo)) => {}
            (_, Some(Content::Ambix)) => {
                (spec.channels, spec.content) = (channels + 2, Some(Content::AmbixStereo))
            }
            _ => {
                let error = Error::new("--head-locked goes only with AmbiX", "Give --to ambix1 to ambix7");
                return Err(error.in_file(&output.path).into());
            }
        }
        let (head_locked, mut stated) = (head_locked.transpose()?, spec.clone());
        origin.iter().for_each(|info| stated.inherit(info));
        if let Some(left_out) = stated.left_out() {
            console::note(
                &output.path,
                format_args!("this kind of file has no place for the input's {left_out}"),
            );
        }
        interrupt::catch();
        let file = if let Some(mut options) = output.delivered() {
            if matches!(spec.container, Container::Mp4 | Container::Mov) && !output.delivery.no_video {
                let given =
                    output.delivery.video.as_deref().map(wavepair_formats::Source::open).transpose()?;
                options.video = given.or_else(|| origin?.picture.clone());
            }
            // These formats cannot leave their channels undeclared.
            stated.content = spec.content;
            let writer = wavepair_delivery::Writer::create(&output.path, &stated, &options)?;
            if let Some(assumed) = origin.and_then(|info| info.assumed).filter(|_| spec.channels > 2) {
                let text = format!(
                    "it will say AmbiX, which is true only if the input is {assumed}: --format confirms that"
                );
                console::warn(&output.path, text);
            }
            File::Delivered(Box::new(writer))
        } else {
            File::Plain(Box::new(Writer::create(&output.path, stated)?))
        };
        let resampler = Resampler::new(rate_hz, spec.sample_rate_hz, channels)?;
        if resampler.is_some() {
            console::note(
                &output.path,
                format_args!("resampled from {rate_hz} to {} Hz", spec.sample_rate_hz),
            );
        }
        let finisher = Finisher::new(output, &spec)?;
        Ok(Self { output: output.clone(), spec, resampler, head_locked, finisher, file })
    }

    /// It may change `channels`.
    pub fn write(&mut self, channels: &mut [&mut [f32]]) -> Result {
        match self.resampler.as_mut().map(|resampler| resampler.push(channels)).transpose()? {
            Some(mut resampled) => self.join(&mut slices(&mut resampled)),
            None => self.join(channels),
        }
    }

    fn join(&mut self, channels: &mut [&mut [f32]]) -> Result {
        let Some(head_locked) = &mut self.head_locked else { return self.store(channels) };
        let frames = channels[0].len();
        let (pair, mut all) =
            (head_locked.take(frames)?, channels.iter().map(|x| x.to_vec()).collect::<Planes>());
        all.resize(self.spec.channels, vec![0.0; frames]);
        for (channel, side) in all[self.spec.channels - 2..].iter_mut().zip(pair) {
            channel.iter_mut().zip(side).for_each(|(sum, sample)| *sum += sample);
        }
        self.store(&mut slices(&mut all))
    }

    fn store(&mut self, channels: &mut [&mut [f32]]) -> Result {
        scale(channels, self.output.gain_db);
        match &mut self.finisher {
            Some(finisher) => finisher.push(channels),
            None => self.file.write(channels),
        }
    }

    /// Completes the file, gives it its name, and reports.
    pub fn finish(mut self) -> Result<Written> {
        if let Some(mut resampler) = self.resampler.take() {
            self.join(&mut slices(&mut resampler.finish()?))?;
        }
        if let Some(head_locked) = self.head_locked.take() {
            self.add_rest(head_locked)?;
        }
        let Self { output, finisher, mut file, .. } = self;
        finisher.map_or(Ok(()), |finisher| finisher.finish(|block| file.write(block)))?;
        interrupt::check()?;
        let (written, notes) =
            backup::around(output.origin, std::slice::from_ref(&output.path), || file.finish())?;
        notes.iter().for_each(|note| console::note(&output.path, note));
        report_overs(&output, written);
        Ok(written)
    }

    fn add_rest(&mut self, mut head_locked: HeadLocked) -> Result {
        let mut frames = 0;
        loop {
            interrupt::check()?;
            let pair = head_locked.take(REST_FRAMES)?;
            if pair[0].is_empty() {
                break;
            }
            frames += pair[0].len();
            let silence = vec![vec![0.0; pair[0].len()]; self.spec.channels - 2];
            self.store(&mut slices(&mut [silence, pair].concat()))?;
        }
        if frames > 0 {
            let seconds = frames as f64 / f64::from(self.spec.sample_rate_hz);
            head_locked
                .input
                .note(format_args!("it outlasts the sound field by {seconds:.3} s, and is kept whole"));
        }
        head_locked.input.report();
        Ok(())
    }
}

/// Only a float file has any.
fn report_overs(output: &Output, written: Written) {
    if written.overs == 0 {
        return;
    }
    let peak_db = 20.0 * written.peak.log10();
    let option = match output.delivery.loudness {
        Some(_) => "--true-peak -1".into(),
        None => format!("--gain {:.1}", (10.0 * (output.gain_db - peak_db)).floor() / 10.0),
    };
    let advice = format!("The peak is {peak_db:+.1} dBFS: {option} avoids it.");
    console::warn(
        &output.path,
        format_args!("{} samples pass full scale, and will clip when played. {advice}", written.overs),
    );
}
