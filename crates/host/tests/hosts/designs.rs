//! Automation, bypass, latency, state and the hand-over of designs, with the example plugin.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wavepair_testkit::{noise, sine, splatter_db};

use crate::allocations;
use crate::clap_host::{Plugin, state};

const RATE_HZ: u32 = 48_000;

fn mono() -> Plugin {
    Plugin::example().on_track(1, 1)
}

fn ones(length: usize) -> Vec<Vec<f32>> {
    vec![vec![1.0; length]]
}

/// State whose embedded file is "0.5".
fn halving() -> Value {
    state(&json!({}), &json!({ "trims": { "name": "half.txt", "base64": "MC41" } }))
}

/// Waits for another thread's work. The limit only keeps a failure from hanging.
pub fn eventually(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(60), "never saw {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn automation_lands_on_its_sample() {
    let mut plugin = mono();
    let events = [plugin.event(37, "gain", "0.5"), plugin.event(600, "gain", "2")];
    let expected: Vec<f32> =
        [(37, 1.0), (563, 0.5), (400, 2.0)].iter().flat_map(|&(n, gain)| vec![gain; n]).collect();
    assert_eq!(plugin.activate(RATE_HZ).play(&ones(1000), &[512], &events), [expected]);
}

#[test]
fn latency_and_tail_are_known_before_the_first_block_and_bypass_keeps_them() {
    let input = noise(1, 1000, 1);
    for (bypass, gain) in [(false, 0.5), (true, 1.0)] {
        let mut plugin = mono();
        plugin.load(&state(&json!({ "delay": 300, "gain": 0.5, "bypass": bypass }), &json!({})));
        let mut audio = plugin.activate(RATE_HZ);
        assert_eq!((plugin.latency_samples(), audio.tail_samples()), (300, 300));
        let expected: Vec<f32> = [0.0; 300].iter().chain(&input[0][..700]).map(|x| x * gain).collect();
        assert_eq!(audio.play(&input, &[17], &[]), [expected]);
        assert_eq!(plugin.restarts_requested(), 0);
    }
}

#[test]
fn bypass_does_not_click_or_depend_on_the_block_size() {
    let input = [sine(1000.0, RATE_HZ as f32, 16_000)];
    let [first, second] = [17, 4096].map(|block| {
        let mut plugin = mono();
        plugin.load(&state(&json!({ "delay": 300, "gain": 0.25 }), &json!({})));
        let switches = [(4000, "On"), (7000, "Off"), (10_000, "On"), (10_700, "Off")];
        let events = switches.map(|(at, text)| plugin.event(at, "bypass", text));
        let mut audio = plugin.activate(RATE_HZ);
        let output = audio.play(&input, &[block], &events).remove(0);
        assert_eq!(audio.allocations, 0);
        output
    });
    assert_eq!(first, second);
    assert_eq!(first[6000..7000], input[0][5700..6700]);
    assert_eq!(first[15_012], 0.25 * input[0][14_712]);
    let splatter = splatter_db(&first[1000..], 1000.0, RATE_HZ as f32);
    assert!(splatter < -60.0, "{splatter} dB");
}

#[test]
fn a_new_recipe_is_designed_elsewhere_and_a_new_latency_asks_for_a_restart() {
    let mut plugin = mono();
    let event = plugin.event(0, "delay", "100");
    let mut audio = plugin.activate(RATE_HZ);
    audio.play(&ones(64), &[64], &[]);
    audio.play(&ones(64), &[64], &[event]);
    eventually("a restart request", || {
        audio.play(&ones(4096), &[512], &[]);
        plugin.restarts_requested() > 0
    });
    let output = audio.play(&ones(8192), &[512], &[]);
    assert!(output[0].iter().all(|sample| (sample - 1.0).abs() < 1e-6), "the fade left a gap");
    assert_eq!((audio.allocations, plugin.restarts_requested(), plugin.latency_samples()), (0, 1, 0));
    drop(audio);
    let _audio = plugin.activate(RATE_HZ);
    assert_eq!(plugin.latency_samples(), 100);
}

#[test]
fn a_bounce_waits_for_the_design() {
    let mut plugin = mono();
    let event = plugin.event(0, "delay", "3");
    let mut audio = plugin.activate(RATE_HZ);
    audio.play(&ones(64), &[64], &[]);
    plugin.set_offline();
    assert_eq!(audio.play(&ones(5), &[5], &[event]), [[0.0, 0.0, 0.0, 1.0, 1.0]]);
    assert_eq!(audio.allocations > 0, allocations::ARE_COUNTED, "the counter must see this design");
}

#[test]
fn the_first_block_has_the_saved_file_whether_state_comes_before_activation_or_after() {
    let mut plugin = mono();
    plugin.load(&halving());
    assert_eq!(plugin.activate(RATE_HZ).play(&ones(4), &[4], &[]), [[0.5; 4]]);

    let mut plugin = mono();
    let mut audio = plugin.activate(RATE_HZ);
    plugin.load(&halving());
    assert_eq!(audio.play(&ones(4), &[4], &[]), [[0.5; 4]]);
    assert_eq!(audio.allocations, 0);
}

#[test]
fn state_that_comes_during_playback_is_faded_in() {
    let mut plugin = mono();
    let mut audio = plugin.activate(RATE_HZ);
    audio.play(&ones(64), &[64], &[]);
    plugin.load(&halving());
    let output = audio.play(&ones(4096), &[64], &[]).remove(0);
    assert!(output[0] > 0.999 && output[4095] == 0.5);
    assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
    assert_eq!(audio.allocations, 0);
}

#[test]
fn a_design_that_fails_keeps_the_old_sound_or_else_silence() {
    let mut plugin = Plugin::example().on_track(2, 2);
    let (mut audio, input) = (plugin.activate(RATE_HZ), noise(2, 4096, 1));
    plugin.load(&halving());
    assert_eq!(audio.play(&input, &[512], &[]), input);
    drop(audio);
    assert_eq!(plugin.activate(44_100).play(&input, &[512], &[]), [[0.0; 4096]; 2]);
}

#[test]
fn stored_values_are_brought_into_range_and_absent_ones_get_their_defaults() {
    let mut plugin = mono();
    let defaults = plugin.save();
    plugin.load(&halving());
    plugin.load(&state(&json!({ "gain": 1e30, "delay": -7, "bypass": true, "later": 1 }), &json!({})));
    let expected = json!({ "gain": { "f32": 2.0 }, "delay": { "i32": 0 }, "bypass": { "bool": true } });
    assert_eq!(plugin.save()["params"], expected);
    plugin.load(&state(&json!({ "gain": "loud" }), &json!({})));
    assert_eq!(plugin.save(), defaults);
    assert_eq!(defaults["fields"]["format"], "3");
}
