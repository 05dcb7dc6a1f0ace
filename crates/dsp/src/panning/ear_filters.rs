//! The shared HRTF filters of multichannel binaural: rows of the main bus in, and two ears out
//! in its first two rows.
//!
//! They are short and many, and few of them have sound at any time. So they run in the time domain, by
//! overlap-add, where a silent row costs nothing and has no state.

use std::ops::Range;
use std::sync::Arc;

use crate::primitives::simd::*;
use crate::primitives::{Bus, FRAME_SAMPLES, Frame};

/// Filters are stored in pieces of this many taps. The longest have two at 48 kHz.
const PIECE_TAPS: usize = 64;

/// Rows are summed in groups that fit in the first-level cache.
const GROUP_ROWS: usize = 48;

type Piece = [f32; PIECE_TAPS];

/// Indexed [ear][place in the filters]: the rows that have a piece there.
#[derive(Debug)]
pub struct FilterSet([Vec<Vec<(usize, Piece)>>; 2]);

impl FilterSet {
    pub fn new(rate_hz: f32) -> Self {
        Self(std::array::from_fn(|_| vec![Vec::new(); 2 * (rate_hz / 50_000.0).ceil() as usize]))
    }

    /// The most that a filter has.
    pub fn taps(&self) -> usize {
        self.0[0].len() * PIECE_TAPS
    }

    /// Adds a response that is delayed to the start of `span`, and cut at its end.
    pub fn push(&mut self, ear: usize, row: usize, span: Range<usize>, response: &[f32]) {
        let mut taps = [&vec![0.0; span.start], response].concat();
        taps.resize(span.end, 0.0);
        crate::primitives::fade_out(taps.iter_mut().skip(span.end * 7 / 8));
        for (pieces, piece) in self.0[ear].iter_mut().zip(taps.as_chunks().0) {
            pieces.push((row, *piece));
        }
    }
}

#[derive(Debug)]
pub struct EarFilters {
    set: Arc<FilterSet>,
    /// For each ear from the start of this frame: what earlier frames left, and that with this frame's.
    carried: [Aligned; 2],
    sums: [Aligned; 2],
}

impl EarFilters {
    pub fn new(set: Arc<FilterSet>) -> Self {
        let pair = || std::array::from_fn(|_| Aligned::new(set.taps() + FRAME_SAMPLES));
        Self { carried: pair(), sums: pair(), set }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        for (carried, sum) in self.carried.iter_mut().zip(&self.sums) {
            carried[..self.set.taps()].copy_from_slice(&sum[FRAME_SAMPLES..]);
        }
    }

    pub fn filter<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        for (ear, sum) in self.sums.iter_mut().enumerate() {
            sum.copy_from_slice(&self.carried[ear]);
            for (place, pieces) in self.set.0[ear].iter().enumerate().filter(|_| bus.any_used()) {
                let (mut group, mut count) = ([(&Frame::SILENT, &[0.0; PIECE_TAPS]); GROUP_ROWS], 0);
                for (index, (row, piece)) in pieces.iter().enumerate() {
                    group[count] = (&bus.rows()[*row], piece);
                    count += usize::from(bus.is_used(*row));
                    if count == GROUP_ROWS || (count > 0 && index + 1 == pieces.len()) {
                        let (group, sum) =
                            (&group[..std::mem::take(&mut count)], &mut sum[place * PIECE_TAPS..]);
                        if <S::f32s as SimdBase<S>>::LEN == LANES {
                            convolve::<S, 4, 2>(simd, group, sum);
                        } else {
                            convolve::<S, 8, 1>(simd, group, sum);
                        }
                    }
                }
            }
        }
        for (ear, sum) in self.sums.iter().enumerate() {
            bus.row_mut(ear).0.copy_from_slice(&sum[..FRAME_SAMPLES]);
        }
    }

    pub fn clear(&mut self) {
        self.carried.iter_mut().chain(&mut self.sums).for_each(|samples| samples.fill(0.0));
    }
}

/// Adds each frame's convolution with its piece to `sum`.
///
/// Taps that lie a whole vector apart shift a frame by whole vectors. So for each phase within a vector,
/// four aligned loads serve several taps. `TAPS` × `PHASES` is 8, which gives 32 multiply-adds into as many
/// registers as the instruction set can spare.
fn convolve<S: Simd, const TAPS: usize, const PHASES: usize>(
    simd: S,
    group: &[(&Frame, &Piece)],
    sum: &mut [f32],
) {
    const INPUTS: usize = 4;
    simd.vectorize(
        #[inline(always)]
        || {
            let width = <S::f32s as SimdBase<S>>::LEN;
            for samples in 0..FRAME_SAMPLES / (INPUTS * width) {
                for taps in 0..PIECE_TAPS / (TAPS * width) {
                    for phases in 0..width / PHASES {
                        let (first_sample, first_tap) =
                            (samples * INPUTS * width, taps * TAPS * width + phases * PHASES);
                        let mut totals = [[S::f32s::splat(simd, 0.0); INPUTS + 7]; PHASES];
                        for (frame, piece) in group {
                            let mut inputs = [totals[0][0]; INPUTS];
                            for (index, input) in inputs.iter_mut().enumerate() {
                                *input = S::f32s::from_slice(
                                    simd,
                                    &frame.0[first_sample + index * width..][..width],
                                );
                            }
                            for (tap, phase) in (0..TAPS * PHASES).map(|step| (step / PHASES, step % PHASES))
                            {
                                let gain = S::f32s::splat(simd, piece[first_tap + phase + tap * width]);
                                for index in 0..INPUTS {
                                    totals[phase][tap + index] =
                                        inputs[index].mul_add(gain, totals[phase][tap + index]);
                                }
                            }
                        }
                        for (phase, totals) in totals.iter().enumerate() {
                            let sum =
                                &mut sum[first_sample + first_tap + phase..][..(INPUTS + TAPS - 1) * width];
                            for (sum, &total) in sum.chunks_exact_mut(width).zip(totals) {
                                (S::f32s::from_slice(simd, sum) + total).store_slice(sum);
                            }
                        }
                    }
                }
            }
        },
    );
}
