//! First-order sound to a higher order or to loudspeakers, from the model of each band.
//!
//! Each wave is pulled out by its Wiener filter and panned. What an output then lacks of the power that
//! the model expects is made up from the diffuse sound, through an all-pass of the output's own.

use std::f32::consts::TAU;

use super::algebra::*;
use super::bands::Bands;
use super::frames::Row;
use super::outputs::{self, Output, Placing};
use super::overlap::{self, Overlap, PairRow};
use super::pair::mode;
use super::tracker::SOURCES;
use super::{Analyser, Scene};
use crate::block::{Span, with_span};
use crate::harmonics::MAX_ORDER;
use crate::simd::*;
use crate::speakers::{Law, Layout, Panning};
use crate::{Delay, MAX_CHANNELS, Processor};

/// The all-passes' group delays lie in this range, which a frame's padding can hold.
const SCATTER_SECONDS: std::ops::Range<f32> = 0.0005..0.009;

/// How long some of a frame's outputs wait, so that its work falls in two blocks of 64, even at 44.1 kHz.
fn grace_samples(bands: &Bands) -> usize {
    bands.hop_samples / 7
}

/// One output's filters for whitened input, in one group of bands.
#[derive(Clone, Default)]
struct Filters {
    direct: [Lanes; 4],
    scattered: [Lanes; 4],
}

/// Sharpens first-order AmbiX, to a higher order or straight to loudspeakers. Its latency is 26 ms.
pub struct Upmixer {
    analyser: Analyser,
    placing: Placing,
    outputs: Vec<Output>,
    channels: usize,
    sharpness: f32,
    /// Indexed [group][output].
    filters: Vec<Vec<Filters>>,
    /// Indexed [output][row].
    all_passes: Vec<Vec<ComplexLanes>>,
    local_gains: Box<[[Lanes; MAX_CHANNELS]; 2]>,
    white: Vec<Row>,
    pair: Vec<PairRow>,
    overlap: Overlap,
    /// How many outputs have been given the newest frame.
    rendered: usize,
    /// The channels that pass through unchanged.
    through: Delay,
}

/// A phase whose group delay wanders from one ERB to the next.
fn all_pass(bands: &Bands, seed: usize) -> Vec<ComplexLanes> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut draw = || SCATTER_SECONDS.start + random.f32() * (SCATTER_SECONDS.end - SCATTER_SECONDS.start);
    let mut rows = vec![ComplexLanes::default(); bands.rows()];
    let (mut turns, mut delay_seconds, mut next_hz) = (0.0f32, 0.0, 0.0);
    for (bin, slot) in bands.slots().into_iter().enumerate() {
        let frequency_hz = bin as f32 * bands.bin_hz;
        if frequency_hz >= next_hz {
            (delay_seconds, next_hz) = (draw(), frequency_hz + 100.0 + 0.108 * frequency_hz);
        }
        (rows[slot.row][1][slot.lane], rows[slot.row][0][slot.lane]) = (TAU * turns).sin_cos();
        turns = (turns - delay_seconds * bands.bin_hz).fract();
    }
    rows
}

impl Upmixer {
    /// To AmbiX of `order`, kept within 1 to 7. The first four channels are only delayed, so dropping the
    /// rest undoes it.
    pub fn to_ambisonics(order: usize, rate_hz: f32) -> Self {
        let order = order.clamp(1, MAX_ORDER);
        let outputs = outputs::ambisonic(order);
        Self::new(Placing::Ambisonic(order), outputs.len() + 4, outputs, 4, rate_hz)
    }

    /// To the channels of a layout, with waves panned by `law`. Subwoofers stay silent, and distances are
    /// not compensated. A wave or a diffuse field keeps the power that it has in W.
    pub fn to_speakers(layout: &Layout, law: Law, rate_hz: f32) -> Self {
        let placing = Placing::Speakers(Box::new(Panning::new(layout)), law);
        Self::new(placing, layout.channels(), outputs::speakers(layout), 0, rate_hz)
    }

    fn new(placing: Placing, channels: usize, outputs: Vec<Output>, through: usize, rate_hz: f32) -> Self {
        let analyser = Analyser::new(rate_hz);
        let bands = &analyser.bands;
        Self {
            placing,
            channels,
            sharpness: 1.0,
            filters: vec![vec![Filters::default(); outputs.len()]; bands.groups.len()],
            all_passes: (0..outputs.len()).map(|output| all_pass(bands, output)).collect(),
            local_gains: Box::new([[Lanes::ZERO; MAX_CHANNELS]; 2]),
            white: vec![Row::default(); bands.rows()],
            pair: vec![PairRow::default(); bands.rows()],
            overlap: Overlap::new(bands, outputs.len(), grace_samples(bands)),
            rendered: outputs.len(),
            through: Delay::new(through, overlap::delay_samples(bands.hop_samples)),
            outputs,
            analyser,
        }
    }

    /// Blends from a linear first-order decoder, or no upmix (0), to fully parametric (1, the default).
    pub fn set_sharpness(&mut self, sharpness: f32) {
        if !sharpness.is_nan() {
            self.sharpness = sharpness.clamp(0.0, 1.0);
        }
    }

    /// What the last frame's analysis found.
    pub fn scene(&self) -> Scene {
        self.analyser.scene()
    }

