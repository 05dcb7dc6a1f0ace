//! Above first order: explains each band as the tracked sources in a diffuse field, and pulls them out.
//!
//! All bands share the steering vectors A, so the work is done on the beams Aᵀ x, whose number does not
//! grow with the order. With powers P and a diffuse covariance σ D, the Wiener estimate of the sources is
//! (Aᵀ D⁻¹ A + σ P⁻¹)⁻¹ Aᵀ D⁻¹ x. D has a level for each degree, because an ambience may be of a lower order
//! than the sources, and a microphone array lacks the higher orders in the bass.

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::model::{BandGroup, FieldModel, SOURCES, Separation};
use super::powers::damped;
use crate::MAX_CHANNELS;
use crate::harmonics::{MAX_ORDER, channel_count};
use crate::parametric::tuning;
use crate::primitives::algebra::*;
use crate::primitives::bands::Bands;
use crate::primitives::simd::*;
use crate::primitives::stft::Spectrum;
use crate::primitives::triangle::{Triangle, row_start};

/// The least diffuse power, −45 dB.
const FLOOR: f32 = 3e-5;
/// The range of a degree's diffuse level.
const LEAST_LEVEL: f32 = 0.01;
const MOST_LEVEL: f32 = 4.0;

/// The channels that share a diffuse level. W goes with first order.
#[inline(always)]
pub(crate) fn channels_of(degree: usize) -> Range<usize> {
    (if degree == 1 { 0 } else { degree * degree })..channel_count(degree)
}

pub(super) struct Separator {
    bands: Bands,
    order: usize,
    presences: [f32; SOURCES],
    /// For each pair of sources, each degree's part of the product of their steering vectors.
    overlaps: Vec<[f32; MAX_ORDER + 1]>,
    /// Aᵀ D⁻¹ A, and Aᵀ D⁻¹ x for the rows of one group.
    gram: Triangle,
    beams: Vec<[ComplexLanes; SOURCES]>,
    /// For each group and degree, the recent diffuse power in a channel.
    degree_powers: Vec<[Lanes; MAX_ORDER + 1]>,
}

impl Separator {
    pub fn new(bands: &Bands, order: usize) -> Self {
        let widest = bands.groups.iter().map(Range::len).max().unwrap_or(0);
        Self {
            bands: bands.clone(),
            order,
            presences: [0.0; SOURCES],
            overlaps: vec![[0.0; MAX_ORDER + 1]; row_start(SOURCES)],
            gram: Triangle::new(),
            beams: vec![[ComplexLanes::default(); SOURCES]; widest],
            degree_powers: vec![Default::default(); bands.groups.len()],
        }
    }

    /// Takes up the model's sources for a new frame.
    pub fn start(&mut self, field: &mut FieldModel) {
        let Some(separation) = &mut field.separation else { return };
        separation.aim(self.order, &field.sources);
        for (presence, &place) in self.presences.iter_mut().zip(&separation.places) {
            *presence = field.sources[place].presence;
        }
        self.aim(&separation.steering);
    }

    /// Fits some of the model's groups of bands to its spectrum and its sources.
    pub fn update(&mut self, level: Level, field: &mut FieldModel, groups: Range<usize>) {
        let Some(separation) = &mut field.separation else { return };
        for (index, group) in field.groups.iter_mut().enumerate().take(groups.end).skip(groups.start) {
            dispatch!(level, simd => {
                let energy = self.form_beams(simd, index, &field.spectrum, separation);
                self.fit(simd, index, energy, separation, group);
            });
            dispatch!(level, simd => {
                self.pull_out(simd, index, &field.spectrum, separation);
                self.follow_degrees(simd, index, separation);
            });
        }
    }

