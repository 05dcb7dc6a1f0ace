//! The shared HRTF filters of multichannel binaural: rows of the main bus in, two ears out.
//!
//! They are short and many, and few of them have sound at any time. So they run in the time domain, by
//! overlap-add, where a silent row costs nothing and has no state.

use std::sync::Arc;

use crate::frames::{Bus, FRAME_SAMPLES, Frame};
use crate::simd::*;

/// Filters are stored in pieces of this many taps, which is one piece at 48 kHz.
pub const PIECE_TAPS: usize = 128;

/// Rows are summed in groups that fit in the first-level cache.
const GROUP_ROWS: usize = 32;

type Piece = [f32; PIECE_TAPS];

/// For each ear, the rows that reach it and their filters.
#[derive(Debug, Default)]
pub struct FilterSet {
    pieces_per_filter: usize,
    rows: [Vec<usize>; 2],
    pieces: [Vec<Piece>; 2],
}

impl FilterSet {
    pub fn new(rate_hz: f32) -> Self {
        Self { pieces_per_filter: (rate_hz / 50_000.0).ceil() as usize, ..Self::default() }
    }

    pub fn taps(&self) -> usize {
        self.pieces_per_filter * PIECE_TAPS
    }

    /// Adds a response after a delay, cut to [`taps`](Self::taps).
    pub fn push(&mut self, ear: usize, row: usize, delay_samples: usize, response: &[f32]) {
        let mut taps = [&vec![0.0; delay_samples], response].concat();
        taps.resize(self.taps(), 0.0);
        crate::convolution::fade_out(taps.iter_mut().skip(self.taps() * 7 / 8));
        self.rows[ear].push(row);
        self.pieces[ear].extend(taps.as_chunks().0);
    }
}

#[derive(Debug)]
pub struct EarFilters {
    set: Arc<FilterSet>,
    /// The main bus's rows for the left and the right ear's sums.
    first_output_row: usize,
    /// For each ear from the start of this frame: what earlier frames left, and that with this frame's.
    carried: [Aligned; 2],
    sums: [Aligned; 2],
}

impl EarFilters {
    pub fn new(set: Arc<FilterSet>, first_output_row: usize) -> Self {
        let pair = || std::array::from_fn(|_| Aligned::new(set.taps() + FRAME_SAMPLES));
        Self { carried: pair(), sums: pair(), set, first_output_row }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        for (carried, sum) in self.carried.iter_mut().zip(&self.sums) {
            carried[..self.set.taps()].copy_from_slice(&sum[FRAME_SAMPLES..]);
        }
    }

    pub fn filter<S: Simd>(&mut self, simd: S, bus: &mut Bus) {
        let set = &*self.set;
        let pieces = if bus.any_used() { set.pieces_per_filter } else { 0 };
        for (ear, sum) in self.sums.iter_mut().enumerate() {
            sum.copy_from_slice(&self.carried[ear]);
            for piece in 0..pieces {
                let (mut group, mut count) = ([(&Frame::SILENT, &[0.0; PIECE_TAPS]); GROUP_ROWS], 0);
                for (index, &row) in set.rows[ear].iter().enumerate() {
                    group[count] =
                        (&bus.rows()[row], &set.pieces[ear][index * set.pieces_per_filter + piece]);
                    count += usize::from(bus.is_used(row));
                    if count == GROUP_ROWS || (count > 0 && index + 1 == set.rows[ear].len()) {
                        convolve(simd, &group[..std::mem::take(&mut count)], &mut sum[piece * PIECE_TAPS..]);
                    }
                }
            }
            bus.row_mut(self.first_output_row + ear).0.copy_from_slice(&sum[..FRAME_SAMPLES]);
        }
    }

    pub fn clear(&mut self) {
        self.carried.iter_mut().chain(&mut self.sums).for_each(|samples| samples.fill(0.0));
    }
}

/// Adds each frame's convolution with its piece to `sum`.
///
/// Taps that lie a whole vector apart shift a frame by whole vectors. So for each phase within a vector,
/// four aligned loads and eight taps give 32 multiply-adds into eleven registers, on any instruction set.
fn convolve<S: Simd>(simd: S, group: &[(&Frame, &Piece)], sum: &mut [f32]) {
    const INPUTS: usize = 4;
    const TAPS: usize = 8;
    simd.vectorize(
        #[inline(always)]
        || {
            let width = <S::f32s as SimdBase<S>>::LEN;
            for samples in 0..FRAME_SAMPLES / (INPUTS * width) {
                for taps in 0..PIECE_TAPS / (TAPS * width) {
                    for phase in 0..width {
                        let (first_sample, first_tap) =
                            (samples * INPUTS * width, taps * TAPS * width + phase);
                        let mut totals = [S::f32s::splat(simd, 0.0); INPUTS + TAPS - 1];
                        for (frame, piece) in group {
                            let mut inputs = [totals[0]; INPUTS];
                            for (index, input) in inputs.iter_mut().enumerate() {
                                *input = S::f32s::from_slice(
                                    simd,
                                    &frame.0[first_sample + index * width..][..width],
                                );
                            }
                            for tap in 0..TAPS {
                                let gain = S::f32s::splat(simd, piece[first_tap + tap * width]);
                                for index in 0..INPUTS {
                                    totals[tap + index] = inputs[index].mul_add(gain, totals[tap + index]);
                                }
                            }
                        }
                        let sum = &mut sum[first_sample + first_tap..][..totals.len() * width];
                        for (index, &total) in totals.iter().enumerate() {
                            let sum = &mut sum[index * width..][..width];
                            (S::f32s::from_slice(simd, sum) + total).store_slice(sum);
                        }
                    }
                }
            }
        },
    );
}
