//! The processors that feed loudspeakers.

use std::f64::consts::TAU;

use num_complex::Complex64;
use wavepair_dsp::Processor;
use wavepair_dsp::speakers::{Alignment, Band, Feeds};
use wavepair_testkit::{Signals, check_contract, impulse, peak_index, render, response_at};

use super::*;

fn responses(processor: &mut impl Processor, input: usize) -> Signals {
    let len = processor.tail_samples() + 100;
    let mut signals = vec![vec![0.0; len]; processor.inputs()];
    signals[input] = impulse(0, len);
    render(processor, &signals, 500)
}

fn uneven_room() -> Layout {
    let mut speakers = named("22.2").speakers().to_vec();
    (speakers[0].distance_m, speakers[1].distance_m, speakers[2].trim_db) = (1.0, 4.43, -6.0);
    Layout::new("", speakers).unwrap()
}

#[test]
fn the_processors_keep_the_contract() {
    for (weights, near_field) in [(Weights::MaxRe, false), (Weights::DualBand, true)] {
        let design = design(&named("7.1.4"), 3, Method::Allrad, weights);
        check_contract(|| Feeds::new(&design, near_field, RATE_HZ));
    }
    let settings = Settings { bass_crossover_hz: Some(80.0), ..Settings::default() };
    check_contract(|| Alignment::new(&uneven_room(), &settings, RATE_HZ));
}

#[test]
fn the_two_bands_meet_in_phase_at_the_crossover() {
    let design = design(&named("hexagon"), 1, Method::Auto, Weights::DualBand);
    for rate_hz in [44_100.0, 192_000.0] {
        let mut feeds = Feeds::new(&design, false, rate_hz);
        let (from_w, from_x) = (responses(&mut feeds, 0), responses(&mut feeds, 3));
        for hz in [30.0, 300.0, 700.0, 2000.0, 15_000.0] {
            let high_share = 1.0 - 1.0 / (1.0 + (hz / 700.0f32).powi(2));
            let (w, x) = (response_at(&from_w[0], hz, rate_hz), response_at(&from_x[0], hz, rate_hz));
            assert_near((w / x).arg() as f32, 0.0, 1e-4);
            for (found, acn) in [(w, 0), (x, 3)] {
                let (low, high) = (design.rows(Band::Low)[0][acn], design.rows(Band::High)[0][acn]);
                assert_near(found.norm() as f32, low + (high - low) * high_share, 2e-4);
            }
        }
    }
}

/// The boost of degree n is Σ (n + k)! / ((n − k)! k!) · (c / 2sr)ᵏ (Daniel 2003).
#[test]
fn near_field_compensation_cancels_the_boost_of_every_degree() {
    let design = design(&layout_of(&ring(16, 0.0)), 7, Method::Sampling, Weights::Basic);
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for degree in 0..=7 {
        let acn = degree * (degree + 2);
        let response = &responses(&mut Feeds::new(&design, true, RATE_HZ), acn)[0];
        for hz in [60.0, 150.0, 1000.0] {
            let x = Complex64::new(0.0, 2.0 * TAU * hz * 2.0 / 343.0);
            let term =
                |k| x.powi(-(k as i32)) * factorial(degree + k) / (factorial(degree - k) * factorial(k));
            let heard = response_at(response, hz as f32, RATE_HZ) * (0..=degree).map(term).sum::<Complex64>();
            let error = (heard / f64::from(design.rows(Band::High)[0][acn]) - 1.0).norm();
            assert!(error < 0.01, "degree {degree} at {hz} Hz is off by {error}");
        }
    }
}

#[test]
fn unequal_distances_arrive_together_and_equally_loud() {
    let layout = uneven_room();
    for speaker in layout.mains().take(4) {
        let response =
            &responses(&mut Alignment::new(&layout, &Settings::default(), RATE_HZ), speaker.channel)
                [speaker.channel];
        let peak = peak_index(response);
        assert_near(peak as f32 + speaker.distance_m / 343.0 * RATE_HZ, 4.43 / 343.0 * RATE_HZ, 0.5);
        assert_near(20.0 * (response[peak] * 4.43 / speaker.distance_m).log10(), speaker.trim_db, 1e-3);
    }
}

#[test]
fn bass_goes_to_the_subwoofers_and_the_sum_stays_flat() {
    let settings = Settings { bass_crossover_hz: Some(100.0), ..Settings::default() };
    let feeds = responses(&mut Alignment::new(&named("22.2"), &settings, RATE_HZ), 10);
    for hz in [20.0, 70.0, 100.0, 140.0, 1000.0] {
        let [main, left, right] = [10, 3, 9].map(|channel| response_at(&feeds[channel], hz, RATE_HZ));
        assert_near((main + left + right).norm() as f32, 1.0, 1e-3);
        assert_near((left + right).norm() as f32, 1.0 / (1.0 + (hz / 100.0).powi(4)), 1e-3);
        assert!(left.norm() > 3.0 * right.norm());
    }
}

#[test]
fn the_lfe_gets_no_decoded_sound() {
    let mut feeds = Feeds::new(&design(&named("5.1"), 1, Method::Auto, Weights::DualBand), false, RATE_HZ);
    let output = responses(&mut feeds, 0);
    assert!(output.iter().enumerate().all(|(channel, feed)| (power(feed) == 0.0) == (channel == 3)));
}
