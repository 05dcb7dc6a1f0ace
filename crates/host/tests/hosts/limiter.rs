//! Binaural's limiter, which follows all cross-fades.

use std::f64::consts::PI;

use serde_json::{Value, json};
use wavepair_testkit::{Signals, noise, sine, splatter_db};

use crate::clap_host::{Plugin, state};
use crate::products::{Binaural, embedded, fixture};

const RATE: u32 = 48_000;

/// Of a long sinc under a Hann window, at eight points to a sample. It shares nothing with the limiter.
fn true_peak_dbtp(ears: &[Vec<f32>]) -> f64 {
    const HALF: usize = 64;
    let tap = |time: f64| (PI * time).sin() / (PI * time) * (0.5 * PI * time / HALF as f64).cos().powi(2);
    let kernel = |step: u8| {
        Vec::from_iter((0..2 * HALF).map(|n| tap((n as f64 - (HALF - 1) as f64) - f64::from(step) / 8.0)))
    };
    let kernels = Vec::from_iter((1..8).map(kernel));
    let highest = ears.iter().flatten().fold(0.0, |highest, x| x.abs().max(highest));
    let windows = ears.iter().flat_map(|ear| ear.windows(2 * HALF));
    let near_peaks = windows.filter(|window| window[HALF - 1].abs().max(window[HALF].abs()) > 0.5 * highest);
    let between = near_peaks.flat_map(|window| {
        kernels.iter().map(move |kernel| {
            kernel.iter().zip(window).map(|(tap, &x)| tap * f64::from(x)).sum::<f64>().abs()
        })
    });
    20.0 * between.fold(f64::from(highest), f64::max).log10()
}

/// A bass note and noise with a falling spectrum, far over full scale.
fn hot(channels: usize, len: usize) -> Signals {
    let bass = sine(110.0, RATE as f32, len);
    let mix =
        |hiss: &Vec<f32>| hiss.windows(2).zip(&bass).map(|(x, bass)| 2.0 * (x[0] + x[1] + bass)).collect();
    noise(channels, len + 1, 1).iter().map(mix).collect()
}

/// A bounce takes up each design on its sample.
fn bouncing(params: &Value, mut fields: Value) -> Plugin {
    fields["tracker"] = json!({ "in_bounce": true });
    let mut plugin = Binaural.with([6, 2], params, &fields);
    plugin.set_offline();
    plugin
}

fn with_eq() -> Value {
    json!({ "headphones": embedded(&fixture("headphones.txt")) })
}

#[test]
fn the_ceiling_holds_through_a_change_of_every_setting() {
    // As long as designs are apart when they keep coming.
    const STEP: usize = 12_000;
    let mut plugin = bouncing(&json!({ "limiter": true, "b_method": "magls" }), with_eq());
    let exempt = [("limiter", "On"), ("ceiling", "-1"), ("bypass", "Off")]
        .map(|(id, text)| plugin.event(0, id, text).1);
    let mut events = Vec::new();
    for (id, most, default) in plugin.parameters().into_iter().filter(|param| !exempt.contains(&param.0)) {
        let other = if most > 1.0 { (default + 1.0) % (most + 1.0) } else { f64::from(default < 0.5) };
        events.extend([other, default].map(|value| (0, id, value)));
    }
    let methods = ["Two-wave", "MagLS", "Virtual", "Tracked"];
    events.extend(methods.map(|method| plugin.event(0, "method", method)));
    assert!(events.len() > 80);
    let (input, mut audio) = (hot(6, STEP), plugin.activate(RATE));
    let mut ears = audio.play(&input, &[512], &[]);
    for event in events {
        ears.iter_mut().zip(audio.play(&input, &[512], &[event])).for_each(|(all, more)| all.extend(more));
    }
    let peak_dbtp = true_peak_dbtp(&ears);
    println!("{peak_dbtp:.3} dBTP");
    assert!((peak_dbtp + 1.0).abs() < 0.1, "{peak_dbtp} dBTP");
}

#[test]
fn switching_it_needs_no_design_does_not_click_and_moves_the_sound_by_the_latency() {
    let quiet: Vec<f32> = sine(1000.0, RATE as f32, 30_000).iter().map(|x| 0.1 * x).collect();
    let (input, params) = ([quiet], json!({ "method": "magls" }));
    let off = bouncing(&params, json!({})).activate(RATE).play(&input, &[512], &[]).remove(0);
    let [on, again] = [17, 4096].map(|block| {
        let mut plugin = bouncing(&params, json!({}));
        let events = [plugin.event(10_000, "limiter", "On"), plugin.event(20_000, "limiter", "Off")];
        let mut audio = plugin.activate(RATE);
        let ear = audio.play(&input, &[block], &events).remove(0);
        // In a bounce, a design would allocate on this thread.
        assert_eq!(audio.allocations, 0);
        ear
    });
    let agree = |a: &[f32], b: &[f32]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(agree(&on, &again) && agree(&on[23_000..], &off[23_000..]));
    let splatter = splatter_db(&on[5000..], 1000.0, RATE as f32);
    assert!(splatter < -70.0, "{splatter} dB");

    let mut plugin = bouncing(&params, json!({}));
    let audio = plugin.activate(RATE);
    let before = plugin.latency_samples();
    plugin.load(&state(&json!({ "method": "magls", "limiter": true }), &json!({})));
    assert_eq!(plugin.restarts_requested(), 1, "the host must hear of it before the next block");
    drop(audio);
    let _audio = plugin.activate(RATE);
    let added = plugin.latency_samples() - before;
    assert!(added == 126 && agree(&on[13_000..20_000], &off[13_000 - added..]));
}

#[test]
fn a_bypass_keeps_its_latency_and_lifts_the_ceiling_only_once_the_ears_are_gone() {
    let (input, params) = (noise(4, 48_000, 1), json!({ "limiter": true, "ceiling": -12.0, "gain": 12.0 }));
    let mut plugin = Binaural.with([4, 4], &params, &json!({}));
    let bypass = plugin.event(8000, "bypass", "On");
    let output = plugin.activate(RATE).play(&input, &[4096], &[bypass]);
    assert!(output.iter().flatten().all(|sample| sample.abs() <= 0.5), "it is louder than the input");
    let latency = plugin.latency_samples();
    assert!(
        output.iter().zip(&input).all(|(out, dry)| out[40_000..] == dry[40_000 - latency..48_000 - latency])
    );
}

#[test]
fn a_headphone_eq_whose_loss_is_made_up_does_not_clip_with_untouched_settings() {
    let tone: Vec<f32> = sine(40.0, RATE as f32, 24_000).iter().map(|x| 0.8 * x).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bass.txt");
    std::fs::write(&path, "Preamp: -9 dB\nFilter 1: ON LSC Fc 105 Hz Gain 9 dB Q 0.7\n").unwrap();
    let [plain, boosted] = [json!({}), json!({ "headphones": embedded(&path) })].map(|fields| {
        let mut plugin = Binaural.with([4, 2], &json!({}), &fields);
        true_peak_dbtp(&plugin.activate(RATE).play(std::slice::from_ref(&tone), &[512], &[]))
    });
    assert!(plain < -0.5 && (-0.2..=0.0).contains(&boosted), "{plain} and {boosted} dBTP");
}
