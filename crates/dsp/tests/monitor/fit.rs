//! Head size, and bass extension.

use std::f64::consts::TAU;

use wavepair_dsp::binaural::{Binaural, Latency, Method};
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::hrtf::{Equalisation, HeadFit, HrirSet, Hrtf};
use wavepair_dsp::speakers::{Layout, Speaker};
use wavepair_testkit::*;

use crate::scenes::*;

fn sized(size_cm: f32) -> Hrtf {
    let fit = HeadFit { size_cm: Some(size_cm), extend_bass: false };
    Hrtf::fitted(&HrirSet::ku100(), RATE, Equalisation::default(), fit)
}

/// From the interaural phase, from 200 to 500 Hz.
fn itd_seconds(ears: &[Vec<f32>]) -> f64 {
    let at = |hz: f32| {
        (response_at(&ears[0], hz, RATE) / response_at(&ears[1], hz, RATE)).arg().rem_euclid(TAU)
            / TAU
            / f64::from(hz)
    };
    [200.0, 300.0, 400.0, 500.0].map(at).iter().sum::<f64>() / 4.0
}

#[test]
fn the_interaural_delay_is_in_proportion_to_the_size_and_the_colour_stays() {
    let side = Layout::new("sides", vec![Speaker::new(0, 90.0, 0.0), Speaker::new(1, -90.0, 0.0)]).unwrap();
    let mut click = impulse(2000, 6000);
    click[0] = 1e-3;
    let mut failures = Vec::new();
    for (method, order) in [
        (Method::Auto, 0),
        (Method::Tracked, 1),
        (Method::Tracked, 3),
        (Method::TwoWave, 1),
        (Method::MagLs, 3),
        (Method::MagLs, 1),
        (Method::Virtual, 3),
    ] {
        let [small, large] = [52.0, 62.0].map(|size_cm| {
            let mut settings = settings(method, order, Latency::Normal);
            if order == 0 {
                settings.feed = Feed::Bed(side.clone());
            }
            aligned(
                &mut Binaural::new(&sized(size_cm), &settings).unwrap(),
                &encode(order, &[Vec3::Y], &[click.clone()]),
            )
        });
        let error = itd_seconds(&large) / itd_seconds(&small) / (62.0 / 52.0) - 1.0;
        let colour_db = cue_errors_db(&large, &small).0;
        println!(
            "{method:?} {order}: ITD {:.0} us at 52 cm, {error:+.3} from proportion; colour {colour_db:.2} dB",
            1e6 * itd_seconds(&small)
        );
        // A fixed filter of low order cannot follow a head's phase, so its delay falls short.
        let (most_error, most_db) = match (method, order) {
            (Method::MagLs, 1) => (0.09, 0.3),
            _ => (0.03, 0.3),
        };
        if error.abs() > most_error || colour_db > most_db {
            failures.push((method, order));
        }
    }
    assert_eq!(failures, []);
}

#[test]
fn a_head_at_its_own_size_is_unchanged() {
    println!("the default head measures {} cm", HEAD.measured_size_cm());
    assert!((53.0..60.0).contains(&HEAD.measured_size_cm()), "a dummy head is of ordinary size");
    let toward = direction(70.0, 10.0);
    assert_eq!(sized(HEAD.measured_size_cm()).response(toward), HEAD.response(toward));
}

#[test]
fn the_bass_that_a_small_loudspeaker_lost_comes_back() {
    // Two first-order high-passes at 120 Hz, on every tenth direction of the default head.
    let mut rows: Vec<_> = HrirSet::ku100().measurements().iter().step_by(10).cloned().collect();
    let whole = Hrtf::new(&HrirSet::new(RATE, rows.clone()).unwrap(), RATE, Equalisation::None);
    for response in rows.iter_mut().flat_map(|row| &mut row.responses) {
        response.resize(400, 0.0);
        for _ in 0..2 {
            let mut low = 0.0;
            for sample in response.iter_mut() {
                low += (*sample - low) * std::f32::consts::TAU * 120.0 / RATE;
                *sample -= low;
            }
        }
    }
    let set = HrirSet::new(RATE, rows).unwrap();
    let [thin, extended] = [false, true].map(|extend_bass| {
        let fit = HeadFit { size_cm: None, extend_bass };
        Hrtf::fitted(&set, RATE, Equalisation::None, fit)
    });
    for toward in [Vec3::X, direction(80.0, 10.0)] {
        let level_db =
            |head: &Hrtf, hz| 20.0 * response_at(&head.response(toward)[0], hz, RATE).norm().log10();
        assert!(level_db(&thin, 40.0) < level_db(&whole, 40.0) - 9.0);
        let loss_at_corner_db = level_db(&whole, 300.0) - level_db(&thin, 300.0);
        for hz in [20.0, 40.0, 100.0, 200.0] {
            let error_db = level_db(&extended, hz) - level_db(&whole, hz) + loss_at_corner_db;
            assert!(error_db.abs() < 1.0, "{hz} Hz: {error_db}");
        }
        assert!((level_db(&extended, 2000.0) - level_db(&thin, 2000.0)).abs() < 0.05);
    }
    let [before, after] = [&whole, &extended].map(|head| itd_seconds(&head.response(Vec3::Y)));
    assert!((after / before - 1.0).abs() < 0.05, "{before} {after}");
}
