//! The hot kernels at each SIMD level, and against what the machine can do.

use std::fmt;
use std::hint::black_box;
use std::time::Instant;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use wavepair_dsp::SimdLevel;

use crate::cases::{Case, Work};
use crate::timing::Run;

pub struct Peak {
    operations_per_second: f64,
    bytes_per_second: f64,
}

fn best_seconds(mut action: impl FnMut()) -> f64 {
    let time = |_| {
        let before = Instant::now();
        action();
        before.elapsed().as_secs_f64()
    };
    (0..20).map(time).fold(f64::MAX, f64::min)
}

/// Twelve independent multiply-adds a round, enough to hide their latency. Returns the operations done.
#[inline(always)]
fn multiply_add<S: Simd>(simd: S, rounds: usize) -> usize {
    let mut sums = black_box([S::f32s::splat(simd, 1.0); 12]);
    let factor = S::f32s::splat(simd, black_box(0.5));
    for _ in 0..rounds {
        for i in 0..12 {
            sums[i] = sums[i].mul_add(factor, factor);
        }
    }
    let mut total = sums[0];
    for i in 1..12 {
        total += sums[i];
    }
    black_box(total);
    2 * 12 * S::f32s::LEN * rounds
}

impl Peak {
    pub fn measure() -> Self {
        let mut operations = 0;
        let seconds =
            best_seconds(|| operations = dispatch!(Level::new(), simd => multiply_add(simd, 1_000_000)));
        // As much as the long convolution reads.
        let words = vec![1u32; 3_000_000];
        let read = || {
            _ = black_box(
                dispatch!(Level::new(), _simd => black_box(&words).iter().fold(0, |sum, word| sum ^ word)),
            )
        };
        Self {
            operations_per_second: operations as f64 / seconds,
            bytes_per_second: size_of_val(&words[..]) as f64 / best_seconds(read),
        }
    }
}

impl fmt::Display for Peak {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (flops, bytes) = (self.operations_per_second / 1e9, self.bytes_per_second / 1e9);
        write!(
            out,
            "Nanoseconds a sample. One core's peak: {flops:.0} GFLOP/s, and {bytes:.0} GB/s over 12 MB."
        )
    }
}

fn levels() -> Vec<(&'static str, SimdLevel)> {
    let levels = SimdLevel::available().into_iter();
    if cfg!(feature = "scalar") {
        levels.take(1).map(|level| ("scalar", level)).collect()
    } else {
        levels.map(|level| (level.name(), level)).collect()
    }
}

pub fn header() -> String {
    let names: Vec<_> = levels().into_iter().map(|(name, _)| name).collect();
    format!("| Kernel | {} | Share of peak |\n|---|{}---|", names.join(" | "), "---|".repeat(names.len()))
}

#[derive(serde::Serialize)]
pub struct Row {
    kernel: String,
    nanoseconds_per_sample: Vec<(&'static str, f64)>,
    share_of_peak: Option<f64>,
}

impl Row {
    pub fn measure(case: &Case, (work, block_samples): (Work, usize), peak: &Peak) -> Self {
        let time = |(name, level): (_, SimdLevel)| {
            let percent = Run::new(level.choose_for(|| (case.make)(48_000.0)), 48_000.0)
                .percent_of_core(block_samples, 2.0);
            (name, percent * 1e7 / 48_000.0)
        };
        let nanoseconds_per_sample: Vec<_> = levels().into_iter().map(time).collect();
        let seconds = nanoseconds_per_sample[0].1 * 1e-9;
        let share_of_peak = match work {
            Work::Operations(count) => Some(count / seconds / peak.operations_per_second),
            Work::Bytes(count) => Some(count / seconds / peak.bytes_per_second),
            Work::Uncounted => None,
        };
        Self { kernel: case.name.clone(), nanoseconds_per_sample, share_of_peak }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "| {} |", self.kernel)?;
        self.nanoseconds_per_sample.iter().try_for_each(|(_, time)| write!(out, " {time:.1} |"))?;
        write!(
            out,
            " {} |",
            self.share_of_peak.map_or(String::new(), |share| format!("{:.0} %", 100.0 * share))
        )
    }
}
