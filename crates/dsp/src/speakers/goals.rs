//! What a decoder should do in each direction of a grid, given what its layout can reach.

use glam::Vec3;
use nalgebra::DMatrix;

use super::algebra::regularised_inverse;
use super::basis::ambix_columns;
use super::{Law, Panning};
use crate::geometry::{horizon, symmetric_grid};

/// How much all the directions in holes count, beside all those that are covered.
pub(super) const HOLE_WEIGHT: f64 = 0.05;

/// How far the low band's energy may rise above its mean, unless the high band's does too: 5.7 dB.
const BASS_EXCESS: f64 = 3.7;

pub(super) struct Goal {
    pub direction: Vec3,
    /// The energy vector of VBIP: toward `direction` where that is covered, else toward the rim.
    pub reachable: Vec3,
    coverage: f64,
    /// The direction's share of the covered region, and of the holes.
    pub covered: f64,
    pub uncovered: f64,
}

pub(super) struct Goals {
    pub points: Vec<Goal>,
    pub speakers: Vec<Vec3>,
    flat: bool,
}

impl Goals {
    pub fn new(speakers: &[Vec3], panning: &Panning, order: usize, flat: bool) -> Self {
        let goal = |(direction, area): (Vec3, f32)| {
            let gains = panning.point_gains(Law::Vbip, direction);
            // The floor makes all directions count alike where the loudspeakers cover none.
            let coverage = f64::from(panning.coverage(direction)).powi(16).max(1e-5);
            Goal {
                direction,
                reachable: speakers.iter().zip(gains).map(|(speaker, gain)| speaker * gain * gain).sum(),
                coverage,
                covered: f64::from(area) * coverage,
                uncovered: f64::from(area) * (1.0 - coverage),
            }
        };
        // Most sources are on the horizon, so it has a grid of its own, worth 15 % of a sphere.
        let level = horizon(96).into_iter().map(|(direction, area)| (direction, 0.15 * area));
        let mut points: Vec<Goal> =
            symmetric_grid(2 * order + 11).into_iter().chain(level).map(goal).collect();
        let covered = points.iter().map(|goal| goal.covered).sum::<f64>();
        points.iter_mut().for_each(|goal| goal.covered /= covered);
        Self { points, speakers: speakers.to_vec(), flat }
    }

    /// Scales an AmbiX decoder so that its mean energy, or else its mean pressure, is 1 where the layout
    /// covers (Jot et al. 1999, eqs. 6 and 3).
    pub fn normalise(&self, decoder: &mut DMatrix<f64>, by_amplitude: bool) {
        let gains = &*decoder * self.encoded(decoder.ncols());
        // A flat layout is judged on the horizon alone.
        let weights = self.points.iter().map(|goal| match self.flat && goal.direction.z.abs() > 1e-3 {
            true => 0.0,
            false => goal.covered,
        });
        let measure = |column| {
            if by_amplitude { gains.column(column).sum() } else { gains.column(column).norm_squared() }
        };
        let total: f64 = weights.clone().enumerate().map(|(column, weight)| weight * measure(column)).sum();
        let mean = total / weights.sum::<f64>();
        if mean > 1e-12 {
            *decoder /= if by_amplitude { mean } else { mean.sqrt() };
        }
    }

    /// The least change to an AmbiX decoder that gives even pressure and a true velocity vector of
    /// length 1 (Jot et al. 1999, eqs. 1-3). It makes a low band for a decoder of any layout.
    pub fn match_velocity(&self, decoder: &DMatrix<f64>) -> DMatrix<f64> {
        let in_reach = |vector: Vec3| if self.flat { vector.with_z(0.0) } else { vector };
        let moments =
            |vector: Vec3, row: usize| if row == 0 { 1.0 } else { f64::from(in_reach(vector)[row - 1]) };
        let radiated =
            DMatrix::from_fn(4, self.speakers.len(), |row, column| moments(self.speakers[column], row));
        let encoded = self.encoded(decoder.ncols());
        let produced = &radiated * decoder * &encoded;
        let pressure: f64 =
            self.points.iter().enumerate().map(|(i, goal)| goal.covered * produced[(0, i)]).sum();
        let weight = |goal: &Goal| (goal.covered + HOLE_WEIGHT * goal.uncovered).sqrt();
        let missing = DMatrix::from_fn(4, self.points.len(), |row, column| {
            let goal = &self.points[column];
            let velocity = goal.reachable.lerp(goal.direction, goal.coverage as f32);
            (pressure * moments(velocity, row) - produced[(row, column)]) * weight(goal)
        });
        let weighted = encoded.map_with_location(|_, column, value| value * weight(&self.points[column]));
        let change = regularised_inverse(&radiated, 0.15) * (missing * regularised_inverse(&weighted, 1e-3));
        // A sparse layout gets there only by large opposed gains, which a real room does not cancel.
        let loudest = |decoder: &DMatrix<f64>| {
            let energies = (decoder * &encoded).map(|gain| gain * gain).row_sum();
            let mean: f64 =
                self.points.iter().zip(&energies).map(|(goal, energy)| goal.covered * energy).sum();
            energies.max() / mean
        };
        let limit = loudest(decoder).max(BASS_EXCESS);
        let mut steps = (1..=100).rev().map(|percent| decoder + &change * (f64::from(percent) / 100.0));
        steps.find(|changed| loudest(changed) <= limit).unwrap_or_else(|| decoder.clone())
    }

    fn encoded(&self, channels: usize) -> DMatrix<f64> {
        ambix_columns(self.points.iter().map(|goal| goal.direction), channels)
    }
}
