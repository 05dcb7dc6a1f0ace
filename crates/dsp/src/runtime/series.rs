//! Plumbing: processors one after another, and a plain delay.

use crate::primitives::block::{Grid, block_samples, clean, with_span};
use crate::primitives::simd::{Aligned, LANES};
use crate::{MAX_CHANNELS, Processor};

/// The longest block that a [`Scratch`] holds.
pub(crate) const SCRATCH_SAMPLES: usize = 512;

/// An odd number of vectors, which keeps the channels from sharing cache sets.
const STRIDE: usize = SCRATCH_SAMPLES + LANES;

/// Spare channels for a processor that holds others.
pub(crate) struct Scratch {
    samples: Aligned,
}

impl Scratch {
    /// At most [`MAX_CHANNELS`] are lent.
    pub fn new(channels: usize) -> Self {
        Self { samples: Aligned::new(channels * STRIDE) }
    }

    /// Lends the channels as a block of `len` samples, at most [`SCRATCH_SAMPLES`].
    pub fn with_block(&mut self, len: usize, process: impl FnOnce(&mut [&mut [f32]])) {
        let mut rows = self.samples.chunks_exact_mut(STRIDE);
        let count = rows.len().min(MAX_CHANNELS);
        let mut block: [&mut [f32]; MAX_CHANNELS] =
            std::array::from_fn(|_| rows.next().map(|row| &mut row[..len]).unwrap_or_default());
        process(&mut block[..count]);
    }

    /// Calls `process` with at least as many channels as the scratch has, however few the caller gave:
    /// the missing ones start silent.
    pub fn widen(&mut self, channels: &mut [&mut [f32]], mut process: impl FnMut(&mut [&mut [f32]])) {
        if channels.len() * STRIDE >= self.samples.len() {
            return process(channels);
        }
        for span in Grid::new(SCRATCH_SAMPLES).spans(block_samples(channels)) {
            self.with_block(span.len, |wide| {
                for (index, channel) in wide.iter_mut().enumerate() {
                    span.read(channels, index, channel);
                }
                process(wide);
                with_span(channels, span, |narrow| {
                    narrow.iter_mut().zip(wide).for_each(|(to, from)| to.copy_from_slice(from));
                });
            });
        }
    }
}

/// Processors one after another, each of at most 64 channels.
pub struct Series {
    stages: Vec<Box<dyn Processor>>,
    scratch: Scratch,
}

impl Series {
    /// Where a stage reads more channels than the one before it wrote, the rest are silent.
    pub fn new(stages: Vec<Box<dyn Processor>>) -> Self {
        let widest = stages.iter().map(|stage| stage.inputs().max(stage.outputs())).max();
        Self { scratch: Scratch::new(if stages.len() > 1 { widest.unwrap_or(0) } else { 0 }), stages }
    }
}

impl Processor for Series {
    fn inputs(&self) -> usize {
        self.stages.first().map_or(0, Processor::inputs)
    }

    fn outputs(&self) -> usize {
        self.stages.last().map_or(0, Processor::outputs)
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.scratch.widen(channels, |channels| {
            let mut written = usize::MAX;
            for stage in &mut self.stages {
                channels.iter_mut().take(stage.inputs()).skip(written).for_each(|channel| channel.fill(0.0));
                stage.process(channels);
                written = stage.outputs();
            }
        });
    }

    fn latency_samples(&self) -> usize {
        self.stages.iter().map(Processor::latency_samples).sum()
    }

    fn tail_samples(&self) -> usize {
        self.stages.iter().map(Processor::tail_samples).sum()
    }

    fn reset(&mut self) {
        self.stages.iter_mut().for_each(Processor::reset);
    }
}

/// Delays every channel by the same number of samples, and reports it as latency.
pub struct Delay {
    lines: Vec<Vec<f32>>,
    delay_samples: usize,
    grid: Grid,
}

impl Delay {
    /// A delay of 0 only removes NaN and infinity.
    pub fn new(channels: usize, delay_samples: usize) -> Self {
        let grid = Grid::new(if delay_samples == 0 { 1 << 30 } else { delay_samples });
        Self { lines: vec![vec![0.0; delay_samples]; channels], delay_samples, grid }
    }
}

impl Processor for Delay {
    fn inputs(&self) -> usize {
        self.lines.len()
    }

    fn outputs(&self) -> usize {
        self.lines.len()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for span in self.grid.spans(block_samples(channels)) {
            for (line, channel) in self.lines.iter_mut().zip(channels.iter_mut()) {
                let samples = &mut channel[span.in_block()];
                samples.iter_mut().for_each(|sample| *sample = clean(*sample));
                if let Some(stored) = line.get_mut(span.in_period()) {
                    stored.swap_with_slice(samples);
                }
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.delay_samples
    }

    fn reset(&mut self) {
        self.lines.iter_mut().for_each(|line| line.fill(0.0));
        self.grid.reset();
    }
}
