//! Directions and orientations. x is front, y left and z up.

mod grids;
mod orientation;
mod triangulation;

pub use glam::{Quat, Vec3};
pub use grids::fibonacci_sphere;
pub(crate) use grids::{cube_cell_centre, horizon, symmetric_grid};
pub use orientation::Orientation;
pub(crate) use triangulation::Mesh;

/// The unit vector at an azimuth (counter-clockwise from the front) and an elevation (upward).
pub fn direction(azimuth_deg: f32, elevation_deg: f32) -> Vec3 {
    let (left, front) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    Vec3::new(level * front, level * left, up)
}

/// The azimuth (−180° to 180°) and elevation of a vector of any length.
pub fn azimuth_elevation_deg(vector: Vec3) -> (f32, f32) {
    (vector.y.atan2(vector.x).to_degrees(), vector.z.atan2(vector.x.hypot(vector.y)).to_degrees())
}

/// What a direction is multiplied by, to mirror it along x, y or z.
pub fn mirror_signs(xyz: [bool; 3]) -> Vec3 {
    Vec3::from(xyz.map(|mirrored| if mirrored { -1.0 } else { 1.0 }))
}
