//! Schedules partitioned convolution so that no sample waits (Gardner 1995).
//!
//! A short partition that arrives whole goes through the FFT at once. Where the host's block cuts one,
//! the filters' first partition is applied directly instead. Long filters put their later taps in long
//! partitions, whose work is spread over the short ones. Long blocks go round all that, through [`WholeBlocks`].

use std::sync::Arc;

use super::partitions::{Partitions, Stage};
use super::whole_blocks::{self, WholeBlocks};
use crate::Processor;
use crate::primitives::block::{Grid, Span, block_samples, is_silent};
use crate::primitives::simd::{self, *};

/// Short partitions in a long one.
const RATIO: usize = 8;

/// Filters from each input to each output, ready to be shared by any number of [`Convolver`]s.
pub struct FilterMatrix {
    inputs: usize,
    outputs: usize,
    taps: usize,
    /// For each output, the inputs that reach it within one short partition, and those taps.
    heads: Vec<Vec<(usize, Vec<f32>)>>,
    short: Partitions,
    /// Starts two long partitions in: one to gather the input, and one to do the work in.
    long: Option<Partitions>,
    whole: Option<Partitions>,
}

impl FilterMatrix {
    /// `filter` is asked for each output and input, in that order. Lengths may differ, and an empty
    /// filter costs nothing.
    pub fn from_fn(outputs: usize, inputs: usize, mut filter: impl FnMut(usize, usize) -> Vec<f32>) -> Self {
        let filters: Vec<Vec<Vec<f32>>> =
            (0..outputs).map(|output| (0..inputs).map(|input| filter(output, input)).collect()).collect();
        let taps = filters.iter().flatten().map(Vec::len).max().unwrap_or(0).max(1);
        let partition_samples = if taps <= 384 { 64 } else { 128 };
        let long_start = 2 * RATIO * partition_samples;
        let long = (taps > 2 * long_start)
            .then(|| Partitions::new(&filters, long_start..taps, RATIO * partition_samples));
        let short =
            Partitions::new(&filters, 0..if long.is_some() { long_start } else { taps }, partition_samples);
        let heads = |row: &Vec<Vec<f32>>| {
            let heads = row.iter().map(|filter| filter[..filter.len().min(partition_samples)].to_vec());
            heads.enumerate().filter(|(_, head)| head.iter().any(|&tap| tap != 0.0)).collect()
        };
        let whole = whole_blocks::spectra(&filters, taps);
        Self { inputs, outputs, taps, heads: filters.iter().map(heads).collect(), short, long, whole }
    }
}

/// Convolves its inputs with a [`FilterMatrix`], and adds no latency at any block size.
pub struct Convolver {
    filters: Arc<FilterMatrix>,
    latency_samples: usize,
    level: Level,
    grid: Grid,
    /// For each input, the last short partition and this one, and some slack for vector loads.
    recent: Aligned,
    short: Stage,
    /// This short partition of each output, less the head while the partition is cut.
    pending: Aligned,
    long: Option<LongStage>,
    /// Each block goes through either this or the partitions, and the two are summed.
    whole: Option<WholeBlocks>,
    last_block_samples: usize,
    /// Whether the first partition is always applied directly.
    always_direct: bool,
    heard_sound: bool,
    /// Short partitions in a row that had no input.
    silent_partitions: usize,
}

struct LongStage {
    stage: Stage,
    /// For each input, a ring of three long partitions: two being analysed, and one filling.
    gathered: Aligned,
    /// This long partition of each output.
    pending: Aligned,
    /// Short partitions since the ring's start.
    step: usize,
}

impl Convolver {
    /// Takes a [`FilterMatrix`], or an `Arc` of one.
    pub fn new(filters: impl Into<Arc<FilterMatrix>>) -> Self {
        let filters: Arc<FilterMatrix> = filters.into();
        let (inputs, outputs) = (filters.inputs.next_multiple_of(2), filters.outputs.next_multiple_of(2));
        let short_samples = filters.short.partition_samples;
        Self {
            latency_samples: 0,
            level: simd::level(),
            grid: Grid::new(short_samples),
            recent: Aligned::new(inputs * recent_stride(short_samples)),
            short: Stage::new(&filters.short, inputs),
            pending: Aligned::new(outputs * short_samples),
            long: filters.long.as_ref().map(|long| LongStage {
                stage: Stage::new(long, inputs),
                gathered: Aligned::new(inputs * 3 * long.partition_samples),
                pending: Aligned::new(outputs * long.partition_samples),
                step: 0,
            }),
            whole: filters.whole.as_ref().map(|spectra| WholeBlocks::new(spectra, inputs, outputs)),
            last_block_samples: 0,
            always_direct: false,
            heard_sound: false,
            silent_partitions: 0,
            filters,
        }
    }

