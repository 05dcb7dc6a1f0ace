//! Rooms from B-format responses.

use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::harmonics::{self, Convention, channel_count};
use wavepair_dsp::panning::{Renderer, Setup, Source};
use wavepair_dsp::room::{DirectSound, MeasuredRoom, Preset, Response, ResponseError};
use wavepair_dsp::{Processor, Target};
use wavepair_testkit::*;

use crate::support::*;

const PEAK: usize = 300;
const ECHO: usize = PEAK + 700;

/// A direct sound of 0.5, one reflection, and from 30 ms a diffuse field that falls by 60 dB in `seconds`.
fn hall(order: usize, seconds: f32) -> Signals {
    let mut channels = noise(channel_count(order), samples(seconds), 3);
    let [direct, echo] =
        [direction(60.0, 20.0), direction(-110.0, -10.0)].map(|at| harmonics::gains(order, at));
    for (acn, channel) in channels.iter_mut().enumerate() {
        let level = 0.02 / ((2 * harmonics::degree(acn) + 1) as f32).sqrt();
        let envelope = |n: usize| if n < PEAK + 1440 { 0.0 } else { 1e-3f32.powf(n as f32 / RATE / seconds) };
        channel.iter_mut().enumerate().for_each(|(n, sample)| *sample *= level * envelope(n));
        (channel[PEAK], channel[ECHO]) = (0.5 * direct[acn], 0.2 * echo[acn]);
    }
    channels
}

fn in_room(mut setup: Setup, channels: &Signals, direct_sound: DirectSound) -> Renderer {
    let response = Response::new(channels.clone(), Convention::AmbiX, RATE).unwrap();
    setup.measured_rooms.push((0, MeasuredRoom { response, direct_sound }));
    Renderer::new(&setup)
}

fn part(signals: &[Vec<f32>], range: std::ops::Range<usize>) -> Signals {
    signals.iter().map(|signal| signal[range.clone()].to_vec()).collect()
}

#[test]
fn ten_seconds_are_convolved_exactly_with_no_latency_across_silences() {
    let channels = hall(1, 10.0);
    let mut renderer = in_room(setup("ambix1"), &channels, DirectSound::Drop);
    renderer.set_source(0, &without_direct_sound(Source::default()));
    let (starts, len) = ([5, 8191, 100_000, 620_000], 700_000);
    let (mut input, mut expected) = (vec![0.0; len], vec![vec![0.0; len]; 4]);
    for start in starts {
        input[start] = 0.5;
        for (sum, channel) in expected.iter_mut().zip(&channels) {
            sum[start + 1..].iter_mut().zip(&channel[PEAK + 1..]).for_each(|(to, from)| *to += from);
        }
    }
    assert_eq!(renderer.latency_samples(), 0);
    assert!(difference_db(&render(&mut renderer, &[input], 333), &expected) < -100.0);
}

#[test]
fn the_direct_sound_is_found_dropped_turned_or_kept() {
    let (channels, place) = (hall(2, 0.2), direction(-20.0, 45.0));
    let found = Response::new(channels.clone(), Convention::AmbiX, RATE).unwrap();
    assert!(found.direction().distance(direction(60.0, 20.0)) < 1e-3 && found.imbalance_db().abs() < 0.5);
    let apart = direction(60.0, 20.0).dot(direction(-110.0, -10.0));
    for &choice in DirectSound::ALL {
        let mut renderer = in_room(setup("ambix2"), &channels, choice);
        renderer.set_source(0, &Source::at(-20.0, 45.0, 1.0));
        let field = response(&mut renderer, 0.1);
        let (direct, echo) = (part(&field, 0..100), part(&field, 600..800));
        let [from, echo_from] = [&direct, &echo].map(|part| intensity_vector(part));
        assert!(
            from.distance(if choice == DirectSound::Keep { found.direction() } else { place }) < 1e-3,
            "{choice:?}"
        );
        assert!(
            (energy(&direct[0]) - 1.0).abs() < 1e-3 && (energy(&echo[0]) - 0.16).abs() < 1e-3,
            "{choice:?}"
        );
        match choice {
            DirectSound::Turn => assert!((from.dot(echo_from) - apart).abs() < 1e-3),
            _ => assert!(echo_from.distance(direction(-110.0, -10.0)) < 1e-3),
        }
    }
}

#[test]
fn sharpening_finds_the_true_reflection_and_keeps_the_decay_in_every_order() {
    let truth = hall(5, 0.8);
    let field = response(&mut in_room(setup("ambix5"), &truth[..4].to_vec(), DirectSound::Keep), 0.8);
    let shift = PEAK - peak_index(&field[0]);
    let doubled: Signals =
        part(&truth, shift..ECHO + 100).iter().map(|c| c.iter().map(|x| 2.0 * x).collect()).collect();
    assert!(difference_db(&part(&field, 0..ECHO + 100 - shift), &doubled) < -40.0);

    let late = part(&field, 2000..field[0].len());
    for order in 2..=5 {
        for centre_hz in [500.0, 4000.0] {
            let band = |channels: &[Vec<f32>]| -> Signals {
                channels.iter().map(|c| octave(c, centre_hz)).collect()
            };
            let (higher, pressure) = (band(&late[order * order..channel_count(order)]), band(&late[..1]));
            let level_db = db(total_energy(&higher) / total_energy(&pressure));
            let error = decay_seconds(&higher) / decay_seconds(&pressure) - 1.0;
            println!("order {order}, {centre_hz} Hz: {level_db:.2} dB, decay {:.1} %", 100.0 * error);
            assert!(level_db.abs() < 1.0 && error.abs() < 0.03);
        }
    }
    let worst =
        (0..36).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| correlation(&late[a], &late[b]).abs());
    assert!(worst.fold(0.0, f64::max) < 0.15);
}

