use wavepair_dsp::convolution::resample_response;
use wavepair_dsp::geometry::{Vec3, direction, fibonacci_sphere};
use wavepair_dsp::hrtf::{Equalisation, HrirSet, Hrtf, Measurement};
use wavepair_testkit::*;

const RATE: f32 = 48_000.0;

fn gain_db(response: &[f32], frequency_hz: f32, rate_hz: f32) -> f64 {
    20.0 * response_at(response, frequency_hz, rate_hz).norm().log10()
}

fn plain(measurements: impl IntoIterator<Item = Measurement>) -> Hrtf {
    Hrtf::new(&HrirSet::new(RATE, measurements.into_iter().collect()).unwrap(), RATE, Equalisation::None)
}

fn ku100_where(keep: impl Fn(Vec3) -> bool) -> Vec<Measurement> {
    HrirSet::ku100().measurements().iter().filter(|m| keep(m.position_m)).cloned().collect()
}

/// Two bare microphones, whose delays are ±15 samples at the sides.
fn microphones(position_m: Vec3) -> Measurement {
    let delays_samples = [200.0 - 15.0 * position_m.y, 200.0 + 15.0 * position_m.y];
    Measurement { position_m, responses: [impulse(0, 8), impulse(0, 8)], delays_samples }
}

#[test]
fn measured_directions_come_back_as_measured() {
    let set = HrirSet::ku100();
    let head = Hrtf::new(&set, RATE, Equalisation::None);
    for row in set.measurements().iter().step_by(97) {
        let made = head.response(row.position_m);
        for hz in [200.0, 1000.0, 3000.0, 6000.0] {
            let ratio =
                |ears: &[Vec<f32>; 2]| response_at(&ears[0], hz, RATE) / response_at(&ears[1], hz, RATE);
            assert!(
                (ratio(&made) / ratio(&row.responses) - 1.0).norm() < 0.05,
                "{hz} Hz, {}",
                row.position_m
            );
            assert!((gain_db(&made[0], hz, RATE) - gain_db(&row.responses[0], hz, RATE)).abs() < 0.3);
        }
    }
}

#[test]
fn separate_delays_give_the_interaural_delay_and_no_comb() {
    let head = plain(fibonacci_sphere(60).into_iter().map(microphones));
    for towards in fibonacci_sphere(25) {
        assert!((head.interaural_delay_samples(towards) - 30.0 * towards.y).abs() < 2.0);
        let [left, right] = head.response(towards);
        assert!((peak_index(&right) as f32 - 48.0 - 15.0 * towards.y).abs() < 1.6);
        assert!((1..160).all(|step| gain_db(&left, step as f32 * 100.0, RATE).abs() < 0.2));
    }
}

#[test]
fn minimum_phase_and_delay_rebuild_the_low_frequency_interaural_phase() {
    let head = Hrtf::default_head(RATE);
    for towards in fibonacci_sphere(40) {
        let phase =
            |ears: [Vec<f32>; 2]| response_at(&ears[0], 900.0, RATE) / response_at(&ears[1], 900.0, RATE);
        let needed_rad = (phase(head.response(towards)) / phase(head.minimum_phase(towards))).arg();
        let given_rad =
            std::f64::consts::TAU * 900.0 * f64::from(head.interaural_delay_samples(towards) / RATE);
        // 20 µs at 900 Hz.
        assert!((needed_rad - given_rad).sin().abs() < 0.113, "{towards}: {needed_rad} {given_rad}");
    }
}

#[test]
fn level_and_spectrum_depend_on_neither_the_files_rate_nor_the_sessions() {
    let rows: Vec<Measurement> = ku100_where(|_| true).into_iter().step_by(40).collect();
    let towards = rows[20].position_m;
    let expected = plain(rows.clone()).response(towards);
    for file_hz in [44_100.0, 48_000.0, 96_000.0] {
        let moved = |ear: &Vec<f32>| resample_response(&[&[0.0; 32], &ear[..]].concat(), RATE, file_hz);
        let rows =
            rows.iter().map(|row| Measurement { responses: row.responses.each_ref().map(moved), ..*row });
        let set = HrirSet::new(file_hz, rows.collect()).unwrap();
        for session_hz in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
            let made = Hrtf::new(&set, session_hz, Equalisation::None).response(towards);
            for hz in [100.0, 1000.0, 5000.0, 14_000.0] {
                let error_db = gain_db(&made[0], hz, session_hz) - gain_db(&expected[0], hz, RATE);
                assert!(error_db.abs() < 0.1, "{file_hz} in {session_hz} at {hz}: {error_db}");
            }
        }
    }
}

#[test]
fn shuffled_repeated_and_nearer_rows_change_nothing() {
    let rows = ku100_where(|at| at.z.abs() < 0.2);
    let nearer =
        rows.iter().map(|row| Measurement { position_m: row.position_m * 0.4, ..microphones(Vec3::X) });
    let nearer = nearer.map(|row| Measurement { responses: [impulse(0, 128), impulse(0, 128)], ..row });
    let mut messy: Vec<Measurement> = rows.iter().chain(&rows).cloned().chain(nearer).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut messy);
    let (tidy, messy) = (plain(rows), plain(messy));
    for towards in fibonacci_sphere(20) {
        assert!(difference_db(&messy.response(towards), &tidy.response(towards)) < -100.0);
    }
}

