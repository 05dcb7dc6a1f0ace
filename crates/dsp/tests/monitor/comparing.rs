//! A, B and plain stereo are matched in loudness and delay.

use wavepair_dsp::binaural::{Audition, Binaural, Latency, Method, Monitor, Settings};
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::headphones::{HeadphoneEq, Shape, Stage};
use wavepair_dsp::hrtf::{Equalisation, HrirSet, Hrtf};
use wavepair_dsp::speakers::Layout;
use wavepair_testkit::*;

use crate::scenes::*;
use crate::{loudness_lufs, part, pink};

fn bass_boost() -> HeadphoneEq {
    let shelf = Stage::Filter { shape: Shape::LowShelf, frequency_hz: 200.0, q: 0.7, gain_db: 8.0 };
    HeadphoneEq::new([(); 2].map(|()| vec![Stage::Gain(-8.0), shelf.clone()])).unwrap()
}

/// A is tracked. B is MagLS with no latency, another head EQ, and a headphone EQ.
fn monitor() -> Monitor {
    let mut second = settings(Method::MagLs, 1, Latency::Normal);
    second.headphones = Some(bass_boost());
    let head = Hrtf::new(&HrirSet::ku100(), RATE, Equalisation::FreeField);
    Monitor::new(&Settings::default(), Some(&Settings { head: Some(head), ..second })).unwrap()
}

fn switching_at(moment: usize, from: Audition, to: Audition, field: &Signals) -> Signals {
    render_with(&mut monitor(), field, |monitor, time| {
        monitor.set_audition(if time < moment { from } else { to });
        500
    })
}

#[test]
fn untouched_it_is_the_renderer_and_the_gain_is_true() {
    let field = encode(1, &[direction(50.0, 0.0)], &noise(1, 6000, 1));
    let expected = render(&mut binaural(Method::Auto, 1, Latency::Normal), &field, 512);
    assert!(render(&mut monitor(), &field, 512) == expected);
    let mut quiet = monitor();
    quiet.set_gain_db(-20.0);
    assert!((level_db(&render(&mut quiet, &field, 512)[0]) - level_db(&expected[0]) + 20.0).abs() < 1e-3);
}

#[test]
fn every_pair_is_equally_loud_whatever_the_programme() {
    let len = 72_000;
    let chord = |hz: f32| sine(hz, RATE, len).iter().map(|x| 0.1 * x).collect::<Vec<_>>();
    for (places, sounds) in [
        (vec![Vec3::X], vec![pink(len, 1)]),
        (vec![Vec3::Y, Vec3::Z], vec![pink(len, 2), pink(len, 3)]),
        (vec![Vec3::X, direction(-60.0, 0.0)], vec![chord(82.0), chord(660.0)]),
    ] {
        let field = encode(1, &places, &sounds);
        let [a, b, stereo] = [Audition::A, Audition::B, Audition::Stereo]
            .map(|to| part(&switching_at(12_000, Audition::A, to, &field), 24_000..len));
        for other in [b, stereo] {
            assert!(difference_db(&other, &a) > -20.0, "it is another sound");
            let error_lu = loudness_lufs(&other) - loudness_lufs(&a);
            assert!(error_lu.abs() < 0.2, "{error_lu}");
        }
    }
}

#[test]
fn all_three_arrive_together() {
    let field = encode(1, &[Vec3::X], &[impulse(700, 4000)]);
    let [a, b, stereo] = [Audition::A, Audition::B, Audition::Stereo]
        .map(|to| peak_index(&switching_at(0, to, to, &field)[0]));
    assert!(a.abs_diff(b) <= 4 && a.abs_diff(stereo) <= 4, "{a} {b} {stereo}");
}

#[test]
fn switching_does_not_click() {
    let field = encode(1, &[direction(30.0, 0.0)], &[sine(1000.0, RATE, 36_000)]);
    for (from, to) in
        [(Audition::A, Audition::B), (Audition::B, Audition::Stereo), (Audition::Stereo, Audition::A)]
    {
        let splatter = splatter_db(&switching_at(18_000, from, to, &field)[1][15_000..], 1000.0, RATE);
        assert!(splatter < -70.0, "{from:?} to {to:?}: {splatter}");
    }
}

#[test]
fn a_bed_folds_down_as_the_itu_says() {
    let settings = Settings {
        feed: Feed::Bed(Layout::named("5.1").unwrap()),
        same_latency: false,
        ..Settings::default()
    };
    let mut monitor = Monitor::new(&settings, None).unwrap();
    monitor.set_audition(Audition::Stereo);
    // Too faint to be measured, so the gain stays 1.
    let bed: Signals =
        (0..6).map(|channel| impulse(100 * channel, 1000).iter().map(|x| x * 1e-6).collect()).collect();
    let (ears, half) = (aligned(&mut monitor, &bed), 0.5f32.sqrt());
    for (ear, gains) in ears.iter().zip([[1.0, 0.0, half, 0.0, half, 0.0], [0.0, 1.0, half, 0.0, 0.0, half]])
    {
        for (channel, gain) in gains.into_iter().enumerate() {
            assert!(
                (1e6 * ear[100 * channel + HEAD.lead_samples()] - gain).abs() < 1e-4,
                "channel {channel}"
            );
        }
    }
}

#[test]
fn a_head_and_an_eq_are_made_up_for() {
    let places = [0.0, 30.0, -30.0, 110.0, -110.0].map(|azimuth_deg| direction(azimuth_deg, 0.0));
    let field = encode(1, &places, &[1, 2, 3, 4, 5].map(|seed| pink(72_000, seed)));
    let loudness = |equalisation, headphones, match_loudness| {
        let mut settings = settings(Method::MagLs, 1, Latency::Normal);
        (settings.headphones, settings.match_loudness) = (headphones, match_loudness);
        let head = Hrtf::new(&HrirSet::ku100(), RATE, equalisation);
        loudness_lufs(&render(&mut Binaural::new(&head, &settings).unwrap(), &field, 512))
    };
    let plain = loudness(Equalisation::DiffuseField, None, false);
    assert_eq!(loudness(Equalisation::DiffuseField, None, true), plain);
    assert!(loudness(Equalisation::DiffuseField, Some(bass_boost()), false) < plain - 3.0);
    for equalisation in [Equalisation::DiffuseField, Equalisation::FreeField, Equalisation::None] {
        let error_lu = loudness(equalisation, Some(bass_boost()), true) - plain;
        assert!(error_lu.abs() < 0.5, "{equalisation:?}: {error_lu}");
    }
}

#[test]
fn it_keeps_the_contract() {
    let first = settings(Method::MagLs, 1, Latency::Normal);
    let second = settings(Method::Virtual, 1, Latency::Normal);
    for audition in [Audition::A, Audition::B, Audition::Stereo] {
        check_contract(|| {
            let mut monitor = Monitor::new(&first, Some(&second)).unwrap();
            monitor.set_audition(audition);
            monitor.set_gain_db(6.0);
            monitor
        });
    }
}
