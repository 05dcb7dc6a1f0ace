//! A scene's placed sources and its sound fields, each rendered to the target and then summed in time.

use std::ops::Range;

use wavepair_dsp::engine::Engine;
use wavepair_dsp::{Delay, Processor};

use crate::source::{Planes, slices};

struct Layer {
    engine: Engine,
    inputs: Range<usize>,
    /// Makes up the latency of the slowest layer.
    padding: Delay,
    buffers: Planes,
}

/// The layers read their channels one after another.
pub struct Layers(Vec<Layer>);

impl Layers {
    /// Each engine comes with the number of its channels, which may be none. There is at least one engine.
    pub fn new(engines: Vec<(Engine, usize)>) -> Self {
        let (latency_samples, mut end) = (engines.iter().map(|pair| pair.0.latency_samples()).max(), 0);
        let layer = |(engine, channels): (Engine, usize)| {
            let padding =
                Delay::new(engine.outputs(), latency_samples.unwrap_or(0) - engine.latency_samples());
            let buffers = vec![Vec::new(); engine.inputs().max(engine.outputs()).max(channels)];
            end += channels;
            Layer { engine, inputs: end - channels..end, padding, buffers }
        };
        Self(engines.into_iter().map(layer).collect())
    }

    pub fn engines(&mut self) -> impl Iterator<Item = &mut Engine> {
        self.0.iter_mut().map(|layer| &mut layer.engine)
    }
}

impl Processor for Layers {
    fn inputs(&self) -> usize {
        self.0.iter().map(|layer| layer.inputs.len()).sum()
    }

    fn outputs(&self) -> usize {
        self.0[0].engine.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for Layer { engine, inputs, padding, buffers } in &mut self.0 {
            buffers.iter_mut().for_each(Vec::clear);
            buffers
                .iter_mut()
                .zip(&channels[inputs.clone()])
                .for_each(|(to, from)| to.extend_from_slice(from));
            buffers.iter_mut().for_each(|buffer| buffer.resize(channels[0].len(), 0.0));
            let mut block = slices(buffers);
            engine.process(&mut block);
            padding.process(&mut block);
        }
        for (index, sum) in channels[..self.outputs()].iter_mut().enumerate() {
            sum.copy_from_slice(&self.0[0].buffers[index]);
            for layer in &self.0[1..] {
                sum.iter_mut().zip(&layer.buffers[index]).for_each(|(to, from)| *to += from);
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.0[0].engine.latency_samples() + self.0[0].padding.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.0.iter().map(|layer| layer.engine.tail_samples()).max().unwrap_or(0)
    }

    fn reset(&mut self) {
        for layer in &mut self.0 {
            layer.engine.reset();
            layer.padding.reset();
        }
    }
}
