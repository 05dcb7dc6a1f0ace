//! A head laid out for the parametric methods: quick to look up, on their bands and rows.

use std::f32::consts::TAU;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use crate::geometry::{Mesh, fibonacci_sphere};
use crate::hrtf::{COARSEST_BIN_HZ, Decomposition, Hrtf, Stencil};
use crate::linear_binaural::magls::Fit;
use crate::parametric::analysis::steering::AXES;
use crate::primitives::algebra::{Complex, ComplexLanes, TINY};
use crate::primitives::bands::Bands;
use crate::primitives::fft::{Complex32, RealFft};
use crate::primitives::simd::*;
use crate::primitives::stft::Row;
use crate::runtime::Cache;

/// At a band's lower edge: the left and right magnitude, then the left and right phase in turns, less
/// that of the delay.
pub(crate) type Knot = [f32; 4];

/// A 2 × 4 complex matrix for each bin of a row, [ear][w, x, y, z in N3D].
pub(crate) type Transfer = [Row; 2];

/// In how many groups a source gets its true value in every bin, since heads ripple within a band: up to
/// 3.7 kHz for a smooth head, and 13 kHz for one that rings. Higher up, lines between knots will do.
const FINE_GROUPS: usize = 3;
const RINGING_FINE_GROUPS: usize = 5;

/// Both ears' transfer functions in every bin of one of those rows.
pub(crate) type Fine = [ComplexLanes; 2];

/// One direction's transfer functions, between the vertices.
pub(crate) struct Interpolated {
    /// Each part of the knots, from knot 0.
    pub planes: [Aligned; 4],
    pub slopes: [f32; 2],
    /// With the delays.
    pub fine: Vec<Fine>,
}

impl Interpolated {
    pub fn new(table: &EarTable) -> Self {
        let planes = std::array::from_fn(|_| Aligned::new(table.knots_per_vertex));
        Self { planes, slopes: [0.0; 2], fine: vec![Fine::default(); table.fine_rows()] }
    }
}

/// How the ears hear a diffuse field of unit power, for one row.
#[derive(Clone, Default)]
pub(crate) struct DiffuseRow {
    /// The first-order MagLS decoder.
    pub linear: Transfer,
    /// The least-squares decoder: the part of the ear signals that four channels can predict.
    pub predictable: Transfer,
    /// The ears' covariance.
    pub covariance: [Lanes; 4],
}

pub(crate) struct EarTable {
    hrtf: Hrtf,
    pub mesh: Mesh,
    knots_per_vertex: usize,
    knots: Vec<Knot>,
    /// Indexed [vertex][row], less the delays; and the bins of those rows.
    fine: Vec<Fine>,
    fine_bins: Vec<Lanes>,
    /// Each vertex's delays, as the turns of phase that they add from one bin to the next.
    pub slopes: Vec<[f32; 2]>,
    /// The bin of each knot.
    edges: Vec<f32>,
    pub diffuse: Vec<DiffuseRow>,
    /// For each group, the most that a band's power gains from any direction to either ear.
    pub peak_powers: Vec<Lanes>,
}

impl EarTable {
    /// Instances with the same head share one table.
    pub fn shared(hrtf: &Hrtf, bands: &Bands) -> Arc<Self> {
        static MADE: Cache<(), EarTable> = Cache::new();
        MADE.find_or_make(|table| table.hrtf.is_same(hrtf), || Self::new(hrtf, bands))
    }

