//! Turns and mirrors an Ambisonic scene.
//!
//! A degree's matrix is fixed by what it does to the harmonics of enough probe directions. Sixteen serve
//! up to degree 7, one to a lane, so a new matrix costs one vector evaluation and a small product.

use std::sync::LazyLock;

use glam::{Mat3, Quat};
use nalgebra::DMatrix;

use super::{MAX_ORDER, channel_count, degree, gains, gains_wide, index};
use crate::geometry::{direction, mirror_signs};
use crate::primitives::block::{Grid, RAMP, Span, block_samples, is_silent};
use crate::primitives::simd::{self, *};
use crate::primitives::smoother::{GLIDE_SECONDS, Smoother};
use crate::{MAX_CHANNELS, Processor};

/// Short enough that a turn of the head is 90 % done in 10 ms.
const HEAD_GLIDE_SECONDS: f32 = 0.0025;

pub(crate) struct Probes {
    xyz: [Lanes; 3],
    /// At [degree][probe], that row of the pseudo-inverse of the probes' harmonics.
    inverse: [[Lanes; LANES]; MAX_ORDER + 1],
}

pub(crate) static PROBES: LazyLock<Probes> = LazyLock::new(|| {
    // On this spiral no degree has a condition number above 6.
    let probes: [_; LANES] = std::array::from_fn(|i| {
        let height = 0.9 * (1.0 - (i as f32 + 0.5) / LANES as f32);
        direction((i as f32 + 0.5) * 97.0, height.asin().to_degrees())
    });
    let harmonics = probes.map(|probe| gains(MAX_ORDER, probe));
    let inverse = std::array::from_fn(|n| {
        let basis = DMatrix::from_fn(2 * n + 1, LANES, |row, probe| f64::from(harmonics[probe][n * n + row]));
        let inverse = basis.pseudo_inverse(1e-9).expect("the tolerance is positive");
        std::array::from_fn(|probe| {
            Lanes::from_fn(|row| inverse.get((probe, row)).map_or(0.0, |&v| v as f32))
        })
    });
    Probes { xyz: [0, 1, 2].map(|axis| Lanes::from_fn(|probe| probes[probe][axis])), inverse }
});

impl Probes {
    /// The probes' harmonics after a rotation.
    #[inline(always)]
    pub fn turned<S: Simd>(&self, simd: S, order: usize, matrix: &Mat3) -> [Wide<S>; MAX_CHANNELS] {
        let [x, y, z] = &self.xyz;
        let (x, y, z) = (x.load(simd), y.load(simd), z.load(simd));
        let mut turned = [x; 3];
        for axis in 0..3 {
            turned[axis] = x * matrix.x_axis[axis] + y * matrix.y_axis[axis] + z * matrix.z_axis[axis];
        }
        let mut harmonics = [x; MAX_CHANNELS];
        gains_wide(simd, order, turned, &mut harmonics);
        harmonics
    }

    /// From one channel of those, that channel's gains from the inputs of its degree `n`.
    #[inline(always)]
    pub fn row<S: Simd>(&self, simd: S, n: usize, harmonic: Wide<S>) -> Wide<S> {
        let mut sums = [splat(simd, 0.0); 2];
        for (probe, &gain) in harmonic.as_array().iter().enumerate() {
            sums[probe % 2] = self.inverse[n][probe].load(simd).mul_add(gain, sums[probe % 2]);
        }
        sums[0] + sums[1]
    }
}

type Pose = (Quat, [f32; 3]);

const UNTURNED: Pose = (Quat::IDENTITY, [1.0; 3]);

/// Mirrors and then turns an AmbiX scene. The matrix is made anew every 32 samples while it moves.
pub struct Rotator {
    order: usize,
    level: Level,
    probes: &'static Probes,
    grid: Grid,
    rotation: Smoother<Quat>,
    /// For each axis, 1 as it is and −1 mirrored.
    mirror: [Smoother; 3],
    /// For each output channel, its gains from the inputs of its degree, at the end of this tick.
    rows: Vec<Lanes>,
    /// The same at the start of this tick, less `rows`.
    offsets: Vec<Lanes>,
    /// The turn and the mirror at the start and the end of this tick, and whether `rows` are theirs.
    poses: Option<[Pose; 2]>,
    is_made: bool,
    moving: bool,
}

impl Rotator {
    /// A rotator for automation: jumps glide over about 30 ms. `order` is capped at 7.
    pub fn new(order: usize, rate_hz: f32) -> Self {
        Self::with_glide(order, GLIDE_SECONDS, rate_hz)
    }

    /// A rotator for head tracking: jumps glide over about 10 ms.
    pub fn for_head_tracking(order: usize, rate_hz: f32) -> Self {
        Self::with_glide(order, HEAD_GLIDE_SECONDS, rate_hz)
    }

    fn with_glide(order: usize, glide_seconds: f32, rate_hz: f32) -> Self {
        let order = order.min(MAX_ORDER);
        Self {
            order,
            level: simd::level(),
            probes: &PROBES,
            grid: Grid::of_ticks(),
            rotation: Smoother::new(Quat::IDENTITY, glide_seconds, rate_hz),
            mirror: std::array::from_fn(|_| Smoother::new(1.0, GLIDE_SECONDS, rate_hz)),
            rows: vec![Lanes::ZERO; channel_count(order)],
            offsets: vec![Lanes::ZERO; channel_count(order)],
            poses: None,
            is_made: false,
            moving: false,
        }
    }

    /// Turns the scene, the short way round: a source at `d` goes to `rotation * d`.
    /// Takes an [`Orientation`](crate::geometry::Orientation) or a quaternion.
    pub fn set_rotation(&mut self, rotation: impl Into<Quat>) {
        self.rotation.set(rotation.into().normalize());
    }