#[test]
fn midway_between_measurements_there_is_no_new_notch() {
    let full = Hrtf::new(&HrirSet::ku100(), RATE, Equalisation::None);
    for step_deg in [5, 15, 45] {
        let at = |index: f32| direction(index * step_deg as f32, 0.0);
        let row = |i| Measurement { responses: full.response(at(i as f32)), ..microphones(Vec3::X) };
        let ring = plain((0..360 / step_deg).map(|i| Measurement { position_m: at(i as f32), ..row(i) }));
        for index in 0..180 / step_deg {
            let [before, middle, after] =
                [0.0, 0.5, 1.0].map(|offset| ring.response(at(index as f32 + offset)));
            for (ear, hz) in (0..2).flat_map(|ear| (4..300).map(move |step| (ear, step as f32 * 50.0))) {
                let nearby =
                    [-50.0, 0.0, 50.0].map(|d| [&before, &after].map(|n| gain_db(&n[ear], hz + d, RATE)));
                let lowest = nearby.as_flattened().iter().copied().fold(f64::MAX, f64::min);
                let dip_db = lowest - gain_db(&middle[ear], hz, RATE);
                assert!(dip_db < 3.0, "{step_deg}° steps, number {index}, ear {ear}, {hz} Hz: {dip_db}");
            }
        }
    }
}

#[test]
fn holes_are_filled_at_the_level_of_their_edge() {
    let head = plain(ku100_where(|at| at.z > -0.64));
    let level = |ears: [Vec<f32>; 2]| level_db(&ears.concat());
    for azimuth in (0..12).map(|step| step as f32 * 30.0) {
        for elevation in [-50.0, -65.0, -80.0] {
            let step_db = level(head.response(direction(azimuth, elevation)))
                - level(head.response(direction(azimuth, -38.0)));
            assert!(step_db.abs() < 3.0, "{azimuth} {elevation}: {step_db}");
        }
    }
}

#[test]
fn an_arc_serves_behind_too_and_one_direction_serves_everywhere() {
    let arc = plain((-18..=18).map(|step| microphones(direction(step as f32 * 5.0, 0.0))));
    assert!((arc.interaural_delay_samples(direction(150.0, 0.0)) - 15.0).abs() < 2.0);
    assert!(arc.interaural_delay_samples(Vec3::Z).abs() < 3.0);
    assert!((energy(&plain([microphones(Vec3::X)]).response(-Vec3::Z)[0]) - 1.0).abs() < 0.01);
}

#[test]
fn equalisation_flattens_its_reference() {
    let diffuse = Hrtf::default_head(RATE);
    let all: Vec<_> = fibonacci_sphere(200).into_iter().flat_map(|d| diffuse.response(d)).collect();
    let front = Hrtf::new(&HrirSet::ku100(), RATE, Equalisation::FreeField).response(Vec3::X);
    for hz in [100.0, 500.0, 2000.0, 4000.0, 12_000.0] {
        for (responses, limit_db) in [(&all[..], 0.6), (&front[..], 1.5)] {
            let power = responses.iter().map(|r| response_at(r, hz, RATE).norm_sqr()).sum::<f64>();
            assert!((10.0 * (power / responses.len() as f64).log10()).abs() < limit_db, "{hz} Hz");
        }
    }
}

#[test]
fn diffuse_coherence_of_bare_microphones_is_a_sinc() {
    let head = plain(fibonacci_sphere(500).into_iter().map(microphones));
    let frequencies_hz = [200.0, 600.0, 1200.0];
    for (coherence, hz) in head.diffuse_coherence(&frequencies_hz).into_iter().zip(frequencies_hz) {
        let kd = std::f32::consts::TAU * hz * 30.0 / RATE;
        assert!((coherence - kd.sin() / kd).abs() < 0.02);
    }
}

/// Some public sets hold reflections from the rig, which ripple their bass.
#[test]
fn a_late_echo_keeps_its_ripple() {
    for echo_samples in [90, 200, 450] {
        let mut response = impulse(20, 512);
        response[20 + echo_samples] = 0.3;
        let row = |position_m| Measurement {
            responses: [response.clone(), response.clone()],
            position_m,
            delays_samples: [0.0; 2],
        };
        let made = plain(fibonacci_sphere(100).into_iter().map(row)).response(Vec3::X);
        for hz in (0..60).map(|step| 40.0 + 17.0 * step as f32) {
            let error_db = gain_db(&made[0], hz, RATE) - gain_db(&response, hz, RATE);
            assert!(error_db.abs() < 0.1, "echo at {echo_samples}, {hz} Hz: {error_db}");
        }
    }
}
