use wavepair_dsp::geometry::Vec3;
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::panning::{Renderer, Source};
use wavepair_dsp::room::{Preset, Room};
use wavepair_testkit::{
    Signals, difference_db, energy, impulse, level_db, noise, render, render_with, sine, splatter_db,
};

use crate::support::*;

const BANDS_HZ: [f32; 3] = [125.0, 1000.0, 8000.0];

fn wet(target: &str, room: &Room, seconds: f32) -> Signals {
    response(&mut renderer(target, &without_direct_sound(Source::default()), Some(room)), seconds)
}

fn band_of(signals: &[Vec<f32>], centre_hz: f32) -> Signals {
    signals.iter().map(|signal| octave(signal, centre_hz)).collect()
}

#[test]
fn each_band_decays_in_its_time_and_keeps_its_level() {
    let cases: [(f32, [f32; 3]); 6] = [
        (150.0, [0.3; 3]),
        (15_000.0, [0.3; 3]),
        (500.0, [1.5, 1.0, 0.3]),
        (5000.0, [1.0, 2.0, 3.0]),
        (15_000.0, [4.0, 2.0, 0.8]),
        (15_000.0, [10.0; 3]),
    ];
    for (volume_m3, times) in cases {
        let mut room = reverb_only(volume_m3, times[1]);
        (room.low_decay_ratio, room.high_decay_ratio) = (times[0] / times[1], times[2] / times[1]);
        // A short decay has few modes in its lowest band, so it needs more channels to average over.
        let target = if times[0] < 2.0 { "n3d3" } else { "n3d1" };
        let output = wet(target, &room, 0.1 + times.into_iter().fold(0.0, f32::max));
        for (centre_hz, time) in BANDS_HZ.into_iter().zip(times) {
            let band = band_of(&output, centre_hz);
            let error = decay_seconds(&band) / f64::from(time) - 1.0;
            let level_db = db(total_energy(&band)
                / band.len() as f64
                / energy(&octave(&impulse(8000, 16_000), centre_hz)));
            println!(
                "{volume_m3} m³, {time} s at {centre_hz} Hz: {:+.1} %, {level_db:+.2} dB",
                100.0 * error
            );
            assert!(error.abs() < 0.05 && level_db.abs() < 1.0);
        }
        assert!(db(energy(&output[0])).abs() < 1.0);
    }
}

#[test]
fn echo_modulation_diffusion_and_density_keep_the_decay_and_the_level() {
    let changes: [fn(&mut Room); 4] = [
        |room| room.echo_depth = 1.0,
        |room| room.modulation_depth = 1.0,
        |room| room.diffusion = 0.0,
        |room| room.density = 0.0,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let band = band_of(&wet("n3d1", &with(reverb_only(5000.0, 1.5), change), 1.6), 1000.0);
        let level_db = db(total_energy(&band) / 4.0 / energy(&octave(&impulse(8000, 16_000), 1000.0)));
        assert!(
            (decay_seconds(&band) / 1.5 - 1.0).abs() < 0.05 && level_db.abs() < 1.0,
            "case {index}: {level_db}"
        );
    }
}

/// Jot 2012, Fig. 9. Barron & Lee 1988 give the same law as 31,200 T / V · exp(−0.04 d / T), relative to
/// the direct sound at 10 m.
#[test]
fn the_room_falls_with_distance_as_the_statistical_model_says() {
    for time in [2.0, 1.0, 0.5] {
        for distance_m in [1.0, 10.0, 40.0] {
            let source = with(Source::at(0.0, 0.0, distance_m), |source| source.air_absorption = 0.0);
            let output = response(
                &mut renderer("ambix1", &source, Some(&Room::from_volume(5000.0, time))),
                0.6 * time,
            );
            let expected_db = db(f64::from(312.0 * time / 5000.0 * (-0.04 * distance_m / time).exp()));
            let error_db = db(energy(&output[0][1..])) - expected_db;
            println!("{time} s, {distance_m} m: {expected_db:.1} dB {error_db:+.2}");
            assert!(error_db.abs() < 0.5 && (output[0][0] * distance_m - 1.0).abs() < 1e-6);
        }
    }
}

/// Abel & Huang 2006: the share of a 20 ms window beyond its standard deviation, over a Gaussian's.
fn echo_density(response: &[f32], seconds: f32) -> f64 {
    let window = &response[samples(seconds - 0.01)..samples(seconds + 0.01)];
    let deviation = (energy(window) / window.len() as f64).sqrt() as f32;
    window.iter().filter(|sample| sample.abs() > deviation).count() as f64 / window.len() as f64 / 0.3173
}

