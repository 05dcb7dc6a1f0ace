//! Binaural B-format: first-order AmbiX at each ear, with the interaural delay already in it (Jot et al.
//! 1999, §2.3). Sources share eight filters, and their delays never comb.

use glam::{Quat, Vec3};

use super::algebra::{horizon, symmetric_grid};
use crate::Processor;
use crate::block::{Grid, TICK_SAMPLES, block_samples};
use crate::convolution::{Convolver, FilterMatrix};
use crate::hrtf::Hrtf;
use crate::smoothing::{GLIDE_SECONDS, Smoother};

/// The length of the Lagrange interpolator.
const TAPS: usize = 8;

/// A delay, then the gains of W, Y, Z and X.
type EarState = [f32; 5];

/// Encodes a mono source as binaural B-format: four channels for the left ear, then four for the right.
pub struct BinauralBEncoder {
    head: Hrtf,
    /// The turn that takes the front to the source.
    turn: Smoother<Quat>,
    /// For each ear, at the start and end of the tick.
    ears: [[EarState; 2]; 2],
    history: Vec<f32>,
    now: usize,
    grid: Grid,
}

impl BinauralBEncoder {
    /// The interaural delays are those of `head`.
    pub fn new(head: &Hrtf) -> Self {
        Self {
            head: head.clone(),
            turn: Smoother::new(Quat::IDENTITY, GLIDE_SECONDS, head.rate_hz()),
            ears: Default::default(),
            history: vec![0.0; (2 * head.lead_samples() + 2 * TAPS).next_power_of_two()],
            now: 0,
            grid: Grid::of_ticks(),
        }
    }

    /// Moves the source, the short way.
    pub fn set_direction(&mut self, direction: Vec3) {
        if let Some(direction) = direction.try_normalize() {
            let turn = self.turn.value();
            self.turn.set((Quat::from_rotation_arc(turn * Vec3::X, direction) * turn).normalize());
        }
    }

    fn ear_state(&self, turn: Quat, ear: usize) -> EarState {
        let source = turn * Vec3::X;
        let lead = self.head.lead_samples() as f32;
        let offset = self.head.interaural_delay_samples(source) * (ear as f32 - 0.5);
        [(lead + offset).min(2.0 * lead).max(0.5 * TAPS as f32), 1.0, source.y, source.z, source.x]
    }

    fn delayed(&self, delay_samples: f32) -> f32 {
        let first = delay_samples as usize + 1 - TAPS / 2;
        let position = delay_samples - first as f32;
        let tap = |tap: usize| {
            let others = (0..TAPS).filter(|&other| other != tap).map(|other| other as f32);
            let weight: f32 = others.map(|other| (position - other) * (tap as f32 - other).recip()).product();
            weight * self.history[self.now.wrapping_sub(first + tap) & (self.history.len() - 1)]
        };
        (0..TAPS).map(tap).sum()
    }
}

impl Processor for BinauralBEncoder {
    fn inputs(&self) -> usize {
        1
    }

    fn outputs(&self) -> usize {
        8
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for span in self.grid.spans(block_samples(channels)) {
            if span.phase == 0 {
                let turns: [Quat; 2] = self.turn.tick().into();
                self.ears = [0, 1].map(|ear| turns.map(|turn| self.ear_state(turn, ear)));
            }
            let mut tile = [[0.0; TICK_SAMPLES]; 8];
            span.read(channels, 0, &mut tile[0][span.in_period()]);
            for time in span.in_period() {
                self.now = (self.now + 1) & (self.history.len() - 1);
                self.history[self.now] = tile[0][time];
                for (ear, [from, to]) in self.ears.iter().enumerate() {
                    let ramp = |term: usize| {
                        from[term] + (to[term] - from[term]) * (time + 1) as f32 / TICK_SAMPLES as f32
                    };
                    let sample = self.delayed(ramp(0).max(0.5 * TAPS as f32));
                    (0..4).for_each(|acn| tile[4 * ear + acn][time] = sample * ramp(acn + 1));
                }
            }
            (0..8).for_each(|channel| span.write(&tile[channel][span.in_period()], channels, channel));
        }
    }

    fn latency_samples(&self) -> usize {
        // The time at the middle of the head. The nearer ear is earlier.
        self.head.lead_samples()
    }

    fn tail_samples(&self) -> usize {
        self.history.len()
    }

    fn reset(&mut self) {
        self.turn.reset();
        self.history.fill(0.0);
        self.grid.reset();
    }
}

/// Decodes binaural B-format to two ears, with no latency.
pub fn binaural_b_decoder(head: &Hrtf) -> impl Processor + use<> {
    let filters = ear_filters(head);
    let filter = |ear: usize, input: usize| {
        if input / 4 == ear { filters[ear][input % 4].clone() } else { Vec::new() }
    };
    Convolver::new(FilterMatrix::from_fn(2, 8, filter))
}

/// Decodes it to the ear signals of the front half of the scene, then to those of the rear (Fig. 19).
pub(crate) fn binaural_b_front_and_rear(head: &Hrtf) -> impl Processor + use<> {
    let filters = ear_filters(head);
    let filter = |output: usize, input: usize| {
        let (own, acn) = (&filters[output % 2], input % 4);
        if input / 4 != output % 2 {
            return Vec::new();
        }
        // Each half has (W ± X) / 2 as its W and ± that as its X, and half of Y and Z.
        let (other, sign) = ([3, 1, 2, 0][acn], if output < 2 { 1.0 } else { -1.0 });
        own[acn]
            .iter()
            .zip(&own[other])
            .map(|(a, b)| 0.5 * if other == acn { *a } else { a + sign * b })
            .collect()
    };
    Convolver::new(FilterMatrix::from_fn(4, 8, filter))
}

/// Projects the minimum-phase responses onto W, Y and X on the horizon, where most sources are, and onto
/// Z over the sphere (§2.3.2). The first three are even in z, so what they leave has the same Z part.
fn ear_filters(head: &Hrtf) -> [[Vec<f32>; 4]; 2] {
    let level = horizon(72)
        .into_iter()
        .map(|(d, weight)| (d, [1.0, 2.0 * d.y, 0.0, 2.0 * d.x].map(|gain| gain * weight)));
    let sphere = symmetric_grid(14).into_iter().map(|(d, area)| (d, [0.0, 0.0, 3.0 * d.z * area, 0.0]));
    let mut filters: [[Vec<f32>; 4]; 2] = Default::default();
    for (direction, weights) in level.chain(sphere) {
        for (filters, response) in filters.iter_mut().zip(head.minimum_phase(direction)) {
            for (filter, weight) in filters.iter_mut().zip(weights) {
                filter.resize(response.len(), 0.0);
                filter.iter_mut().zip(&response).for_each(|(tap, sample)| *tap += weight * sample);
            }
        }
    }
    filters
}