    /// Reports a delay that all of the filters have as latency.
    pub(crate) fn with_latency(self, latency_samples: usize) -> Self {
        Self { latency_samples, ..self }
    }

    /// Gives the same bits at any block size, for more work. The parametric methods need that of what
    /// feeds them, because rounding can tip their choices.
    pub(crate) fn bit_exact(self) -> Self {
        Self { always_direct: true, whole: None, ..self }
    }

    /// Whether every buffer of the partitions holds zeros, so that skipping silence changes nothing.
    fn is_resting(&self) -> bool {
        let partitions = self.filters.taps / self.filters.short.partition_samples;
        !self.heard_sound
            && self.silent_partitions > partitions + 2 + self.long.as_ref().map_or(0, |_| 4 * RATIO)
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, channels: &mut [&mut [f32]]) {
        let samples = block_samples(channels);
        let FilterMatrix { inputs, outputs, taps, .. } = *self.filters;
        // One short block among long ones is not worth waking the partitions for.
        let longer = samples.max(std::mem::replace(&mut self.last_block_samples, samples));
        let is_long = if self.is_resting() { longer } else { samples } >= whole_blocks::LEAST_SAMPLES;
        let piece_samples = samples.div_ceil(samples.div_ceil(whole_blocks::MOST_SAMPLES).max(1)).max(1);
        for piece in Grid::new(piece_samples).spans(samples) {
            let mut has_input = !is_silent(&channels[..inputs.min(channels.len())], piece);
            if let (true, Some(whole), Some(spectra)) =
                (has_input && is_long, &mut self.whole, &self.filters.whole)
            {
                whole.take(simd, spectra, [inputs, taps], channels, piece);
                has_input = false;
            }
            self.run_partitions(simd, channels, piece, has_input);
            self.whole.iter_mut().for_each(|whole| whole.give(outputs, channels, piece));
        }
    }

    #[inline(always)]
    fn run_partitions<S: Simd>(
        &mut self,
        simd: S,
        channels: &mut [&mut [f32]],
        piece: Span,
        has_input: bool,
    ) {
        let len = self.filters.short.partition_samples;
        for span in self.grid.spans(piece.len) {
            let span = Span { start: piece.start + span.start, ..span };
            let read = if has_input || !self.is_resting() { self.filters.inputs } else { 0 };
            let rows = self.recent.chunks_exact_mut(recent_stride(len)).take(read);
            for (input, recent) in rows.enumerate() {
                self.heard_sound |= span.read(
                    if has_input { channels } else { &[] },
                    input,
                    &mut recent[len..][span.in_period()],
                );
            }
            let (whole, last) = (span.len == len && !self.always_direct, span.phase + span.len == len);
            if self.is_resting() {
                for channel in channels.iter_mut().take(self.filters.outputs) {
                    channel[span.in_block()].fill(0.0);
                }
                self.pending.fill(0.0);
                if let (true, Some(long)) = (last, &mut self.long) {
                    long.step = (long.step + 1) % (3 * RATIO);
                }
                continue;
            }
            if span.phase == 0 {
                self.short.advance();
            }
            if last {
                self.analyse(simd);
            }
            if span.phase == 0 {
                self.short.accumulate(
                    simd,
                    &self.filters.short,
                    usize::from(!whole)..self.filters.short.count,
                );
                self.short.synthesise(simd, &mut self.pending, len);
                if let Some(long) = &self.long {
                    long.add_to(&mut self.pending, len);
                }
            }
            if !whole {
                self.add_heads(simd, span);
            }
            for (output, pending) in self.pending.chunks_exact(len).take(self.filters.outputs).enumerate() {
                span.write(&pending[span.in_period()], channels, output);
            }
            if last {
                self.end_partition(simd);
            }
        }
    }

    #[inline(always)]
    fn analyse<S: Simd>(&mut self, simd: S) {
        let len = self.filters.short.partition_samples;
        for (pair, recent) in self.recent.chunks_exact(2 * recent_stride(len)).enumerate() {
            let (first, second) = recent.split_at(recent_stride(len));
            self.short.analyse(
                simd,
                pair,
                [&first[..len], &first[len..2 * len]],
                [&second[..len], &second[len..2 * len]],
            );
        }
    }

