use wavepair_dsp::Mixer;
use wavepair_dsp::geometry::{Orientation, Quat, Vec3, direction, fibonacci_sphere};
use wavepair_dsp::harmonics::{Convention, Rotator, channel_count, degree, gains};
use wavepair_testkit::*;

fn wave(order: usize, from: Vec3, signal: &[f32]) -> Signals {
    gains(order, from)[..channel_count(order)]
        .iter()
        .map(|gain| signal.iter().map(|x| x * gain).collect())
        .collect()
}

#[test]
fn harmonics_are_orthogonal_with_sn3d_norms() {
    let all: Vec<_> = fibonacci_sphere(4000).into_iter().map(|d| gains(7, d)).collect();
    for (a, b) in (0..64).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        let mean = all.iter().map(|y| y[a] * y[b]).sum::<f32>() / 4000.0;
        let expected = if a == b { 1.0 / (2 * degree(a) + 1) as f32 } else { 0.0 };
        assert!((mean - expected).abs() < 2e-4, "{a} {b} {mean}");
    }
}

#[test]
fn fuma_follows_malhams_table() {
    let (a, e) = (0.7f32, 0.4f32);
    let (s, c) = e.sin_cos();
    let (l, n) = ((135.0f32 / 256.0).sqrt() * c * (5.0 * s * s - 1.0), 6.75f32.sqrt() * s * c * c);
    let turn = |m: f32, size: f32| [size * (m * a).cos(), size * (m * a).sin()];
    let expected = [
        &[0.5f32.sqrt()][..],
        &turn(1.0, c),
        &[s, 1.5 * s * s - 0.5],
        &turn(1.0, (2.0 * e).sin()),
        &turn(2.0, c * c),
        &[s * (5.0 * s * s - 3.0) / 2.0],
        &turn(1.0, l),
        &turn(2.0, n),
        &turn(3.0, c * c * c),
    ];
    let expected: Signals = expected.concat().into_iter().map(|gain| vec![gain]).collect();
    let mut to_fuma = Mixer::converting((Convention::AmbiX, 7), (Convention::FuMa, 3));
    let fuma = render(&mut to_fuma, &wave(7, direction(a.to_degrees(), e.to_degrees()), &[1.0]), 1);
    assert!(difference_db(&fuma, &expected) < -120.0);
}

#[test]
fn angles_have_the_documented_signs() {
    let turned = |yaw, pitch, roll, axis| Quat::from(Orientation::new(yaw, pitch, roll)) * axis;
    assert!(turned(90.0, 0.0, 0.0, Vec3::X).abs_diff_eq(Vec3::Y, 1e-6));
    assert!(turned(0.0, 0.0, 90.0, Vec3::Y).abs_diff_eq(Vec3::Z, 1e-6));
    assert!(turned(40.0, 25.0, 70.0, Vec3::X).abs_diff_eq(direction(40.0, 25.0), 1e-6));
    let back = Orientation::from(Quat::from(Orientation::new(40.0, 25.0, 70.0)));
    assert!(
        Vec3::new(back.yaw_deg, back.pitch_deg, back.roll_deg).abs_diff_eq(Vec3::new(40.0, 25.0, 70.0), 1e-3)
    );
}

#[test]
fn rotating_and_mirroring_a_wave_equals_moving_its_source() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..56 {
        let [yaw, pitch, roll, azimuth, elevation] = [(); 5].map(|()| random.f32() * 360.0);
        let (order, mirror) = (1 + case % 7, [case & 1 != 0, case & 2 != 0, case & 4 != 0]);
        let (source, turn) = (direction(azimuth, elevation), Quat::from(Orientation::new(yaw, pitch, roll)));
        let mut rotator = Rotator::new(order, 48_000.0);
        rotator.set_rotation(turn);
        rotator.set_mirror(mirror);
        let moved = turn * (source * Vec3::from(mirror.map(|on| if on { -1.0 } else { 1.0 })));
        let output = render(&mut rotator, &wave(order, source, &[1.0; 40]), 64);
        assert!(difference_db(&output, &wave(order, moved, &[1.0; 40])) < -105.0, "case {case}");
    }
}

#[test]
fn a_jump_of_yaw_makes_no_click_and_arrives() {
    let tone = sine(1000.0, 48_000.0, 24_000);
    let output = render_with(&mut Rotator::new(3, 48_000.0), &wave(3, Vec3::X, &tone), |rotator, time| {
        rotator.set_rotation(Orientation::new(if time < 6000 { 170.0 } else { -100.0 }, 0.0, 0.0));
        100
    });
    for channel in [1, 3, 15] {
        assert!(splatter_db(&output[channel], 1000.0, 48_000.0) < -70.0);
    }
    assert!(output[3].iter().zip(&tone).all(|(x, source)| x * source <= 0.0), "it went the long way");
    let end: Signals = output.iter().map(|channel| channel[20_000..].to_vec()).collect();
    assert!(difference_db(&end, &wave(3, direction(-100.0, 0.0), &tone[20_000..])) < -100.0);
}

#[test]
fn the_rotator_keeps_the_contract() {
    check_contract(|| {
        let mut rotator = Rotator::new(4, 48_000.0);
        rotator.set_rotation(Orientation::new(10.0, 20.0, 30.0));
        rotator
    });
}
