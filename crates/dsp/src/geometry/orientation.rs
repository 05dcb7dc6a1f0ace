//! Yaw, pitch and roll.

use glam::{EulerRot, Quat};

/// How a head or a scene is turned. It yaws, then pitches about its own left-right axis, then rolls
/// about its own front axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orientation {
    /// Positive turns the front to the left (Malham's *rotate*).
    pub yaw_deg: f32,
    /// Positive lifts the front (*tumble*).
    pub pitch_deg: f32,
    /// Positive lifts the left side (*tilt*).
    pub roll_deg: f32,
}

impl Orientation {
    /// From the three angles.
    pub const fn new(yaw_deg: f32, pitch_deg: f32, roll_deg: f32) -> Self {
        Self { yaw_deg, pitch_deg, roll_deg }
    }
}

impl From<Orientation> for Quat {
    /// The rotation that takes the x axis to where the front now points.
    fn from(turn: Orientation) -> Self {
        // A right-handed turn about y, the left axis, would lower the front.
        let [yaw, pitch, roll] = [turn.yaw_deg, -turn.pitch_deg, turn.roll_deg].map(f32::to_radians);
        Self::from_euler(EulerRot::ZYX, yaw, pitch, roll)
    }
}

impl From<Quat> for Orientation {
    fn from(rotation: Quat) -> Self {
        let (yaw, pitch, roll) = rotation.to_euler(EulerRot::ZYX);
        Self::new(yaw.to_degrees(), -pitch.to_degrees(), roll.to_degrees())
    }
}
