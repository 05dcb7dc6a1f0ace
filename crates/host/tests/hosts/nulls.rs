//! The plugins hear every channel, and sound the same as the command.

use serde_json::{Value, json};
use wavepair_testkit::{Signals, difference_db, energy, impulse, noise};

use crate::clap_host::{Audio, Event, MAX_BLOCK, Plugin};
use crate::products::{Binaural, Decoder, Panner, Product, command};

const LIMIT_DB: f64 = -100.0;
const LENGTH: usize = 6144;

#[test]
fn every_input_channel_is_heard() {
    for channels in [4, 16, 64] {
        for (product, params, outputs) in [
            (Binaural, json!({ "method": "magls" }), channels),
            (Binaural, json!({ "method": "magls" }), 2),
            (Decoder, json!({ "yaw": 30.0 }), channels),
            (Panner, json!({ "input": "objects" }), channels),
        ] {
            let mut plugin = product.with([channels, outputs], &params, &json!({}));
            let mut audio = plugin.activate(48_000);
            let length = plugin.latency_samples() + 256;
            let mut responses: Vec<Signals> = Vec::new();
            for channel in 0..if product == Panner { channels.min(16) } else { channels } {
                let mut input = vec![vec![0.0; length]; channels];
                input[channel] = impulse(0, length);
                audio.reset();
                let response = audio.play(&input, &[MAX_BLOCK], &[]);
                let heard = response.iter().map(|channel| energy(channel)).sum::<f64>() > 1e-5;
                assert!(heard && !responses.contains(&response), "{product:?}: {channel} of {channels}");
                responses.push(response);
            }
        }
    }
}

/// Checks the plugin's output against the command's, into the tail, and that all further channels are
/// silent.
fn assert_null(
    plugin: &mut Plugin,
    audio: &mut Audio,
    [input, expected]: [&Signals; 2],
    blocks: &[usize],
    events: &[Event],
    what: &str,
) {
    let (latency, length) = (plugin.latency_samples(), expected[0].len().min(LENGTH + 1024));
    let padded: Signals =
        input.iter().map(|channel| [channel, &vec![0.0; latency + length - LENGTH][..]].concat()).collect();
    audio.reset();
    let mut actual: Signals =
        audio.play(&padded, blocks, events).iter().map(|c| c[latency..].to_vec()).collect();
    assert!(actual.split_off(expected.len()).iter().all(|channel| energy(channel) == 0.0), "{what}");
    let expected: Signals = expected.iter().map(|channel| channel[..length].to_vec()).collect();
    let difference = difference_db(&actual, &expected);
    println!("{difference:7.1} dB: {what}, blocks of {:?}", &blocks[..blocks.len().min(2)]);
    assert!(difference < LIMIT_DB, "{what}, blocks of {blocks:?}: {difference} dB");
    assert_eq!(audio.allocations, 0, "{what}");
}

/// One instance goes through every block size, and then other sample rates.
fn check(product: Product, channels: [usize; 2], params: Value, fields: Value, line: &str) {
    let (mut plugin, mut random) = (product.with(channels, &params, &fields), fastrand::Rng::with_seed(1));
    let input = noise(channels[0], LENGTH, 2);
    let random_sizes: Vec<usize> = (0..20).map(|index| random.usize(1..=4 << (index % 9))).collect();
    let all_sizes = [&[1][..], &[17], &[64], &[480], &[MAX_BLOCK], &random_sizes];
    for (rate_hz, sizes) in [(48_000, &all_sizes[..]), (96_000, &all_sizes[5..]), (44_100, &all_sizes[5..])] {
        let (expected, mut audio) = (command(line, &input, rate_hz), plugin.activate(rate_hz));
        assert_eq!(audio.tail_samples(), expected[0].len() - LENGTH + plugin.latency_samples(), "{line}");
        for blocks in sizes {
            assert_null(
                &mut plugin,
                &mut audio,
                [&input, &expected],
                blocks,
                &[],
                &format!("{line} at {rate_hz}"),
            );
        }
    }
}

