//! Stereo and UHJ.

use num_complex::Complex64;
use wavepair_dsp::Processor;
use wavepair_dsp::codecs::{uhj_decoder, uhj_encoder};
use wavepair_dsp::geometry::direction;
use wavepair_dsp::speakers::Band;
use wavepair_testkit::{Signals, check_contract, impulse, render, response_at};

use super::*;

fn plane_wave(azimuth_deg: f32, len: usize) -> Signals {
    let source = direction(azimuth_deg, 0.0);
    [1.0, source.y, 0.0, source.x].map(|gain| impulse(0, len).iter().map(|x| x * gain).collect()).into()
}

#[test]
fn virtual_microphones_have_their_pattern_and_the_sine_law_narrows_the_treble() {
    let mut settings = Settings::default();
    let microphones = &mut settings.microphones;
    (microphones.angle_deg, microphones.pattern, microphones.sine_law_correction) = (90.0, 1.0, true);
    let blumlein = Design::new(&named("stereo"), 3, &settings);
    let [low, high] =
        [Band::Low, Band::High].map(|band| blumlein.gains(band, direction(20.0, 0.0)).collect::<Vec<_>>());
    assert_near(low[0], 25f32.to_radians().cos(), 1e-6);
    assert_near(low[1], 65f32.to_radians().cos(), 1e-6);
    assert_near(high[0] + high[1], low[0] + low[1], 1e-6);
    assert_near(high[0] - high[1], 0.7 * (low[0] - low[1]), 1e-6);
}

#[test]
fn uhj_keeps_the_contract() {
    check_contract(|| uhj_encoder(RATE_HZ));
    check_contract(|| uhj_decoder(RATE_HZ));
}

#[test]
fn uhj_follows_gerzons_equations_from_30_hz() {
    for (rate_hz, azimuth_deg) in [(44_100.0, 0.0), (48_000.0, 70.0), (96_000.0, -150.0f32)] {
        let mut encoder = uhj_encoder(rate_hz);
        let stereo = render(&mut encoder, &plane_wave(azimuth_deg, 8000), 512);
        let delay = impulse(encoder.latency_samples(), 8000);
        let (y, x) = f64::from(azimuth_deg).to_radians().sin_cos();
        let w = 0.5f64.sqrt();
        let difference = Complex64::new(0.655_451_6 * y, -0.342_020_1 * w + 0.509_860_4 * x);
        for hz in [30.0, 100.0, 1000.0, 20_000.0] {
            let [left, right] =
                [0, 1].map(|side| response_at(&stereo[side], hz, rate_hz) / response_at(&delay, hz, rate_hz));
            assert!((left + right - (0.939_692_6 * w + 0.185_574 * x)).norm() < 1e-3);
            assert!((left - right - difference).norm() < 0.012 * difference.norm());
        }
    }
}

#[test]
fn decoded_uhj_points_where_the_source_was() {
    for azimuth_deg in (-180..180).step_by(30).map(|azimuth| azimuth as f32) {
        let stereo = render(&mut uhj_encoder(RATE_HZ), &plane_wave(azimuth_deg, 7000), 512);
        let field = render(&mut uhj_decoder(RATE_HZ), &stereo, 512);
        let [w, y, x] = [0, 1, 3].map(|acn| response_at(&field[acn], 500.0, RATE_HZ));
        let velocity = Vec3::new((x / w).re as f32, (y / w).re as f32, 0.0);
        assert!(
            velocity.angle_between(direction(azimuth_deg, 0.0)).to_degrees() < 5.0,
            "{azimuth_deg}: {velocity}"
        );
    }
}
