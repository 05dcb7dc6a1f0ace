use std::f32::consts::{FRAC_1_SQRT_2, PI};

use wavepair_dsp::Processor;
use wavepair_dsp::geometry::{Vec3, direction, fibonacci_sphere};
use wavepair_dsp::harmonics::Convention::{self, AmbiX, FuMa, N3d};
use wavepair_dsp::harmonics::gains;
use wavepair_dsp::input::{Capsules, FormatDetector, Input, InputFormat, Microphone, Mounting};
use wavepair_testkit::{Signals, assert_no_allocation, check_contract, impulse, noise, render, response_at};

const RATE_HZ: f32 = 48_000.0;

fn input(format: InputFormat, channels: usize) -> Input {
    Input::new(&format, channels, RATE_HZ).unwrap()
}

/// One frame through a stage that has no memory.
fn convert(format: InputFormat, frame: &[f32]) -> Vec<f32> {
    let channels: Signals = frame.iter().map(|&sample| vec![sample]).collect();
    render(&mut input(format, frame.len()), &channels, 1).concat()
}

#[track_caller]
fn assert_close(actual: &[f32], expected: &[f32]) {
    let close =
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(close, "{actual:?} is not {expected:?}");
}

#[test]
fn every_format_keeps_the_contract() {
    check_contract(|| input(InputFormat::Ambisonic(FuMa), 7));
    check_contract(|| input(InputFormat::AFormat(Microphone::default()), 4));
    check_contract(|| input(InputFormat::Uhj, 2));
}

#[test]
fn horizontal_and_mixed_order_fuma_give_the_sources_harmonics() {
    // Malham's equations on the horizon.
    let azimuth = 37f32.to_radians();
    let signal = |letter| match letter {
        'W' => FRAC_1_SQRT_2,
        'X' => azimuth.cos(),
        'Y' => azimuth.sin(),
        'R' => -0.5,
        'U' => (2.0 * azimuth).cos(),
        'V' => (2.0 * azimuth).sin(),
        'P' => (3.0 * azimuth).cos(),
        'Q' => (3.0 * azimuth).sin(),
        _ => 0.0,
    };
    for (layout, order, lost) in [
        ("WXY", 1, &[][..]),
        ("WXYZ", 1, &[]),
        ("WXYUV", 2, &[]),
        ("WXYUVPQ", 3, &[]),
        ("WXYZRSTUV", 2, &[]),
        ("WXYZUV", 2, &[6]),
        ("WXYZUVPQ", 3, &[6, 11, 13]),
        ("WXYZRSTUVPQ", 3, &[11, 13]),
    ] {
        let mut expected = gains(order, direction(37.0, 0.0));
        lost.iter().for_each(|&acn: &usize| expected[acn] = 0.0);
        let frame: Vec<f32> = layout.chars().map(signal).collect();
        assert_close(&convert(InputFormat::Ambisonic(FuMa), &frame), &expected[..(order + 1) * (order + 1)]);
    }
}

#[test]
fn n3d_is_scaled_and_an_adaptor_is_applied() {
    assert_close(&convert(InputFormat::Ambisonic(N3d), &[1.0, 0.0, 0.0, 3f32.sqrt()]), &[1.0, 0.0, 0.0, 1.0]);
    let rows = vec![vec![2.0, 0.0], vec![0.0, -1.0], vec![0.0, 0.0], vec![1.0, 1.0]];
    assert_close(&convert(InputFormat::Adapted(rows), &[0.25, 0.5, 9.0]), &[0.5, -0.5, 0.0, 0.75]);
}

#[test]
fn channel_counts_that_fit_no_format_are_refused() {
    let formats = [AmbiX, AmbiX, AmbiX, N3d, FuMa, FuMa].map(InputFormat::Ambisonic);
    let others = [(InputFormat::Uhj, 4), (InputFormat::AFormat(Microphone::default()), 2)];
    for (format, channels) in formats.into_iter().zip([1, 5, 81, 8, 10, 25]).chain(others) {
        let error = Input::new(&format, channels, RATE_HZ).err().unwrap();
        assert!(error.to_string().starts_with(&format!("a channel count of {channels} does not fit")));
    }
}

#[test]
fn capsule_order_pattern_and_mounting_are_undone() {
    // Where the microphone's own front, left and top point.
    let mountings = [
        (Mounting::Upright, [Vec3::X, Vec3::Y, Vec3::Z]),
        (Mounting::Inverted, [Vec3::X, Vec3::NEG_Y, Vec3::NEG_Z]),
        (Mounting::EndFire, [Vec3::NEG_Z, Vec3::Y, Vec3::X]),
    ];
    let source = direction(-125.0, 33.0);
    for (mounting, [front, left, up]) in mountings {
        for (order, pressure, axes) in [
            (
                "FLU,FRD,BLD,BRU",
                0.5,
                [front + left + up, front - left - up, left - front - up, up - front - left],
            ),
            (
                "rbd lfd, LBU,RFU",
                0.7,
                [-front - left - up, front + left - up, left - front + up, front - left + up],
            ),
        ] {
            let mut microphone = Microphone::default();
            (microphone.capsules, microphone.mounting) = (order.parse().unwrap(), mounting);
            (microphone.radius_m, microphone.pressure_share) = (0.0, pressure);
            let capsules = axes.map(|axis| pressure + (1.0 - pressure) * axis.normalize().dot(source));
            assert_close(&convert(InputFormat::AFormat(microphone), &capsules), &gains(1, source)[..4]);
        }
    }
    assert_eq!(Capsules::default().to_string(), "FLU,FRD,BLD,BRU");
    for order in ["FLU,FRD,BLD", "FLU,FLU,BLD,BRU", "FLU,FRU,BLD,BRD", "FLU,FRD,BLD,BRX", "FBU,FRD,BLD,BRU"] {
        assert!(order.parse::<Capsules>().is_err(), "{order}");
    }
}

