//! The analysis by itself, for pictures and reports.

use super::Scene;
use super::bands::Bands;
use super::frames::{Frame, Frames};
use super::model::Model;
use crate::block::{Grid, Span, block_samples};
use crate::simd::{self, Level};

/// Finds the plane waves and the lasting sources in first-order AmbiX, as the `tracked` method does.
/// Like a [`Processor`](crate::Processor) it is safe on an audio thread, but it changes no sound.
pub struct Analyser {
    pub(super) level: Level,
    pub(super) bands: Bands,
    pub(super) grid: Grid,
    pub(super) frames: Frames,
    pub(super) model: Model,
}

impl Analyser {
    /// For a sample rate.
    pub fn new(rate_hz: f32) -> Self {
        let bands = Bands::new(rate_hz);
        let frames = Frames::new(&bands, false);
        Self {
            level: simd::level(),
            grid: Grid::new(bands.hop_samples),
            model: Model::new(&bands, &frames),
            frames,
            bands,
        }
    }

    /// How often the [`scene`](Self::scene) changes: about every 10.7 ms. Each describes the last two hops.
    pub fn hop_samples(&self) -> usize {
        self.bands.hop_samples
    }

    /// Takes in a block of any length. Channels past the fourth are ignored.
    pub fn listen(&mut self, channels: &[&mut [f32]]) {
        for span in self.grid.spans(block_samples(channels)) {
            self.take(span, channels, 1.0);
        }
    }

    /// Takes in a span of the grid, and returns the frame that it completes, if any.
    pub(super) fn take(&mut self, span: Span, channels: &[&mut [f32]], sharpness: f32) -> Option<Frame> {
        self.frames.push(self.level, span, channels);
        let frame =
            (span.phase + span.len == self.bands.hop_samples).then(|| self.frames.transform(self.level))?;
        match frame {
            Frame::Sound => self.model.update(self.level, &mut self.frames, sharpness),
            Frame::FallingSilent => self.model.reset(),
            Frame::Resting => {}
        }
        Some(frame)
    }

    /// What the last frame held.
    pub fn scene(&self) -> Scene {
        Scene::of(&self.model, &self.bands)
    }

    /// Forgets all past sound.
    pub fn reset(&mut self) {
        self.grid.reset();
        self.frames.reset();
        self.model.reset();
    }
}
