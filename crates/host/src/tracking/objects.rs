//! Lets a controller and a plugin's parameters both move an object.

use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::AtomicF32;
use wavepair_formats::tracker::ObjectChange;

/// +12 dB, so that a stray message cannot deafen.
const MAX_GAIN: f32 = 4.0;
const MAX_RADIUS_M: f32 = 1000.0;

/// The properties of an object that ADM-OSC can move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Placement {
    /// Counter-clockwise from the front.
    pub azimuth_deg: f32,
    /// Upward.
    pub elevation_deg: f32,
    /// A controller's distance is a multiple of its `dmax`, or failing that of the parameter.
    pub distance_m: f32,
    /// 0° is a point and 180° surrounds the listener.
    pub divergence_deg: f32,
    /// Linear.
    pub gain: f32,
}

/// One value. NaN stands for none.
struct Property {
    remote: AtomicF32,
    /// The parameter when it was last seen.
    own: AtomicF32,
}

impl Default for Property {
    fn default() -> Self {
        Self { remote: AtomicF32::new(f32::NAN), own: AtomicF32::new(f32::NAN) }
    }
}

impl Property {
    /// The controller's value, unless the parameter has moved since it came.
    fn remote(&self, own: f32) -> Option<f32> {
        let seen = self.own.load(Relaxed);
        if seen != own {
            self.own.store(own, Relaxed);
            if !seen.is_nan() {
                self.remote.store(f32::NAN, Relaxed);
            }
        }
        Some(self.remote.load(Relaxed)).filter(|value| !value.is_nan())
    }
}

#[derive(Default)]
pub(super) struct RemoteObject([Property; 7]);

impl RemoteObject {
    pub fn hear(&self, change: ObjectChange) {
        let [azimuth, elevation, distance, radius, reference, divergence, gain] = &self.0;
        let (property, value) = match change {
            ObjectChange::AzimuthDeg(value) => (azimuth, value),
            ObjectChange::ElevationDeg(value) => (elevation, value),
            ObjectChange::Distance(value) => (distance, value),
            ObjectChange::RadiusM(value) => (radius, value.min(MAX_RADIUS_M)),
            ObjectChange::ReferenceDistance(value) => (reference, value),
            ObjectChange::DivergenceDeg(value) => (divergence, value),
            ObjectChange::Gain(value) => (gain, value.min(MAX_GAIN)),
        };
        property.remote.store(value, Relaxed);
    }

    pub fn forget(&self) {
        self.0.iter().for_each(|property| property.remote.store(f32::NAN, Relaxed));
    }

    pub fn place(&self, own: Placement) -> Placement {
        let [azimuth, elevation, distance, radius, reference, divergence, gain] = &self.0;
        let either = |property: &Property, own: f32| property.remote(own).unwrap_or(own);
        // No parameter stands for the radius, so only the controller changes it.
        let radius_m = radius.remote(0.0).unwrap_or(own.distance_m);
        // Distance acts from the reference outward, as the Panner's own does from 1 m.
        let reference_m = reference.remote(0.0).unwrap_or(0.0) * radius_m;
        let metres = |part: f32| (part * radius_m).max(reference_m) / reference_m.max(1.0);
        Placement {
            azimuth_deg: either(azimuth, own.azimuth_deg),
            elevation_deg: either(elevation, own.elevation_deg),
            distance_m: distance.remote(own.distance_m).map_or(own.distance_m, metres),
            divergence_deg: either(divergence, own.divergence_deg),
            gain: either(gain, own.gain),
        }
    }
}