#[test]
fn binaural_nulls() {
    let none = || json!({});
    check(Binaural, [4, 4], json!({ "yaw": 30.0, "pitch": -10.0 }), none(), "binaural --yaw 30 --pitch -10");
    check(
        Binaural,
        [4, 2],
        json!({ "method": "two-wave", "format": "fuma" }),
        none(),
        "binaural --method two-wave --format fuma",
    );
    check(
        Binaural,
        [4, 4],
        json!({ "method": "virtual", "eq": "none" }),
        none(),
        "binaural --method virtual --eq none --match-loudness",
    );
    check(Binaural, [64, 64], json!({ "roll": 20.0 }), none(), "binaural --roll 20");
}

/// The project is reopened on a computer that lacks its files, and plays at once.
#[test]
fn the_first_block_uses_the_projects_files() {
    check(
        Binaural,
        [16, 16],
        json!({ "gain": -20.0 }),
        Binaural.files(),
        "binaural --hrtf HEAD --headphones EQ --match-loudness --gain -20",
    );
    check(Decoder, [9, 9], json!({ "output": "custom" }), Decoder.files(), "decode --to LAYOUT");
    check(
        Panner,
        [1, 2],
        json!({ "azimuth_1": 70.0 }),
        Panner.files(),
        "pan --to binaural --azimuth 70 --hrtf HEAD",
    );

    // Some hosts start the plugin first. The limiter gives it the latency that it has with the EQ.
    let (input, mut plugin) =
        (noise(4, LENGTH, 3), Binaural.with([4, 4], &json!({ "limiter": true }), &json!({})));
    let mut audio = plugin.activate(48_000);
    plugin.load(&crate::clap_host::state(&json!({ "gain": -20.0 }), &Binaural.files()));
    let expected =
        command("binaural --hrtf HEAD --headphones EQ --match-loudness --gain -20", &input, 48_000);
    assert_null(&mut plugin, &mut audio, [&input, &expected], &[512], &[], "state after activation");
}

#[test]
fn decoder_nulls() {
    let params = json!({ "yaw": -40.0, "roll": 15.0, "mirror_y": true });
    check(Decoder, [64, 64], params, json!({}), "decode --to ambix7 --yaw -40 --roll 15 --mirror y");
    check(
        Decoder,
        [16, 16],
        json!({ "output": "7.1.4", "format": "n3d" }),
        json!({}),
        "decode --to 7.1.4 --format n3d",
    );
}

#[test]
fn panner_nulls() {
    let params = json!({ "azimuth_1": 120.0, "elevation_1": 30.0, "distance_1": 3.0, "divergence_1": 40.0 });
    check(
        Panner,
        [1, 64],
        params,
        json!({}),
        "pan --to ambix7 --azimuth 120 --elevation 30 --distance 3 --divergence 40",
    );
    let params = json!({ "room": "studio", "distance_1": 2.0 });
    check(Panner, [1, 4], params, json!({}), "pan --to ambix1 --room studio --distance 2");
    let params = json!({ "output": "loudspeakers", "layout": "5.1", "azimuth_1": -50.0 });
    check(Panner, [2, 6], params, json!({}), "pan --to 5.1 --azimuth -50");
}

/// The command moves its controls every 64 samples, and so does this automation.
#[test]
fn automation_nulls_against_a_sweep() {
    let (input, mut plugin) = (noise(1, LENGTH, 4), Panner.open(1, 16));
    let expected = command("pan --to ambix3 --azimuth -90:90 --divergence 0:90", &input, 48_000);
    let mut events = Vec::new();
    for at in (0..=LENGTH).step_by(64) {
        let part = at as f32 / LENGTH as f32;
        events.push(plugin.event(at, "azimuth_1", &(180.0 * part - 90.0).to_string()));
        events.push(plugin.event(at, "divergence_1", &(90.0 * part).to_string()));
    }
    let mut audio = plugin.activate(48_000);
    for block in [17, 480, MAX_BLOCK] {
        assert_null(&mut plugin, &mut audio, [&input, &expected], &[block], &events, "a sweep");
    }
}
