//! The Decoder's whole processor.

use num_complex::Complex64;
use wavepair_dsp::decoder::{Decoder, Options};
use wavepair_dsp::engine::{Engine, Error, Feed};
use wavepair_dsp::geometry::{Orientation, direction};
use wavepair_dsp::harmonics::{self, Convention, channel_count};
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::input::{Input, InputFormat};

use wavepair_dsp::{Processor, Target};
use wavepair_testkit::{
    Signals, check_contract, difference_db, energy, impulse, level_db, noise, render, render_with,
    response_at, sine, splatter_db,
};

use super::*;

fn target(name: &str) -> Target {
    Target::from_name(name).unwrap()
}

fn decoder_with(convention: Convention, order: usize, name: &str, options: &Options) -> Decoder {
    let input = Input::new(&InputFormat::Ambisonic(convention), channel_count(order), RATE_HZ).unwrap();
    Decoder::new(input, &target(name), options, RATE_HZ).unwrap()
}

fn decoder(order: usize, name: &str) -> Decoder {
    decoder_with(Convention::AmbiX, order, name, &linear())
}

fn linear() -> Options {
    Options { method: wavepair_dsp::binaural::Method::MagLs, same_latency: false, ..Options::default() }
}

fn from_binaural_b(name: &str) -> Result<Engine, Error> {
    Engine::new(&Options { feed: Feed::BinauralB, output: target(name).into(), ..Options::default() })
}

fn encoded(signal: &[f32], order: usize, source: Vec3) -> Signals {
    let gains = harmonics::gains(order, source);
    gains[..channel_count(order)]
        .iter()
        .map(|gain| signal.iter().map(|sample| sample * gain).collect())
        .collect()
}

#[test]
fn every_kind_of_target_keeps_the_contract() {
    let mut options = linear();
    (options.speakers.near_field, options.speakers.bass_crossover_hz) = (true, Some(80.0));
    for name in ["fuma1", "n3d3", "stereo", "7.1.4", "uhj", "binaural", "transaural", "transaural-quad"] {
        check_contract(|| {
            let mut decoder = decoder_with(Convention::FuMa, 2, name, &options);
            decoder.set_rotation(Orientation::new(30.0, 10.0, -5.0));
            decoder.set_gain_db(-3.0);
            decoder
        });
    }
}

#[test]
fn tracking_sharpens_first_order_and_can_be_undone() {
    let options = Options { tracked: true, ..Options::default() };
    let (signal, source) = (&noise(1, 24_000, 1)[0], direction(90.0, 0.0));
    let mut upmixer = decoder_with(Convention::AmbiX, 1, "n3d3", &options);
    let mut delayed = vec![0.0; upmixer.latency_samples()];
    delayed.extend(&signal[..signal.len() - delayed.len()]);
    let upmix = render(&mut upmixer, &encoded(signal, 1, source), 512);
    let truth = render(&mut decoder(3, "n3d3"), &encoded(&delayed, 3, source), 512);
    assert!(difference_db(&upmix[..4], &truth[..4]) < -120.0 && difference_db(&upmix, &truth) < -15.0);

    let share = |sharpness| {
        let mut decoder = decoder_with(Convention::AmbiX, 1, "7.1.4", &options);
        decoder.set_sharpness(sharpness);
        let feeds = render(&mut decoder, &encoded(signal, 1, source), 512);
        energy(&feeds[6]) / energy(&feeds.concat())
    };
    assert!(share(1.0) > 0.9 && share(0.0) < 0.6);
}

#[test]
fn the_scene_is_mirrored_and_then_turned() {
    let signal = &noise(1, 200, 1)[0];
    let mut decoder = decoder(5, "ambix3");
    decoder.set_mirror([false, true, false]);
    decoder.set_rotation(Orientation::new(100.0, 0.0, 0.0));
    let output = render(&mut decoder, &encoded(signal, 5, direction(30.0, 20.0)), 64);
    assert!(difference_db(&output, &encoded(signal, 3, direction(70.0, 20.0))) < -100.0);
}

#[test]
fn a_source_on_a_loudspeaker_is_loudest_there() {
    let mut decoder = decoder(3, "7.1.4");
    for speaker in named("7.1.4").mains() {
        let output = render(&mut decoder, &encoded(&noise(1, 2000, 1)[0], 3, speaker.direction()), 512);
        let loudest = (0..12).max_by(|&a, &b| energy(&output[a]).total_cmp(&energy(&output[b])));
        assert_eq!(loudest, Some(speaker.channel), "{}", speaker.name);
    }
}

#[test]
fn the_test_signal_takes_the_place_of_the_sound_on_one_channel() {
    let mut decoder = decoder(1, "quad");
    let input = encoded(&sine(1000.0, RATE_HZ, 120_000), 1, Vec3::X);
    let output = render_with(&mut decoder, &input, |decoder, time| {
        decoder.set_test_channel([None, Some(0), Some(2), Some(2), Some(2), Some(2)][time / 20_000]);
        500
    });
    assert!(splatter_db(&output[3][2000..], 1000.0, RATE_HZ) < -70.0);
    assert!(level_db(&output[0][28_000..40_000]) > -23.0);
    assert_near(level_db(&output[2][60_000..]) as f32, -20.0, 0.5);
    assert!([0, 1, 3].iter().all(|&channel| energy(&output[channel][60_000..]) == 0.0));
}

#[test]
fn binaural_b_sends_front_sources_to_the_front_pair_and_rear_ones_to_the_rear() {
    for (azimuth_deg, silent_pair) in [(0.0, 2), (180.0, 0)] {
        let mut quad = from_binaural_b("transaural-quad").unwrap();
        let feeds = render(&mut quad, &binaural_b_impulse(azimuth_deg), 512);
        assert!(energy(&feeds[silent_pair]) < 1e-6 * energy(&feeds[2 - silent_pair]));
    }
    let refusal = from_binaural_b("5.1");
    assert!(matches!(refusal, Err(Error::FromBinauralB)));
}

#[test]
fn two_and_four_transaural_loudspeakers_give_the_ears_the_binaural_sound() {
    let head = Hrtf::default_head(RATE_HZ);
    for (azimuth_deg, nearer_pair) in [(20.0, 0), (-150.0, 2)] {
        let input = encoded(&impulse(0, 3000), 3, direction(azimuth_deg, 10.0));
        let wanted = render(&mut decoder(3, "binaural"), &input, 512);
        for name in ["transaural", "transaural-quad"] {
            let feeds = render(&mut decoder(3, name), &input, 512);
            let paths = [30.0, -30.0, 150.0, -150.0].map(|azimuth| head.response(direction(azimuth, 0.0)));
            for hz in [400.0, 1500.0, 5000.0] {
                let at = |response: &[f32]| response_at(response, hz, RATE_HZ);
                let heard = |ear: usize| {
                    feeds.iter().zip(&paths).map(|(feed, path)| at(feed) * at(&path[ear])).sum::<Complex64>()
                };
                let error = heard(0) / heard(1) / (at(&wanted[0]) / at(&wanted[1])) - 1.0;
                assert!(error.norm() < 0.05, "{name} at {azimuth_deg}° and {hz} Hz: {error}");
            }
            if let Some(farther) = feeds.get(2 - nearer_pair).filter(|_| feeds.len() == 4) {
                assert!(energy(farther) < 0.2 * energy(&feeds[nearer_pair]));
            }
        }
    }
}
