//! Takes the waves along known paths out of a field, each path's to a channel of its own.

use super::cap::Cap;
use super::{Edit, Frame, WaveMixer, matters};
use crate::MAX_CHANNELS;
use crate::geometry::direction;
use crate::harmonics::{self, channel_count};
use crate::parametric::analysis::FieldModel;
use crate::primitives::bands::Bands;
use crate::primitives::simd::*;

/// A stem has all within the first angle of its path, and nothing beyond the second.
const WIDTH_DEG: [f32; 2] = [15.0, 25.0];

/// Where a source is at one time. Both angles move steadily from one point to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PathPoint {
    /// From the start of the sound.
    pub seconds: f64,
    /// It does not wrap, so it is within 180° of the last point's.
    pub azimuth_deg: f32,
    /// Upward from the horizon.
    pub elevation_deg: f32,
}

impl PathPoint {
    /// The point at `seconds`, on the way from this one to `next`.
    pub(crate) fn toward(self, next: Self, seconds: f64) -> Self {
        let share =
            ((seconds - self.seconds) / (next.seconds - self.seconds).max(1e-9)).clamp(0.0, 1.0) as f32;
        let between = |from: f32, to: f32| from + (to - from) * share;
        let (azimuth_deg, elevation_deg) =
            (between(self.azimuth_deg, next.azimuth_deg), between(self.elevation_deg, next.elevation_deg));
        Self { seconds, azimuth_deg, elevation_deg }
    }

    /// As a unit vector.
    pub fn direction(&self) -> glam::Vec3 {
        direction(self.azimuth_deg, self.elevation_deg)
    }
}

/// Its outputs are the field without the stems, and then the stems.
pub(crate) struct Stems {
    order: usize,
    /// None is empty.
    paths: Vec<Vec<PathPoint>>,
    /// Each stem's directions in this frame, and its gains in AmbiX.
    places: Vec<(Cap, [f32; MAX_CHANNELS])>,
    mixer: WaveMixer,
}

impl Stems {
    pub fn new(bands: &Bands, order: usize, paths: Vec<Vec<PathPoint>>) -> Self {
        let mixer = WaveMixer::new(bands, channel_count(order) + paths.len());
        Self { order, places: vec![(Cap::default(), [0.0; MAX_CHANNELS]); paths.len()], paths, mixer }
    }

    #[inline(always)]
    fn weigh<S: Simd>(&mut self, simd: S, model: &FieldModel, group: usize) {
        let channels = channel_count(self.order);
        for wave in model.active_waves() {
            let direction = model.direction(simd, group, wave);
            // Where stems overlap, a wave goes almost wholly to the nearest.
            let mut all_claims = splat(simd, 1e-9);
            for (cap, _) in &self.places {
                all_claims += claim(cap, direction);
            }
            self.mixer.include(wave);
            for (stem, (cap, gains)) in self.places.iter().enumerate() {
                let weight = cap.share(direction) * claim(cap, direction) / all_claims;
                if matters(weight) {
                    self.mixer.add(simd, channels + stem, wave, weight);
                    for channel in 0..channels {
                        self.mixer.add(simd, channel, wave, weight * -gains[channel]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn claim<S: Simd>(cap: &Cap, direction: [Wide<S>; 3]) -> Wide<S> {
    let distance = cap.squared_chord(direction) + 1e-3;
    cap.share(direction) / (distance * distance)
}

impl Edit for Stems {
    fn outputs(&self) -> usize {
        channel_count(self.order) + self.paths.len()
    }

    fn routes(&self) -> Vec<(usize, usize)> {
        (0..channel_count(self.order)).map(|channel| (channel, channel)).collect()
    }

    fn render(&mut self, level: Level, model: &FieldModel, frame: &mut Frame) -> bool {
        frame.gains.fill(1.0);
        for (path, place) in self.paths.iter().zip(&mut self.places) {
            let next = path.partition_point(|point| point.seconds <= frame.seconds);
            let now = path[next.saturating_sub(1)].toward(path[next.min(path.len() - 1)], frame.seconds);
            let centre = now.direction();
            *place = (Cap::new(centre, WIDTH_DEG[0], WIDTH_DEG[1]), harmonics::gains(self.order, centre));
        }
        for group in 0..model.groups.len() {
            dispatch!(level, simd => {
                self.weigh(simd, model, group);
                self.mixer.mix(simd, model, group, frame);
            });
        }
        true
    }

    fn rest(&mut self) {}
}
