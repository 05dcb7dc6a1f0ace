//! What every processor promises.

use wavepair_dsp::{Processor, SimdLevel};

use crate::figures::awkward_fields;
use crate::{Signals, assert_no_allocation, difference_db, energy, impulse, noise, render, render_with};

/// A head's own lead, which is not latency, and the way to its far side: 1.5 ms at 48 kHz.
const MOST_LATE_SAMPLES: usize = 72;

/// How closely SIMD levels agree on all that rests on the `tracked` analysis. SSE2 and AVX2 reach −91 dB.
pub const ADAPTIVE_SIMD_DB: f64 = -87.0;

/// Checks the processors that `make` gives, which must all be alike:
/// - Block size does not matter, to −100 dB, and every SIMD level gives the same sound.
/// - After `reset` it is as good as new, and nothing allocates.
/// - Nothing much comes out before the latency has passed, and the sound starts soon after that.
/// - NaN and infinity are heard as silence.
/// - Silence gives silence, the tail is true, and the output never turns denormal.
/// - Too few channels, and an empty block, do no harm.
pub fn check_contract<P: Processor>(make: impl Fn() -> P) {
    check_contract_within(-90.0, make);
}

/// As [`check_contract`], for a processor that takes decisions which rounding can tip, so that SIMD
/// levels agree only to `simd_limit_db`.
pub fn check_contract_within<P: Processor>(simd_limit_db: f64, make: impl Fn() -> P) {
    check(simd_limit_db, MOST_LATE_SAMPLES, make);
}

/// As [`check_contract`], for a processor with no direct sound, whose first echo is due within `samples`.
pub fn check_contract_of_echoes<P: Processor>(samples: usize, make: impl Fn() -> P) {
    check(-90.0, samples, make);
}

/// The clause for a processor that adapts to the sound, at 48 kHz. On coherent figures, near-coincident
/// sources, tones and clicks, all of its output is finite, and no 20 ms of it is 10 dB over `linear`'s.
///
/// `make` gives both for an order. A frame spreads a click over its own length, so each 20 ms is held to the
/// loudest of `linear`'s within 40 ms.
pub fn check_bounded<A: Processor, L: Processor>(
    orders: impl IntoIterator<Item = usize>,
    make: impl Fn(usize) -> (A, L),
) {
    let mut faults = Vec::new();
    for order in orders {
        let (mut adaptive, mut linear) = make(order);
        faults.extend(blasts(order, &mut adaptive, &mut linear));
    }
    assert!(faults.is_empty(), "louder than the linear method:\n{}", faults.join("\n"));
}

fn blasts(order: usize, adaptive: &mut dyn Processor, linear: &mut dyn Processor) -> Vec<String> {
    const MOST_EXCESS_DB: f64 = 10.0;
    const REACH_WINDOWS: usize = 4;
    let mut faults = Vec::new();
    for (name, field) in awkward_fields(order) {
        let (heard, expected) = (window_energies(adaptive, &field), window_energies(linear, &field));
        let excess_db = |(index, energy): (usize, &f64)| {
            let near =
                expected.iter().take(index + REACH_WINDOWS + 1).skip(index.saturating_sub(REACH_WINDOWS));
            let ratio = energy / near.fold(1e-12, |most, energy| energy.max(most));
            if ratio.is_nan() { f64::INFINITY } else { 10.0 * ratio.log10() }
        };
        let worst_db = heard.iter().enumerate().map(excess_db).fold(f64::MIN, f64::max);
        println!("order {order}, {name}: {worst_db:+.1} dB");
        if worst_db >= MOST_EXCESS_DB {
            faults.push(format!("order {order}, {name}: {worst_db:+.1} dB"));
        }
    }
    faults
}

/// The energy of all outputs in windows of 20 ms that overlap by half, with the latency taken out.
fn window_energies(processor: &mut dyn Processor, input: &Signals) -> Vec<f64> {
    const STEP: usize = 480;
    let (latency, len) = (processor.latency_samples(), input[0].len() + 2 * STEP);
    let mut padded = input.clone();
    padded.iter_mut().for_each(|channel| channel.resize(latency + len, 0.0));
    processor.reset();
    let output = render(processor, &padded, 512);
    let window =
        |start: usize| output.iter().map(|channel| energy(&channel[latency + start..][..2 * STEP])).sum();
    (0..=len - 2 * STEP).step_by(STEP).map(window).collect()
}

