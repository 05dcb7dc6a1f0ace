use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::hrtf::{Equalisation, HrirSet, Hrtf, Measurement};
use wavepair_formats::sofa;
use wavepair_testkit::{difference_db, level_db, peak_index, response_at, shared};

use crate::{assert_refused, fixture, fixture_bytes};

fn toy(name: &str) -> sofa::Sofa {
    sofa::read(&fixture(&format!("sofa/{name}.sofa"))).unwrap()
}

/// The rule in `make_sofa.py`.
fn toy_responses(towards: Vec3) -> [Vec<f32>; 2] {
    [towards.y, -towards.y].map(|cosine| {
        let mut response = vec![0.0; 64];
        let taps = [1.0, 0.3 * towards.x, 0.2 * towards.z].map(|tap| (1.0 + 0.6 * cosine) * tap);
        response[(24.0 - (12.0 * cosine).round()) as usize..][..3].copy_from_slice(&taps);
        response
    })
}

fn with_delays_inside(measurement: &Measurement) -> [Vec<f32>; 2] {
    let mut responses = measurement.responses.clone();
    responses
        .iter_mut()
        .zip(measurement.delays_samples)
        .for_each(|(ear, delay)| ear.rotate_right(delay as usize));
    responses
}

const SAME_HEAD: [&str; 10] = [
    "netcdf",
    "delay",
    "cartesian",
    "shuffled",
    "clockwise",
    "right_first",
    "turning",
    "spectra",
    "carried",
    "moving",
];

#[test]
fn every_way_of_storing_a_head_gives_its_responses_at_its_positions() {
    for name in SAME_HEAD {
        let sofa = toy(name);
        assert_eq!(sofa.set.rate_hz(), 48_000.0, "{name}");
        assert!(sofa.set.measurements().len() >= 25, "{name}");
        assert_eq!(sofa.warnings.len(), usize::from(["clockwise", "right_first"].contains(&name)), "{name}");
        for measurement in sofa.set.measurements() {
            assert!((measurement.position_m.length() - 1.5).abs() < 1e-5, "{name}");
            let error_db =
                difference_db(&with_delays_inside(measurement), &toy_responses(measurement.position_m / 1.5));
            assert!(error_db < -100.0, "{name} at {}: {error_db:.1} dB", measurement.position_m);
        }
        assert_eq!(
            sofa::parse(&fixture_bytes(&format!("sofa/{name}.sofa"))).unwrap().set,
            sofa.set,
            "{name}"
        );
    }
    assert_eq!(
        (toy("netcdf").convention, toy("delay").listener),
        ("SimpleFreeFieldHRIR".into(), "Töy".into())
    );
}

#[test]
fn every_way_of_storing_a_head_sounds_the_same_between_its_measurements() {
    let prepare = |name| Hrtf::new(&toy(name).set, 48_000.0, Equalisation::DiffuseField);
    let reference = prepare("netcdf");
    for name in &SAME_HEAD[1..] {
        let head = prepare(name);
        for towards in
            [direction(20.0, 10.0), direction(-100.0, -25.0), direction(170.0, 60.0), direction(60.0, -80.0)]
        {
            let error_db = difference_db(&head.response(towards), &reference.response(towards));
            assert!(error_db < -60.0, "{name} at {towards}: {error_db:.1} dB");
            let itd_samples =
                head.interaural_delay_samples(towards) - reference.interaural_delay_samples(towards);
            assert!(itd_samples.abs() < 10e-6 * 48_000.0, "{name} at {towards}: {itd_samples} samples");
        }
    }
}

#[test]
fn a_solvers_spectra_become_causal_responses() {
    for measurement in toy("solver").set.measurements() {
        // Time 0 was sample 24 of the rule, and is now a quarter of the way in.
        let mut expected = toy_responses(measurement.position_m / 1.5);
        expected.iter_mut().for_each(|ear| *ear = [&[0.0; 32 - 24][..], ear, &[0.0; 56]].concat());
        assert!(difference_db(&measurement.responses, &expected) < -60.0);
    }
}

