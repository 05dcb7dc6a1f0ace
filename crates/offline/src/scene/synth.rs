//! The signals that a scene can play without a file.

use std::f64::consts::TAU;

use wavepair_formats::scene::Signal;

/// The peak of every signal but the click, −12 dBFS, which leaves room for several.
const PEAK: f64 = 0.25;

const MAX_HARMONICS: usize = 32;

/// A steady signal fades in, and a note rises and ends, over this time.
const EDGE_SECONDS: f64 = 0.003;

const CLAP_SECONDS: f64 = 0.015;

pub struct Synth {
    signal: Signal,
    frequency_hz: f64,
    period_frames: u64,
    rate_hz: f64,
    frame: u64,
    random: fastrand::Rng,
}

impl Synth {
    /// Noises with different seeds are unrelated.
    pub fn new(signal: Signal, frequency_hz: f64, period_seconds: f64, seed: u64, rate_hz: u32) -> Self {
        let rate_hz = f64::from(rate_hz);
        let period_frames = (period_seconds * rate_hz).round() as u64;
        Self {
            signal,
            frequency_hz,
            period_frames,
            rate_hz,
            frame: 0,
            // Streams from neighbouring seeds correlate, and their forks do not.
            random: fastrand::Rng::with_seed(seed).fork(),
        }
    }

    pub fn play(&mut self, samples: &mut [f32]) {
        for sample in samples {
            *sample = self.sample() as f32;
            self.frame += 1;
        }
    }

    fn sample(&mut self) -> f64 {
        let edge = |frames: u64| (frames as f64 / (EDGE_SECONDS * self.rate_hz)).min(1.0);
        let within = self.frame % self.period_frames;
        let (seconds, note_seconds) = (self.frame as f64 / self.rate_hz, within as f64 / self.rate_hz);
        let note = PEAK * edge(within) * edge(self.period_frames - within);
        match self.signal {
            Signal::Tone => PEAK * edge(self.frame) * self.harmonics(seconds, 0.0),
            Signal::Buzz => PEAK * edge(self.frame) * self.harmonics(seconds, 0.85),
            Signal::Noise => PEAK * (2.0 * self.random.f64() - 1.0),
            Signal::Click => f64::from(within == 0),
            Signal::Pluck => {
                let brightness = 0.3 + 0.55 * (-6.0 * note_seconds).exp();
                note * (-4.0 * note_seconds).exp() * self.harmonics(note_seconds, brightness)
            }
            Signal::Clap => note * (-note_seconds / CLAP_SECONDS).exp() * (2.0 * self.random.f64() - 1.0),
        }
    }

    /// The harmonics below Nyquist, each `ratio` times the last, with a peak of at most 1.
    fn harmonics(&self, seconds: f64, ratio: f64) -> f64 {
        let count = ((0.49 * self.rate_hz / self.frequency_hz) as usize).min(if ratio == 0.0 {
            1
        } else {
            MAX_HARMONICS
        });
        let (sine, cosine) = (TAU * (self.frequency_hz * seconds).fract()).sin_cos();
        // Clenshaw's recurrence for Σ ratioᵏ⁻¹ sin kθ.
        let (sum, _) = (0..count)
            .fold((0.0, 0.0), |(next, after), _| (1.0 + ratio * (2.0 * cosine * next - ratio * after), next));
        sum * sine * (1.0 - ratio * ratio)
    }
}
