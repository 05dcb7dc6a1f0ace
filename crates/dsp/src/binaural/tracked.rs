//! The `tracked` method: from the model of each band to a transfer matrix for each bin.
//!
//! A Wiener filter pulls out each wave, which gets its true HRTF, and the rest goes through MagLS. Four
//! channels cannot tell all that the ears would have heard. So the ears are then mixed toward the
//! covariance that they are *expected* to have: that of the best estimate, plus that of its error.

use glam::Mat3;

use super::covariance::Covariance;
use super::ear_table::{EarTable, Interpolated, Transfer, to_planes};
use crate::frames::smooth_step;
use crate::parametric::algebra::*;
use crate::parametric::bands::Bands;
use crate::parametric::frames::Frames;
use crate::parametric::model::{Group, Model, WAVES};
use crate::parametric::tracker::SOURCES;
use crate::simd::*;

/// Up to 3.7 kHz the ears are mixed. Higher up, the interaural phase turns within a band, so one mix would
/// not suit all its bins, and only levels are matched.
const MIXED_GROUPS: usize = 3;
/// The share of their trace that is added to both covariances, which keeps the mix gentle.
const LOADING: f32 = 0.1;
const MOST_GAIN: f32 = 2.0;
/// How far a diffuse band of a diffuse scene is blended toward MagLS: most below 750 Hz, where first
/// order is nearly enough, and least from there to 1.9 kHz, where that would cost interaural phase.
const DOUBTS: [f32; 3] = [0.9, 0.6, 0.75];

/// One ear's transfer function for one wave, walking up sixteen bands a row at a time.
#[derive(Clone, Copy)]
struct Walk<S: Simd> {
    magnitude: Wide<S>,
    rise: Wide<S>,
    phasor: Complex<S>,
    turn: Complex<S>,
}

impl<S: Simd> Walk<S> {
    /// Both ears, from the knots at the bands' edges and the delays' slopes.
    #[inline(always)]
    fn pair(
        simd: S,
        [low, high]: [[Wide<S>; 4]; 2],
        slopes: [Wide<S>; 2],
        first_bins: Wide<S>,
        width: usize,
    ) -> [Self; 2] {
        let per_bin = 1.0 / width as f32;
        each!(ear in 2 => Self {
            magnitude: low[ear],
            rise: (high[ear] - low[ear]) * per_bin,
            phasor: Complex::from_turns(simd, slopes[ear].mul_add(first_bins, low[2 + ear])),
            turn: Complex::from_turns(simd, (high[2 + ear] - low[2 + ear]).mul_add(per_bin, slopes[ear])),
        })
    }

    #[inline(always)]
    fn next(&mut self) -> Complex<S> {
        let value = self.phasor.scaled(self.magnitude);
        (self.magnitude, self.phasor) = (self.magnitude + self.rise, self.phasor * self.turn);
        value
    }
}

/// Turns the x, y and z of a vector.
#[inline(always)]
pub(super) fn turned<S: Simd>(rotation: &Mat3, [x, y, z]: [Wide<S>; 3]) -> [Wide<S>; 3] {
    each!(i in 3 => x.mul_add(rotation.x_axis[i], y.mul_add(rotation.y_axis[i], z * rotation.z_axis[i])))
}

pub(super) struct Tracked {
    bands: Bands,
    pub model: Model,
    /// Whether each matrix is applied to the very frame that it was made from.
    same_frame: bool,
    sources: [Interpolated; SOURCES],
}

impl Tracked {
    pub fn new(bands: &Bands, frames: &Frames, table: &EarTable) -> Self {
        Self {
            bands: bands.clone(),
            model: Model::new(bands, frames),
            same_frame: frames.step_samples == bands.hop_samples,
            sources: std::array::from_fn(|_| Interpolated::new(table)),
        }
    }

    /// How far to trust the model of each band over a linear decoder. Where most of the scene and much of
    /// the band are diffuse, a real room's reflections fool it, and there is little to sharpen.
    pub fn confidence(&self, group: usize) -> Lanes {
        let doubt = DOUBTS[group.min(2)] * smooth_step((self.model.liveness - 0.3) / 0.4);
        Lanes(self.model.groups[group].diffuseness.map(|share| 1.0 - doubt * (share / 0.45).min(1.0)))
    }

