//! A path that runs beside another, and joins it.

use crate::primitives::block::{Grid, block_samples, with_span};
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{Delay, Processor};

/// Renders a delayed copy of some channels by itself. The delay comes first, so as not to hold up the head.
pub(crate) struct Beside<P> {
    pub path: P,
    first_input: usize,
    first_output: usize,
    delay: Delay,
    copy: Scratch,
}

impl<P: Processor> Beside<P> {
    /// `path` is held back to have a latency of `latency_samples`.
    pub fn new(path: P, latency_samples: usize) -> Self {
        let delay = Delay::new(path.inputs(), latency_samples.saturating_sub(path.latency_samples()));
        Self {
            copy: Scratch::new(path.inputs().max(path.outputs())),
            path,
            first_input: 0,
            first_output: 0,
            delay,
        }
    }

    /// Reads and writes from these channels on, and not from the first.
    pub fn between(self, first_input: usize, first_output: usize) -> Self {
        Self { first_input, first_output, ..self }
    }

    /// How many channels it takes to hold what it writes.
    pub fn outputs(&self) -> usize {
        self.first_output + self.path.outputs()
    }

    pub fn reset(&mut self) {
        self.path.reset();
        self.delay.reset();
    }
}

/// Runs `main` on the channels, and adds to its output what any side path makes of the same input.
pub(crate) fn process_beside<P: Processor>(
    side: &mut Option<Beside<P>>,
    channels: &mut [&mut [f32]],
    mut main: impl FnMut(&mut [&mut [f32]]),
) {
    let Some(Beside { path, first_input, first_output, delay, copy }) = side else { return main(channels) };
    for span in Grid::new(SCRATCH_SAMPLES).spans(block_samples(channels)) {
        copy.with_block(span.len, |copy| {
            for (index, channel) in copy.iter_mut().enumerate().take(path.inputs()) {
                span.read(channels, *first_input + index, channel);
            }
            delay.process(copy);
            path.process(copy);
            with_span(channels, span, |block| {
                main(block);
                for (output, side) in block.iter_mut().skip(*first_output).zip(copy).take(path.outputs()) {
                    output.iter_mut().zip(side.iter()).for_each(|(to, from)| *to += from);
                }
            });
        });
    }
}
