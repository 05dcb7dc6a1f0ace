//! Sound of a known length, and passes over it.

use std::ops::Range;

use crate::error::Result;
use crate::report::Reporter;

/// About this many frames are read and written at once.
pub const CHUNK_FRAMES: usize = 4096;

/// Planar sound of any length.
pub type Planes = Vec<Vec<f32>>;

pub trait Source {
    fn frames(&self) -> u64;

    /// Writes the next frames into `channels`, which hold silence. Only a file is read past its end.
    fn read(&mut self, channels: &mut [&mut [f32]]) -> Result;

    /// Hands over the next `frames` in `width` channels, a chunk at a time, each with the frame that it starts at.
    fn pass(
        &mut self,
        (width, frames): (usize, u64),
        chunk_frames: usize,
        reporter: &Reporter,
        mut take: impl FnMut(u64, &mut [&mut [f32]]) -> Result,
    ) -> Result {
        let mut buffers = vec![vec![0.0; chunk_frames]; width];
        for done in (0..frames).step_by(chunk_frames) {
            reporter.progress(done, frames)?;
            let mut chunk = slices(&mut buffers);
            let mut chunk = within(&mut chunk, 0..(frames - done).min(chunk_frames as u64) as usize);
            chunk.iter_mut().for_each(|channel| channel.fill(0.0));
            self.read(&mut chunk)?;
            take(done, &mut chunk)?;
        }
        reporter.progress(1, 1)
    }
}

pub fn slices(planes: &mut [Vec<f32>]) -> Vec<&mut [f32]> {
    planes.iter_mut().map(Vec::as_mut_slice).collect()
}

pub fn within<'a>(channels: &'a mut [&mut [f32]], frames: Range<usize>) -> Vec<&'a mut [f32]> {
    channels.iter_mut().map(|channel| &mut channel[frames.clone()]).collect()
}

/// What is left of a chunk that starts at frame `done`, once a latency is taken off the whole.
pub fn on_time<'a>(chunk: &'a mut [&mut [f32]], done: u64, latency_samples: usize) -> Vec<&'a mut [f32]> {
    let frames = chunk[0].len();
    within(chunk, ((latency_samples as u64).saturating_sub(done) as usize).min(frames)..frames)
}

pub fn scale(channels: &mut [&mut [f32]], gain_db: f32) {
    let gain = 10f32.powf(gain_db / 20.0);
    if gain != 1.0 {
        channels.iter_mut().for_each(|channel| channel.iter_mut().for_each(|sample| *sample *= gain));
    }
}