    /// Renders the model's newest frame. `to_head` takes a direction in the world to the head's frame.
    pub fn update(
        &mut self,
        level: Level,
        frames: &Frames,
        table: &EarTable,
        to_head: &Mat3,
        transfer: &mut [Transfer],
    ) {
        dispatch!(level, simd => {
            for (source, ears) in self.model.tracker.sources.iter().zip(&mut self.sources) {
                if source.presence > 0.0 {
                    table.interpolate(simd, *to_head * source.direction, ears);
                }
            }
            for group in 0..self.bands.groups.len() {
                let covariances = self.separate(simd, group, frames, table, to_head, transfer);
                self.match_covariance(simd, group, covariances, transfer);
            }
        });
    }

    #[inline(always)]
    fn walks<S: Simd>(
        &self,
        simd: S,
        index: usize,
        wave: usize,
        table: &EarTable,
        to_head: &Mat3,
    ) -> [Walk<S>; 2] {
        let (knots, slopes) = if let Some(Interpolated { planes, slopes, .. }) = self.sources.get(wave) {
            let knots =
                each!(edge in 2 => each!(part in 4 => load(simd, &planes[part], index * LANES + edge)));
            (knots, [splat(simd, slopes[0]), splat(simd, slopes[1])])
        } else {
            let directions = turned(to_head, load_all(simd, &self.model.groups[index].local[wave - SOURCES]));
            let (mut knots, mut slopes) = ([[[0.0; 4]; LANES]; 2], [Lanes::ZERO; 2]);
            for (lane, vertex) in table.mesh.near_vertices(simd, directions).into_iter().enumerate() {
                [knots[0][lane], knots[1][lane]] = table.band(vertex, index * LANES + lane);
                [slopes[0][lane], slopes[1][lane]] = table.slopes[vertex];
            }
            (each!(edge in 2 => to_planes(simd, knots[edge].as_flattened())), load_all(simd, &slopes))
        };
        Walk::pair(simd, knots, slopes, table.first_bins(simd, index), self.bands.groups[index].len())
    }