#[test]
fn sharpening_leaves_one_sound_from_several_directions_wide() {
    let mut truth = vec![vec![0.0; samples(0.1)]; channel_count(3)];
    for azimuth_deg in [-45.0, -15.0, 15.0, 45.0] {
        let gains = harmonics::gains(3, direction(azimuth_deg, 0.0));
        truth.iter_mut().zip(gains).for_each(|(channel, gain)| channel[PEAK] += 0.25 * gain);
    }
    let field = response(&mut in_room(setup("ambix3"), &truth[..4].to_vec(), DirectSound::Keep), 0.1);
    let third_order_db = |field: &Signals| db(total_energy(&field[9..]) / total_energy(&field[..1]));
    let (found_db, true_db) = (third_order_db(&field), third_order_db(&truth));
    let velocity = (15f64.to_radians().cos() + 45f64.to_radians().cos()) / 2.0;
    assert!((found_db - 20.0 * velocity.powi(6).log10()).abs() < 0.5, "{found_db:.1} dB");
    // A single plane wave would have 0 dB.
    assert!((found_db - true_db).abs() < true_db.abs(), "{found_db:.1} dB for {true_db:.1}");
}

#[test]
fn every_target_and_rate_hears_the_room_at_its_level() {
    let channels = hall(1, 0.4);
    let late_db = |field: &Signals| {
        let bands: Signals = field.iter().map(|channel| octave(&channel[1500..], 1000.0)).collect();
        db(total_energy(&bands))
    };
    let expected_db = late_db(&part(&channels[..1], PEAK..channels[0].len())) + 6.0;
    for (target, gain_db) in
        [("stereo", 0.0), ("7.1.4", 0.0), ("binaural", 3.0), ("fuma1", 1.76), ("binaural-b", 6.0)]
    {
        let found_db = late_db(&response(&mut in_room(setup(target), &channels, DirectSound::Drop), 0.4));
        assert!(
            (found_db - gain_db - expected_db).abs() < 1.5,
            "{target}: {found_db:.1} dB for {expected_db:.1}"
        );
    }
    let gain_at = |rate_hz: f32| {
        let setup = Setup::new(Target::from_name("ambix2").unwrap(), rate_hz);
        let field = render(
            &mut in_room(setup, &channels, DirectSound::Drop),
            &[impulse(0, rate_hz as usize / 2)],
            512,
        );
        response_at(&field[0], 1000.0, rate_hz)
    };
    assert!([44_100.0, 96_000.0].into_iter().all(|rate_hz| (gain_at(rate_hz) - gain_at(RATE)).norm() < 0.01));
}

#[test]
fn its_level_glides_and_it_is_heard_only_from_inside() {
    let two_rooms =
        || in_room(with(setup("ambix1"), |setup| setup.rooms = 2), &hall(1, 0.2), DirectSound::Drop);
    let late = |mut renderer: Renderer| energy(&response(&mut renderer, 0.2)[0][1..]);
    let plain = late(two_rooms());
    assert!((late(with(two_rooms(), |r| r.set_measured_level_db(0, -10.0))) / plain - 0.1).abs() < 1e-4);
    assert_eq!(late(with(two_rooms(), |r| r.set_room(0, Some(&Preset::ALL[3].room())))), plain);
    assert!(late(with(two_rooms(), |r| r.set_listener_room(1))) < 1e-9);
    let output = render_with(&mut two_rooms(), &[sine(1000.0, RATE, samples(0.6))], |renderer, time| {
        renderer.set_measured_level_db(0, if time > samples(0.3) { 12.0 } else { -100.0 });
        64
    });
    assert!(splatter_db(&output[0][samples(0.2)..], 1000.0, RATE) < -80.0);
}

#[test]
fn it_keeps_the_contract() {
    let channels = hall(1, 0.6);
    for (target, choice) in
        [("ambix2", DirectSound::Turn), ("binaural", DirectSound::Drop), ("5.1", DirectSound::Keep)]
    {
        check_contract(|| {
            with(in_room(setup(target), &channels, choice), |r| {
                r.set_source(0, &with(Source::default(), |s| s.direction = Vec3::Y))
            })
        });
    }
}

#[test]
fn what_is_no_response_is_refused() {
    let refusal = |channels: Signals, convention| Response::new(channels, convention, RATE).unwrap_err();
    assert_eq!(refusal(noise(6, 9, 1), Convention::AmbiX), ResponseError::Channels(6));
    assert_eq!(refusal(Vec::new(), Convention::AmbiX), ResponseError::Channels(0));
    assert_eq!(refusal(noise(25, 9, 1), Convention::FuMa), ResponseError::FumaChannels(25));
    assert_eq!(refusal(vec![Vec::new(); 4], Convention::N3d), ResponseError::Silent);
    assert_eq!(
        refusal(with(noise(4, 9, 1), |c| c[2][5] = f32::NAN), Convention::AmbiX),
        ResponseError::NotFinite(2)
    );
    for choice in DirectSound::ALL {
        let field = response(&mut in_room(setup("ambix2"), &noise(4, 1, 1), *choice), 0.01);
        assert!((energy(&field[0]) - 1.0).abs() < 1e-3, "one sample is a response too");
    }
}
