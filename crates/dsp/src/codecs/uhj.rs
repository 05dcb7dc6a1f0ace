//! Two-channel UHJ, which carries horizontal surround in ordinary stereo (Gerzon 1985).
//!
//! The equations are for FuMa, and j is a phase lead of 90°.

use std::f32::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use num_complex::Complex32;

use crate::Processor;
use crate::convolution::{Convolver, FilterMatrix};

/// Half the phase shifter's length. It is true to 0.1 dB from 30 Hz.
const LATENCY_SECONDS: f32 = 0.032;

/// Sum and difference terms for the AmbiX channels W, Y, Z and X.
type Terms = [[Complex32; 2]; 4];

const fn real(value: f32) -> Complex32 {
    Complex32::new(value, 0.0)
}

const fn j(value: f32) -> Complex32 {
    Complex32::new(0.0, value)
}

/// L = (S + D) / 2 and R = (S − D) / 2.
const ENCODING: Terms = [
    [real(0.9397 * FRAC_1_SQRT_2), j(-0.3420 * FRAC_1_SQRT_2)],
    [real(0.0), real(0.6555)],
    [real(0.0), real(0.0)],
    [real(0.1856), j(0.5099)],
];

/// From S = L + R and D = L − R.
const DECODING: Terms = [
    [real(0.982 * SQRT_2), j(0.197 * 0.828 * SQRT_2)],
    [j(0.187), real(0.796)],
    [real(0.0), real(0.0)],
    [real(0.419), j(-0.828)],
];

/// Encodes first-order AmbiX as left and right, with linear phase and 32 ms of latency.
pub fn uhj_encoder(rate_hz: f32) -> impl Processor {
    phase_matrix(2, 4, rate_hz, |side, acn| 0.5 * combined(ENCODING[acn], side))
}

/// Decodes left and right to first-order AmbiX with a silent Z, with 32 ms of latency.
pub fn uhj_decoder(rate_hz: f32) -> impl Processor {
    phase_matrix(4, 2, rate_hz, |acn, side| combined(DECODING[acn], side)).bit_exact()
}

fn combined([sum, difference]: [Complex32; 2], side: usize) -> Complex32 {
    if side == 0 { sum + difference } else { sum - difference }
}

fn phase_matrix(
    outputs: usize,
    inputs: usize,
    rate_hz: f32,
    gain: impl Fn(usize, usize) -> Complex32,
) -> Convolver {
    let middle = (LATENCY_SECONDS * rate_hz).round() as usize;
    let filter = |output, input| {
        let gain = gain(output, input);
        let tap = |index: usize| {
            let time = index as f32 - middle as f32;
            let hamming = 0.54 + 0.46 * (PI * time / middle as f32).cos();
            match index.abs_diff(middle) {
                0 => gain.re,
                odd if odd % 2 == 1 => -gain.im * hamming * 2.0 / (PI * time),
                _ => 0.0,
            }
        };
        let mut taps: Vec<f32> = (0..=2 * middle).map(tap).collect();
        taps.truncate(taps.iter().rposition(|&tap| tap != 0.0).map_or(0, |last| last + 1));
        taps
    };
    Convolver::new(FilterMatrix::from_fn(outputs, inputs, filter)).with_latency(middle)
}