    #[inline(always)]
    fn design<S: Simd>(&mut self, simd: S, index: usize) {
        let model = &self.analyser.model;
        let (group, zero, sharpness) = (&model.groups[index], splat(simd, 0.0), self.sharpness);
        let whitener = Whitener(load_all(simd, &group.whitener));
        for row in self.analyser.bands.groups[index].clone() {
            let [re, im] = Complex::parts(Complex::load_four(simd, &self.analyser.frames.rows[row]));
            Complex::store_four(
                Complex::from_parts([whitener.apply(re), whitener.apply(im)]),
                &mut self.white[row],
            );
        }
        let mut source_gains = [[0.0; MAX_CHANNELS]; SOURCES];
        for wave in model.active_waves() {
            match model.tracker.sources.get(wave) {
                Some(source) => source_gains[wave] = self.placing.gains(source.direction, index),
                None => {
                    let directions = load_all(simd, &group.local[wave - SOURCES]);
                    self.placing.gains_wide(simd, directions, index, &mut self.local_gains[wave - SOURCES]);
                }
            }
        }

        let to_speakers = matches!(self.placing, Placing::Speakers(..));
        let (mut blended_power, mut wanted_power) = (splat(simd, TINY), splat(simd, TINY));
        for (output, filters) in self.outputs.iter().zip(&mut self.filters[index]) {
            let (mut direct, mut panned_power) = ([zero; 4], zero);
            for wave in model.active_waves() {
                let gain = match source_gains.get(wave) {
                    Some(gains) => splat(simd, gains[output.channel]),
                    None => self.local_gains[wave - SOURCES][output.channel].load(simd),
                };
                direct = add_scaled(direct, load_all(simd, &group.filters[wave]), gain);
                panned_power = (gain * gain).mul_add(group.powers[wave].load(simd), panned_power);
            }
            // In an upmix, making up what a wave loses would only add to its error.
            let lost = if to_speakers { (panned_power - dot(direct, direct)).max(0.0) } else { zero };
            let missing = group.diffuse.load(simd).mul_add(output.diffuse_share, lost);
            // A beam toward the output, with nulls on the waves.
            let beam = normalised(whitener.apply(mode(simd, each!(i in 3 => splat(simd, output.look[i])))));
            let linear = whitener.solve_transposed(each!(i in 4 => splat(simd, output.linear[i])));
            let blended =
                add_scaled(scaled(direct, splat(simd, sharpness)), linear, splat(simd, 1.0 - sharpness));
            blended_power += dot(blended, blended) + missing * (sharpness * sharpness);
            wanted_power +=
                (dot(direct, direct) + missing) * sharpness + dot(linear, linear) * (1.0 - sharpness);
            store_all(blended, &mut filters.direct);
            store_all(scaled(beam, missing.sqrt() * sharpness), &mut filters.scattered);
        }
        if to_speakers && sharpness < 1.0 {
            let gain = (wanted_power / blended_power).sqrt();
            for term in self.filters[index]
                .iter_mut()
                .flat_map(|filters| filters.direct.iter_mut().chain(&mut filters.scattered))
            {
                term.store(term.load(simd) * gain);
            }
        }
    }

    /// Puts one output's spectrum into its half of the pair.
    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, output: usize) {
        for (rows, filters) in self.analyser.bands.groups.iter().zip(&self.filters) {
            let (direct, scattered) =
                (load_all(simd, &filters[output].direct), load_all(simd, &filters[output].scattered));
            for row in rows.clone() {
                let white = Complex::load_four(simd, &self.white[row]);
                let all_pass = Complex::load(simd, &self.all_passes[output][row]);
                let sum = Complex::dot_real(white, direct)
                    .add_product(Complex::dot_real(white, scattered), all_pass);
                sum.store(&mut self.pair[row][output % 2]);
            }
        }
    }

    fn start_frame(&mut self) {
        self.overlap.advance();
        dispatch!(self.analyser.level, simd => {
            for group in 0..self.filters.len() {
                self.design(simd, group);
            }
        });
        // With the analysis and the design, about half of the work.
        self.rendered = 0;
        self.render_up_to(self.outputs.len() / 8 * 2);
    }

    fn render_up_to(&mut self, end: usize) {
        let level = self.analyser.level;
        for output in std::mem::replace(&mut self.rendered, end)..end {
            dispatch!(level, simd => self.filter(simd, output));
            if output % 2 == 1 || output + 1 == self.outputs.len() {
                self.overlap.add(level, output / 2, &self.pair);
            }
        }
    }

    fn play(&mut self, span: Span, channels: &mut [&mut [f32]]) {
        with_span(channels, span, |channels| {
            self.through.process(channels);
            if matches!(self.placing, Placing::Speakers(..)) {
                channels.iter_mut().take(self.channels).for_each(|channel| channel.fill(0.0));
            }
        });
        for (index, output) in self.outputs.iter().enumerate() {
            span.write(self.overlap.played(index, span), channels, output.channel);
        }
    }
}

impl Processor for Upmixer {
    fn inputs(&self) -> usize {
        4
    }

    fn outputs(&self) -> usize {
        self.channels
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        let mut start = 0;
        while let Some((span, has_new_frame)) = self.analyser.take(channels, start, self.sharpness) {
            start += span.len;
            if span.phase + span.len > grace_samples(&self.analyser.bands) {
                self.render_up_to(self.outputs.len());
            }
            self.play(span, channels);
            if has_new_frame {
                self.start_frame();
            }
        }
    }

    fn latency_samples(&self) -> usize {
        self.through.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.analyser.bands.fft_size()
    }

    fn reset(&mut self) {
        self.analyser.reset();
        self.overlap.reset();
        self.rendered = self.outputs.len();
        self.through.reset();
    }
}
