use wavepair_dsp::Processor;
use wavepair_dsp::headphones::{HeadphoneEq, Headphones, Shape, Stage};
use wavepair_testkit::{Signals, check_contract, difference_db, impulse, peak_index, render, response_at};

const RATES_HZ: [f32; 4] = [44_100.0, 48_000.0, 96_000.0, 192_000.0];

fn responses(eq: &HeadphoneEq, rate_hz: f32) -> Signals {
    let mut headphones = Headphones::new(eq, rate_hz);
    let click = impulse(0, headphones.tail_samples() + 1);
    render(&mut headphones, &[click.clone(), click], 512)
}

/// Checks the sound and the drawn curve of the left ear.
#[track_caller]
fn assert_gains(stages: Vec<Stage>, points: &[(f32, f32)], limit_db: f32) {
    let eq = HeadphoneEq::new([stages, Vec::new()]).unwrap();
    for rate_hz in RATES_HZ {
        let ears = responses(&eq, rate_hz);
        assert!(
            difference_db(&ears[1..], &[impulse(0, ears[1].len())]) < -120.0,
            "the right ear was changed"
        );
        for &(hz, expected_db) in points {
            let heard_db = 20.0 * response_at(&ears[0], hz, rate_hz).norm().log10() as f32;
            for gain_db in [heard_db, eq.gain_db(hz, rate_hz)[0]] {
                assert!(
                    (gain_db - expected_db).abs() < limit_db,
                    "{hz} Hz at {rate_hz}: {gain_db} dB, not {expected_db}"
                );
            }
        }
    }
}

fn bell(frequency_hz: f32, q: f32, gain_db: f32) -> Stage {
    Stage::Filter { shape: Shape::Peak, frequency_hz, q, gain_db }
}

#[test]
fn it_keeps_the_contract() {
    let graphic = Stage::Graphic(vec![(100.0, 3.0), (5000.0, -4.0)]);
    for ears in [
        [vec![bell(60.0, 3.0, 9.0)], vec![Stage::Gain(-3.0)]],
        [vec![graphic, bell(900.0, 1.0, -5.0)], vec![]],
    ] {
        let eq = HeadphoneEq::new(ears).unwrap();
        check_contract(|| Headphones::new(&eq, 48_000.0));
    }
}

#[test]
fn parametric_filters_have_their_gains_at_every_rate() {
    let stages = vec![Stage::Gain(-6.0), bell(30.0, 4.0, 5.0), bell(9000.0, 4.0, -7.0)];
    assert_gains(stages, &[(30.0, -1.0), (500.0, -6.0), (9000.0, -13.0)], 0.02);
}

#[test]
fn a_graphic_curve_is_followed_over_log_frequency() {
    let curve =
        Stage::Graphic(vec![(20.0, 6.0), (80.0, 0.0), (1000.0, 0.0), (4000.0, -8.0), (16_000.0, 2.0)]);
    assert_gains(
        vec![curve],
        &[(40.0, 3.0), (300.0, 0.0), (2000.0, -4.0), (8000.0, -3.0), (19_000.0, 2.0)],
        0.1,
    );
}

#[test]
fn a_response_keeps_its_spectrum_and_its_delay_at_every_rate() {
    // |1 + 0.5 exp(-jω)|² = 1.25 + cos ω.
    let gain_db = |hz: f32| 10.0 * (1.25 + (std::f32::consts::TAU * hz / 48_000.0).cos()).log10();
    let points = [20.0, 1000.0, 10_000.0, 19_000.0].map(|hz| (hz, gain_db(hz)));
    for lead in [0, 96] {
        let stage =
            Stage::Response { rate_hz: 48_000.0, samples: [vec![0.0; lead], vec![1.0, 0.5]].concat() };
        assert_gains(vec![stage.clone()], &points, 0.05);
        let eq = HeadphoneEq::new([vec![stage], Vec::new()]).unwrap();
        assert!(peak_index(&responses(&eq, 96_000.0)[0]).abs_diff(2 * lead) <= 1);
    }
}

#[test]
fn a_response_and_a_curve_combine() {
    let response = Stage::Response { rate_hz: 44_100.0, samples: vec![0.5] };
    assert_gains(
        vec![response, Stage::Graphic(vec![(100.0, 0.0), (400.0, 4.0)])],
        &[(200.0, -4.02), (5000.0, -2.02)],
        0.05,
    );
}
