//! Binaural as a monitor: the order in use, level, comparing, and the fit of the head.

mod comparing;
mod engine;
mod fit;
mod head_locked;
mod level;
mod order;

#[allow(dead_code)]
#[path = "../binaural/scenes.rs"]
mod scenes;

use std::f32::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use wavepair_dsp::loudness::LoudnessMeter;
use wavepair_testkit::{Signals, noise};

use scenes::RATE;

fn block(signals: &mut Signals) -> Vec<&mut [f32]> {
    signals.iter_mut().map(Vec::as_mut_slice).collect()
}

fn loudness_lufs(ears: &[Vec<f32>]) -> f32 {
    let mut meter = LoudnessMeter::new(&[1.0; 2], RATE);
    meter.listen(&block(&mut ears.to_vec()));
    meter.integrated_lufs().unwrap()
}

/// Pink noise from 20 Hz to 20 kHz, at about −23 dBFS.
fn pink(len: usize, seed: u64) -> Vec<f32> {
    let value = |(bin, turns): (usize, &f32)| {
        let is_audible = (20.0..20_000.0).contains(&(bin as f32 * RATE / len as f32));
        Complex32::from_polar(if is_audible { 0.04 / (bin as f32).sqrt() } else { 0.0 }, TAU * turns)
    };
    let mut values: Vec<_> = noise(1, len, seed)[0].iter().enumerate().map(value).collect();
    FftPlanner::new().plan_fft_inverse(len).process(&mut values);
    values.iter().map(|value| value.re).collect()
}

fn part(signals: &[Vec<f32>], range: std::ops::Range<usize>) -> Signals {
    signals.iter().map(|channel| channel[range.clone()].to_vec()).collect()
}
