//! Runs a [`Design`]: AmbiX in, loudspeaker feeds out.

use super::cascades::Cascades;
use super::crossover::Crossover;
use super::{Band, Design, near_field};
use crate::harmonics::channel_count;
use crate::primitives::block::{Grid, Span, block_samples, is_silent, with_span};
use crate::runtime::series::Scratch;
use crate::{Mixer, Processor};

/// Short enough for both bands of 64 channels to stay in the cache.
const PART_SAMPLES: usize = 128;

struct LowBand {
    minus_high: Mixer,
    crossover: Crossover,
    scratch: Scratch,
}

/// Decodes AmbiX to the channels of a layout. Subwoofers and unused channels come out silent.
pub struct Feeds {
    near_field: Option<Cascades>,
    high: Mixer,
    low: Option<LowBand>,
    /// How long the input has been silent.
    silent_samples: usize,
}

impl Feeds {
    /// `near_field` compensates for the loudspeakers' distance.
    pub fn new(design: &Design, near_field: bool, rate_hz: f32) -> Self {
        let layout = design.layout();
        let (inputs, outputs) = (channel_count(design.order()), layout.channels());
        let row_of: Vec<_> =
            (0..outputs).map(|channel| layout.mains().position(|s| s.channel == channel)).collect();
        let gain = |band, output: usize, input: usize| {
            row_of[output].map_or(0.0, |row| design.rows(band)[row][input])
        };
        let low_band = |crossover_hz| LowBand {
            minus_high: Mixer::from_fn(outputs, inputs, |o, i| {
                gain(Band::Low, o, i) - gain(Band::High, o, i)
            }),
            crossover: Crossover::new(outputs, crossover_hz, rate_hz),
            scratch: Scratch::new(inputs.max(outputs)),
        };
        Self {
            near_field: near_field.then(|| near_field::compensation(layout, design.order(), rate_hz)),
            high: Mixer::from_fn(outputs, inputs, |output, input| gain(Band::High, output, input)),
            low: design.crossover_hz().map(low_band),
            silent_samples: 0,
        }
    }
}

impl Processor for Feeds {
    fn inputs(&self) -> usize {
        self.high.inputs()
    }

    fn outputs(&self) -> usize {
        self.high.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let block = Span { start: 0, phase: 0, len: block_samples(channels) };
        let silent = is_silent(&channels[..self.inputs().min(channels.len())], block);
        let resting = silent && self.silent_samples > self.tail_samples();
        self.silent_samples = if silent { self.silent_samples.saturating_add(block.len) } else { 0 };
        if resting {
            return channels.iter_mut().take(self.outputs()).for_each(|channel| channel.fill(0.0));
        }
        if let Some(near_field) = &mut self.near_field {
            near_field.process(channels);
        }
        let Some(LowBand { minus_high, crossover, scratch }) = &mut self.low else {
            return self.high.process(channels);
        };
        for span in Grid::new(PART_SAMPLES).spans(block.len) {
            scratch.with_block(span.len, |low| {
                for (index, copy) in low.iter_mut().enumerate().take(minus_high.inputs()) {
                    match channels.get(index) {
                        Some(channel) => copy.copy_from_slice(&channel[span.in_block()]),
                        None => copy.fill(0.0),
                    }
                }
                minus_high.process(low);
                with_span(channels, span, |high| {
                    self.high.process(high);
                    crossover.join(high, low);
                });
            });
        }
    }

    fn tail_samples(&self) -> usize {
        self.near_field.as_ref().map_or(0, Cascades::tail_samples)
            + self.low.as_ref().map_or(0, |low| low.crossover.tail_samples())
    }

    fn reset(&mut self) {
        self.silent_samples = 0;
        self.near_field.iter_mut().for_each(Cascades::reset);
        self.low.iter_mut().for_each(|low| low.crossover.reset());
    }
}
