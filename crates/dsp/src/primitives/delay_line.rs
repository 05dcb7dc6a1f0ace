//! A delay line that is read at whole or at moving delays.

use super::fractional_delay::TAPS;
use super::{FRAME_SAMPLES, FractionalDelay, Frame, PARTS, SplineRamp};
use crate::primitives::simd::*;

/// Delays count back from the current frame. One of a frame or more can be read before it is written.
#[derive(Debug)]
pub struct DelayLine {
    /// The ring, then its start again, so that no read has to wrap.
    samples: Aligned,
    ring_samples: usize,
    position: usize,
    written: bool,
}

impl DelayLine {
    pub fn new(max_delay_samples: usize) -> Self {
        let ring_samples = (max_delay_samples + TAPS + FRAME_SAMPLES).next_multiple_of(FRAME_SAMPLES);
        Self {
            samples: Aligned::new(ring_samples + FRAME_SAMPLES + TAPS),
            ring_samples,
            position: 0,
            written: false,
        }
    }

    /// After this many silent frames it holds nothing.
    pub fn frames(&self) -> usize {
        self.ring_samples / FRAME_SAMPLES
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.position += FRAME_SAMPLES;
        if self.position == self.ring_samples {
            self.position = 0;
        }
    }

    #[inline(always)]
    pub fn write(&mut self, frame: &Frame) {
        self.written = true;
        self.samples[self.position..][..FRAME_SAMPLES].copy_from_slice(&frame.0);
        if self.position == 0 {
            self.samples[self.ring_samples..][..FRAME_SAMPLES].copy_from_slice(&frame.0);
        } else if self.position == FRAME_SAMPLES {
            self.samples[self.ring_samples + FRAME_SAMPLES..][..TAPS].copy_from_slice(&frame.0[..TAPS]);
        }
    }

    #[inline(always)]
    pub fn read(&self, delay_samples: usize) -> &[f32; FRAME_SAMPLES] {
        self.window(self.position, delay_samples).unwrap_or(&Frame::SILENT.0)
    }

    /// Reads at a delay of at least [`LEAD_SAMPLES`](super::LEAD_SAMPLES), by Lagrange interpolation of order 7. Its gain never
    /// exceeds 1. At 48 kHz its error is under −85 dB at 5 kHz, and it loses at most 0.9 dB at 15 kHz.
    #[inline(never)]
    pub fn read_moving<S: Simd>(&self, simd: S, delay_samples: SplineRamp, output: &mut Frame) {
        simd.vectorize(
            #[inline(always)]
            || self.read_steady(simd, delay_samples, output),
        );
    }

    #[inline(always)]
    fn read_steady<S: Simd>(&self, simd: S, delay_samples: SplineRamp, output: &mut Frame) {
        // Mostly the whole part is the same all through the frame.
        let [oldest, middle, newest] = delay_samples.0;
        let whole = newest as i32;
        let centre = whole as f32 + 0.5;
        let offsets = SplineRamp([oldest - centre, middle - centre, newest - centre]);
        let steady = (offsets.0[0].abs() <= 0.5) & (offsets.0[1].abs() <= 0.5);
        match self.window::<{ FRAME_SAMPLES + TAPS - 1 }>(self.position, whole as usize + TAPS / 2) {
            Some(window) if steady => {
                for part in 0..PARTS {
                    output
                        .set_part(part, interpolate(simd, &window[part * LANES..], offsets.part(simd, part)));
                }
            }
            _ => self.read_crossing(simd, delay_samples, output),
        }
    }

    /// Reads at a delay that creeps.
    #[inline(always)]
    pub fn read_creeping<S: Simd>(&self, simd: S, creep: &FractionalDelay, output: &mut Frame) {
        if let Some(window) = self.window(self.position, creep.oldest_tap_samples) {
            creep.filter(simd, window, output);
        }
    }

    /// Reads at a delay that passes whole numbers of samples.
    #[inline(never)]
    fn read_crossing<S: Simd>(&self, simd: S, delay_samples: SplineRamp, output: &mut Frame) {
        simd.vectorize(
            #[inline(always)]
            || {
                // Taking out the whole part keeps the fraction precise at long delays.
                let [oldest, middle, newest] = delay_samples.0;
                let base = oldest.min(middle).min(newest) as u32;
                let rest = SplineRamp([oldest - base as f32, middle - base as f32, newest - base as f32]);
                for part in 0..PARTS {
                    let delays = rest.part(simd, part).max(0.0);
                    let wholes = delays.floor();
                    let offsets = delays - wholes - 0.5;
                    // Lanes that share a whole delay share their loads.
                    let (mut result, mut lanes_left) = (splat(simd, 0.0), u16::MAX);
                    while lanes_left != 0 {
                        let whole = wholes.as_array()[lanes_left.trailing_zeros() as usize % LANES];
                        let (position, oldest_tap) =
                            (self.position + part * LANES, (base + whole as u32) as usize + TAPS / 2);
                        let Some(window) = self.window::<{ LANES + TAPS - 1 }>(position, oldest_tap) else {
                            break;
                        };
                        let here = wholes.simd_eq(whole);
                        result = here.select(interpolate(simd, window, offsets), result);
                        lanes_left &= (lanes_left - 1) & !(here.to_bitmask() as u16);
                    }
                    output.set_part(part, result);
                }
            },
        );
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.written) {
            self.samples.fill(0.0);
        }
    }

    #[inline(always)]
    fn window<const LEN: usize>(&self, position: usize, delay_samples: usize) -> Option<&[f32; LEN]> {
        let start = position.wrapping_sub(delay_samples);
        let start = if position < delay_samples { start.wrapping_add(self.ring_samples) } else { start };
        self.samples.get(start..)?.first_chunk()
    }
}

/// Bessel's form of the Lagrange polynomial (Abramowitz & Stegun 25.2.46), about the middle of eight
/// samples. `offsets` runs from −½, the newer of the middle two, to ½.
#[inline(always)]
fn interpolate<S: Simd>(simd: S, window: &[f32], offsets: Wide<S>) -> Wide<S> {
    let (mut sums, mut steps) = ([splat(simd, 0.0); 4], [splat(simd, 0.0); 4]);
    for ring in 0..4 {
        let (older, newer) = (load(simd, window, 3 - ring), load(simd, window, 4 + ring));
        (sums[ring], steps[ring]) = (older + newer, older - newer);
    }
    // Twice the central differences of even order, and those of odd order.
    let second = sums[1] - sums[0];
    let fourth = sums[0].mul_add(2.0, sums[1].mul_add(-3.0, sums[2]));
    let sixth = sums[1].mul_add(9.0, (sums[0] + sums[2]).mul_add(-5.0, sums[3]));
    let third = steps[0].mul_add(-3.0, steps[1]);
    let fifth = steps[0].mul_add(10.0, steps[1].mul_add(-5.0, steps[2]));
    let seventh = steps[0].mul_add(-35.0, steps[1].mul_add(21.0, steps[2].mul_add(-7.0, steps[3])));
    let square = offsets * offsets;
    let sum = (offsets * (2.0 / 7.0)).mul_add(seventh, sixth);
    let sum = sum.mul_add(square.mul_add(1.0 / 30.0, -6.25 / 30.0), (offsets * 0.4).mul_add(fifth, fourth));
    let sum =
        sum.mul_add(square.mul_add(1.0 / 12.0, -2.25 / 12.0), (offsets * (2.0 / 3.0)).mul_add(third, second));
    sum.mul_add(square.mul_add(0.25, -0.0625), offsets.mul_add(steps[0], sums[0] * 0.5))
}
