//! Sounds that an analysis could damage: tones, coherent sources and pauses.

use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, Latency, Method};
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::input::{InputFormat, Microphone};
use wavepair_dsp::parametric::{Analyser, Upmixer};
use wavepair_dsp::speakers::{Law, Layout};
use wavepair_testkit::*;

use crate::parametric::{four_directions, talkers};
use crate::scenes::*;

/// The share of the energy that lies more than 15 Hz outside a range, in the last of three seconds.
fn sidebands_db(signals: &[Vec<f32>], low_hz: f32, high_hz: f32) -> f64 {
    let window = |n: usize| (std::f32::consts::PI * n as f32 / RATE).sin().powi(4);
    let (mut near, mut all) = (0.0, 0.0);
    for signal in signals {
        let windowed: Vec<f32> =
            signal[90_000..138_000].iter().enumerate().map(|(n, x)| x * window(n)).collect();
        // Parseval's theorem, on bins of 1 Hz.
        let bins = (low_hz - 15.0) as usize..=(high_hz + 15.0) as usize;
        near += bins.map(|hz| response_at(&windowed, hz as f32, RATE).norm_sqr() / 24_000.0).sum::<f64>();
        all += energy(&windowed);
    }
    10.0 * (1.0 - near / all).log10()
}

#[test]
fn two_wave_leaves_a_steady_tone_alone() {
    for (frequency_hz, noise_gain) in [(7000.0, 0.0), (3000.0, 1.7e-3), (11_025.0, 1.7e-3)] {
        let mut field = encode(1, &[direction(50.0, 10.0)], &[sine(frequency_hz, RATE, 144_000)]);
        for (channel, noise) in field.iter_mut().zip(diffuse(1, 144_000)) {
            channel.iter_mut().zip(noise).for_each(|(to, from)| *to += noise_gain * from);
        }
        let ears = aligned(&mut binaural(Method::TwoWave, 1, Latency::Normal), &field);
        let found_db = sidebands_db(&ears, frequency_hz, frequency_hz);
        println!("{frequency_hz} Hz: {found_db:.1} dB");
        assert!(found_db < -42.0);
    }
}

#[test]
fn two_wave_gives_an_antiphase_pair_its_true_level() {
    let sound = noise(1, 24_000, 1).remove(0);
    let (directions, sounds) = ([Vec3::Y, -Vec3::Y], [sound.iter().map(|x| -x).collect(), sound]);
    let ears = aligned(&mut binaural(Method::TwoWave, 1, Latency::Normal), &encode(1, &directions, &sounds));
    let error_db = level_db(&ears.concat()) - level_db(&true_ears(&directions, &sounds).concat());
    assert!(error_db.abs() < 1.0, "{error_db}");
}

#[test]
fn tones_that_beat_from_three_directions_are_not_modulated() {
    let tones = [437.5, 440.0, 443.0].map(|hz| sine(hz, RATE, 144_000));
    let field = encode(1, &four_directions()[..3], &tones);
    let ears =
        sidebands_db(&aligned(&mut binaural(Method::Tracked, 1, Latency::Normal), &field), 437.5, 443.0);
    let upmix = sidebands_db(&aligned(&mut Upmixer::to_ambisonics(1, 2, RATE), &field)[4..], 437.5, 443.0);
    assert!(ears < -50.0 && upmix < -40.0, "{ears} {upmix}");
}

/// The same on both sides, and from halfway another sound 10 dB down on the left.
fn phantom_centre(with_part: bool) -> Signals {
    let [centre, part] = <[_; 2]>::try_from(noise(2, 48_000, 1)).unwrap();
    let left = centre
        .iter()
        .zip(part)
        .enumerate()
        .map(|(n, (x, y))| x + 0.316 * y * f32::from(with_part && n >= 24_000));
    encode(1, &[direction(30.0, 0.0), direction(-30.0, 0.0)], &[left.collect(), centre])
}

#[test]
fn a_phantom_centre_keeps_its_timbre_and_its_loudspeakers_when_a_part_joins_it() {
    let layout = Layout::named("7.1.4").unwrap();
    let [alone, joined] = [false, true].map(|with_part| {
        let field = phantom_centre(with_part);
        let ears = after(30_000, &aligned(&mut binaural(Method::Tracked, 1, Latency::Normal), &field));
        let feeds = after(30_000, &aligned(&mut Upmixer::to_speakers(1, &layout, Law::Vbap, RATE), &field));
        let shares: Vec<f64> = feeds.iter().map(|feed| energy(feed) / energy(&feeds.concat())).collect();
        (bands_db(&ears[1], RATE), shares)
    });
    let step = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let (step_db, moved) = (step(&alone.0, &joined.0), step(&alone.1, &joined.1));
    assert!(step_db < 1.0 && moved < 0.05, "{step_db} {moved}");
}

#[test]
fn sound_in_w_alone_comes_from_all_around() {
    let layout = Layout::named("7.1.4").unwrap();
    let feeds =
        after(6000, &aligned(&mut Upmixer::to_speakers(1, &layout, Law::Vbap, RATE), &noise(1, 24_000, 1)));
    let shares = layout.mains().map(|speaker| energy(&feeds[speaker.channel]) / energy(&feeds.concat()));
    assert_eq!(shares.filter(|share| (0.02..0.25).contains(share)).count(), layout.mains().count());
}

#[test]
fn sources_keep_their_tracks_through_a_second_of_digital_silence() {
    let mut analyser = Analyser::new(1, RATE);
    let mut tracks_after = |mut field: Signals| {
        analyser.listen(&field.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        let scene = analyser.scene();
        four_directions().map(|at| {
            scene.sources().iter().find(|source| source.direction.dot(at) > 0.99).map(|source| source.track)
        })
    };
    let before = tracks_after(encode(1, &four_directions(), &talkers(4, 48_000)));
    assert!(before.iter().all(Option::is_some));
    tracks_after(vec![vec![0.0; 48_000]; 4]);
    assert_eq!(tracks_after(encode(1, &four_directions()[3..], &noise(1, 1100, 1))), before);
}

#[test]
fn filtered_inputs_null_at_any_block_size() {
    for (format, channels) in [(InputFormat::Uhj, 2), (InputFormat::AFormat(Microphone::default()), 4)] {
        for (method, latency) in EVERY_MODE {
            let mut settings = settings(method, 1, latency);
            settings.feed = Feed::Field(format.clone(), channels);
            let mut binaural = Binaural::new(&HEAD, &settings).unwrap();
            let [short, long] = [17, 512].map(|block| {
                binaural.reset();
                render(&mut binaural, &noise(channels, 12_000, 1), block)
            });
            assert!(difference_db(&short, &long) < -100.0, "{format:?} {method:?} {latency:?}");
        }
    }
}
