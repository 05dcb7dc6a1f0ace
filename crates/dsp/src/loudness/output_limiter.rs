//! A limiter that can be switched in and out while sound plays.

use super::Limiter;
use crate::primitives::block::{Span, block_samples, clean, with_span};
use crate::primitives::smooth_step;
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{Delay, Processor};

const FADE_SECONDS: f32 = 0.04;
const EARS: usize = 2;

/// The last stage of a plugin, after all of its cross-fades. While it is on, the first two channels go
/// through a [`Limiter`], and the others are delayed as much. While it is off, it does nothing.
pub struct OutputLimiter {
    limiter: Limiter,
    others: Delay,
    /// The part of the input that goes round the limiter during a fade.
    direct: Scratch,
    ceiling_dbtp: Option<f32>,
    /// How long the ceiling still holds, if it is to be lifted.
    holding_samples: Option<usize>,
    /// Counts through the fade; below 0, the look-ahead is emptying. `None` before the first block.
    position_samples: Option<isize>,
    fade_samples: isize,
}

impl OutputLimiter {
    /// It is off at first. It takes up to 64 channels.
    pub fn new(channels: usize, rate_hz: f32) -> Self {
        let limiter = Limiter::new(EARS, rate_hz);
        Self {
            others: Delay::new(channels.saturating_sub(EARS), limiter.latency_samples()),
            limiter,
            direct: Scratch::new(channels),
            ceiling_dbtp: None,
            holding_samples: None,
            position_samples: None,
            fade_samples: (FADE_SECONDS * rate_hz).max(1.0) as isize,
        }
    }

    /// `None` switches it off, which takes its latency away.
    pub fn set_ceiling_dbtp(&mut self, ceiling_dbtp: Option<f32>) {
        self.ceiling_dbtp = ceiling_dbtp;
    }

    /// For a bypass, which keeps the latency: lifts the ceiling so long after the first call that asks for
    /// it, by when the processed sound has faded out. `None` brings the ceiling back at once.
    pub fn lift_after(&mut self, samples: Option<usize>) {
        self.holding_samples = samples.map(|samples| self.holding_samples.unwrap_or(samples));
    }

    /// As [`Limiter::take_reduction_db`].
    pub fn take_reduction_db(&mut self) -> f32 {
        self.limiter.take_reduction_db()
    }

    fn limit(&mut self, channels: &mut [&mut [f32]]) {
        self.limiter.process(channels);
        self.others.process(channels.get_mut(EARS..).unwrap_or_default());
    }

    /// Cross-fades the inputs of the two paths, so that the look-ahead never starts or ends in a step.
    fn fade(&mut self, channels: &mut [&mut [f32]], shares: &[f32]) {
        self.direct.with_block(shares.len(), |direct| {
            for (direct, channel) in direct.iter_mut().zip(channels.iter_mut()) {
                for ((direct, sample), share) in direct.iter_mut().zip(channel.iter_mut()).zip(shares) {
                    (*direct, *sample) = ((1.0 - share) * clean(*sample), share * *sample);
                }
            }
        });
        self.limit(channels);
        self.direct.with_block(shares.len(), |direct| {
            for (channel, direct) in channels.iter_mut().zip(direct) {
                channel.iter_mut().zip(direct.iter()).for_each(|(to, from)| *to += from);
            }
        });
    }
}

impl Processor for OutputLimiter {
    fn inputs(&self) -> usize {
        EARS + self.others.inputs()
    }

    fn outputs(&self) -> usize {
        self.inputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let (off, on) = (-(self.others.latency_samples() as isize), self.fade_samples);
        let goal = if self.ceiling_dbtp.is_some() { on } else { off };
        let mut position = self.position_samples.unwrap_or_else(|| {
            self.holding_samples = self.holding_samples.map(|_| 0);
            goal
        });
        let (mut start, samples) = (0, block_samples(channels));
        while start < samples {
            let holding = self.holding_samples.filter(|&left| left > 0);
            let len = (samples - start).min(SCRATCH_SAMPLES).min(holding.unwrap_or(usize::MAX));
            let ceiling_dbtp =
                if self.holding_samples == Some(0) { Some(f32::INFINITY) } else { self.ceiling_dbtp };
            ceiling_dbtp.into_iter().for_each(|ceiling_dbtp| self.limiter.set_ceiling_dbtp(ceiling_dbtp));
            let span = Span { start, phase: 0, len };
            if position != goal {
                let shares = &mut [0.0; SCRATCH_SAMPLES][..len];
                for share in shares.iter_mut() {
                    position += (goal - position).signum();
                    *share = smooth_step(position as f32 / on as f32);
                }
                with_span(channels, span, |part| self.fade(part, shares));
                if position == off {
                    self.limiter.reset();
                }
            } else if goal == on {
                with_span(channels, span, |part| self.limit(part));
            }
            self.holding_samples = self.holding_samples.map(|left| left.saturating_sub(len));
            start += len;
        }
        self.position_samples = Some(position);
    }

    fn latency_samples(&self) -> usize {
        self.ceiling_dbtp.map_or(0, |_| self.limiter.latency_samples())
    }

    fn reset(&mut self) {
        self.limiter.reset();
        self.others.reset();
        self.position_samples = None;
    }
}
