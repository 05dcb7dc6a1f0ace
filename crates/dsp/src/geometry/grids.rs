//! Sets of directions that sample the sphere or the horizon.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::Vec3;

use super::direction;

/// `count` directions that cover the sphere evenly, along a golden-angle spiral from the top.
pub fn fibonacci_sphere(count: usize) -> Vec<Vec3> {
    let point = |index: usize| {
        let middle = index as f64 + 0.5;
        let elevation_rad = (1.0 - 2.0 * middle / count as f64).asin();
        direction((middle * 137.507_764_05 % 360.0) as f32, elevation_rad.to_degrees() as f32)
    };
    (0..count).map(point).collect()
}

/// Directions on `rings` circles of latitude, with areas that sum to 1. The grid is its own mirror image
/// along each axis, so that a design made on it keeps the layout's symmetry. An odd count of rings
/// includes the horizon.
pub(crate) fn symmetric_grid(rings: usize) -> Vec<(Vec3, f32)> {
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
pub(crate) fn horizon(count: usize) -> Vec<(Vec3, f32)> {
    let azimuths = (0..count).map(|index| (index as f32 * TAU / count as f32).sin_cos());
    azimuths.map(|(y, x)| (Vec3::new(x, y, 0.0), 1.0 / count as f32)).collect()
}

/// The middle of a cell on the surface of a cube whose six sides each have `edge` × `edge` cells.
pub(crate) fn cube_cell_centre(cell: usize, edge: usize) -> Vec3 {
    let coordinate = |index: usize| (2 * (index % edge) + 1) as f32 / edge as f32 - 1.0;
    let side = cell / (edge * edge);
    let mut centre = Vec3::ZERO;
    centre[side / 2] = if side.is_multiple_of(2) { 1.0 } else { -1.0 };
    centre[(side / 2 + 1) % 3] = coordinate(cell / edge);
    centre[(side / 2 + 2) % 3] = coordinate(cell);
    centre
}
