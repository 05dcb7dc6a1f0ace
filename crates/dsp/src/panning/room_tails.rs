//! The room in a head that was measured in one (a BRIR): all that follows the direct sound.
//!
//! A source feeds the measurement nearest to it. What it has fed rings on when it, or the head, moves.

use std::sync::Arc;

use glam::Vec3;

use super::aim::Aim;
use super::itd::InterauralDelay;
use super::measured_rooms::add;
use crate::Processor;
use crate::convolution::{LongConvolver, LongFilters};
use crate::hrtf::Hrtf;
use crate::primitives::block::{Span, clean};
use crate::primitives::{Bus, FRAME_SAMPLES, Gains, Motion, smooth_step};
use crate::runtime::Cache;
use crate::speakers::Layout;

/// Each costs a convolution while it rings, and memory always.
const MOST_TAILS: usize = 32;

/// A measurement shares a source with the nearest one while it is no more than this further off: 6°.
const BLEND_RAD: f32 = 0.1;

const GLIDE_SECONDS: f32 = 0.006;
const SETTLING_TIME_CONSTANTS: f32 = 16.0;

/// A head's tails, which all renderers share.
pub struct TailFilters {
    head: Hrtf,
    directions: Vec<Vec3>,
    filters: Vec<Arc<LongFilters>>,
}

impl TailFilters {
    /// `None` for an anechoic head.
    pub fn shared(head: &Hrtf) -> Option<Arc<Self>> {
        static MADE: Cache<(), TailFilters> = Cache::new();
        head.is_room().then(|| MADE.find_or_make(|known| known.head.is_same(head), || Self::new(head)))
    }

    fn new(head: &Hrtf) -> Self {
        let directions = choose_directions(head.room_directions());
        // The panned direct sound has a shorter lead than the head's responses have.
        let early = head.lead_samples().saturating_sub(InterauralDelay::middle_samples(head.rate_hz()));
        let filters = directions.iter().map(|&direction| {
            let tail = |ear| {
                head.room_response(ear, [(direction, 1.0)].into_iter()).into_iter().skip(early).collect()
            };
            Arc::new(LongFilters::new(vec![tail(0), tail(1)]))
        });
        Self { head: head.clone(), filters: filters.collect(), directions }
    }

    pub fn count(&self) -> usize {
        self.directions.len()
    }
}

/// One source's gains to the tails. They have a glide of their own, as a moving source passes from one tail
/// to the next in a few milliseconds.
pub struct TailSends {
    tails: Arc<TailFilters>,
    /// The weights that the direction gives, and those after each of two one-pole filters.
    weights: [[f32; MOST_TAILS]; 3],
    gain: f32,
    step: f32,
    frames_until_rest: usize,
    pub gains: Gains,
}

impl TailSends {
    pub fn new(tails: Arc<TailFilters>) -> Self {
        let step = 1.0 - (-(FRAME_SAMPLES as f32) / (GLIDE_SECONDS * tails.head.rate_hz())).exp();
        let gains = Gains::new(tails.count());
        Self { tails, weights: [[0.0; MOST_TAILS]; 3], gain: 0.0, step, frames_until_rest: 0, gains }
    }

    pub fn aim(&mut self, aim: &Aim) {
        let weights = &mut self.weights[0][..self.tails.count()];
        for (angle_rad, direction) in weights.iter_mut().zip(&self.tails.directions) {
            *angle_rad = direction.dot(aim.direction).clamp(-1.0, 1.0).acos();
        }
        let nearest_rad = weights.iter().copied().fold(f32::MAX, f32::min);
        weights
            .iter_mut()
            .for_each(|weight| *weight = 1.0 - smooth_step((*weight - nearest_rad) / BLEND_RAD));
        (self.gain, self.frames_until_rest) = (aim.gain, (SETTLING_TIME_CONSTANTS / self.step) as usize);
        if aim.motion == Motion::Jump {
            self.settle();
        }
    }

    /// Moves on a frame.
    pub fn advance(&mut self) {
        match self.frames_until_rest {
            0 => {}
            1 => self.settle(),
            _ => {
                self.frames_until_rest -= 1;
                for stage in 1..self.weights.len() {
                    let before = self.weights[stage - 1];
                    for (weight, target) in self.weights[stage].iter_mut().zip(before) {
                        *weight = clean(*weight + self.step * (target - *weight));
                    }
                }
                self.push(Motion::Moving);
            }
        }
    }

    fn settle(&mut self) {
        (self.weights, self.frames_until_rest) = ([self.weights[0]; 3], 0);
        self.push(Motion::Jump);
    }

    /// Tails are incoherent, so the weights are given unit power.
    fn push(&mut self, motion: Motion) {
        // A tail that gets exactly nothing can rest.
        let weights = self.weights[2].map(|weight| (weight - 1e-5).max(0.0));
        let power: f32 = weights.iter().map(|weight| weight * weight).sum();
        self.gains.push(&weights, self.gain / power.max(1e-9).sqrt(), motion);
    }
}

/// All, if they are few. Otherwise those nearest to the usual loudspeakers, and then each time the one that
/// is furthest from those chosen.
fn choose_directions(measured: Vec<Vec3>) -> Vec<Vec3> {
    if measured.len() <= MOST_TAILS {
        return measured;
    }
    let best =
        |score: &dyn Fn(Vec3) -> f32| measured.iter().copied().max_by(|&a, &b| score(a).total_cmp(&score(b)));
    let mut chosen: Vec<Vec3> = Vec::new();
    for layout in ["5.1", "7.1.4"].into_iter().filter_map(Layout::named) {
        for nearest in layout.mains().filter_map(|speaker| best(&|at| at.dot(speaker.direction()))) {
            if chosen.iter().all(|known| known.angle_between(nearest) > BLEND_RAD) {
                chosen.push(nearest);
            }
        }
    }
    while chosen.len() < MOST_TAILS {
        let gap_rad = |at: Vec3| chosen.iter().map(|known| known.angle_between(at)).fold(f32::MAX, f32::min);
        match best(&gap_rad).filter(|&at| gap_rad(at) > BLEND_RAD) {
            Some(furthest) => chosen.push(furthest),
            None => break,
        }
    }
    chosen
}

/// Rows of the main bus in, and two ears out in its first two rows.
pub struct RoomTails {
    convolvers: Vec<LongConvolver>,
    first_row: usize,
}

impl RoomTails {
    pub fn new(tails: &TailFilters, first_row: usize) -> Self {
        let convolvers = tails.filters.iter().cloned().map(LongConvolver::new).collect();
        Self { convolvers, first_row }
    }

    /// Adds their sound in a span of this frame.
    pub fn mix(&mut self, main: &mut Bus, span: Span) {
        for (row, convolver) in (self.first_row..).zip(&mut self.convolvers) {
            let mut ears = [main.rows()[row].0, [0.0; FRAME_SAMPLES]];
            let mut ears = ears.each_mut().map(|ear| &mut ear[span.in_period()]);
            convolver.process(&mut ears);
            for (row, ear) in ears.iter().enumerate() {
                add(&mut main.row_mut(row).0[span.in_period()], ear);
            }
        }
    }

    pub fn tail_samples(&self) -> usize {
        self.convolvers.iter().map(Processor::tail_samples).max().unwrap_or(0)
    }

    pub fn clear(&mut self) {
        self.convolvers.iter_mut().for_each(Processor::reset);
    }
}
