//! The orthonormal harmonics that a decoder is designed in: spherical, or circular for a flat layout.

use glam::Vec3;
use nalgebra::DMatrix;

use super::Weights;
use crate::harmonics::{self, MAX_ORDER, channel_count, degree};

#[derive(Clone, Copy, Debug)]
pub(super) struct Basis {
    pub order: usize,
    pub circular: bool,
}

impl Basis {
    /// The highest order, up to this one, that has no more harmonics than there are loudspeakers.
    pub fn limited_to(self, speakers: usize) -> Self {
        let carried = if self.circular { (speakers - 1) / 2 } else { speakers.isqrt() - 1 };
        Self { order: self.order.min(carried.max(1)), ..self }
    }

    /// The AmbiX channel behind each harmonic, and the gain that gives it a mean square of 1.
    fn channels(self) -> Vec<(usize, f64)> {
        let front = ambix(Vec3::X);
        let channel = |acn: usize| {
            let degree = degree(acn);
            let last = degree * (degree + 2);
            match self.circular {
                false => Some((acn, (2.0 * degree as f64 + 1.0).sqrt())),
                true if acn == 0 => Some((0, 1.0)),
                true => (acn == degree * degree || acn == last)
                    .then(|| (acn, 2f64.sqrt() / f64::from(front[last]))),
            }
        };
        (0..channel_count(self.order)).filter_map(channel).collect()
    }

    /// The harmonics of each direction, one column for each.
    pub fn sample(self, directions: impl Iterator<Item = Vec3>) -> DMatrix<f64> {
        let channels = self.channels();
        let mut values = Vec::new();
        for direction in directions {
            let encoded =
                ambix(if self.circular { direction.with_z(0.0).normalize_or(Vec3::X) } else { direction });
            values.extend(channels.iter().map(|&(acn, gain)| f64::from(encoded[acn]) * gain));
        }
        DMatrix::from_vec(channels.len(), values.len() / channels.len(), values)
    }

    /// Applies the weights of each degree to a decoder's columns.
    pub fn weighted(self, decoder: &DMatrix<f64>, weights: Weights) -> DMatrix<f64> {
        let (channels, gains) = (self.channels(), weights.by_degree(self.order, self.circular));
        decoder.map_with_location(|_, column, value| value * gains[degree(channels[column].0)])
    }

    /// The same decoder, for AmbiX input.
    pub fn to_ambix(self, decoder: &DMatrix<f64>) -> DMatrix<f64> {
        let mut result = DMatrix::zeros(decoder.nrows(), channel_count(self.order));
        for (column, (acn, gain)) in self.channels().into_iter().enumerate() {
            (0..decoder.nrows()).for_each(|row| result[(row, acn)] = decoder[(row, column)] * gain);
        }
        result
    }
}

/// The AmbiX gains of a direction, to the highest order.
pub(super) fn ambix(direction: Vec3) -> [f32; channel_count(MAX_ORDER)] {
    harmonics::gains(MAX_ORDER, direction)
}

/// The first `channels` AmbiX gains of each direction, one column for each.
pub(super) fn ambix_columns(directions: impl Iterator<Item = Vec3>, channels: usize) -> DMatrix<f64> {
    let values: Vec<f64> =
        directions.flat_map(|d| ambix(d).into_iter().take(channels).map(f64::from)).collect();
    DMatrix::from_vec(channels, values.len() / channels, values)
}
