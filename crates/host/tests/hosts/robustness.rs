//! Hosts that break their word, automation of the recipe, faults of our own, and old state.

use serde_json::json;
use wavepair_testkit::noise;

use crate::clap_host::{Plugin, state};
use crate::designs::eventually;
use crate::probe::Probe;
use crate::products::ALL;

const RATE_HZ: u32 = 48_000;

#[test]
fn a_block_longer_than_promised_is_played_whole_and_its_automation_is_kept() {
    let (mut plugin, input) = (Plugin::example().on_track(4, 2), noise(4, 1000, 1));
    let event = plugin.event(700, "gain", "0.5");
    let mut audio = plugin.activate_for_blocks(RATE_HZ, 64);
    assert_eq!(audio.play(&input, &[1000], &[]), input[..2]);
    assert_eq!(audio.play(&input, &[1000], &[event])[1][999], 0.5 * input[1][999]);
    assert_eq!(audio.allocations, 0);
}

#[test]
fn the_validators_rates_play_and_others_are_named() {
    for (product, rate_hz) in ALL.into_iter().flat_map(|product| [(product, 1234), (product, 1_234_567)]) {
        let mut plugin = product.open(4, 4);
        let mut audio = plugin.activate(rate_hz);
        let output = audio.play(&noise(4, plugin.latency_samples() + 8192, 1), &[4096], &[]);
        assert!(output[0].iter().any(|&sample| sample != 0.0), "{product:?} at {rate_hz}");
        assert!(output.iter().flatten().all(|sample| sample.is_finite()), "{product:?} at {rate_hz}");
    }
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    assert_eq!(plugin.activate(500).play(&[vec![1.0]], &[1], &[]), [[0.0]]);
    assert!(probe.status.error().unwrap().contains("500 Hz"));
}

#[test]
fn a_swept_recipe_is_designed_for_four_times_a_second_and_its_last_value_lands() {
    let seconds = 2;
    let bounces = [17, 4096].map(|block| {
        let (mut plugin, probe) = <Probe>::clap(1, 1);
        let sweep = |point: usize| plugin.event(96 * point, "gain", &(point as f32 / 2000.0).to_string());
        let events: Vec<_> = (1..=500 * seconds).map(sweep).collect();
        plugin.set_offline();
        let input = [vec![1.0; (seconds + 1) * RATE_HZ as usize]];
        let output = plugin.activate(RATE_HZ).play(&input, &[block], &events).remove(0);
        let designs = probe.params.begun.lock().unwrap().len();
        assert!((4 * seconds..=4 * seconds + 5).contains(&designs), "{designs} designs");
        assert_eq!(output.last(), Some(&0.5));
        assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
        output
    });
    assert!(bounces[0] == bounces[1], "the bounce depends on the block size");
}

#[test]
fn a_design_that_was_discarded_is_never_shown_and_can_be_asked_for_again() {
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    let [a, b] = ["1", "0.5"].map(|gain| plugin.event(0, "gain", gain));
    let (mut audio, input) = (plugin.activate(RATE_HZ), [vec![1.0; 64]]);
    audio.play(&input, &[64], &[]);

    let gate = probe.params.gate.lock().unwrap();
    audio.play(&input, &[64], &[b]);
    eventually("the design start", || probe.params.begun.lock().unwrap().len() == 2);
    audio.play(&input, &[64], &[a]);
    drop(gate);
    eventually("the design end", || !probe.status.is_designing());
    assert_eq!(*probe.params.published.lock().unwrap(), [1.0]);

    audio.play(&input, &[64], &[b]);
    eventually("the new sound", || audio.play(&input, &[64], &[])[0][63] == 0.5);
    assert_eq!((probe.params.published.lock().unwrap().clone(), audio.allocations), (vec![1.0, 0.5], 0));
}

#[test]
fn a_fault_in_reset_is_reported_and_mended_by_switching_off_and_on() {
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    let fragile = plugin.event(0, "fragile", "On");
    let mut audio = plugin.activate(RATE_HZ);
    audio.play(&[vec![1.0]], &[1], &[fragile]);
    audio.reset();
    assert!(probe.status.error().unwrap().contains("internal fault"));
    drop(audio);
    plugin.load(&state(&json!({}), &json!({})));
    assert_eq!(plugin.activate(RATE_HZ).play(&[vec![1.0]], &[1], &[]), [[1.0]]);
    assert_eq!(probe.status.error(), None);
}

#[test]
fn state_of_a_later_format_is_loaded_with_a_warning() {
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    plugin.load(&state(&json!({}), &json!({ "format": 99, "count": 7 })));
    assert_eq!(*probe.params.count.lock().unwrap(), 7);
    assert!(probe.status.error().unwrap().contains("later Wavepair"));
}
