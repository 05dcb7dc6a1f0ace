//! The analysis by itself, for pictures and reports.

use super::Scene;
use super::bands::Bands;
use super::frames::{Frame, Frames};
use super::model::Model;
use crate::block::Span;
use crate::simd::{self, Level};

/// Finds the plane waves and the lasting sources in first-order AmbiX, as the `tracked` method does.
/// Like a [`Processor`](crate::Processor) it is safe on an audio thread, but it changes no sound.
pub struct Analyser {
    pub(super) level: Level,
    pub(super) bands: Bands,
    pub(super) frames: Frames,
    pub(super) model: Model,
}

impl Analyser {
    /// For a sample rate.
    pub fn new(rate_hz: f32) -> Self {
        let bands = Bands::new(rate_hz);
        let frames = Frames::new(&bands, false);
        Self { level: simd::level(), model: Model::new(&bands, &frames), frames, bands }
    }

    /// How often the [`scene`](Self::scene) changes: about every 10.7 ms. Each describes the last two hops.
    pub fn hop_samples(&self) -> usize {
        self.bands.hop_samples
    }

    /// Takes in a block of any length. Channels past the fourth are ignored.
    pub fn listen(&mut self, channels: &[&mut [f32]]) {
        let mut start = 0;
        while let Some((span, _)) = self.take(channels, start, 1.0) {
            start += span.len;
        }
    }

    /// Takes in a block from `start`, as far as the end of a hop. Returns what it took, and whether that
    /// completed a frame of sound; or `None` at the block's end.
    pub(super) fn take(
        &mut self,
        channels: &[&mut [f32]],
        start: usize,
        sharpness: f32,
    ) -> Option<(Span, bool)> {
        let hop_samples = self.bands.hop_samples;
        let span = self.frames.take(self.level, channels, start, hop_samples)?;
        let frame = (span.phase + span.len == hop_samples).then(|| self.frames.transform(self.level));
        match frame {
            Some(Frame::Sound) => self.model.update(self.level, &mut self.frames, sharpness),
            Some(Frame::FallingSilent) => self.model.reset(),
            Some(Frame::Resting) | None => {}
        }
        Some((span, frame == Some(Frame::Sound)))
    }

    /// What the last frame held.
    pub fn scene(&self) -> Scene {
        Scene::of(&self.model, &self.bands)
    }

    /// Forgets all past sound.
    pub fn reset(&mut self) {
        self.frames.reset();
        self.model.reset();
    }
}
