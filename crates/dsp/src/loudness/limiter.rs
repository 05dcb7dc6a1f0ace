//! A look-ahead limiter of true peaks (after Hämäläinen 2002).

use std::collections::VecDeque;

use super::true_peak::{DELAY_SAMPLES, PeakFinder, RUN_SAMPLES};
use crate::Processor;
use crate::primitives::block::{Grid, block_samples, clean};

const ATTACK_SECONDS: f32 = 0.002;
/// Half a period of 25 Hz, so that the gain does not follow the bass's waveform.
const HOLD_SECONDS: f32 = 0.02;
const RELEASE_SECONDS: f32 = 0.08;
/// The gain is steady this far ahead of a peak, since the samples round it shape it too.
const MARGIN_SAMPLES: usize = DELAY_SAMPLES;
/// Misses a peak by under 0.1 dB up to 0.38 of the sample rate.
const OVERSAMPLING: usize = 8;

/// All of the signal, as a reduction. Whole numbers leave no rounding in a running sum, so the gain comes
/// back to exactly 1.
const WHOLE: u64 = 1 << 30;

fn boxcar_samples(rate_hz: f32) -> usize {
    ((ATTACK_SECONDS / 2.0 * rate_hz) as usize).max(1)
}

/// A moving average, rounded up.
struct Boxcar {
    values: Vec<u64>,
    oldest: usize,
    sum: u64,
}

impl Boxcar {
    fn next(&mut self, value: u64) -> u64 {
        self.sum = self.sum + value - std::mem::replace(&mut self.values[self.oldest], value);
        self.oldest = if self.oldest + 1 == self.values.len() { 0 } else { self.oldest + 1 };
        if self.sum == 0 { 0 } else { self.sum.div_ceil(self.values.len() as u64) }
    }
}

/// Keeps the true peak under a ceiling, with one gain for all channels. Below the ceiling it is a plain
/// delay of 2.6 ms, from half a second after it last worked.
pub struct Limiter {
    ceiling: f32,
    finder: PeakFinder,
    /// A ring for each channel.
    lines: Vec<Vec<f32>>,
    latency_samples: usize,
    time_samples: u64,
    hold_samples: u64,
    /// The reductions that may yet be the largest of the hold, each with its time. The first is now.
    held: VecDeque<(u64, u64)>,
    release_samples: u64,
    released: u64,
    attack: [Boxcar; 2],
    lowest_gain: f32,
}

impl Limiter {
    /// EBU R 128's ceiling.
    pub const DEFAULT_CEILING_DBTP: f32 = -1.0;

    /// It takes any number of channels.
    pub fn new(channels: usize, rate_hz: f32) -> Self {
        let boxcar_samples = boxcar_samples(rate_hz);
        let ahead_samples = Self::latency_samples_at(rate_hz) - DELAY_SAMPLES;
        let hold_samples = ahead_samples + MARGIN_SAMPLES + (HOLD_SECONDS * rate_hz) as usize;
        Self {
            ceiling: 10f32.powf(Self::DEFAULT_CEILING_DBTP / 20.0),
            finder: PeakFinder::new(channels, OVERSAMPLING),
            lines: vec![vec![0.0; DELAY_SAMPLES + ahead_samples]; channels],
            latency_samples: DELAY_SAMPLES + ahead_samples,
            time_samples: 0,
            hold_samples: hold_samples as u64,
            held: VecDeque::with_capacity(hold_samples + 1),
            release_samples: ((RELEASE_SECONDS * rate_hz) as u64).max(1),
            released: 0,
            attack: [(); 2].map(|()| Boxcar { values: vec![0; boxcar_samples], oldest: 0, sum: 0 }),
            lowest_gain: 1.0,
        }
    }

    /// The latency of one that is made for this rate.
    pub fn latency_samples_at(rate_hz: f32) -> usize {
        DELAY_SAMPLES + 2 * (boxcar_samples(rate_hz) - 1) + MARGIN_SAMPLES
    }

    /// From −60 to +20 dBTP. NaN is ignored.
    pub fn set_ceiling_dbtp(&mut self, ceiling_dbtp: f32) {
        if !ceiling_dbtp.is_nan() {
            self.ceiling = 10f32.powf(ceiling_dbtp.clamp(-60.0, 20.0) / 20.0);
        }
    }

    /// The most that it has turned the sound down since the last call, as a positive number.
    pub fn take_reduction_db(&mut self) -> f32 {
        20.0 * std::mem::replace(&mut self.lowest_gain, 1.0).recip().log10()
    }

    fn next_gain(&mut self, peak: f32) -> f32 {
        self.time_samples += 1;
        if self.held.front().is_some_and(|&(_, time)| time + self.hold_samples <= self.time_samples) {
            self.held.pop_front();
        }
        if peak > self.ceiling {
            let needed = ((1.0 - f64::from(self.ceiling / peak)) * WHOLE as f64).ceil() as u64;
            while self.held.back().is_some_and(|&(reduction, _)| reduction <= needed) {
                self.held.pop_back();
            }
            self.held.push_back((needed, self.time_samples));
        }
        if self.released > 0 {
            // It heads for a little below zero, so that it gets there.
            self.released =
                self.released.saturating_sub((self.released + WHOLE / 256) / self.release_samples);
        }
        self.released = self.released.max(self.held.front().map_or(0, |&(reduction, _)| reduction));
        let reduction = self.attack.iter_mut().fold(self.released, |value, boxcar| boxcar.next(value));
        (WHOLE - reduction) as f32 / WHOLE as f32
    }
}

impl Processor for Limiter {
    fn inputs(&self) -> usize {
        self.lines.len()
    }

    fn outputs(&self) -> usize {
        self.lines.len()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for span in Grid::new(RUN_SAMPLES).spans(block_samples(channels)) {
            let oldest = (self.time_samples % self.latency_samples as u64) as usize;
            let mut gains = self.finder.find(channels, span);
            for gain in &mut gains[..span.len] {
                *gain = self.next_gain(*gain);
                self.lowest_gain = self.lowest_gain.min(*gain);
            }
            for (line, channel) in self.lines.iter_mut().zip(channels.iter_mut()) {
                let mut at = oldest;
                for (sample, gain) in channel[span.in_block()].iter_mut().zip(&gains) {
                    *sample = gain * std::mem::replace(&mut line[at], clean(*sample));
                    at = if at + 1 == line.len() { 0 } else { at + 1 };
                }
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    fn reset(&mut self) {
        self.finder.reset();
        self.lines.iter_mut().for_each(|line| line.fill(0.0));
        self.held.clear();
        for boxcar in &mut self.attack {
            boxcar.values.fill(0);
            boxcar.sum = 0;
        }
        (self.released, self.lowest_gain) = (0, 1.0);
    }
}