    fn new(hrtf: &Hrtf, bands: &Bands) -> Self {
        // Some look-ups take the nearest vertex, so a sparse head gets more of them.
        let mut directions = hrtf.directions().to_vec();
        let lonely = |new: &Vec3| hrtf.closeness(*new) < 3.5f32.to_radians().cos();
        directions.extend(fibonacci_sphere(2000).into_iter().filter(lonely));
        let edges: Vec<f32> =
            (0..=bands.groups.len() * LANES).map(|band| bands.first_bin(band) as f32).collect();
        let (mut knots, mut slopes) = (Vec::with_capacity(directions.len() * edges.len()), Vec::new());
        let fine_bins = fine_bins(hrtf, bands);
        let mut fine = Vec::with_capacity(directions.len() * fine_bins.len());
        let any = hrtf.decomposition(Vec3::X);
        let fine_stencils: Vec<_> =
            fine_bins.iter().map(|bins| bins.map(|bin| any.complex_stencil(bin * bands.bin_hz))).collect();
        let knot_stencils: Vec<_> = (0..2 * edges.len() - 1)
            .map(|half| any.stencil(edges[half / 2].midpoint(edges[half.div_ceil(2)]) * bands.bin_hz))
            .collect();
        for &direction in &directions {
            let split = hrtf.decomposition(direction);
            fine.extend(fine_of(&split, &fine_stencils, bands.bin_hz));
            slopes.push(split.delays_seconds.map(|delay| -delay * bands.bin_hz));
            knots.extend(knots_of(&split, &knot_stencils));
        }
        let diffuse = diffuse_rows(hrtf, bands);
        let peak_power = |band: usize| {
            let ends = knots.chunks_exact(edges.len()).flat_map(|vertex: &[Knot]| &vertex[band..band + 2]);
            ends.fold(0.0f32, |most, &[left, right, ..]| most.max(left).max(right)).powi(2)
        };
        let peak_powers = (0..bands.groups.len())
            .map(|group| Lanes::from_fn(|lane| peak_power(group * LANES + lane)))
            .collect();
        Self {
            peak_powers,
            hrtf: hrtf.clone(),
            mesh: Mesh::new(&directions),
            knots_per_vertex: edges.len(),
            knots,
            fine,
            fine_bins,
            slopes,
            edges,
            diffuse,
        }
    }

    /// How many rows an [`Interpolated`] holds in full.
    #[inline(always)]
    pub fn fine_rows(&self) -> usize {
        self.fine_bins.len()
    }

    /// The knots at both edges of a band.
    #[inline(always)]
    pub fn band(&self, vertex: usize, band: usize) -> [Knot; 2] {
        let at = vertex * self.knots_per_vertex + band;
        [self.knots[at], self.knots[at + 1]]
    }

    #[inline(always)]
    pub fn interpolate<S: Simd>(&self, simd: S, direction: Vec3, result: &mut Interpolated) {
        let mut corners = self.mesh.locate(direction);
        corners.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let count = self.knots_per_vertex;
        // The last run overlaps the one before, to end at the last knot.
        for start in (0..count - 1).step_by(LANES).chain([count - LANES]) {
            let nearest = self.planar(simd, corners[0].0 * count + start);
            let mut sum = nearest;
            for &(vertex, weight) in &corners[1..] {
                let other = self.planar(simd, vertex * count + start);
                for part in 0..4 {
                    let apart = other[part] - nearest[part];
                    sum[part] = (if part < 2 { apart } else { apart - apart.round_ties_even() })
                        .mul_add(weight, sum[part]);
                }
            }
            for part in 0..4 {
                store(sum[part], &mut result.planes[part], start);
            }
        }
        for ear in 0..2 {
            result.slopes[ear] =
                corners.iter().map(|&(vertex, weight)| weight * self.slopes[vertex][ear]).sum();
            for (row, bins) in self.fine_bins.iter().enumerate() {
                // Phasors that disagree would cancel, so the magnitude is interpolated by itself.
                let (mut sum, mut magnitude) = (Complex::zero(simd), splat(simd, 0.0));
                for (vertex, weight) in corners {
                    let value = Complex::load(simd, &self.fine[vertex * self.fine_rows() + row][ear]);
                    sum = sum.add_scaled(value, splat(simd, weight));
                    magnitude = value.power().sqrt().mul_add(weight, magnitude);
                }
                let delay = Complex::from_turns(simd, bins.load(simd) * result.slopes[ear]);
                (sum * delay)
                    .scaled(magnitude / (sum.power() + TINY).sqrt())
                    .store(&mut result.fine[row][ear]);
            }
        }
    }

    #[inline(always)]
    fn planar<S: Simd>(&self, simd: S, start: usize) -> [Wide<S>; 4] {
        to_planes(simd, self.knots[start..start + LANES].as_flattened())
    }

    #[inline(always)]
    pub fn first_bins<S: Simd>(&self, simd: S, group: usize) -> Wide<S> {
        load(simd, &self.edges, group * LANES)
    }
}