#[test]
fn the_tail_is_dense_by_100_ms_unless_diffusion_is_low() {
    for name in ["studio", "chamber-hall", "concert-hall", "cathedral"] {
        let room = Preset::from_name(name).unwrap().room();
        let output = wet("ambix1", &room, 0.2);
        let densities = [0.1, 0.15].map(|seconds| echo_density(&output[0], seconds));
        println!("{name}: {densities:.2?}");
        assert!(densities.iter().all(|&density| density > 0.9), "{name}");
    }
    let grainy = with(reverb_only(15_000.0, 2.0), |room| room.diffusion = 0.0);
    assert!(echo_density(&wet("ambix1", &grainy, 0.2)[0], 0.1) < 0.4);
}

#[test]
fn the_spectrum_is_as_smooth_as_decaying_noise() {
    for (volume_m3, time) in [(150.0, 0.4), (15_000.0, 2.0), (60_000.0, 6.0), (60_000.0, 10.0)] {
        // The spread of the level from 100 Hz to 10 kHz, and its highest peak, once the onset is past.
        let roughness_db = |signal: &[f32]| {
            let size = signal.len().next_power_of_two();
            let bins = &spectrum(&signal[samples(0.15)..], size)[size / 480..size * 10 / 48];
            let levels: Vec<f64> = bins.iter().map(|bin| db(bin.norm_sqr())).collect();
            let mean = levels.iter().sum::<f64>() / levels.len() as f64;
            let variance =
                levels.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / levels.len() as f64;
            [variance.sqrt(), levels.iter().fold(f64::MIN, |peak, level| peak.max(level - mean))]
        };
        let mut reference = noise(1, samples(time + 0.2), 1).remove(0);
        reference
            .iter_mut()
            .enumerate()
            .for_each(|(n, sample)| *sample *= 1e-3f32.powf(n as f32 / RATE / time));
        let ours = roughness_db(&wet("ambix1", &reverb_only(volume_m3, time), time + 0.2)[0]);
        let theirs = roughness_db(&reference);
        println!("{time} s: spread and peak {ours:.2?} dB, against {theirs:.2?}");
        assert!(ours[0] < theirs[0] + 0.5 && ours[1] < theirs[1] + 4.0);
    }
}

