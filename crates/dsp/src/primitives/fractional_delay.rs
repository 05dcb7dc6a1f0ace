//! A delay that moves so slowly that a frame can fade from one interpolating filter to the next. That is
//! half the work of a filter for each sample, and adds an error under −65 dB at 5 kHz.

use super::{FRAME_SAMPLES, Frame, PARTS, SplineRamp};
use crate::primitives::simd::*;

/// The shortest moving delay: the interpolator looks this far ahead.
pub const LEAD_SAMPLES: usize = 3;

pub(super) const TAPS: usize = 2 * (LEAD_SAMPLES + 1);

const SECOND_HALF: Lanes = Lanes([0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.]);

/// Lagrange's taps as polynomials in the offset from their middle, [power][tap], twice over.
const LAGRANGE: [Lanes; TAPS] = {
    let (mut table, mut lane) = ([Lanes::ZERO; TAPS], 0);
    while lane < LANES {
        let (mut terms, mut other) = ([0.0; TAPS], 0);
        terms[0] = 1.0;
        // The product of (offset − node) / (this node − node), where a tap's node is 3.5 less its index.
        while other < TAPS {
            let (gap, mut power) = (other as f64 - (lane % TAPS) as f64, TAPS);
            while gap != 0.0 && power > 0 {
                power -= 1;
                let lower = if power > 0 { terms[power - 1] } else { 0.0 };
                terms[power] = (lower - (3.5 - other as f64) * terms[power]) / gap;
            }
            other += 1;
        }
        while other > 0 {
            other -= 1;
            table[other].0[lane] = terms[other] as f32;
        }
        lane += 1;
    }
    table
};

#[derive(Clone, Copy, Debug)]
pub struct FractionalDelay {
    /// For the start of the frame, then for its end.
    taps: Lanes,
    pub(super) oldest_tap_samples: usize,
}

impl FractionalDelay {
    /// `None` if the delay moves by a tenth of a sample in the frame, or changes speed.
    #[inline(always)]
    pub fn of<S: Simd>(simd: S, delay_samples: SplineRamp) -> Option<Self> {
        let [oldest, middle, newest] = delay_samples.0;
        let (early, late, whole) = (middle - oldest, newest - middle, middle as i32);
        let start = middle - (whole as f32 + 0.5) - 0.5 * early;
        let offsets = const { &SECOND_HALF }.load(simd).mul_add(0.5 * (early + late), start);
        let (terms, square) = (const { &LAGRANGE }, offsets * offsets);
        let mut sum = terms[TAPS - 1].load(simd).mul_add(offsets, terms[TAPS - 2].load(simd));
        for power in [4, 2, 0] {
            sum = sum.mul_add(square, terms[power + 1].load(simd).mul_add(offsets, terms[power].load(simd)));
        }
        let creep = Self { taps: Lanes(sum.to_array()), oldest_tap_samples: whole as usize + TAPS / 2 };
        (((early + late).abs() < 0.2) & ((late - early).abs() < 0.004)).then_some(creep)
    }

    #[inline(always)]
    pub(super) fn filter<S: Simd>(
        &self,
        simd: S,
        window: &[f32; FRAME_SAMPLES + TAPS - 1],
        output: &mut Frame,
    ) {
        // Half a frame at a time, whose sums fit in the registers of AVX2.
        for half in [0, PARTS / 2] {
            let mut ends = [[splat(simd, 0.0); 2]; PARTS / 2];
            for tap in 0..TAPS {
                for (part, ends) in (half..).zip(&mut ends) {
                    let samples = load(simd, window, part * LANES + tap);
                    *ends = [
                        samples.mul_add(self.taps[tap], ends[0]),
                        samples.mul_add(self.taps[TAPS + tap], ends[1]),
                    ];
                }
            }
            for (part, [first, last]) in (half..).zip(ends) {
                output.set_part(part, (last - first).mul_add(Frame::RAMP.part(simd, part), first));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_comes_out_delayed_as_the_curve_says() {
        let tone = |time: f64| (TAU * 5000.0 / 48_000.0 * time).sin() as f32;
        for (middle, step) in [(7.0, 0.0), (7.3, 0.01), (7.98, 0.099), (8.01, -0.099), (7.5, -0.099)] {
            let mut output = Frame::SILENT;
            dispatch!(level(), simd => {
                let creep = FractionalDelay::of(simd, SplineRamp([middle - step, middle, middle + step])).unwrap();
                let window = std::array::from_fn(|n| tone(n as f64 - creep.oldest_tap_samples as f64));
                creep.filter(simd, &window, &mut output);
            });
            for (n, sample) in output.0.into_iter().enumerate() {
                let delay = middle + step * (Frame::RAMP.0[n] - 0.5);
                assert!((sample - tone(n as f64 - f64::from(delay))).abs() < 5.6e-4, "{middle} {step} {n}");
            }
        }
    }
}