    /// Swaps front and back (x), left and right (y), or up and down (z), before the turn.
    pub fn set_mirror(&mut self, xyz: [bool; 3]) {
        for (smoother, sign) in self.mirror.iter_mut().zip(mirror_signs(xyz).to_array()) {
            smoother.set(sign);
        }
    }

    /// Lets a block pass untouched, if nothing is turned. What follows must clean it.
    pub(crate) fn skip_if_unturned(&mut self, block_samples: usize) -> bool {
        let is_still = self.rotation.is_still() && self.mirror.iter().all(Smoother::is_still);
        let skips = is_still && self.poses == Some([UNTURNED; 2]);
        if skips {
            self.grid.spans(block_samples);
        }
        skips
    }

    #[inline(always)]
    fn tick(&mut self) {
        let end = (self.rotation.tick().1, self.mirror.each_mut().map(|axis| axis.tick().1));
        let start = self.poses.map_or(end, |poses| poses[1]);
        (self.poses, self.moving) = (Some([start, end]), start != end);
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, channels: &mut [&mut [f32]]) {
        let block = Span { start: 0, phase: 0, len: block_samples(channels) };
        let rests = is_silent(&channels[..self.rows.len().min(channels.len())], block);
        for span in self.grid.spans(block.len) {
            if span.phase == 0 {
                self.tick();
            }
            let Some(poses) = self.poses.filter(|_| !rests) else {
                self.is_made &= !self.moving;
                continue;
            };
            let first = if !self.is_made {
                0
            } else if self.moving && span.phase == 0 {
                1
            } else {
                2
            };
            for &(rotation, mirror) in &poses[first..] {
                self.make_matrix(simd, rotation, mirror);
            }
            self.is_made = true;
            if poses == [UNTURNED; 2] {
                for channel in 0..self.rows.len() {
                    span.write_tile(span.read_tile(simd, channels, channel), channels, channel);
                }
            } else {
                self.mix(simd, span, channels);
            }
        }
    }

    #[inline(always)]
    fn make_matrix<S: Simd>(&mut self, simd: S, rotation: Quat, mirror: [f32; 3]) {
        let harmonics = self.probes.turned(simd, self.order, &Mat3::from_quat(rotation));
        for n in 1..self.order + 1 {
            let signs =
                if mirror == [1.0; 3] { splat(simd, 1.0) } else { mirror_gains(n, mirror).load(simd) };
            for channel in n * n..channel_count(n) {
                let row = self.probes.row(simd, n, harmonics[channel]) * signs;
                self.offsets[channel].store(self.rows[channel].load(simd) - row);
                self.rows[channel].store(row);
            }
        }
    }

    #[inline(always)]
    fn mix<S: Simd>(&self, simd: S, span: Span, channels: &mut [&mut [f32]]) {
        span.write_tile(span.read_tile(simd, channels, 0), channels, 0);
        macro_rules! degrees {
            ($($width:literal)*) => {$(
                if self.order >= $width / 2 {
                    self.mix_degree::<S, $width>(simd, span, channels);
                }
            )*};
        }
        degrees!(3 5 7 9 11 13 15);
    }

    #[inline(always)]
    fn mix_degree<S: Simd, const WIDTH: usize>(&self, simd: S, span: Span, channels: &mut [&mut [f32]]) {
        let first = (WIDTH / 2) * (WIDTH / 2);
        let mut inputs = [[splat(simd, 0.0); 2]; WIDTH];
        let mut size = splat(simd, 0.0);
        for i in 0..WIDTH {
            inputs[i] = span.read_tile(simd, channels, first + i);
            size += inputs[i][0].abs() + inputs[i][1].abs();
        }
        if !size.simd_gt(0.0).any_true() {
            for channel in first..first + WIDTH {
                span.write_tile(inputs[0], channels, channel);
            }
            return;
        }
        for channel in first..first + WIDTH {
            let mut output = weighted_sum(&inputs, &self.rows[channel]);
            if self.moving {
                let offset = weighted_sum(&inputs, &self.offsets[channel]);
                for half in 0..2 {
                    output[half] = offset[half].mul_add(-RAMP[half].load(simd) + 1.0, output[half]);
                }
            }
            span.write_tile(output, channels, channel);
        }
    }
}

#[inline(always)]
fn weighted_sum<S: Simd, const WIDTH: usize>(inputs: &[[Wide<S>; 2]; WIDTH], gains: &Lanes) -> [Wide<S>; 2] {
    let mut sum = [inputs[0][0] * gains[0], inputs[0][1] * gains[0]];
    for i in 1..WIDTH {
        sum = [inputs[i][0].mul_add(gains[i], sum[0]), inputs[i][1].mul_add(gains[i], sum[1])];
    }
    sum
}

/// A mirror only flips the harmonics that are odd along its axis.
fn mirror_gains(n: usize, [x, y, z]: [f32; 3]) -> Lanes {
    Lanes::from_fn(|lane| {
        let channel = n * n + lane;
        let (m, sine) = (index(channel).unsigned_abs(), index(channel) < 0);
        let flips = [((m % 2 == 1) != sine, x), (sine, y), ((degree(channel) + m) % 2 == 1, z)];
        flips.iter().map(|&(odd, gain)| if odd { gain } else { 1.0 }).product()
    })
}

impl Processor for Rotator {
    fn inputs(&self) -> usize {
        self.rows.len()
    }

    fn outputs(&self) -> usize {
        self.rows.len()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        dispatch!(self.level, simd => self.run(simd, channels));
    }

    fn reset(&mut self) {
        self.grid.reset();
        self.rotation.reset();
        self.mirror.iter_mut().for_each(Smoother::reset);
        (self.poses, self.is_made) = (None, false);
    }
}
