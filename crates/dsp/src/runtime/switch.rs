//! Replaces a running processor without a click: how filters, layouts and methods are changed.

use std::f32::consts::PI;

use crate::primitives::block::{Grid, block_samples, with_span};
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{MAX_CHANNELS, Processor};

const FADE_SECONDS: f32 = 0.04;

/// How many old processors can ring at once.
const MOST_RINGING: usize = 8;

/// The time over which they are compared for loudness.
const LOUDNESS_SECONDS: f32 = 0.3;

/// Runs one processor, and changes to another on request. Nothing is freed here: the old one is handed
/// back.
///
/// Channels past the processor's outputs come out silent.
pub struct Switch<P> {
    current: P,
    /// The processors before, oldest first, while they are heard and then until they are collected.
    leaving: Vec<Leaving<P>>,
    /// The newest change, at the inputs.
    change: Fade,
    rate_hz: f32,
    scratch: Scratch,
}

struct Leaving<P> {
    processor: P,
    /// Takes its output away.
    end: Fade,
    recent_energy: f32,
}

/// Half a cosine from 0 to 1, after a wait.
#[derive(Clone, Copy)]
struct Fade {
    /// Negative while it waits.
    position_samples: isize,
    len_samples: isize,
}

impl Fade {
    fn after(self, wait_samples: usize) -> Self {
        Self { position_samples: -(wait_samples.min(isize::MAX as usize) as isize), ..self }
    }

    fn finish(&mut self) {
        self.position_samples = self.len_samples;
    }

    fn samples_left(self) -> usize {
        self.len_samples.abs_diff(self.position_samples)
    }

    fn is_over(self) -> bool {
        self.samples_left() == 0
    }

    fn next_gains(&mut self, gains: &mut [f32]) {
        for gain in gains {
            self.position_samples = (self.position_samples + 1).min(self.len_samples);
            *gain = match self.position_samples {
                ..=0 => 0.0,
                _ if self.is_over() => 1.0,
                position => 0.5 - 0.5 * (PI * position as f32 / self.len_samples as f32).cos(),
            };
        }
    }
}

impl<P: Processor> Switch<P> {
    /// Cross-fades the inputs, of up to 64 channels, and lets an old processor ring on through its latency and
    /// its tail. So reverb and sound in flight survive, and a change between two equal linear processors is not
    /// heard at all.
    ///
    /// Up to eight ring at once. When all places are taken, the quietest is faded out early.
    pub fn new(first: P, rate_hz: f32) -> Self {
        let len_samples = ((FADE_SECONDS * rate_hz) as isize).max(1);
        Self {
            current: first,
            leaving: Vec::with_capacity(MOST_RINGING),
            change: Fade { position_samples: len_samples, len_samples },
            rate_hz,
            scratch: Scratch::new(MAX_CHANNELS),
        }
    }

    /// Starts the change to `next`.
    ///
    /// # Errors
    /// Hands `next` back while the last change is under way, or until
    /// [`take_retired`](Self::take_retired) has made a place for the old processor.
    pub fn replace(&mut self, next: P) -> Result<(), P> {
        if !self.is_ready() {
            return Err(next);
        }
        let old = std::mem::replace(&mut self.current, next);
        self.change = self.change.after(0);
        let held_samples = old.latency_samples().saturating_add(old.tail_samples());
        let end = self.change.after(held_samples.saturating_add(self.change.samples_left()));
        if self.leaving.len() + 1 == MOST_RINGING {
            let quietest = self.leaving.iter_mut().min_by(|a, b| a.recent_energy.total_cmp(&b.recent_energy));
            quietest.into_iter().for_each(|old| old.end.position_samples = old.end.position_samples.max(0));
        }
        self.leaving.push(Leaving { processor: old, end, recent_energy: 0.0 });
        Ok(())
    }