#[test]
fn the_outputs_are_mutually_incoherent() {
    for target in ["n3d3", "n3d6", "7.1.4"] {
        let mut output = wet(target, &reverb_only(5000.0, 2.0), 0.5);
        output.retain(|channel| energy(channel) > 0.0);
        let pairs = (0..output.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let worst = pairs.map(|(a, b)| correlation(&output[a], &output[b]).abs()).fold(0.0, f64::max);
        println!("{target}: {worst:.3}");
        assert!(worst < 0.15, "{target}");
    }
}

#[test]
fn the_ears_have_the_coherence_of_a_diffuse_field() {
    let (ears, head) = (wet("binaural", &reverb_only(15_000.0, 8.0), 2.5), Hrtf::default_head(RATE));
    for centre_hz in [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0] {
        let frequencies_hz: Vec<f32> =
            (0..9).map(|step| centre_hz * (0.746 + 0.0786 * step as f32)).collect();
        let expected = f64::from(head.diffuse_coherence(&frequencies_hz).iter().sum::<f32>()) / 9.0;
        let band = band_of(&ears, centre_hz);
        println!("{centre_hz} Hz: {:.2} against {expected:.2}", correlation(&band[0], &band[1]));
        assert!((correlation(&band[0], &band[1]) - expected).abs() < 0.12);
    }
}

#[test]
fn reflections_and_reverb_have_their_delays_levels_and_directions() {
    let mut room = Room::from_volume(5000.0, 1.0);
    (room.reflections_delay_seconds, room.reverb_delay_seconds) = (0.02, 0.05);
    (room.reflections_db, room.reverb_db, room.reverb_pan) = (-4.0, -9.0, Vec3::new(0.0, -0.6, 0.0));
    let source = with(Source::at(90.0, 0.0, 1.0), |source| {
        (source.direct_db, source.pre_delay_seconds) = (-100.0, 0.01)
    });
    let output = response(&mut renderer("ambix1", &source, Some(&room)), 1.0);
    let part = |from: usize, to: usize| -> Signals {
        output.iter().map(|channel| channel[from..to].to_vec()).collect()
    };
    assert_eq!(output[0].iter().position(|&sample| sample != 0.0), Some(1440));
    let (early, late) = (part(1440, 3840), part(3840, 48_000));
    assert!((db(energy(&early[0])) + 4.0).abs() < 0.5 && (db(energy(&late[0])) + 9.0).abs() < 0.5);
    assert!(intensity_vector(&early).distance(Vec3::Y * 0.4) < 0.1, "{}", intensity_vector(&early));
    assert!(intensity_vector(&late).distance(room.reverb_pan) < 0.1, "{}", intensity_vector(&late));
}

#[test]
fn the_room_filter_sets_the_outer_bands() {
    let plain = Room::from_volume(500.0, 0.4);
    let filtered = with(plain, |room| (room.level_db, room.low_db, room.high_db) = (-2.0, 4.0, -12.0));
    let [plain, filtered] = [plain, filtered].map(|room| wet("ambix1", &room, 0.4).remove(0));
    for (centre_hz, expected_db) in BANDS_HZ.into_iter().zip([2.0, -2.0, -14.0]) {
        assert!(
            (db(energy(&octave(&filtered, centre_hz)) / energy(&octave(&plain, centre_hz))) - expected_db)
                .abs()
                < 0.3
        );
    }
}

#[test]
fn the_echo_repeats_and_modulation_bends_the_pitch() {
    let echoing = with(reverb_only(5000.0, 3.0), |room| (room.echo_depth, room.echo_seconds) = (1.0, 0.2));
    let w = wet("ambix1", &echoing, 1.0).remove(0);
    let onset = echoing.reflections_delay_seconds + echoing.reverb_delay_seconds;
    let level_at = |seconds: f32| level_db(&w[samples(onset + seconds)..][..samples(0.025)]);
    assert!([0.2, 0.4, 0.6].iter().all(|&time| level_at(time) > level_at(time - 0.1) + 5.0));

    let unsteady_db = |depth: f32| {
        let room = with(reverb_only(5000.0, 0.4), |room| room.modulation_depth = depth);
        let w = render(
            &mut renderer("ambix1", &without_direct_sound(Source::default()), Some(&room)),
            &[sine(1000.0, RATE, 60_000)],
            512,
        )
        .remove(0);
        difference_db(&[w[52_800..57_600].to_vec()], &[w[43_200..48_000].to_vec()])
    };
    let [steady_db, bent_db] = [0.0, 1.0].map(unsteady_db);
    assert!(steady_db < -80.0 && bent_db > -20.0, "{steady_db:.1} and {bent_db:.1} dB");
}

#[test]
fn changing_the_room_in_mid_tail_does_not_click_or_swell() {
    let changes: [fn(&mut Room); 3] = [
        |room| room.decay_seconds = 0.3,
        |room| room.decay_seconds = 30.0,
        |room| *room = Preset::ALL[1].room(),
    ];
    let mut burst = sine(1000.0, RATE, samples(1.0));
    burst
        .iter_mut()
        .enumerate()
        .for_each(|(n, sample)| *sample *= (-(n as f32 / 1000.0 - 5.0).powi(2)).exp());
    for (index, change) in changes.into_iter().enumerate() {
        let room = Room::from_volume(5000.0, 3.0);
        let mut renderer = renderer("ambix1", &without_direct_sound(Source::default()), Some(&room));
        let output = render_with(&mut renderer, std::slice::from_ref(&burst), |renderer, time| {
            renderer.set_room(0, Some(&if time < samples(0.5) { room } else { with(room, change) }));
            64
        });
        let splatter_db = splatter_db(&output[0][samples(0.4)..], 1000.0, RATE);
        let level = |from: f32| {
            output.iter().map(|channel| energy(&channel[samples(from)..][..samples(0.2)])).sum::<f64>()
        };
        println!("case {index}: {splatter_db:.1} dB");
        assert!(splatter_db < -70.0 && level(0.7) < level(0.3), "case {index}");
    }
}

/// The workflow of docs/rooms.md: dry Panners, and one more on a send, with its direct sound off.
#[test]
fn one_room_on_a_send_is_the_same_as_a_room_in_every_panner() {
    let (input, room) =
        (noise(3, samples(0.3), 1), with(Preset::ALL[6].room(), |room| room.reflections_db = -100.0));
    let sources = [-60.0, 10.0, 120.0].map(|azimuth_deg| Source::at(azimuth_deg, 0.0, 1.0));
    let add = |sum: Signals, part: Signals| -> Signals {
        sum.iter().zip(part).map(|(sum, part)| sum.iter().zip(part).map(|(a, b)| a + b).collect()).collect()
    };
    let tracks = |room| {
        (0..3)
            .map(|track| render(&mut renderer("ambix3", &sources[track], room), &input[track..=track], 512))
            .reduce(add)
            .unwrap()
    };
    let send = input.iter().map(|track| vec![track.clone()]).reduce(add).unwrap();
    let all_round =
        with(Source::default(), |source| (source.direct_db, source.divergence_deg) = (-100.0, 180.0));
    let mut shared: Renderer = renderer("ambix3", &all_round, Some(&room));
    assert!(difference_db(&add(tracks(None), render(&mut shared, &send, 512)), &tracks(Some(&room))) < -90.0);
    assert!(difference_db(&tracks(None), &tracks(Some(&room))) > -20.0);
}
