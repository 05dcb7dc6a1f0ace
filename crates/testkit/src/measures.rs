//! Measures of signals, and of the heap.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// The sum of squares.
pub fn energy(signal: &[f32]) -> f64 {
    signal.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The mean square, in decibels.
pub fn level_db(signal: &[f32]) -> f64 {
    10.0 * (energy(signal) / signal.len() as f64).log10()
}

/// The energy of `actual − expected` over that of `expected`, in decibels; −∞ if they are the same.
pub fn difference_db(actual: &[Vec<f32>], expected: &[Vec<f32>]) -> f64 {
    let lengths = |signals: &[Vec<f32>]| signals.iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(lengths(actual), lengths(expected), "the signals differ in shape");
    let pairs = actual.iter().flatten().zip(expected.iter().flatten());
    let error: f64 = pairs.map(|(&a, &b)| f64::from(a - b).powi(2)).sum();
    let reference: f64 = expected.iter().map(|channel| energy(channel)).sum();
    assert!(reference > 0.0, "the expected signal is silent or not finite");
    10.0 * (error / reference).log10()
}

/// Where the largest magnitude is.
pub fn peak_index(signal: &[f32]) -> usize {
    (0..signal.len()).max_by(|&a, &b| signal[a].abs().total_cmp(&signal[b].abs())).unwrap_or(0)
}

/// The Fourier transform at one frequency.
pub fn response_at(response: &[f32], frequency_hz: f32, rate_hz: f32) -> Complex64 {
    let delay = Complex64::cis(-TAU * f64::from(frequency_hz) / f64::from(rate_hz));
    response.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * delay + f64::from(tap))
}

/// The strongest component more than 500 Hz from a tone, relative to the tone at its loudest, over
/// Blackman-Harris windows of 2,048 samples.
pub fn splatter_db(signal: &[f32], tone_hz: f32, rate_hz: f32) -> f64 {
    const SIZE: usize = 2048;
    let fft = FftPlanner::new().plan_fft_forward(SIZE);
    let window = |n: usize| {
        let terms = [0.35875, -0.48829, 0.14128, -0.01168].into_iter().enumerate();
        terms.map(|(k, term)| term * (TAU * (k * n) as f64 / SIZE as f64).cos()).sum::<f64>()
    };
    let window: Vec<f64> = (0..SIZE).map(window).collect();
    let (mut tone, mut splatter) = (0.0f64, 0.0f64);
    for frame in signal.windows(SIZE).step_by(SIZE / 8) {
        let mut spectrum: Vec<Complex64> =
            frame.iter().zip(&window).map(|(&x, w)| (f64::from(x) * w).into()).collect();
        fft.process(&mut spectrum);
        for (bin, value) in spectrum[..SIZE / 2].iter().enumerate() {
            let far = (bin as f32 * rate_hz / SIZE as f32 - tone_hz).abs() > 500.0;
            let strongest = if far { &mut splatter } else { &mut tone };
            *strongest = strongest.max(value.norm());
        }
    }
    20.0 * (splatter / tone).log10()
}

/// Fails if `action` allocates or frees on this thread.
pub fn assert_no_allocation(action: impl FnOnce()) {
    let counted = allocation_counter::measure(action);
    assert!(
        counted.count_total == 0 && counted.count_current == 0,
        "the audio thread used the heap: {counted:?}"
    );
}

/// The most heap that `action` holds at once on this thread.
pub fn peak_heap_bytes(action: impl FnOnce()) -> u64 {
    allocation_counter::measure(action).bytes_max
}
