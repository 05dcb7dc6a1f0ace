//! A rendering that is compared with the main one, and kept as loud as it.

use crate::engine::Engine;
use crate::loudness::KWeighting;
use crate::primitives::block::{Span, TICK_SAMPLES};
use crate::primitives::smoother::{GLIDE_SECONDS, Smoother, step_per_tick};
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{Delay, Processor};

/// After its latency, its filters fill for this long before it is measured.
const FILLING_SECONDS: f32 = 0.03;
/// It is then measured for this long before it is heard.
const MEASURING_SECONDS: f32 = 0.12;
/// The time constant of the two loudnesses. Both are of the same programme, so their ratio is steady.
const MEMORY_SECONDS: f32 = 4.0;
const GAIN_GLIDE_SECONDS: f32 = 0.02;
/// From −24 to +12 dB.
const GAINS: std::ops::RangeInclusive<f64> = 0.063..=3.98;
/// A tick below −100 dBFS tells nothing.
const QUIET_ENERGY: f64 = 1e-10 * TICK_SAMPLES as f64;

/// It runs only from when it is asked for until it has faded out.
pub(super) struct Rival {
    pub renderer: Engine,
    padding: Delay,
    copy: Scratch,
    pub ears: [[f32; SCRATCH_SAMPLES]; 2],
    /// How long it has run, or `None` while it sleeps.
    awake_samples: Option<usize>,
    filled_samples: usize,
    ready_samples: usize,
    /// For the main rendering's ears, and for these.
    weightings: [[KWeighting; 2]; 2],
    tick_energies: [f64; 2],
    energies: [f64; 2],
    forgetting_factor: f64,
    gain: Smoother,
    share: Smoother,
    /// Its share of the output at the start and end of this tick, and the same times its gain.
    pub ramps: [(f32, f32); 2],
}

impl Rival {
    /// It is delayed to arrive `due_samples` late.
    pub fn new(renderer: Engine, due_samples: usize, rate_hz: f32) -> Self {
        let filled_samples = due_samples + (FILLING_SECONDS * rate_hz) as usize;
        Self {
            padding: Delay::new(2, due_samples.saturating_sub(renderer.latency_samples())),
            copy: Scratch::new(renderer.inputs().max(2)),
            renderer,
            ears: [[0.0; SCRATCH_SAMPLES]; 2],
            awake_samples: None,
            filled_samples,
            ready_samples: filled_samples + (MEASURING_SECONDS * rate_hz) as usize,
            weightings: std::array::from_fn(|_| std::array::from_fn(|_| KWeighting::new(rate_hz))),
            tick_energies: [0.0; 2],
            energies: [0.0; 2],
            forgetting_factor: 1.0 - f64::from(step_per_tick(MEMORY_SECONDS, rate_hz)),
            gain: Smoother::new(1.0, GAIN_GLIDE_SECONDS, rate_hz),
            share: Smoother::new(0.0, GLIDE_SECONDS, rate_hz),
            ramps: [(0.0, 0.0); 2],
        }
    }

    pub fn is_awake(&self) -> bool {
        self.awake_samples.is_some()
    }

    pub fn is_ready(&self) -> bool {
        self.awake_samples >= Some(self.ready_samples)
    }

    /// If it wakes along with the main rendering, there is nothing to wait for.
    pub fn wake(&mut self, at_once: bool) {
        self.awake_samples.get_or_insert(if at_once { self.ready_samples } else { 0 });
    }

    pub fn sleep(&mut self) {
        self.renderer.reset();
        self.padding.reset();
        self.weightings.iter_mut().flatten().for_each(KWeighting::reset);
        self.gain.set(1.0);
        self.gain.reset();
        self.share.reset();
        (self.awake_samples, self.ramps) = (None, [(0.0, 0.0); 2]);
        (self.tick_energies, self.energies) = ([0.0; 2], [0.0; 2]);
    }

    /// Renders one span of the input into [`ears`](Self::ears).
    pub fn render(&mut self, channels: &[&mut [f32]], span: Span) {
        self.copy.with_block(span.len, |copy| {
            for (index, channel) in copy.iter_mut().enumerate() {
                span.read(channels, index, channel);
            }
            self.renderer.process(copy);
            self.padding.process(copy);
            self.ears.iter_mut().zip(copy).for_each(|(to, from)| to[..span.len].copy_from_slice(from));
        });
    }

    /// Measures a part of a tick, of the main rendering's ears and of its own.
    pub fn listen(&mut self, main: &[&mut [f32]], part: Span) {
        for (ear, main) in main.iter().enumerate().take(2) {
            for (side, samples) in [&main[..], &self.ears[ear]].into_iter().enumerate() {
                self.tick_energies[side] += self.weightings[side][ear].energy(&samples[part.in_block()]);
            }
        }
        self.awake_samples = self.awake_samples.map(|samples| samples.saturating_add(part.len));
    }

    pub fn tick(&mut self, is_heard: bool) {
        let energies = std::mem::take(&mut self.tick_energies);
        if energies[0] > QUIET_ENERGY && self.awake_samples > Some(self.filled_samples) {
            self.energies = [0, 1].map(|side| self.forgetting_factor * self.energies[side] + energies[side]);
            let ratio = self.energies[0] / self.energies[1].max(QUIET_ENERGY);
            self.gain.set(ratio.sqrt().clamp(*GAINS.start(), *GAINS.end()) as f32);
        }
        self.share.set(f32::from(is_heard));
        let (share, gain) = (self.share.tick(), self.gain.tick());
        self.ramps = [share, (share.0 * gain.0, share.1 * gain.1)];
    }
}
