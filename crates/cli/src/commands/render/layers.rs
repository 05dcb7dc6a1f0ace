//! A scene's placed sources and its sound fields, each rendered to the target and then summed in time.

use wavepair_dsp::engine::Engine;
use wavepair_dsp::{Delay, Processor};

use crate::playback_options::Player;

/// One sound field.
pub struct Layer {
    pub renderer: Engine,
    first_channel: usize,
    /// Makes up the latency of the slowest layer.
    padding: Delay,
    buffers: Vec<Vec<f32>>,
}

impl Layer {
    fn new(renderer: Engine, first_channel: usize, latency_samples: usize) -> Self {
        let padding = Delay::new(renderer.outputs(), latency_samples - renderer.latency_samples());
        let buffers = vec![Vec::new(); renderer.inputs().max(renderer.outputs())];
        Self { renderer, first_channel, padding, buffers }
    }

    fn render(&mut self, channels: &[&mut [f32]]) {
        for (index, buffer) in self.buffers.iter_mut().enumerate() {
            buffer.resize(channels[0].len(), 0.0);
            if index < self.renderer.inputs() {
                buffer.copy_from_slice(channels[self.first_channel + index]);
            }
        }
        let mut block: Vec<&mut [f32]> = self.buffers.iter_mut().map(Vec::as_mut_slice).collect();
        self.renderer.process(&mut block);
        self.padding.process(&mut block);
    }
}

/// It reads the sources' channels, and then each field's.
pub struct Layers {
    pub player: Player,
    padding: Delay,
    pub fields: Vec<Layer>,
    sources: usize,
    inputs: usize,
}

impl Layers {
    /// The player has `sources` channels, which may be none. Each field comes with the number of its own.
    pub fn new(player: Player, sources: usize, fields: Vec<(Engine, usize)>) -> Self {
        let latency_samples =
            fields.iter().map(|field| field.0.latency_samples()).fold(player.latency_samples(), usize::max);
        let (mut inputs, mut layers) = (sources, Vec::new());
        for (decoding, channels) in fields {
            layers.push(Layer::new(decoding, inputs, latency_samples));
            inputs += channels;
        }
        let padding = Delay::new(player.outputs(), latency_samples - player.latency_samples());
        Self { player, padding, fields: layers, sources, inputs }
    }
}

impl Processor for Layers {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.player.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let outputs = self.outputs();
        self.fields.iter_mut().for_each(|field| field.render(channels));
        channels[self.sources..].iter_mut().for_each(|channel| channel.fill(0.0));
        self.player.process(channels);
        self.padding.process(channels);
        for field in &self.fields {
            for (sum, part) in channels[..outputs].iter_mut().zip(&field.buffers) {
                sum.iter_mut().zip(part).for_each(|(to, from)| *to += from);
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.player.latency_samples() + self.padding.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.fields
            .iter()
            .map(|field| field.renderer.tail_samples())
            .fold(self.player.tail_samples(), usize::max)
    }

    fn reset(&mut self) {
        self.player.reset();
        self.padding.reset();
        for field in &mut self.fields {
            field.renderer.reset();
            field.padding.reset();
        }
    }
}