fn check<P: Processor>(simd_limit_db: f64, most_late_samples: usize, make: impl Fn() -> P) {
    let mut processor = make();
    let input = noise(processor.inputs(), 6000 + processor.latency_samples(), 1);
    let expected = render(&mut processor, &input, 512);

    let mut random = fastrand::Rng::with_seed(2);
    for block_samples in [Some(1), Some(17), Some(64), Some(480), Some(4096), None] {
        assert_no_allocation(|| processor.reset());
        let output =
            render_with(&mut processor, &input, |_, _| block_samples.unwrap_or_else(|| random.usize(1..700)));
        let error_db = difference_db(&output, &expected);
        assert!(error_db < -100.0, "after a reset, blocks of {block_samples:?} differ by {error_db:.1} dB");
    }
    for level in SimdLevel::available().into_iter().skip(1) {
        let error_db = difference_db(&render(&mut level.choose_for(&make), &input, 512), &expected);
        println!("{}: {error_db:.1} dB", level.name());
        assert!(error_db < simd_limit_db, "{} differs by {error_db:.1} dB", level.name());
    }
    check_bad_samples(&mut processor, input);
    check_timing(&mut processor, most_late_samples);
    for channels in 0..processor.inputs().max(processor.outputs()).min(4) {
        let mut few = noise(channels, 700, 3);
        let mut block: Vec<&mut [f32]> = few.iter_mut().map(Vec::as_mut_slice).collect();
        assert_no_allocation(|| processor.process(&mut block));
        assert!(few.iter().flatten().all(|sample| sample.is_finite()));
    }
    let mut empty: Vec<&mut [f32]> = (0..processor.inputs()).map(|_| Default::default()).collect();
    processor.process(&mut empty);
}

fn check_bad_samples(processor: &mut impl Processor, mut input: Signals) {
    let mut render_holding = |values: [f32; 4]| {
        input.iter_mut().for_each(|channel| channel[1000..1004].copy_from_slice(&values));
        processor.reset();
        render(processor, &input, 512)
    };
    let expected = render_holding([0.0; 4]);
    let error_db =
        difference_db(&render_holding([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX]), &expected);
    assert!(error_db < -100.0, "NaN and infinity differ from silence by {error_db:.1} dB");
}

fn check_timing(processor: &mut impl Processor, most_late_samples: usize) {
    const START: usize = 3000;
    let due = START + processor.latency_samples();
    let over = due + processor.tail_samples() + 1;
    processor.reset();
    let mut input = noise(processor.inputs(), 1, 4);
    input
        .iter_mut()
        .for_each(|channel| *channel = impulse(START, over + 4000).iter().map(|x| x * channel[0]).collect());
    let output = render(processor, &input, 512);
    let within = |range: std::ops::Range<usize>| {
        output.iter().map(|channel| energy(&channel[range.clone()])).sum::<f64>()
    };
    let total = within(0..over + 4000);
    assert!(total > 0.0 && total.is_finite(), "an impulse gives an energy of {total}");
    assert!(within(0..START / 2) == 0.0, "silence gives sound");
    // Linear-phase filters ring ahead of their delay, but with no more than half of their energy.
    assert!(within(0..due) < 0.5 * total, "the sound comes before the latency has passed");
    let peak = output.iter().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
    let onsets =
        output.iter().filter_map(|channel| channel.iter().position(|sample| sample.abs() > 0.1 * peak));
    let late_samples = onsets.min().unwrap_or(0).saturating_sub(due);
    assert!(late_samples <= most_late_samples, "the sound starts {late_samples} samples after the latency");
    assert!(within(over..over + 4000) < 1e-6 * total, "the sound outlasts the tail");
    assert!(!output.iter().flatten().any(|sample| sample.is_subnormal()), "the output turns denormal");
}
