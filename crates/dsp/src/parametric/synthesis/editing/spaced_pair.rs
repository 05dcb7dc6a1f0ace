//! Two microphones apart: each wave reaches each at its own time.

use std::ops::RangeInclusive;

use glam::Vec3;

use super::{Edit, Frame, per_frame};
use crate::SPEED_OF_SOUND_M_PER_S;
use crate::parametric::analysis::steering::{Direction, steering};
use crate::parametric::analysis::{FieldModel, WAVES};
use crate::primitives::algebra::*;
use crate::primitives::bands::Bands;
use crate::primitives::simd::*;
use crate::primitives::smoother::Smoother;
use crate::primitives::within;

/// A frame's padding holds half of the longest delay.
pub(crate) const SPACING_M: RangeInclusive<f32> = 0.0..=1.5;

/// What the waves leave is exactly four plane waves from the corners of a tetrahedron. This one's y are the
/// nodes of Chebyshev's quadrature, so a diffuse field gets nearly its true coherence, sin(kd) / kd.
const CORNERS: [[f32; 3]; 4] = [
    [0.577_350_3, 0.794_654_5, 0.187_592_5],
    [0.577_350_3, -0.794_654_5, -0.187_592_5],
    [-0.577_350_3, 0.187_592_5, -0.794_654_5],
    [-0.577_350_3, -0.187_592_5, 0.794_654_5],
];

pub(crate) struct SpacedPair {
    bands: Bands,
    /// The left microphone's. The right one is its mirror image.
    aim: Vec3,
    pressure: f32,
    spacing_m: Smoother,
    signals: Box<[ComplexLanes; WAVES]>,
}

impl SpacedPair {
    pub fn new(bands: &Bands, aim: Vec3, pressure: f32, spacing_m: f32) -> Self {
        let signals = Box::new([ComplexLanes::default(); WAVES]);
        Self { bands: bands.clone(), aim, pressure, spacing_m: per_frame(spacing_m, bands), signals }
    }

    /// Only omnis move: a directional pair's spacing goes with its angle.
    pub fn set_spacing_m(&mut self, spacing_m: f32) {
        if self.pressure == 1.0 {
            self.spacing_m.set(within(spacing_m, SPACING_M));
        }
    }

    /// Adds a wave to both microphones. One from the left reaches the left one `lead_turns` early.
    #[inline(always)]
    fn pick_up<S: Simd>(
        &self,
        simd: S,
        signal: Complex<S>,
        [x, y, _]: Direction<S>,
        lead_turns: Wide<S>,
        sums: &mut [Complex<S>; 2],
    ) {
        let velocity = self.aim * (1.0 - self.pressure);
        let (common, apart) = (x.mul_add(velocity.x, self.pressure), y * velocity.y);
        let lead = Complex::from_turns(simd, lead_turns * y);
        sums[0] = sums[0].add_product(signal.scaled(common + apart), lead);
        sums[1] = sums[1].add_product(signal.scaled(common - apart), lead.conj());
    }

    #[inline(always)]
    fn render_group<S: Simd>(
        &mut self,
        simd: S,
        model: &FieldModel,
        group: usize,
        lead_seconds: f32,
        frame: &mut Frame,
    ) {
        let rows = self.bands.groups[group].clone();
        let first_bins = Lanes::from_fn(|lane| (rows.start * LANES + lane * rows.len()) as f32).load(simd);
        for row in rows.clone() {
            let lead_turns = (first_bins + (row - rows.start) as f32) * (self.bands.bin_hz * lead_seconds);
            let mut rest = Complex::load_four(simd, model.spectrum.first_four(row));
            let mut sums = [Complex::zero(simd); 2];
            model.separate(simd, group, row, &mut self.signals);
            for wave in model.active_waves() {
                let (signal, direction) =
                    (Complex::load(simd, &self.signals[wave]), model.direction(simd, group, wave));
                let vector = steering(simd, direction);
                rest = each!(i in 4 => rest[i].add_scaled(signal, -vector[i]));
                self.pick_up(simd, signal, direction, lead_turns, &mut sums);
            }
            for corner in CORNERS {
                let direction = each!(i in 3 => splat(simd, corner[i]));
                let signal = Complex::dot_real(rest, scaled(steering(simd, direction), splat(simd, 0.25)));
                self.pick_up(simd, signal, direction, lead_turns, &mut sums);
            }
            sums[0].store(frame.bins(0, row));
            sums[1].store(frame.bins(1, row));
        }
    }
}

impl Edit for SpacedPair {
    fn outputs(&self) -> usize {
        2
    }

    fn routes(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }

    fn render(&mut self, level: Level, model: &FieldModel, frame: &mut Frame) -> bool {
        let lead_seconds = 0.5 * self.spacing_m.tick().1 / SPEED_OF_SOUND_M_PER_S;
        for group in 0..model.groups.len() {
            dispatch!(level, simd => self.render_group(simd, model, group, lead_seconds, frame));
        }
        true
    }

    fn rest(&mut self) {
        self.spacing_m.reset();
    }
}
