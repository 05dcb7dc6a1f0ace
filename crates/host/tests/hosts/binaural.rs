//! Binaural with untouched settings and a closed editor, and in projects of the first release.

use clack_extensions::render::{PluginRender, RenderMode};
use serde_json::{Value, json};
use wavepair_testkit::*;

use crate::clap_host::{Audio, Plugin};
use crate::products::{Binaural, embedded, fixture};

const RATE: u32 = 48_000;

/// It bounces, so that designs come on their sample, but with all that is heard in playback.
fn with(channels: usize, params: Value, mut fields: Value) -> Plugin {
    fields["tracker"] = json!({ "in_bounce": true });
    let mut plugin = Binaural.with([channels; 2], &params, &fields);
    plugin.set_offline();
    plugin
}

/// The ears.
fn play(plugin: &mut Plugin, input: &[Vec<f32>], changes: &[(usize, &str, &str)]) -> Signals {
    let events: Vec<_> = changes.iter().map(|&(at, id, text)| plugin.event(at, id, text)).collect();
    let mut audio = plugin.activate(RATE);
    let ears = audio.play(input, &[512], &events)[..2].to_vec();
    // In an offline bounce, a change is designed on the calling thread.
    assert!(audio.allocations == 0 || !changes.is_empty());
    ears
}

fn untouched(channels: usize, input: &[Vec<f32>]) -> Signals {
    play(&mut with(channels, json!({}), json!({})), input, &[])
}

#[test]
fn first_order_on_a_wide_bus_is_tracked_at_the_same_latency() {
    let field = noise(4, 8000, 1);
    let expected = play(&mut with(4, json!({ "method": "tracked" }), json!({})), &field, &[]);
    for channels in [16, 64] {
        assert!(untouched(channels, &field) == expected, "{channels} channels");
    }
}

#[test]
fn auto_tracks_third_order_only_where_that_adds_no_latency() {
    let field = noise(16, 8000, 1);
    for (params, method) in [
        (json!({}), "tracked"),
        (json!({ "same_latency": false }), "magls"),
        (json!({ "low_latency": true }), "magls"),
    ] {
        let mut chosen = params.clone();
        (chosen["method"], chosen["order"]) = (json!(method), json!(3));
        let [auto, chosen] =
            [params, chosen].map(|params| play(&mut with(16, params, json!({})), &field, &[]));
        assert!(difference_db(&auto, &chosen) < -100.0, "{method}");
    }
}

#[test]
fn a_bounce_equals_playback_when_higher_orders_start_late() {
    let mut field = noise(16, 20_000, 1);
    field[4..].iter_mut().for_each(|channel| channel[..9001].fill(0.0));
    let mut live = Binaural.open(16, 16);
    let mut audio = live.activate(RATE);
    audio.play(&noise(16, 5000, 2), &[64], &[]);
    audio.reset();
    assert!(difference_db(&audio.play(&field, &[100, 37], &[])[..2], &untouched(16, &field)) < -90.0);
}

#[test]
fn a_project_of_the_first_release_keeps_its_level() {
    let (path, field) = (fixture("headphones.txt"), noise(4, 6000, 1));
    let mut old = Binaural.with([4; 2], &json!({}), &json!({ "format": 1, "headphones": embedded(&path) }));
    let mut plain = with(4, json!({ "match_loudness": false }), json!({ "headphones": embedded(&path) }));
    let heard = play(&mut old, &field, &[]);
    assert!(heard == play(&mut plain, &field, &[]));
}

#[test]
fn a_stereo_track_is_heard_as_stereo() {
    let stereo = noise(2, 6000, 1);
    assert!(
        untouched(2, &stereo)
            == play(&mut with(2, json!({ "routing_input": "stereo" }), json!({})), &stereo, &[])
    );
}