    fn aim(&mut self, steering: &[[f32; MAX_CHANNELS]]) {
        self.gram.size = steering.len();
        let mut directions = [DVec3::ZERO; SOURCES];
        for (source, vector) in steering.iter().enumerate() {
            directions[source] = Vec3::from_slice(&vector[1..]).as_dvec3().normalize();
            for (other, overlaps) in directions.iter().zip(&mut self.overlaps[row_start(source)..][..=source])
            {
                // The addition theorem: (2n + 1) Pₙ of the cosine between them. Near 1, P₇ multiplies the
                // cosine's error by 28, which in `f32` would leave the matrix far from semi-definite.
                let cosine = directions[source].dot(*other);
                let (mut before, mut legendre) = (1.0, cosine);
                overlaps[1] = (1.0 + 3.0 * cosine) as f32;
                for n in 2..=self.order {
                    let degree = n as f64;
                    (before, legendre) = (
                        legendre,
                        ((2.0 * degree - 1.0) * cosine * legendre - (degree - 1.0) * before) * degree.recip(),
                    );
                    overlaps[n] = ((2.0 * degree + 1.0) * legendre) as f32;
                }
            }
        }
    }

    /// Neighbouring bins of a padded transform say nearly the same, so the fit reads one row in this many.
    #[inline(always)]
    fn stride(&self, index: usize) -> usize {
        let rows = self.bands.groups[index].len();
        if rows < 5 { 1 } else { rows.div_ceil(6).max(2) }
    }

