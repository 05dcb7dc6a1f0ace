//! The matrix functions and the grid that decoder design shares.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::Vec3;
use nalgebra::DMatrix;

/// The pseudo-inverse, exact for singular values above `floor` times the largest. Smaller ones fade
/// out instead of being amplified.
pub(super) fn regularised_inverse(matrix: &DMatrix<f64>, floor: f64) -> DMatrix<f64> {
    transposed_with(matrix, |value, largest| value.max(floor * largest).powi(-2))
}

/// The transpose with all singular values made 1, except those that are 0.
pub(super) fn orthonormal_inverse(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    transposed_with(matrix, |value, largest| if value > 1e-4 * largest { value.recip() } else { 0.0 })
}

/// The transpose, with each singular value multiplied by `scale(value, largest)`.
fn transposed_with(matrix: &DMatrix<f64>, scale: impl Fn(f64, f64) -> f64) -> DMatrix<f64> {
    let mut gram = (matrix * matrix.transpose()).symmetric_eigen();
    let largest = gram.eigenvalues.max().sqrt();
    gram.eigenvalues.apply(|square| *square = scale(square.max(0.0).sqrt(), largest));
    matrix.transpose() * gram.recompose()
}

/// Directions on `rings` circles of latitude, with areas that sum to 1. The grid is its own mirror image
/// along each axis, so that a design made on it keeps the layout's symmetry. An odd count of rings
/// includes the horizon.
pub(super) fn symmetric_grid(rings: usize) -> Vec<(Vec3, f32)> {
    let step = PI / rings as f32;
    let ring = |index: usize| {
        let (z, radius) = ((index as f32 + 0.5) * step - FRAC_PI_2).sin_cos();
        let count = 4 * (rings as f32 * radius / 2.0 + 0.25).ceil() as usize;
        let area = radius * (0.5 * step).sin() / count as f32;
        horizon(count).into_iter().map(move |(direction, _)| ((direction * radius).with_z(z), area))
    };
    (0..rings).flat_map(ring).collect()
}

/// `count` even directions on the horizon, with weights that sum to 1.
pub(super) fn horizon(count: usize) -> Vec<(Vec3, f32)> {
    let azimuths = (0..count).map(|index| (index as f32 * TAU / count as f32).sin_cos());
    azimuths.map(|(y, x)| (Vec3::new(x, y, 0.0), 1.0 / count as f32)).collect()
}
