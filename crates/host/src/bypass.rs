//! A processor as the host has it: in the host's channel order, with a bypass that keeps the latency
//! and does not click.

use std::array;

use wavepair_dsp::internal::smooth_step;
use wavepair_dsp::{Delay, Processor};

use crate::labels::Reordering;
use crate::{HostTrack, MAX_CHANNELS};

const FADE_SECONDS: f32 = 0.02;
const CHUNK_SAMPLES: usize = 128;

/// A processor beside a delayed dry path, which costs nothing until it is needed. The processor runs on
/// while bypassed, so that it comes back with its tail and its analysis whole.
pub(crate) struct Bypassable<P> {
    /// `None` is silence, for when the first design fails.
    pub processor: Option<P>,
    pub bypassed: bool,
    /// For the processor's input and output.
    pub reorderings: [Reordering; 2],
    delay: Delay,
    dry: Vec<[f32; CHUNK_SAMPLES]>,
    /// Negative while the delay fills, then counting through the fade. `None` before the first block.
    position_samples: Option<isize>,
    fade_samples: isize,
}

impl<P: Processor> Bypassable<P> {
    pub fn new(processor: Option<P>, track: HostTrack) -> Self {
        let channels = track.inputs.min(track.outputs);
        Self {
            delay: Delay::new(channels, processor.as_ref().map_or(0, P::latency_samples)),
            processor,
            bypassed: false,
            reorderings: Default::default(),
            dry: vec![[0.0; CHUNK_SAMPLES]; channels],
            position_samples: None,
            fade_samples: (FADE_SECONDS * track.sample_rate_hz).max(1.0) as isize,
        }
    }

    /// The longest that the processor is still heard once it is bypassed.
    pub fn fade_out_samples(&self) -> usize {
        self.delay.latency_samples() + self.fade_samples as usize
    }
}

fn process_wet(
    processor: &mut Option<impl Processor>,
    [input, output]: &[Reordering; 2],
    channels: &mut [&mut [f32]],
) {
    input.to_ours(channels);
    let written = processor.as_mut().map_or(0, |processor| {
        processor.process(channels);
        processor.outputs()
    });
    channels.iter_mut().skip(written).for_each(|channel| channel.fill(0.0));
    output.to_hosts(channels);
}

/// Collects up to 64 channels without allocating.
pub(crate) fn gather<'a>(mut channels: impl Iterator<Item = &'a mut [f32]>) -> [&'a mut [f32]; MAX_CHANNELS] {
    array::from_fn(|_| channels.next().unwrap_or_default())
}

impl<P: Processor> Processor for Bypassable<P> {
    fn inputs(&self) -> usize {
        MAX_CHANNELS
    }

    fn outputs(&self) -> usize {
        MAX_CHANNELS
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let idle = -(self.latency_samples() as isize);
        let position =
            self.position_samples.get_or_insert(if self.bypassed { self.fade_samples } else { idle });
        if !self.bypassed && *position == idle {
            return process_wet(&mut self.processor, &self.reorderings, channels);
        }
        let (width, samples) = (channels.len(), channels.first().map_or(0, |channel| channel.len()));
        let dry_width = self.dry.len().min(width);
        for start in (0..samples).step_by(CHUNK_SAMPLES) {
            let len = CHUNK_SAMPLES.min(samples - start);
            let mut dry_gains = [0.0; CHUNK_SAMPLES];
            for gain in &mut dry_gains[..len] {
                *position = match *position {
                    position if self.bypassed => self.fade_samples.min(position + 1),
                    position @ 2.. => position - 1,
                    _ => idle,
                };
                *gain = smooth_step(*position as f32 / self.fade_samples as f32);
            }
            let wet =
                &mut gather(channels.iter_mut().map(|channel| &mut channel[start..start + len]))[..width];
            let dry = &mut gather(self.dry.iter_mut().map(|channel| &mut channel[..len]))[..dry_width];
            dry.iter_mut().zip(wet.iter()).for_each(|(to, from)| to.copy_from_slice(from));
            self.delay.process(dry);
            process_wet(&mut self.processor, &self.reorderings, wet);
            for (index, wet) in wet.iter_mut().enumerate() {
                let dry = dry.get(index).map_or(&[0.0; CHUNK_SAMPLES][..], |channel| channel);
                for ((wet, dry), gain) in wet.iter_mut().zip(dry).zip(&dry_gains) {
                    *wet = *wet * (1.0 - gain) + dry * gain;
                }
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.delay.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.processor.as_ref().map_or(0, P::tail_samples)
    }

    fn reset(&mut self) {
        self.processor.iter_mut().for_each(P::reset);
        self.delay.reset();
        self.position_samples = None;
    }
}