fn fine_bins(hrtf: &Hrtf, bands: &Bands) -> Vec<Lanes> {
    let groups = if hrtf.bin_hz() < COARSEST_BIN_HZ { RINGING_FINE_GROUPS } else { FINE_GROUPS };
    let mut rows = vec![Lanes::ZERO; bands.first_bin(groups * LANES) / LANES];
    for (bin, slot) in bands.slots().into_iter().enumerate().take(rows.len() * LANES) {
        rows[slot.row][slot.lane] = bin as f32;
    }
    rows
}

fn fine_of(split: &Decomposition, rows: &[[Stencil; LANES]], bin_hz: f32) -> impl Iterator<Item = Fine> {
    let ears = [0, 1].map(|ear| split.undelayed(ear, (rows.len() * LANES) as f32 * bin_hz));
    rows.iter().map(move |stencils| {
        let mut row = Fine::default();
        for (ear, [re, im]) in row.iter_mut().enumerate() {
            for (lane, stencil) in stencils.iter().enumerate() {
                Complex32 { re: re[lane], im: im[lane] } = ears[ear](stencil);
            }
        }
        row
    })
}

/// Straight lines through points on a curve cut its corners. So each knot is moved by the mean gap
/// between line and curve in the bands beside it, which keeps the bands' levels. `stencils` are at the
/// bands' edges and middles in turn.
fn knots_of(split: &Decomposition, stencils: &[Stencil]) -> Vec<Knot> {
    let at = |stencil: &Stencil| {
        let (left, right) = (split.through(0, stencil), split.through(1, stencil));
        Vec4::new(left.magnitude, right.magnitude, left.phase_rad() / TAU, right.phase_rad() / TAU)
    };
    let points: Vec<Vec4> = stencils.iter().map(at).collect();
    let gaps: Vec<Vec4> = points
        .windows(3)
        .step_by(2)
        .map(|band| (band[1] - (band[0] + band[2]) / 2.0) * (2.0 / 3.0))
        .collect();
    let knot = |edge: usize| {
        let moved = points[2 * edge] + (gaps[edge.saturating_sub(1)] + gaps[edge.min(gaps.len() - 1)]) / 2.0;
        [moved.x.max(0.0), moved.y.max(0.0), moved.z, moved.w]
    };
    (0..=gaps.len()).map(knot).collect()
}

fn diffuse_rows(hrtf: &Hrtf, bands: &Bands) -> Vec<DiffuseRow> {
    let fit = Fit::new(hrtf, 1);
    let mut fft = RealFft::new(bands.fft_size());
    let linear: Vec<_> =
        fit.direct_filters(hrtf).iter().map(|ears| ears.each_ref().map(|ear| fft.forward(ear))).collect();
    let design_bin_hz = hrtf.rate_hz() / hrtf.design_fft().size() as f32;
    let mut rows = vec![DiffuseRow::default(); bands.rows()];
    for (bin, slot) in bands.slots().into_iter().enumerate() {
        let position = bin as f32 * bands.bin_hz / design_bin_hz;
        let below = (position as usize).min(fit.diffuse.len() - 2);
        let weights = [(below, below as f32 + 1.0 - position), (below + 1, position - below as f32)];
        let advance = Complex32::cis(TAU * (bin * hrtf.lead_samples()) as f32 / bands.fft_size() as f32);
        let row = &mut rows[slot.row];
        for (axis, (channel, gain)) in AXES.into_iter().enumerate() {
            for ear in 0..2 {
                let predictable: Complex32 =
                    weights.iter().map(|&(at, weight)| fit.complex_fit[at][channel][ear] * weight).sum();
                for (to, value) in [
                    (&mut row.linear, linear[channel][ear][bin] * advance),
                    (&mut row.predictable, predictable),
                ] {
                    (to[ear][axis][0][slot.lane], to[ear][axis][1][slot.lane]) =
                        (value.re / gain, value.im / gain);
                }
            }
        }
        for term in 0..4 {
            row.covariance[term][slot.lane] =
                weights.iter().map(|&(at, weight)| fit.diffuse[at][term] * weight).sum();
        }
    }
    rows
}
