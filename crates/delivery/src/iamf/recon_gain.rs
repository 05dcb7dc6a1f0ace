//! Recon gains, which turn down the coding noise that de-mixing leaves in a channel (§3.8.3, §7.2.3).

use std::f32::consts::TAU;

use wavepair_formats::Result;

use super::Place;
use crate::bytes::Fields;

const CHANNELS: usize = 12;
/// The weight of a new gain in the moving average over seven frames.
const SMOOTHING: f32 = 2.0 / 8.0;
/// The crossfade that is recommended for Opus.
const OVERLAP_FRAMES: usize = 60;

#[derive(Clone)]
pub struct ReconGain {
    pub parameter_id: usize,
    /// How many layers have gains. Those of the last are for the whole layout.
    pub layers: usize,
    stated: [f32; CHANNELS],
    averages: [f32; CHANNELS],
}

impl ReconGain {
    pub fn new(parameter_id: usize) -> Self {
        Self { parameter_id, layers: 0, stated: [1.0; CHANNELS], averages: [1.0; CHANNELS] }
    }

    pub fn update(&mut self, mut body: Fields) -> Result<()> {
        for _ in 0..self.layers {
            let flags = body.leb128()?;
            for (bit, gain) in self.stated.iter_mut().enumerate() {
                *gain = if flags >> bit & 1 == 1 { f32::from(body.u8()?) / 255.0 } else { 1.0 };
            }
        }
        Ok(())
    }

    /// Scales one whole frame.
    pub fn apply(&mut self, places: &[Place], planes: &mut [Vec<f32>]) {
        for (&place, plane) in places.iter().zip(planes) {
            let (bit, before) = (flag_bit(place), self.averages[flag_bit(place)]);
            let after = before + SMOOTHING * (self.stated[bit] - before);
            self.averages[bit] = after;
            // The two halves of the window do not sum to exactly 1.
            if (before, after) == (1.0, 1.0) {
                continue;
            }
            for (frame, sample) in plane.iter_mut().enumerate() {
                *sample *= match frame {
                    ..OVERLAP_FRAMES => before * hann(OVERLAP_FRAMES + frame) + after * hann(frame),
                    _ => after,
                };
            }
        }
    }
}

fn hann(frame: usize) -> f32 {
    0.5 - 0.5 * (TAU * frame as f32 / (2 * OVERLAP_FRAMES - 1) as f32).cos()
}

/// A channel's place in `recon_gain_flags`.
fn flag_bit(place: Place) -> usize {
    let Some((azimuth_deg, elevation_deg)) = place else { return 11 };
    let (left, right) = match (azimuth_deg.abs() as u32, elevation_deg > 0.0) {
        (0, false) => (1, 1),
        (1..90, false) => (0, 2),
        (90..135, false) => (3, 4),
        (135.., false) => (7, 8),
        (..90, true) => (5, 6),
        (90.., true) => (9, 10),
    };
    if azimuth_deg > 0.0 { left } else { right }
}