    /// Writes a group's matrices. Returns the covariance that they give the ears, and the expected one.
    #[inline(always)]
    fn separate<S: Simd>(
        &self,
        simd: S,
        index: usize,
        frames: &Frames,
        table: &EarTable,
        to_head: &Mat3,
        transfer: &mut [Transfer],
    ) -> [Covariance<S>; 2] {
        let group: &Group = &self.model.groups[index];
        let active = self.model.active_waves();
        let zero = Complex::zero(simd);
        let mut walks = [[Walk { magnitude: zero.re, rise: zero.re, phasor: zero, turn: zero }; 2]; WAVES];
        let fine = self.bands.groups[index].end <= table.fine_rows();
        for wave in active.clone().filter(|&wave| !fine || wave >= SOURCES) {
            walks[wave] = self.walks(simd, index, wave, table, to_head);
        }
        let (whitener, diffuse) = (Whitener(load_all(simd, &group.whitener)), group.diffuse.load(simd));
        // Row i takes whitened channel i to the diffuse part of the sound, in the head's frame.
        let columns = whitener.columns(simd);
        let to_diffuse = each!(i in 4 => {
            let [x, y, z] = turned(to_head, [columns[1][i], columns[2][i], columns[3][i]]);
            scaled([columns[0][i], x, y, z], diffuse)
        });

        let one = splat(simd, 1.0);
        let mut surprise = zero.re;
        let [mut rendered, mut estimated, mut unknown] = [Covariance::zero(simd); 3];
        for row in self.bands.groups[index].clone() {
            let fixed = &table.diffuse[row];
            // The covariance of each ear with the whitened input, which is also the filter between them.
            let mut waves = [[zero; 4]; 2];
            unknown = unknown.add_scaled(Covariance::load(simd, &fixed.covariance), diffuse);
            for wave in active.clone() {
                let ears = match self.sources.get(wave).filter(|_| fine) {
                    Some(source) => each!(ear in 2 => Complex::load(simd, &source.fine[row][ear])),
                    None => [walks[wave][0].next(), walks[wave][1].next()],
                };
                let filter = load_all(simd, &group.filters[wave]);
                waves = each!(ear in 2 => each!(i in 4 => waves[ear][i].add_scaled(ears[ear], filter[i])));
                unknown = unknown.add_scaled(Covariance::of(ears), group.powers[wave].load(simd));
            }
            let played = with_diffuse(simd, &waves, &fixed.linear, &to_diffuse);
            if self.same_frame {
                let best = with_diffuse(simd, &waves, &fixed.predictable, &to_diffuse);
                let [re, im] = Complex::parts(Complex::load_four(simd, &frames.rows[row]));
                let white = Complex::from_parts([whitener.apply(re), whitener.apply(im)]);
                surprise += white[0].power() + white[1].power() + white[2].power() + white[3].power();
                estimated = estimated
                    .add_scaled(Covariance::of(each!(ear in 2 => Complex::dot(best[ear], white))), one);
                rendered = rendered
                    .add_scaled(Covariance::of(each!(ear in 2 => Complex::dot(played[ear], white))), one);
                for i in 0..4 {
                    unknown = unknown.add_scaled(Covariance::of([best[0][i], best[1][i]]), -one);
                }
            } else {
                // The sound to be filtered has not been heard yet, so the model stands in for it.
                for i in 0..4 {
                    rendered = rendered.add_scaled(Covariance::of([played[0][i], played[1][i]]), one);
                }
            }
            for ear in 0..2 {
                let [re, im] = Complex::parts(played[ear]);
                let matrix =
                    Complex::from_parts([whitener.apply_transposed(re), whitener.apply_transposed(im)]);
                Complex::store_four(matrix, &mut transfer[row][ear]);
            }
        }
        if !self.same_frame {
            return [rendered, unknown];
        }
        // The model is smoothed over time. In a frame that is louder or softer than it expects, so is
        // what the four channels missed: by that ratio to the power 5/8.
        let scale = group.scale.load(simd);
        let root = (surprise / (scale * (4 * self.bands.groups[index].len()) as f32) + 1e-9).sqrt();
        [rendered, estimated.add_scaled(unknown, scale * root * root.sqrt().sqrt())]
    }

    #[inline(always)]
    fn match_covariance<S: Simd>(
        &self,
        simd: S,
        index: usize,
        [have, want]: [Covariance<S>; 2],
        transfer: &mut [Transfer],
    ) {
        let one = splat(simd, 1.0);
        let mix = if index < MIXED_GROUPS {
            have.mix_to(want, LOADING)
        } else {
            Covariance { powers: [one; 2], cross: Complex::zero(simd) }
        };
        let (reached, floor) = (have.powers_after(mix), have.trace().mul_add(1e-4, TINY));
        let gains = each!(ear in 2 => ((want.powers[ear].max(0.0) + floor) / (reached[ear].max(0.0) + floor)).sqrt().min(MOST_GAIN));
        for matrix in &mut transfer[self.bands.groups[index].clone()] {
            for axis in 0..4 {
                let mixed = mix.apply(each!(ear in 2 => Complex::load(simd, &matrix[ear][axis])));
                for ear in 0..2 {
                    mixed[ear].scaled(gains[ear]).store(&mut matrix[ear][axis]);
                }
            }
        }
    }

    pub fn reset(&mut self) {
        self.model.reset();
    }
}

/// Adds the diffuse part of the sound, through a decoder, to a filter for whitened input.
#[inline(always)]
fn with_diffuse<S: Simd>(
    simd: S,
    waves: &[[Complex<S>; 4]; 2],
    decoder: &Transfer,
    to_diffuse: &Matrix<S>,
) -> [[Complex<S>; 4]; 2] {
    each!(ear in 2 => {
        let decoder = Complex::load_four(simd, &decoder[ear]);
        each!(i in 4 => waves[ear][i] + Complex::dot_real(decoder, to_diffuse[i]))
    })
}