#[test]
fn a_head_has_one_level_and_spectrum_in_sessions_at_every_rate() {
    let (set, towards) = (toy("netcdf").set, direction(45.0, 40.0));
    for rate_hz in [44_100.0, 48_000.0, 96_000.0] {
        let response = Hrtf::new(&set, rate_hz, Equalisation::None).response(towards);
        for (ear, measured) in response.iter().zip(toy_responses(towards)) {
            for hz in [100.0, 1000.0, 6000.0, 16_000.0] {
                let ratio =
                    response_at(ear, hz, rate_hz).norm() / response_at(&measured, hz, 48_000.0).norm();
                assert!((20.0 * ratio.log10()).abs() < 0.1, "{hz} Hz at {rate_hz}: {ratio}");
            }
        }
    }
}

#[test]
fn a_set_that_is_read_in_slabs_keeps_each_row_with_its_position() {
    let set = toy("dense").set;
    assert_eq!(set.measurements().len(), 40_000);
    for (row, measurement) in set.measurements().iter().enumerate() {
        let (ring, place) = ((row / 200) as f32, (row % 200) as f32);
        assert!(measurement.responses.iter().all(|ear| ear[..3] == [ring, place, 0.0]), "row {row}");
        assert!(
            measurement.position_m.distance(direction(1.75 * place, 0.75 * ring - 75.0)) < 1e-5,
            "row {row}"
        );
    }
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let bytes = fixture_bytes("sofa/netcdf.sofa");
    assert_refused(sofa::parse(&bytes[..bytes.len() - 100]), "truncated");
    assert_refused(sofa::parse(b""), "not a SOFA file");
    assert_refused(sofa::read(&fixture("audio/u8.wav")), "u8.wav: this is not a SOFA file");
    assert_refused(sofa::read(&fixture("sofa/absent.sofa")), "no such file");
    assert_refused(
        sofa::read(&fixture("sofa/terabytes.sofa")),
        "2000000000000 values, over the limit of 64000000",
    );
    assert_refused(sofa::read(&fixture("sofa/one_ear.sofa")), "receivers is 1");
}

fn nearest(set: &HrirSet, towards: Vec3) -> &Measurement {
    let angle = |measurement: &&Measurement| measurement.position_m.angle_between(towards);
    set.measurements().iter().min_by(|a, b| angle(a).total_cmp(&angle(b))).unwrap()
}

#[test]
#[ignore = "needs ../shared/data"]
fn real_heads_hear_a_source_on_the_left_first_and_loudest_in_the_left_ear() {
    let folder = shared("data/sofa");
    // The sizes are h5py's.
    for (name, count, taps, rate_hz, warnings) in [
        ("3dti_brir_small", 4, 26_138, 44_100.0, 0),
        ("3dti_irc1008_48k_delay", 187, 128, 48_000.0, 0),
        ("ari_nh898", 1550, 256, 48_000.0, 0),
        ("cipic_003_itd_in_delay", 1250, 200, 44_100.0, 0),
        ("ku100_sparse_38", 38, 128, 48_000.0, 0),
        ("listen_1002", 187, 512, 48_000.0, 0),
        ("mesh2hrtf_GeneralFIR_6", 6, 256, 44_100.0, 0),
        ("mesh2hrtf_SimpleFreeFieldHRTF_4", 4, 120, 12_000.0, 1),
        ("sadie1_003", 170, 256, 48_000.0, 0),
        ("surrey_anechoic_frontal_arc", 37, 591, 48_000.0, 1),
        ("thk_ku100_L2702", 2702, 128, 48_000.0, 0),
        ("thk_ku100_L2702_nearfield_0.5m", 2702, 128, 48_000.0, 0),
        ("thk_ku100_circ360_horizontal", 360, 128, 48_000.0, 0),
    ] {
        let sofa = sofa::read(&folder.join(format!("{name}.sofa"))).unwrap();
        let left = nearest(&sofa.set, Vec3::Y);
        let found =
            (sofa.set.measurements().len(), left.responses[0].len(), sofa.set.rate_hz(), sofa.warnings.len());
        assert_eq!(found, (count, taps, rate_hz, warnings), "{name}");
        let arrival = |ear: usize| peak_index(&left.responses[ear]) as f32 + left.delays_samples[ear];
        assert!(arrival(1) - arrival(0) > 0.0003 * rate_hz, "{name}: {} and {}", arrival(0), arrival(1));
        assert!(level_db(&left.responses[0]) > level_db(&left.responses[1]), "{name}");
    }
    assert_refused(sofa::read(&folder.join("python-sofa_GeneralFIR.sofa")), "one direction only");
    assert_refused(sofa::read(&folder.join("sofar_GeneralFIR-E.sofa")), "no response with any sound");
}
