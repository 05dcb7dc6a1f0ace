//! First-order waves panned to a higher order or to loudspeakers.
//!
//! Each wave is pulled out by its Wiener filter and panned. What an output then lacks of the power that
//! the model expects is made up from the diffuse sound, through a decorrelator of the output's own.

use std::f32::consts::TAU;

pub(crate) mod separated;

use super::outputs::{Output, Placing};
use crate::MAX_CHANNELS;
use crate::parametric::analysis::steering::steering;
use crate::parametric::analysis::{FieldModel, SOURCES};
use crate::primitives::algebra::*;
use crate::primitives::bands::Bands;
use crate::primitives::block::clean_wide;
use crate::primitives::overlap_add::PairRow;
use crate::primitives::simd::*;

/// The all-passes' group delays lie in this range, which a frame's padding can hold.
const GROUP_DELAY_SECONDS: std::ops::Range<f32> = 0.0005..0.009;

/// One output's weights on the channels, in one group of bands.
#[derive(Clone, Default)]
struct Filters {
    direct: [Lanes; 4],
    decorrelated: [Lanes; 4],
}

/// A phase whose group delay wanders from one ERB to the next.
fn all_pass(bands: &Bands, seed: usize) -> Vec<ComplexLanes> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut draw =
        || GROUP_DELAY_SECONDS.start + random.f32() * (GROUP_DELAY_SECONDS.end - GROUP_DELAY_SECONDS.start);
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

pub(crate) struct Upmix {
    bands: Bands,
    placing: Placing,
    outputs: Vec<Output>,
    /// Indexed [group][output].
    filters: Vec<Vec<Filters>>,
    /// Indexed [output][row].
    all_passes: Vec<Vec<ComplexLanes>>,
    local_gains: Box<[[Lanes; MAX_CHANNELS]; 2]>,
    /// One group's, before they are averaged over time.
    newest: Vec<Filters>,
}

impl Upmix {
    pub fn new(bands: &Bands, placing: Placing, outputs: Vec<Output>) -> Self {
        Self {
            bands: bands.clone(),
            placing,
            filters: vec![vec![Filters::default(); outputs.len()]; bands.groups.len()],
            all_passes: (0..outputs.len()).map(|output| all_pass(bands, output)).collect(),
            local_gains: Box::new([[Lanes::ZERO; MAX_CHANNELS]; 2]),
            newest: vec![Filters::default(); outputs.len()],
            outputs,
        }
    }

    /// Takes in a frame, which [`filter`](Self::filter) then renders one output at a time.
    pub fn update(&mut self, level: Level, model: &FieldModel, sharpness: f32) {
        // Coherent sound has no one place, and a linear decoder at least keeps it still.
        dispatch!(level, simd => {
            for group in 0..self.filters.len() {
                let clarity = 1.0 - model.groups[group].coherence;
                self.design(simd, model, group, sharpness * clarity);
            }
        });
    }

    #[inline(always)]
    fn design<S: Simd>(&mut self, simd: S, model: &FieldModel, index: usize, sharpness: f32) {
        let (group, zero) = (&model.groups[index], splat(simd, 0.0));
        let components = group.components(simd);
        let mut source_gains = [[0.0; MAX_CHANNELS]; SOURCES];
        for wave in model.active_waves() {
            match model.sources.get(wave) {
                Some(source) => source_gains[wave] = self.placing.gains(source.direction, index),
                None => {
                    let directions = load_all(simd, &group.local[wave - SOURCES]);
                    self.placing.gains_wide(simd, directions, index, &mut self.local_gains[wave - SOURCES]);
                }
            }
        }

        let to_speakers = matches!(self.placing, Placing::Speakers(..));
        let (mut blended_power, mut wanted_power) = (splat(simd, TINY), splat(simd, TINY));
        for (output, filters) in self.outputs.iter().zip(&mut self.newest) {
            let (mut direct, mut panned_power) = ([zero; 4], zero);
            for wave in model.active_waves() {
                let gain = match source_gains.get(wave) {
                    Some(gains) => splat(simd, gains[output.channel]),
                    None => self.local_gains[wave - SOURCES][output.channel].load(simd),
                };
                direct = add_scaled(direct, load_all(simd, &group.beamformers[wave]), gain);
                panned_power = (gain * gain).mul_add(group.powers[wave].load(simd), panned_power);
            }
            // In an upmix, making up what a wave loses would only add to its error.
            let lost = if to_speakers { (panned_power - dot(direct, direct)).max(0.0) } else { zero };
            let missing = group.diffuse.load(simd).mul_add(output.diffuse_share, lost);
            // A beam toward the output, with nulls on the waves.
            let beam =
                normalised(components.toward(steering(simd, each!(i in 3 => splat(simd, output.look[i])))));
            let linear = components.beamformer(each!(i in 4 => splat(simd, output.linear[i])));
            let blended =
                add_scaled(scaled(direct, splat(simd, sharpness)), linear, splat(simd, 1.0 - sharpness));
            blended_power += dot(blended, blended) + missing * (sharpness * sharpness);
            wanted_power +=
                (dot(direct, direct) + missing) * sharpness + dot(linear, linear) * (1.0 - sharpness);
            store_all(components.channel_weights(blended), &mut filters.direct);
            store_all(
                components.channel_weights(scaled(beam, missing.sqrt() * sharpness)),
                &mut filters.decorrelated,
            );
        }
        let gain = if to_speakers && sharpness < 1.0 {
            (wanted_power / blended_power).sqrt()
        } else {
            splat(simd, 1.0)
        };
        let kept = group.steadiness.load(simd);
        for (filters, newest) in self.filters[index].iter_mut().zip(&self.newest) {
            for (terms, newest) in
                [(&mut filters.direct, &newest.direct), (&mut filters.decorrelated, &newest.decorrelated)]
            {
                let mean = add_scaled(
                    scaled(load_all(simd, terms), kept),
                    load_all(simd, newest),
                    (-kept + 1.0) * gain,
                );
                store_all(each!(i in 4 => clean_wide(simd, mean[i])), terms);
            }
        }
    }

    /// Puts one output's spectrum into its half of the pair.
    #[inline(always)]
    pub fn filter<S: Simd>(&self, simd: S, model: &FieldModel, output: usize, pair: &mut [PairRow]) {
        for (rows, filters) in self.bands.groups.iter().zip(&self.filters) {
            let (direct, decorrelated) =
                (load_all(simd, &filters[output].direct), load_all(simd, &filters[output].decorrelated));
            for row in rows.clone() {
                let input = Complex::load_four(simd, model.spectrum.first_four(row));
                let all_pass = Complex::load(simd, &self.all_passes[output][row]);
                let sum = Complex::dot_real(input, direct)
                    .add_product(Complex::dot_real(input, decorrelated), all_pass);
                sum.store(&mut pair[row][output % 2]);
            }
        }
    }
}