/// What W and X give for plane waves from all around, through cardioids 14.7 mm from the centre:
/// the level of each in decibels, and the phase of its own pattern in degrees.
fn spaced_response(microphone: Microphone, frequency_hz: f32, rate_hz: f32) -> [(f64, f64); 2] {
    let axes = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]]
        .map(|a| Vec3::from(a).normalize());
    let mut stage = Input::new(&InputFormat::AFormat(microphone), 4, rate_hz).unwrap();
    let latency = response_at(&impulse(stage.latency_samples(), 512), frequency_hz, rate_hz);
    let paths: Vec<Signals> = (0..4)
        .map(|capsule| {
            let clicks: Signals =
                (0..4).map(|index| if index == capsule { impulse(0, 512) } else { vec![0.0; 512] }).collect();
            render(&mut stage, &clicks, 512)
        })
        .collect();
    [0, 3].map(|acn| {
        let transfers: Vec<_> =
            paths.iter().map(|path| response_at(&path[acn], frequency_hz, rate_hz) / latency).collect();
        let (mut power, mut ideal_power, mut matched) = (0.0, 0.0, 0.0 * latency);
        for source in fibonacci_sphere(500) {
            let mut output = 0.0 * latency;
            for (axis, transfer) in axes.iter().zip(&transfers) {
                let cosine = axis.dot(source);
                let lead = f64::from(2.0 * PI * frequency_hz * 0.0147 * cosine / 343.0);
                output += transfer * num_complex::Complex64::from_polar(f64::from(0.5 + 0.5 * cosine), lead);
            }
            let ideal = f64::from(gains(1, source)[acn]);
            (power, ideal_power, matched) =
                (power + output.norm_sqr(), ideal_power + ideal * ideal, matched + output * ideal);
        }
        (10.0 * (power / ideal_power).log10(), matched.arg().to_degrees())
    })
}

#[test]
fn the_filters_flatten_the_level_and_align_the_phase_of_spaced_capsules() {
    for rate_hz in [44_100.0, 96_000.0] {
        for frequency_hz in [100.0, 1000.0, 3000.0, 5000.0, 8000.0, 12_000.0] {
            for (level_db, phase_deg) in spaced_response(Microphone::default(), frequency_hz, rate_hz) {
                assert!(level_db.abs() < 0.3, "{frequency_hz} Hz at {rate_hz}: {level_db:.2} dB");
                assert!(phase_deg.abs() < 2.0 || frequency_hz > 5000.0, "{frequency_hz} Hz: {phase_deg:.1}°");
            }
        }
    }
    let plain = Microphone { radius_m: 0.0, ..Microphone::default() };
    let [(_, omni_deg), (_, dipole_deg)] = spaced_response(plain, 3000.0, RATE_HZ);
    assert!(dipole_deg - omni_deg > 20.0, "without the filters they differ by {omni_deg} and {dipole_deg}");
}

/// Half a second of unrelated sources, in a convention.
fn scene(convention: Convention, sources: &[Vec3], seed: u64) -> Signals {
    let sounds = noise(sources.len(), 24_000, seed);
    let channel = |channel| {
        let (acn, scale) = convention.ambix_source(channel).unwrap();
        let weights: Vec<f32> = sources.iter().map(|&source| scale * gains(1, source)[acn]).collect();
        (0..24_000)
            .map(|time| sounds.iter().zip(&weights).map(|(sound, weight)| weight * sound[time]).sum())
            .collect()
    };
    (0..4).map(channel).collect()
}

fn listen(detector: &mut FormatDetector, mut sound: Signals) {
    let block: Vec<&mut [f32]> = sound.iter_mut().map(Vec::as_mut_slice).collect();
    assert_no_allocation(|| detector.listen(&block));
}

#[test]
fn the_detector_names_a_wrong_format_and_trusts_a_right_one() {
    let ring = [10.0, 100.0, -140.0].map(|azimuth| direction(azimuth, 5.0));
    for (seed, sources) in
        [&[Vec3::X][..], &[Vec3::Y], &[Vec3::Z], &ring, &fibonacci_sphere(12)].into_iter().enumerate()
    {
        let verdicts = [AmbiX, FuMa].map(|convention| {
            let mut detector = FormatDetector::new(RATE_HZ);
            listen(&mut detector, scene(convention, sources, seed as u64));
            [detector.suspect(AmbiX), detector.suspect(FuMa)]
        });
        assert_eq!(verdicts, [[None, Some(AmbiX)], [Some(FuMa), None]], "{sources:?}");
    }
    let mut detector = FormatDetector::new(RATE_HZ);
    listen(&mut detector, scene(N3d, &ring, 1));
    assert_eq!([detector.suspect(AmbiX), detector.suspect(N3d)], [Some(N3d), None]);
}

#[test]
fn the_detector_waits_for_sound_and_holds_through_silence_and_nan() {
    let mut detector = FormatDetector::new(RATE_HZ);
    listen(&mut detector, vec![vec![0.0; 48_000]; 4]);
    assert_eq!([detector.suspect(AmbiX), detector.suspect(FuMa)], [None; 2]);
    listen(&mut detector, scene(FuMa, &[Vec3::Y], 1));
    listen(&mut detector, vec![vec![f32::NAN; 480_000]; 4]);
    assert_eq!(detector.suspect(AmbiX), Some(FuMa));
    detector.reset();
    assert_eq!(detector.suspect(AmbiX), None);
}
