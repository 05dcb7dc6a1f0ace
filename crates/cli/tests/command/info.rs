use std::fs;

use serde_json::{Value, json};
use wavepair_formats::audio::{Broadcast, Content};
use wavepair_testkit::noise;

use crate::Desk;

/// Checks some keys of the JSON, and a line of the text.
#[track_caller]
fn assert_facts(desk: &Desk, name: &str, expected: &Value, words: &str) {
    let found: Value = serde_json::from_str(&desk.exits(0, &format!("info {name} --json"))[0]).unwrap();
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{name}: {key}");
    }
    let [text, _] = desk.exits(0, &format!("info {name}"));
    assert!(text.contains(words), "{text}");
}

#[test]
fn each_kind_of_file_is_told_by_what_it_holds() {
    let desk = Desk::new();
    desk.write_as("a.amb", &noise(6, 24_000, 1), |spec| {
        (spec.content, spec.broadcast) = (Some(Content::Fuma), Some(Broadcast::at(3723 * 48_000)));
    });
    fs::rename(desk.path("a.amb"), desk.path("a.sofa")).unwrap();
    let audio = json!({"kind": "audio", "channels": 6, "frames": 24_000, "seconds": 0.5, "format": "fuma", "order": 2});
    assert_facts(&desk, "a.sofa", &audio, "01:02:03.000");

    desk.fetch("sofa/delay.sofa");
    let head = json!({
        "kind": "sofa", "sample_rate_hz": 48_000.0, "measurements": 25, "taps": 64, "radii_m": [1.5],
        "elevation_range_deg": [-40.0, 90.0], "delay_range_samples": [12.0, 36.0],
    });
    // 25 caps of 15° that do not overlap cover 25 (1 - cos 15°) / 2 of the sphere, which is 42.6 %.
    assert_facts(&desk, "delay.sofa", &head, " % of the sphere is within 15°");
    let found: Value = serde_json::from_str(&desk.exits(0, "info delay.sofa --json")[0]).unwrap();
    assert!((found["coverage"].as_f64().unwrap() - 0.426).abs() < 0.01);

    fs::write(desk.path("eq"), "Filter: ON PK Fc 1000 Hz Gain -4 dB Q 2").unwrap();
    assert_facts(
        &desk,
        "eq",
        &json!({"kind": "headphones", "filters": [1, 1]}),
        "1000 Hz      left  -4.0 dB",
    );

    let speaker = |channel: u8, azimuth: i8| json!({"Channel": channel, "Azimuth": azimuth, "Elevation": 0, "Radius": 2});
    let layout = json!({"LoudspeakerLayout": {"Loudspeakers": [speaker(1, 30), speaker(4, -30)]}});
    fs::write(desk.path("room.json"), layout.to_string()).unwrap();
    assert_facts(
        &desk,
        "room.json",
        &json!({"kind": "layout", "channels": 4, "flat": true}),
        "azimuth  -30.0°",
    );
}

#[test]
fn a_bad_file_gets_the_error_of_its_kind() {
    let desk = Desk::new();
    for (name, words) in [
        ("a.wav", "not an audio file"),
        ("a.SOFA", "not a SOFA"),
        ("a.txt", "a.txt:1:"),
        ("a.bin", "not audio, a SOFA"),
    ] {
        fs::write(desk.path(name), "Preamp: loud").unwrap();
        desk.says(1, &format!("info {name}"), words);
    }
}

#[test]
fn every_subcommand_has_examples_and_completions() {
    let desk = Desk::new();
    let ([help, _], [script, _]) = (desk.exits(0, "--help"), desk.exits(0, "completions fish"));
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    let names: Vec<&str> = listed.filter(|&name| name != "help").collect();
    assert!(names.contains(&"binaural"));
    for name in names {
        assert!(desk.exits(0, &format!("{name} -h"))[0].contains("Examples:"), "{name}");
        assert!(script.contains(&format!("-a \"{name}\"")), "{name}");
    }
}