    #[inline(always)]
    fn add_heads<S: Simd>(&mut self, simd: S, span: Span) {
        let len = self.filters.short.partition_samples;
        for (heads, pending) in self.filters.heads.iter().zip(self.pending.chunks_exact_mut(len)) {
            for (run, pending) in pending[span.in_period()].chunks_mut(2 * LANES).enumerate() {
                let mut sums = [splat(simd, 0.0); 4];
                for (input, head) in heads {
                    let end = input * recent_stride(len) + len + span.phase + (run + 1) * 2 * LANES;
                    let mut windows = self.recent[..end].windows(2 * LANES).rev();
                    for (&tap, window) in head.iter().zip(&mut windows) {
                        // Taking turns between two sums hides the latency of the additions.
                        let first = load(simd, window, 0).mul_add(tap, sums[0]);
                        sums = [sums[2], sums[3], first, load(simd, window, LANES).mul_add(tap, sums[1])];
                    }
                }
                let total = [(sums[0] + sums[2]).to_array(), (sums[1] + sums[3]).to_array()];
                pending.iter_mut().zip(total.as_flattened()).for_each(|(to, from)| *to += from);
            }
        }
    }

    #[inline(always)]
    fn end_partition<S: Simd>(&mut self, simd: S) {
        let len = self.filters.short.partition_samples;
        for recent in self.recent.chunks_exact_mut(recent_stride(len)) {
            for i in (0..len).step_by(LANES) {
                store(load(simd, recent, len + i), recent, i);
            }
        }
        if let (Some(long), Some(partitions)) = (&mut self.long, &self.filters.long) {
            long.step(simd, partitions, &self.recent);
        }
        self.silent_partitions =
            if std::mem::take(&mut self.heard_sound) { 0 } else { self.silent_partitions + 1 };
    }
}

const fn recent_stride(partition_samples: usize) -> usize {
    2 * partition_samples + 2 * LANES
}

impl LongStage {
    #[inline(always)]
    fn add_to(&self, outputs: &mut [f32], short_samples: usize) {
        let rows = self.pending.chunks_exact(RATIO * short_samples);
        for (output, pending) in outputs.chunks_exact_mut(short_samples).zip(rows) {
            let due = &pending[self.step % RATIO * short_samples..];
            output.iter_mut().zip(due).for_each(|(to, from)| *to += from);
        }
    }

    /// Gathers one short partition, and does its share of the work on the long one before.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, partitions: &Partitions, recent: &[f32]) {
        let (len, short) = (partitions.partition_samples, partitions.partition_samples / RATIO);
        for (ring, recent) in
            self.gathered.chunks_exact_mut(3 * len).zip(recent.chunks_exact(recent_stride(short)))
        {
            ring[self.step * short..][..short].copy_from_slice(&recent[..short]);
        }
        let (filling, phase) = (self.step / RATIO, self.step % RATIO);
        if phase == 0 {
            self.stage.advance();
        }
        let (older, newer) = ((filling + 1) % 3 * len, (filling + 2) % 3 * len);
        for (pair, rings) in self.gathered.chunks_exact(6 * len).enumerate().skip(phase).step_by(RATIO) {
            let (first, second) = rings.split_at(3 * len);
            let first = [&first[older..older + len], &first[newer..newer + len]];
            self.stage.analyse(simd, pair, first, [&second[older..older + len], &second[newer..newer + len]]);
        }
        // From the oldest partition to the newest, which is only ready at the last step.
        let remaining = |steps_done: usize| (partitions.count * (RATIO - steps_done)).div_ceil(RATIO);
        self.stage.accumulate(simd, partitions, remaining(phase + 1)..remaining(phase));
        if phase == RATIO - 1 {
            self.stage.synthesise(simd, &mut self.pending, len);
        }
        self.step = (self.step + 1) % (3 * RATIO);
    }
}

impl Processor for Convolver {
    fn inputs(&self) -> usize {
        self.filters.inputs
    }

    fn outputs(&self) -> usize {
        self.filters.outputs
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        dispatch!(self.level, simd => self.run(simd, channels));
    }

    fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    fn tail_samples(&self) -> usize {
        (self.filters.taps - 1).saturating_sub(self.latency_samples)
    }

    fn reset(&mut self) {
        self.grid.reset();
        self.recent.fill(0.0);
        self.short.reset();
        self.whole.iter_mut().for_each(WholeBlocks::reset);
        if let Some(long) = &mut self.long {
            long.stage.reset();
            long.gathered.fill(0.0);
            long.pending.fill(0.0);
            long.step = 0;
        }
        (self.heard_sound, self.silent_partitions, self.last_block_samples) = (false, 0, 0);
    }
}
