//! A take that is played at another rate, and perhaps looped.

use crate::error::Result;
use crate::resample::Resampler;
use crate::source::{Planes, Source, slices};
use crate::take::Take;

/// This many frames are read at once. A scene may have hundreds of recordings open.
const CHUNK_FRAMES: u64 = 1024;

pub struct Recording {
    pub take: Take,
    looped: bool,
    /// The take after its first pass, which has counted any faults.
    repeat: Option<Take>,
    frames_left: u64,
    resampler: Option<Resampler>,
    /// Sound at `rate_hz` that has not been played yet.
    ready: Planes,
    rate_hz: u32,
}

impl Recording {
    pub fn new(take: Take, looped: bool, rate_hz: u32) -> Self {
        let (channels, frames_left) = (take.info().channels, take.frames());
        let resampler = Resampler::new(take.sample_rate_hz(), rate_hz, channels);
        let (looped, ready) = (looped && frames_left > 0, vec![Vec::new(); channels]);
        Self { take, looped, repeat: None, frames_left, resampler, ready, rate_hz }
    }

    /// The same from its start.
    pub fn again(&self) -> Result<Self> {
        Ok(Self::new(self.take.again()?, self.looped, self.rate_hz))
    }

    fn refill(&mut self) -> Result {
        if self.looped && self.frames_left == 0 {
            (self.repeat, self.frames_left) = (Some(self.take.again()?), self.take.frames());
        }
        let frames = if self.frames_left == 0 { CHUNK_FRAMES } else { self.frames_left.min(CHUNK_FRAMES) };
        let mut chunk = vec![vec![0.0; frames as usize]; self.ready.len()];
        self.repeat.as_mut().unwrap_or(&mut self.take).read(&mut slices(&mut chunk))?;
        self.frames_left = self.frames_left.saturating_sub(frames);
        if let Some(resampler) = &mut self.resampler {
            chunk = resampler.push(&slices(&mut chunk));
        }
        self.ready.iter_mut().zip(chunk).for_each(|(ready, chunk)| ready.extend(chunk));
        Ok(())
    }
}

impl Source for Recording {
    /// The length of one pass.
    fn frames(&self) -> u64 {
        (self.take.frames() * u64::from(self.rate_hz)).div_ceil(self.take.sample_rate_hz().into())
    }

    fn read(&mut self, channels: &mut [&mut [f32]]) -> Result {
        let frames = channels[0].len();
        while self.ready[0].len() < frames {
            self.refill()?;
        }
        for (channel, ready) in channels.iter_mut().zip(&mut self.ready) {
            channel.copy_from_slice(ready.drain(..frames).as_slice());
        }
        Ok(())
    }
}