#[test]
fn the_listening_room_keeps_its_tail_over_a_change() {
    let mut field = noise(4, 16_000, 1);
    field.iter_mut().for_each(|channel| channel[3000..].fill(0.0));
    let room = || with(4, json!({ "listening_room": true }), json!({}));
    let expected = play(&mut room(), &field, &[]);
    let tail = |ears: &Signals| [ears[0][7000..].to_vec()];
    for (id, text) in [("method", "MagLS"), ("eq", "None"), ("listening_room", "Off"), ("order", "1")] {
        let error_db =
            difference_db(&tail(&play(&mut room(), &field, &[(4096, id, text)])), &tail(&expected));
        assert!(error_db < -70.0, "{id}: {error_db}");
    }
}

#[test]
fn no_change_while_playing_clicks() {
    let tone = sine(1000.0, RATE as f32, 40_000);
    let field = [tone.clone(), tone];
    for (id, text) in [
        ("method", "MagLS"),
        ("head_size", "62"),
        ("listening_room", "On"),
        ("setup_b", "On"),
        ("plain_stereo", "On"),
        ("dim", "On"),
    ] {
        let ears =
            play(&mut with(4, json!({ "b_method": "virtual" }), json!({})), &field, &[(20_000, id, text)]);
        let splatter = splatter_db(&ears[0][16_000..], 1000.0, RATE as f32);
        assert!(splatter < -70.0, "{id}: {splatter}");
    }
}

#[test]
fn a_bounce_leaves_out_all_monitoring_from_its_first_sample_unless_it_is_let_in() {
    let (field, files) = (noise(4, 6000, 1), Binaural.files());
    let (head, eq) = (&files["hrtf"], &files["headphones"]);
    // From the latency that the host is told of.
    let heard = |plugin: &mut Plugin, audio: &mut Audio| -> Signals {
        let ears = audio.play(&field, &[500], &[]);
        ears.iter().map(|ear| ear[plugin.latency_samples()..][..4000].to_vec()).collect()
    };
    // A has no latency, so B's own sets the plugin's.
    let mix = json!({ "gain": -3.0, "method": "magls", "same_latency": false, "b_method": "tracked" });
    let mut plain = Binaural.with([4, 2], &mix, &json!({ "hrtf": head }));
    let mut audio = plain.activate(RATE);
    let expected = heard(&mut plain, &mut audio);
    let all = ["headphone_eq", "dim", "plain_stereo", "setup_b", "listening_room"];
    for (aids, in_bounce) in all.chunks(1).chain([&all[..]]).flat_map(|aids| [(aids, false), (aids, true)]) {
        let mut params = mix.clone();
        all.iter().for_each(|&id| params[id] = json!(aids.contains(&id)));
        let fields = json!({ "hrtf": head, "headphones": eq, "tracker": { "in_bounce": in_bounce } });
        let mut plugin = Binaural.with([4, 2], &params, &fields);
        let mut audio = plugin.activate(RATE);
        let played = heard(&mut plugin, &mut audio);
        assert!(difference_db(&played, &expected) > -30.0, "{aids:?} cannot be heard");
        // The host neither resets the plugin nor waits for its tail.
        plugin.set_offline();
        let error_db =
            difference_db(&heard(&mut plugin, &mut audio), if in_bounce { &played } else { &expected });
        assert!(error_db < -100.0, "{aids:?}, {in_bounce}: {error_db}");
        plugin
            .extension::<PluginRender>()
            .set(&plugin.instance.plugin_handle(), RenderMode::Realtime)
            .unwrap();
        audio.reset();
        assert!(
            difference_db(&heard(&mut plugin, &mut audio), &played) < -100.0,
            "{aids:?} did not come back"
        );
    }
}

#[test]
fn an_old_project_that_let_an_idle_tracker_into_a_bounce_does_not_print_dim() {
    let field = noise(4, 4000, 1);
    for format in [1, 2] {
        let fields = json!({ "format": format, "tracker": { "in_bounce": true } });
        let [plain, dimmed] = [false, true].map(|dim| {
            let mut plugin = Binaural.with([4, 2], &json!({ "dim": dim }), &fields);
            plugin.set_offline();
            play(&mut plugin, &field, &[])
        });
        assert!(energy(&plain[0]) > 0.0 && dimmed == plain, "format {format}");
    }
}
