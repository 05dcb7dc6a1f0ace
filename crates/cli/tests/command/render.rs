use std::fs;
use std::path::Path;

use wavepair_testkit::{Signals, difference_db, energy, level_db, noise, sine};

use crate::Desk;

fn write_scene(desk: &Desk, body: &str) {
    fs::write(desk.path("scene.toml"), format!("version = 1\n{body}")).unwrap();
}

fn rendered(desk: &Desk, body: &str, options: &str) -> Signals {
    write_scene(desk, body);
    desk.exits(0, &format!("render scene.toml out.wav {options}"));
    desk.read("out.wav")
}

#[test]
fn a_still_scene_nulls_against_pan() {
    let desk = Desk::new();
    for channels in [1, 2] {
        desk.write("sounds/in.wav", &noise(channels, 5000, 1));
        let body = "[room]\npreset = 'booth'\n[[source]]\nfile = 'sounds\\in.wav'\nazimuth = 30\ndistance = 2\ndivergence = 20";
        let scene = rendered(&desk, body, "--to ambix3 --block 17");
        desk.exits(
            0,
            "pan sounds/in.wav pan.wav --to ambix3 --room booth --azimuth 30 --distance 2 --divergence 20",
        );
        assert!(difference_db(&scene, &desk.read("pan.wav")) < -100.0);
    }
}

#[test]
fn sources_at_other_rates_keep_their_pitch_level_and_time() {
    let desk = Desk::new();
    let tone = |rate_hz: u32| sine(200.0, rate_hz as f32, rate_hz as usize / 4);
    for (rate_hz, scene_rate) in [(44_100, ""), (22_050, ""), (96_000, "rate = 48000")] {
        desk.write_as("tone.wav", &[tone(rate_hz)], |spec| spec.sample_rate_hz = rate_hz);
        desk.write("silence.wav", &[vec![0.0; 100]]);
        let body = format!("{scene_rate}\n[[source]]\nfile = 'tone.wav'\n[[source]]\nfile = 'silence.wav'");
        let w = rendered(&desk, &body, "--to ambix1").remove(0);
        let error_db = difference_db(&[w[2000..10_000].to_vec()], &[tone(48_000)[2000..10_000].to_vec()]);
        assert!(w.len().abs_diff(12_000) < 2 && error_db < -60.0, "{rate_hz} Hz: {error_db:.1} dB");
    }
}

#[test]
fn a_source_starts_late_loops_and_fades_where_the_scene_ends() {
    let (desk, sound) = (Desk::new(), noise(4, 700, 1));
    desk.write("in.wav", &sound);
    let body = "duration = 0.2\n[[source]]\nfile = 'in.wav'\nchannel = 3\nloop = true\nstart = 0.1";
    let w = rendered(&desk, body, "--to ambix1").remove(0);
    assert!(w.len() == 9600 && energy(&w[..4800]) == 0.0 && energy(&w[9590..]) < 1e-6);
    assert!(w[4800..8000].iter().eq(sound[2].iter().cycle().take(3200)));
}

#[test]
fn doppler_shift_is_right_for_a_moving_source_and_a_moving_listener() {
    let desk = Desk::new();
    let tone = "duration = 1\n[[source]]\nsignal = 'tone'\nfrequency = 5000\n";
    for (motion, expected_hz) in [
        ("path = [{ time = 0, distance = 40 }, { time = 1, distance = 10 }]", 5000.0 * 343.0 / 313.0),
        (
            "distance = 40\n[listener]\npath = [{ time = 0 }, { time = 1, position = [30, 0, 0] }]",
            5000.0 * 373.0 / 343.0,
        ),
    ] {
        let w = rendered(&desk, &format!("{tone}{motion}"), "--to ambix1").remove(0);
        let cycles = w[20_000..44_000].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!((2.0 * cycles as f64 / expected_hz - 1.0).abs() < 0.001, "{cycles} cycles");
    }
}

#[test]
fn the_most_sources_play_at_once() {
    let (desk, sound) = (Desk::new(), noise(1, 500, 1));
    desk.write("in.wav", &sound);
    let w =
        rendered(&desk, &"[[source]]\nfile = 'in.wav'\ngain = -60\n".repeat(1024), "--to ambix1").remove(0);
    assert!((level_db(&w) - level_db(&sound[0]) - 20.0 * 1.024f64.log10()).abs() < 0.01);
}

#[test]
fn a_faulty_scene_names_its_line_and_leaves_nothing() {
    let desk = Desk::new();
    desk.write("voice.wav", &noise(4, 100, 1));
    fs::write(desk.path("notes.wav"), "These are notes, and no sound.").unwrap();
    for (source, words) in [
        ("file = 'vioce.wav'", "scene.toml:3: there is no file \"vioce.wav\". Write `voice.wav`"),
        ("file = 'notes.wav'", "scene.toml:3: notes.wav"),
        ("file = 'voice.wav'", "Pick one with channel = 1"),
        ("file = 'voice.wav'\nchannel = 5", "there is no channel 5"),
        ("file = 'voice.wav'\nelevation = 100", "scene.toml:4: `elevation` cannot be 100"),
    ] {
        write_scene(&desk, &format!("[[source]]\n{source}"));
        desk.says(1, "render scene.toml out.wav --to binaural", words);
    }
    write_scene(&desk, "[[source]]\nfile = 'voice.wav'\nchannel = 1");
    desk.says(1, "render scene.toml voice.wav --to binaural", "same file as an input");
    assert_eq!(desk.list("."), ["notes.wav", "scene.toml", "voice.wav"]);
}

#[test]
fn the_examples_render_without_clipping() {
    let desk = Desk::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/scenes")).unwrap() {
        // A low rate keeps this quick.
        let text = fs::read_to_string(entry.unwrap().path()).unwrap().replace("version = 1", "rate = 8000");
        let ears = rendered(&desk, &text, "--to binaural");
        let peak = ears.iter().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
        assert!((0.1..1.0).contains(&peak), "{peak}: {text}");
    }
}
