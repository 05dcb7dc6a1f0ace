use std::fs;
use std::path::Path;

use wavepair_testkit::{Signals, difference_db, energy, level_db, noise, sine};

use crate::Desk;

fn write_scene(desk: &Desk, body: &str) {
    fs::write(desk.path("scene.toml"), format!("version = 3\n{body}")).unwrap();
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
fn noises_are_unrelated() {
    let desk = Desk::new();
    let [one, four] = [1, 4].map(|count| {
        let scene = format!("duration = 1\n{}", "[[source]]\nsignal = 'noise'\n".repeat(count));
        level_db(&rendered(&desk, &scene, "--to ambix1")[0])
    });
    assert!((four - one - 10.0 * 4f64.log10()).abs() < 0.2, "{one} and {four} dB");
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
    desk.write("three.wav", &noise(3, 100, 1));
    fs::write(desk.path("notes.wav"), "These are notes, and no sound.").unwrap();
    for (source, words) in [
        ("file = 'vioce.wav'", "scene.toml:3: there is no file \"vioce.wav\". Write `voice.wav`"),
        ("file = 'notes.wav'", "scene.toml:3: notes.wav"),
        ("file = 'three.wav'\nformat = '5.1'", "does not fit 5.1"),
        ("file = 'voice.wav'\nchannel = 5", "there is no channel 5"),
        ("file = 'voice.wav'\nelevation = 100", "scene.toml:4: `elevation` cannot be 100"),
    ] {
        write_scene(&desk, &format!("[[source]]\n{source}"));
        desk.says(1, "render scene.toml out.wav --to binaural", words);
    }
    write_scene(&desk, "[[source]]\nfile = 'voice.wav'\nchannel = 1");
    desk.says(1, "render scene.toml voice.wav --to binaural", "same file as an input");
    assert_eq!(desk.list("."), ["notes.wav", "scene.toml", "three.wav", "voice.wav"]);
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

#[test]
fn a_voice_over_joins_a_turned_recording_in_time() {
    let desk = Desk::new();
    let voice: Signals = vec![noise(1, 12_000, 7).remove(0).iter().map(|sample| 0.2 * sample).collect()];
    desk.write("voice.wav", &voice);
    desk.write("street.wav", &crate::source(crate::Convention::FuMa, 1, 20.0, 12_000));
    let [street, over] =
        ["file = 'street.wav'\nformat = 'fuma'\nyaw = 100\ngain = -6", "file = 'voice.wav'\nazimuth = -40"];
    let scene = format!("version = 2\n[listener]\nyaw = 10\n[[source]]\n{street}\n[[source]]\n{over}");
    fs::write(desk.path("both.toml"), scene).unwrap();
    for target in ["ambix1", "binaural"] {
        desk.exits(0, &format!("render both.toml both.wav --to {target}"));
        desk.exits(0, &format!("decode street.wav one.wav --format fuma --yaw 90 --gain -6 --to {target}"));
        desk.exits(0, &format!("pan voice.wav other.wav --azimuth -50 --to {target}"));
        let [both, mut sum, other] = ["both.wav", "one.wav", "other.wav"].map(|name| {
            desk.read(name).into_iter().map(|channel| channel[..12_000].to_vec()).collect::<Signals>()
        });
        sum.iter_mut().flatten().zip(other.iter().flatten()).for_each(|(sum, sample)| *sum += sample);
        let error_db = wavepair_testkit::difference_db(&both, &sum);
        assert!(error_db < -50.0, "{target}: {error_db:.1} dB");
    }
    for (keys, words) in [
        ("file = 'street.wav'\nazimuth = 3", "bad.toml:4: `azimuth` does not apply to a sound field"),
        ("file = 'voice.wav'\npath = [{ time = 1, yaw = 3 }]", "bad.toml:4: `yaw` does not apply"),
    ] {
        fs::write(desk.path("bad.toml"), format!("version = 2\n[[source]]\n{keys}")).unwrap();
        desk.says(1, "render bad.toml out.wav --to ambix1", words);
    }
}

#[test]
fn a_looped_recording_turns_along_its_path() {
    let desk = Desk::new();
    desk.write("field.wav", &[1.0, 0.0, 0.0, 1.0].map(|gain| vec![0.5 * gain; 5000]));
    let path = "path = [{ time = 0, yaw = 0 }, { time = 2, yaw = 120 }]";
    fs::write(
        desk.path("turn.toml"),
        format!("version = 2\nduration = 2\n[[source]]\nfile = 'field.wav'\nloop = true\n{path}"),
    )
    .unwrap();
    desk.exits(0, "render turn.toml out.wav --to ambix1");
    let output = desk.read("out.wav");
    assert!((output[1][48_000].atan2(output[3][48_000]).to_degrees() - 60.0).abs() < 1.5);
}

#[test]
fn a_measured_room_sounds_as_it_does_in_pan() {
    let desk = Desk::new();
    let decay =
        |channel: Vec<f32>| (0..).zip(channel).map(|(n, x)| 0.02 * x * (-0.0005 * n as f32).exp()).collect();
    let mut hall: Signals = noise(4, 12_000, 3).into_iter().map(decay).collect();
    (hall[0][0], hall[3][0]) = (0.9, 0.9);
    desk.write_as("hall.wav", &hall, |spec| spec.content = Some(wavepair_formats::audio::Content::Ambix));
    desk.write("voice.wav", &crate::left_source()[..1]);
    let scene = |room: &str| {
        format!("version = 2\n[room]\nfile = '{room}'\n[[source]]\nfile = 'voice.wav'\nazimuth = 40")
    };
    fs::write(desk.path("hall.toml"), scene("hall.wav")).unwrap();
    desk.exits(0, "render hall.toml scene.wav --to ambix1");
    desk.exits(0, "pan voice.wav panned.wav --to ambix1 --azimuth 40 --room hall.wav");
    let output = desk.read("scene.wav");
    assert!(
        output[0].len() > 20_000
            && wavepair_testkit::difference_db(&output, &desk.read("panned.wav")) < -90.0
    );
    fs::write(desk.path("mono.toml"), scene("voice.wav")).unwrap();
    desk.says(1, "render mono.toml out.wav --to ambix1", "mono.toml:3: ");
}
