//! Streams sound through the analysis and the upmix.

use super::Analyser;
use super::synthesis::outputs::{self, Output, Placing};
use super::synthesis::upmix::Upmix;
use super::synthesis::upmix::separated::SeparatedUpmix;
use crate::Processor;
use crate::harmonics::{MAX_ORDER, channel_count};
use crate::primitives::bands::Bands;
use crate::primitives::block::{Span, with_span};
use crate::primitives::overlap_add::{OverlapAdd, PairRow, grace_samples};
use crate::primitives::simd::*;
use crate::speakers::{Law, Layout, Panning};

enum Synthesis {
    FirstOrder(Upmix),
    HigherOrder(SeparatedUpmix),
}

/// Sharpens AmbiX, to a higher order or straight to loudspeakers. Its latency is 26 ms.
pub struct Upmixer {
    pub(crate) analyser: Analyser,
    synthesis: Synthesis,
    /// The channels that the synthesis makes.
    made: Vec<usize>,
    channels: usize,
    sharpness: f32,
    pair: Vec<PairRow>,
    overlap: OverlapAdd,
    /// How many pairs of those have been given the newest frame.
    rendered_pairs: usize,
}

impl Upmixer {
    /// To AmbiX of `order`. Both orders are kept within 1 to 7. The input's channels are only delayed, even if
    /// `order` is lower, so dropping the rest undoes it.
    pub fn to_ambisonics(input_order: usize, order: usize, rate_hz: f32) -> Self {
        let input_order = input_order.clamp(1, MAX_ORDER);
        let order = order.clamp(input_order, MAX_ORDER);
        let outputs = outputs::ambisonic(input_order, order);
        Self::new(input_order, Placing::Ambisonic(order), channel_count(order), outputs, rate_hz)
    }

    /// To the channels of a layout, with waves panned by `law`. Subwoofers stay silent, and distances are not
    /// compensated. A wave or a diffuse field keeps the power that it has in W.
    pub fn to_speakers(input_order: usize, layout: &Layout, law: Law, rate_hz: f32) -> Self {
        let input_order = input_order.clamp(1, MAX_ORDER);
        let placing = Placing::Speakers(Box::new(Panning::new(layout)), law);
        Self::new(input_order, placing, layout.channels(), outputs::speakers(input_order, layout), rate_hz)
    }

    fn new(order: usize, placing: Placing, channels: usize, outputs: Vec<Output>, rate_hz: f32) -> Self {
        let through = if matches!(placing, Placing::Speakers(..)) { 0 } else { channel_count(order) };
        let analyser = Analyser::passing(through, order, Bands::new(rate_hz));
        let bands = &analyser.bands;
        Self {
            channels,
            sharpness: 1.0,
            pair: vec![PairRow::default(); bands.rows()],
            overlap: OverlapAdd::new(bands, outputs.len(), grace_samples(bands)),
            rendered_pairs: outputs.len().div_ceil(2),
            made: outputs.iter().map(|output| output.channel).collect(),
            synthesis: match order {
                1 => Synthesis::FirstOrder(Upmix::new(bands, placing, outputs)),
                _ => Synthesis::HigherOrder(SeparatedUpmix::new(bands, order, placing, &outputs)),
            },
            analyser,
        }
    }

    /// Blends from a linear decoder, or no upmix (0), to fully parametric (1, the default).
    pub fn set_sharpness(&mut self, sharpness: f32) {
        if !sharpness.is_nan() {
            self.sharpness = sharpness.clamp(0.0, 1.0);
        }
    }

    fn pairs(&self) -> usize {
        self.made.len().div_ceil(2)
    }

    fn start_frame(&mut self) {
        self.overlap.advance();
        let model = self.analyser.front.field();
        self.rendered_pairs = 0;
        match &mut self.synthesis {
            Synthesis::FirstOrder(upmix) => {
                upmix.update(self.analyser.level, model, self.sharpness);
                // With the analysis and the design, about half of the work.
                self.render_up_to(self.made.len() / 8);
            }
            Synthesis::HigherOrder(upmix) => upmix.update(model, self.sharpness),
        }
    }

    fn render_up_to(&mut self, end: usize) {
        let (level, model) = (self.analyser.level, self.analyser.front.field());
        for pair in std::mem::replace(&mut self.rendered_pairs, end)..end {
            match &self.synthesis {
                Synthesis::FirstOrder(upmix) => {
                    for output in 2 * pair..self.made.len().min(2 * pair + 2) {
                        dispatch!(level, simd => upmix.filter(simd, model, output, &mut self.pair));
                    }
                }
                Synthesis::HigherOrder(upmix) => {
                    dispatch!(level, simd => upmix.filter(simd, model, pair, &mut self.pair))
                }
            }
            model.ceiling.hold(level, std::slice::from_mut(&mut self.pair), |_| Lanes([1.0; LANES]));
            self.overlap.add(level, pair, &self.pair);
        }
    }

    fn play(&mut self, span: Span, channels: &mut [&mut [f32]]) {
        with_span(channels, span, |channels| {
            self.analyser.pass(span, channels);
            if self.analyser.through.outputs() == 0 {
                channels.iter_mut().take(self.channels).for_each(|channel| channel.fill(0.0));
            }
        });
        for (index, &channel) in self.made.iter().enumerate() {
            span.write(self.overlap.played(index, span), channels, channel);
        }
    }
}

impl Processor for Upmixer {
    fn inputs(&self) -> usize {
        channel_count(self.analyser.front.field().order)
    }

    fn outputs(&self) -> usize {
        self.channels
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let mut start = 0;
        while let Some(span) = self.analyser.take(channels, start) {
            start += span.len;
            if span.phase + span.len > grace_samples(&self.analyser.bands) {
                self.render_up_to(self.pairs());
            }
            self.play(span, channels);
            if self.analyser.analyse_if_due(span, self.sharpness) {
                self.start_frame();
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.analyser.through.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.analyser.bands.fft_size()
    }

    fn reset(&mut self) {
        self.analyser.reset();
        self.overlap.reset();
        self.rendered_pairs = self.pairs();
    }
}
