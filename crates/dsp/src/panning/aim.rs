//! What every panner is told.

use glam::Vec3;

use crate::primitives::Motion;
use crate::room::MAX_FOCUS;

/// A source's smoothed controls in one frame.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// A unit vector.
    pub direction: Vec3,
    pub distance_m: f32,
    pub divergence_rad: f32,
    /// sin θ / θ, and 1 less that, which is precise where the focus is nearly 1.
    pub focus: f32,
    pub blur: f32,
    pub gain: f32,
    /// How much of it takes the standard bus, from 0 to 1.
    pub standard_share: f32,
    /// For loudspeakers: the rule of a bed's channel, and how far that holds.
    pub bed_rule: Option<(usize, f32)>,
    pub motion: Motion,
}

impl Aim {
    /// The field's directions are too far apart for a narrow source. So a source is a point and a cap,
    /// whose energy vectors sum to its own. These are their amplitudes, and the cap's vector.
    #[inline(always)]
    pub fn point_and_cap(&self) -> (f32, f32, Vec3) {
        if self.blur == 0.0 {
            return (1.0, 0.0, self.direction);
        }
        let cap_focus = MAX_FOCUS * self.focus;
        let [point, cap] =
            [self.focus - cap_focus, self.blur].map(|energy| (energy / (1.0 - cap_focus)).sqrt());
        (point, cap, self.direction * cap_focus)
    }
}
