//! Test signals, and running them through a processor.

use wavepair_dsp::Processor;

/// Samples indexed [channel][time].
pub type Signals = Vec<Vec<f32>>;

/// Independent white noise, even between ±0.5.
pub fn noise(channels: usize, len: usize, seed: u64) -> Signals {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..len).map(|_| random.f32() - 0.5).collect()).collect()
}

/// A sine of amplitude 1.
pub fn sine(frequency_hz: f32, rate_hz: f32, len: usize) -> Vec<f32> {
    let step = std::f64::consts::TAU * f64::from(frequency_hz) / f64::from(rate_hz);
    (0..len).map(|n| (step * n as f64).sin() as f32).collect()
}

/// A 1 at `at`, amid zeros.
pub fn impulse(at: usize, len: usize) -> Vec<f32> {
    (0..len).map(|n| f32::from(n == at)).collect()
}

/// The processor's outputs for `input`, in blocks of one size. Latency stays in.
pub fn render<P: Processor + ?Sized>(processor: &mut P, input: &[Vec<f32>], block_samples: usize) -> Signals {
    render_with(processor, input, |_, _| block_samples)
}

/// As [`render`]. Before each block, `prepare` gets the processor and the time in samples; it may move
/// controls, and returns the block's size. Fails if `process` allocates or frees.
pub fn render_with<P: Processor + ?Sized>(
    processor: &mut P,
    input: &[Vec<f32>],
    mut prepare: impl FnMut(&mut P, usize) -> usize,
) -> Signals {
    let len = input[0].len();
    let mut signals = input.to_vec();
    signals.resize(input.len().max(processor.inputs()), vec![0.0; len]);
    // Hosts leave rubbish in channels that are only outputs.
    signals.resize(signals.len().max(processor.outputs()), vec![0.25; len]);
    let mut start = 0;
    while start < len {
        let end = len.min(start + prepare(processor, start));
        let mut block: Vec<&mut [f32]> = signals.iter_mut().map(|channel| &mut channel[start..end]).collect();
        crate::assert_no_allocation(|| processor.process(&mut block));
        start = end;
    }
    signals.truncate(processor.outputs());
    signals
}
