//! Loudness, true peak and the limiter. The expected values are the cases of EBU Tech 3341 and 3342.

use std::f64::consts::TAU;

use wavepair_dsp::Processor;
use wavepair_dsp::loudness::{Limiter, LoudnessMeter, OutputLimiter, TruePeakMeter};
use wavepair_testkit::*;

use crate::scenes::{RATE, aligned};
use crate::{block, part, pink};

/// A 1 kHz tone in both channels, at each level in dBFS for some seconds.
fn meter_after(steps: &[(f32, usize)], rate_hz: f32) -> LoudnessMeter {
    let mut meter = LoudnessMeter::new(&[1.0, 1.0, 0.0], rate_hz);
    for &(level_db, seconds) in steps {
        let tone =
            sine(1000.0, rate_hz, rate_hz as usize).iter().map(|x| x * 10f32.powf(level_db / 20.0)).collect();
        let mut second = vec![tone; 3];
        let second = block(&mut second);
        assert_no_allocation(|| (0..seconds).for_each(|_| meter.listen(&second)));
    }
    meter
}

#[test]
fn loudness_and_its_range_are_the_ebu_s() {
    for rate_hz in [44_100.0, 48_000.0, 96_000.0] {
        let meter = meter_after(&[(-23.0, 4)], rate_hz);
        for level in [meter.momentary_lufs(), meter.short_term_lufs(), meter.integrated_lufs()] {
            assert!((level.unwrap() + 23.0).abs() < 0.05, "{level:?} at {rate_hz}");
        }
    }
    let gated = meter_after(&[(-72.0, 10), (-36.0, 10), (-23.0, 60), (-36.0, 10), (-72.0, 10)], RATE);
    assert!((gated.integrated_lufs().unwrap() + 23.0).abs() < 0.05);
    let wide = meter_after(&[(-50.0, 20), (-35.0, 20), (-20.0, 20), (-35.0, 20), (-50.0, 20)], RATE);
    assert!((wide.range_lu().unwrap() - 15.0).abs() < 0.1);
    assert_eq!(meter_after(&[(-80.0, 1)], RATE).integrated_lufs(), None);
}

fn true_peak_dbtp(signals: &[Vec<f32>]) -> f32 {
    let mut meter = TruePeakMeter::new(signals.len());
    meter.listen(&block(&mut signals.to_vec()));
    meter.peak_dbtp()
}

#[test]
fn peaks_between_samples_are_found() {
    for (period, phase_deg) in [(4.0, 0.0), (4.0, 45.0), (6.0, 60.0), (8.0, 67.5)] {
        let sample = |n: i32| {
            let fade = (f64::from(n) / 500.0).min(1.0);
            (0.5 * fade * (TAU * (f64::from(n) / period + phase_deg / 360.0)).sin()) as f32
        };
        let peak_dbtp = true_peak_dbtp(&[vec![0.0; 2000], (0..2000).map(sample).collect()]);
        assert!((peak_dbtp + 6.02).abs() < 0.02, "{period}, {phase_deg}: {peak_dbtp}");
    }
}

#[test]
fn the_limiter_holds_its_ceiling_with_one_gain() {
    let bursts = |sound: Vec<f32>| -> Vec<f32> {
        sound.iter().enumerate().map(|(n, x)| x * if n % 9000 < 700 { 30.0 } else { 0.5 }).collect()
    };
    for loud in
        [pink(48_000, 1), noise(1, 48_000, 2).remove(0), sine(11_990.0, RATE, 48_000), impulse(9100, 48_000)]
    {
        let loud = bursts(loud);
        let input = [loud.iter().map(|x| x / 8.0).collect(), loud];
        let mut limiter = Limiter::new(2, RATE);
        limiter.set_ceiling_dbtp(-3.0);
        let output = aligned(&mut limiter, &input);
        let peak_dbtp = true_peak_dbtp(&output);
        assert!((peak_dbtp + 3.0).abs() < 0.05, "{peak_dbtp}");
        assert!(output[0].iter().zip(&output[1]).all(|(quiet, loud)| (8.0 * quiet - loud).abs() < 1e-12));
    }
}

#[test]
fn below_its_ceiling_the_limiter_changes_no_bit() {
    let mut input = vec![pink(48_000, 1); 66];
    let mut limiter = Limiter::new(66, RATE);
    assert!(aligned(&mut limiter, &input) == input && limiter.take_reduction_db() == 0.0);
    input[65][1000] = 9.0;
    limiter.reset();
    assert!(part(&aligned(&mut limiter, &input), 25_000..48_000) == part(&input, 25_000..48_000));
    assert!((limiter.take_reduction_db() - 20.1).abs() < 0.3);
}

#[test]
fn the_limiter_keeps_the_contract() {
    check_contract(|| {
        let mut limiter = Limiter::new(3, RATE);
        limiter.set_ceiling_dbtp(-12.0);
        limiter
    });
}

#[test]
fn the_output_limiter_keeps_the_contract() {
    check_contract(|| {
        let mut limiter = OutputLimiter::new(3, RATE);
        limiter.set_ceiling_dbtp(Some(-12.0));
        limiter
    });
}