    /// Makes the Gram matrix and the beams. Returns the mean of xᴴ D⁻¹ x over the rows that the fit reads.
    #[inline(always)]
    fn form_beams<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        spectrum: &Spectrum,
        separation: &Separation,
    ) -> Wide<S> {
        let mut weights = [splat(simd, 1.0); MAX_ORDER + 1];
        for n in 2..=self.order {
            weights[n] = separation.degree_levels[index][n].load(simd).recip();
        }
        for (element, overlaps) in self.gram.values_mut().iter_mut().zip(&self.overlaps) {
            let mut sum = splat(simd, overlaps[1]);
            for n in 2..self.order + 1 {
                sum = weights[n].mul_add(overlaps[n], sum);
            }
            element.store(sum);
        }
        let (rows, stride) = (self.bands.groups[index].clone(), self.stride(index));
        let (mut weighted, mut energy) = ([ComplexLanes::default(); MAX_CHANNELS], splat(simd, 0.0));
        for (offset, (row, beams)) in rows.clone().zip(&mut self.beams).enumerate() {
            let (input, mut sum) = (spectrum.row(row), splat(simd, 0.0));
            for n in 1..self.order + 1 {
                for channel in channels_of(n) {
                    let value = Complex::load(simd, &input[channel]);
                    value.scaled(weights[n]).store(&mut weighted[channel]);
                    sum = value.power().mul_add(weights[n], sum);
                }
            }
            mix(simd, &separation.steering, &weighted[..input.len()], beams);
            if offset % stride == 0 {
                energy += sum;
            }
        }
        energy / rows.len().div_ceil(stride) as f32
    }

    /// Maximum-likelihood powers by fixed-point updates (MacKay 1992), from priors that carry the last frame.
    #[inline(always)]
    fn fit<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        energy: Wide<S>,
        separation: &mut Separation,
        group: &mut BandGroup,
    ) {
        let (count, channels, stride) =
            (self.gram.size, channel_count(self.order) as f32, self.stride(index));
        let beams = &self.beams[..self.bands.groups[index].len()];
        let scale = energy / channels + TINY;
        let per_row = (scale * beams.len().div_ceil(stride) as f32).recip();
        let (mut powers, mut loading) = ([Lanes::ZERO; SOURCES], [Lanes::ZERO; SOURCES]);
        for (source, &place) in separation.places.iter().enumerate() {
            let prior = group.powers[place]
                .load(simd)
                .mul_add(tuning::high_source_carry(), tuning::high_source_prior());
            powers[source].store(prior * self.presences[source] + 1e-9);
        }
        let mut diffuse =
            group.diffuse.load(simd).mul_add(tuning::high_diffuse_carry(), tuning::high_diffuse_prior());
        let (factor, iterations) = (&mut separation.errors[index], tuning::high_iterations() as usize);
        let mut signals = [ComplexLanes::default(); SOURCES];
        for iteration in 0..iterations + 1 {
            if iteration == iterations {
                // The last frame, in this one's scale, steadies the result.
                let past = (group.scale.load(simd) / scale).min(10.0) * tuning::high_power_forgetting();
                let now = 1.0 - tuning::high_power_forgetting();
                diffuse = group.diffuse.load(simd).mul_add(past, diffuse * now).max(FLOOR);
                for (power, &place) in powers.iter_mut().zip(&separation.places) {
                    power.store(group.powers[place].load(simd).mul_add(past, power.load(simd) * now));
                }
            }
            for source in 0..count {
                loading[source].store(diffuse / powers[source].load(simd));
            }
            factor.factor_inverse(simd, &self.gram, &mut loading);
            if iteration == iterations {
                break;
            }
            let (mut found, mut explained) = ([Lanes::ZERO; SOURCES], splat(simd, 0.0));
            for beams in beams.iter().step_by(stride) {
                factor.solve(simd, beams, &mut signals);
                for source in 0..count {
                    let (signal, beam) =
                        (Complex::load(simd, &signals[source]), Complex::load(simd, &beams[source]));
                    let power = signal.power();
                    found[source].store(found[source].load(simd) + power);
                    explained += power
                        .mul_add(loading[source].load(simd), signal.re.mul_add(beam.re, signal.im * beam.im));
                }
            }
            let mut free = splat(simd, channels);
            for source in 0..count {
                // How far the data, and not the prior, settle this source.
                let settled =
                    (-(factor.inverse_at(simd, source, source) * loading[source].load(simd)) + 1.0).max(1e-5);
                let power = powers[source].load(simd);
                let ratio = found[source].load(simd) * per_row / (power * settled);
                powers[source].store((power * damped(ratio)).max(diffuse * 1e-4).min(100.0));
                free -= settled;
            }
            let left = (-explained).mul_add(per_row, energy / scale);
            diffuse = (diffuse * damped(left / (free.max(0.05) * diffuse))).max(FLOOR).min(100.0);
        }
        let mut total = diffuse;
        group.powers.fill(Lanes::ZERO);
        for (power, &place) in powers.iter().zip(&separation.places) {
            (group.powers[place], total) = (*power, total + power.load(simd));
        }
        group.diffuse.store(diffuse);
        group.diffuseness.store(diffuse / total);
        group.scale.store(scale);
    }

    #[inline(always)]
    fn pull_out<S: Simd>(&self, simd: S, index: usize, spectrum: &Spectrum, separation: &mut Separation) {
        for (row, beams) in self.bands.groups[index].clone().zip(&self.beams) {
            separation.errors[index].solve(simd, beams, separation.signals.row_mut(row));
            separation.leave_rest(simd, spectrum, row);
        }
    }

    /// Each degree's diffuse power is what is left in it, over the channels that the sources have not used up.
    #[inline(always)]
    fn follow_degrees<S: Simd>(&mut self, simd: S, index: usize, separation: &mut Separation) {
        let (mut used, factor) = ([splat(simd, 0.0); MAX_ORDER + 1], &separation.errors[index]);
        for row in 0..factor.size {
            for column in 0..row + 1 {
                let element = factor.inverse_at(simd, row, column) * if row == column { 1.0 } else { 2.0 };
                let overlaps = &self.overlaps[row_start(row) + column];
                for n in 1..self.order + 1 {
                    used[n] = element.mul_add(overlaps[n], used[n]);
                }
            }
        }
        let (levels, powers) = (&mut separation.degree_levels[index], &mut self.degree_powers[index]);
        let stride = self.bands.groups[index].len().div_ceil(10);
        for n in 1..self.order + 1 {
            let mut left = splat(simd, TINY);
            for row in self.bands.groups[index].clone().step_by(stride) {
                for value in &separation.rest.row(row)[channels_of(n)] {
                    left += Complex::load(simd, value).power();
                }
            }
            let free = (-(used[n] / levels[n].load(simd)) + channels_of(n).len() as f32).max(0.2);
            powers[n].store(powers[n].load(simd).mul_add(tuning::degree_forgetting(), left / free));
            levels[n].store((powers[n].load(simd) / powers[1].load(simd)).max(LEAST_LEVEL).min(MOST_LEVEL));
        }
    }

    pub fn is_finite(&self) -> bool {
        self.degree_powers.as_flattened().iter().all(Lanes::is_finite)
    }

    pub fn reset(&mut self) {
        self.degree_powers.fill(Default::default());
    }
}