    /// Whether [`replace`](Self::replace) would succeed.
    pub fn is_ready(&self) -> bool {
        self.change.is_over() && self.leaving.len() < MOST_RINGING
    }

    /// An old processor that is no longer heard, to be freed off the audio thread.
    pub fn take_retired(&mut self) -> Option<P> {
        let index = self.leaving.iter().position(|old| old.end.is_over())?;
        Some(self.leaving.remove(index).processor)
    }

    /// The newest processor.
    pub fn current(&self) -> &P {
        &self.current
    }

    /// The newest processor, to change.
    pub fn current_mut(&mut self) -> &mut P {
        &mut self.current
    }

    /// The newest processor and then any that it replaces, so that controls reach them all.
    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut P> {
        let leaving = self.leaving.iter_mut().rev().map(|old| &mut old.processor);
        std::iter::once(&mut self.current).chain(leaving)
    }

    /// Takes at most [`SCRATCH_SAMPLES`].
    fn process_all(&mut self, channels: &mut [&mut [f32]]) {
        let len = block_samples(channels);
        let (gains, changing) = (&mut [0.0; SCRATCH_SAMPLES][..len], !self.change.is_over());
        let forgetting = (-(len as f32) / (LOUDNESS_SECONDS * self.rate_hz)).exp();
        self.change.next_gains(gains);
        self.scratch.with_block(len, |spare| {
            let spare = &mut spare[..channels.len()];
            spare.iter_mut().zip(&*channels).for_each(|(to, from)| to.copy_from_slice(from));
            scale(spare, gains, |gain| 1.0 - gain);
            scale(channels, gains, |gain| gain);
            process_and_silence_rest(&mut self.current, channels);
            for (age, old) in self.leaving.iter_mut().rev().enumerate().filter(|(_, old)| !old.end.is_over())
            {
                if age > 0 || !changing {
                    spare.iter_mut().for_each(|channel| channel.fill(0.0));
                }
                process_and_silence_rest(&mut old.processor, spare);
                old.end.next_gains(gains);
                scale(spare, gains, |gain| 1.0 - gain);
                let energy: f32 = spare.iter().flat_map(|part| part.iter().step_by(7)).map(|x| x * x).sum();
                old.recent_energy = forgetting * old.recent_energy + energy;
                for (sum, part) in channels.iter_mut().zip(&*spare) {
                    sum.iter_mut().zip(part.iter()).for_each(|(to, from)| *to += from);
                }
            }
        });
    }
}

fn scale(channels: &mut [&mut [f32]], gains: &[f32], shape: impl Fn(f32) -> f32) {
    for channel in channels {
        channel.iter_mut().zip(gains).for_each(|(sample, &gain)| *sample *= shape(gain));
    }
}

fn process_and_silence_rest(processor: &mut impl Processor, channels: &mut [&mut [f32]]) {
    processor.process(channels);
    channels.iter_mut().skip(processor.outputs()).for_each(|channel| channel.fill(0.0));
}

impl<P: Processor> Processor for Switch<P> {
    fn inputs(&self) -> usize {
        self.current.inputs()
    }

    fn outputs(&self) -> usize {
        self.current.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        if self.leaving.iter().all(|old| old.end.is_over()) {
            return process_and_silence_rest(&mut self.current, channels);
        }
        for span in Grid::new(SCRATCH_SAMPLES).spans(block_samples(channels)) {
            with_span(channels, span, |part| self.process_all(part));
        }
    }

    fn latency_samples(&self) -> usize {
        self.current.latency_samples()
    }

    /// With that of any processor that still rings.
    fn tail_samples(&self) -> usize {
        let ringing = self.leaving.iter().map(|old| old.end.samples_left());
        ringing.fold(self.current.tail_samples(), usize::max)
    }

    /// Also ends any change at once.
    fn reset(&mut self) {
        self.current.reset();
        self.change.finish();
        self.leaving.iter_mut().for_each(|old| old.end.finish());
    }
}
