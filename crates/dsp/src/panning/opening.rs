//! Doorways between rooms.

use std::f32::consts::PI;

use glam::Vec3;

use super::Source;
use crate::primitives::within;

/// A hole between two rooms, as seen from the listener's head.
///
/// The rooms feed each other through it. A listener in either hears the other's reverb from it, with the
/// divergence and the share of the sphere that a disc of its area has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Opening {
    /// The rooms that it joins.
    pub rooms: [usize; 2],
    /// 0 when it is shut.
    pub area_m2: f32,
    /// Toward its middle; any length but 0.
    pub direction: Vec3,
    /// To its middle.
    pub distance_m: f32,
}

impl Opening {
    /// An opening at a position relative to the listener, in metres.
    pub fn new(rooms: [usize; 2], area_m2: f32, position: Vec3) -> Self {
        Self { rooms, area_m2, direction: position.normalize_or(Vec3::X), distance_m: position.length() }
    }

    pub(super) fn area_m2(&self) -> f32 {
        if self.rooms[0] == self.rooms[1] { 0.0 } else { within(self.area_m2, 0.0..=1e6) }
    }

    /// The source that plays the reverb of one side, and the share of the sphere that it takes.
    pub(super) fn source(&self, side: usize, listener_room: usize) -> (Source, f32) {
        let half_angle_rad = (self.area_m2() / PI).sqrt().atan2(within(self.distance_m, Source::DISTANCE_M));
        let share =
            if self.rooms[1 - side] == listener_room { (0.5 * half_angle_rad).sin().powi(2) } else { 0.0 };
        let (divergence_deg, gain_db) = (half_angle_rad.to_degrees(), 10.0 * share.log10());
        (Source { direction: self.direction, divergence_deg, gain_db, ..Source::default() }, share)
    }
}
