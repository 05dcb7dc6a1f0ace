//! What the host is told, and on which thread.

use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IEditControllerTrait, SpeakerArr};
use serde_json::json;

use crate::allocations;
use crate::clap_host::{hash_of, state};
use crate::designs::eventually;
use crate::probe::{Insides, Probe};
use crate::products::fixture;
use crate::vst3_host::{Call, FRAMES, Plugin};

/// What an editor may do to stored fields.
const CHANGES: [fn(&Insides); 4] = [
    |probe| probe.status.mark_changed(),
    |probe| probe.params.file.set_contents("layout.json", b"{}"),
    |probe| probe.params.file.choose(fixture("layout.json")),
    |probe| probe.params.file.clear(),
];

/// On Linux an editor has a thread of its own.
fn elsewhere(work: impl FnOnce() + Send) {
    thread::scope(|scope| drop(scope.spawn(work)));
}

#[test]
fn a_clap_host_hears_of_each_change_and_not_of_its_own_loading() {
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    let (mut other, _) = <Probe>::clap(1, 1);
    assert_eq!(probe.status.host_name(), "Tests");
    plugin.load(&state(&json!({}), &json!({ "file": { "name": "half.txt", "base64": "MC41" } })));
    assert_eq!(plugin.take_changes(), 0);
    for change in CHANGES {
        elsewhere(|| change(&probe));
        assert_eq!([plugin.take_changes(), plugin.take_changes(), other.take_changes()], [1, 0, 0]);
    }
    assert_eq!(allocations::count(|| probe.status.mark_changed()), 0);
    drop(plugin);
    // A file dialog may end after the plugin has.
    probe.params.file.clear();
}

#[test]
fn a_vst3_host_hears_of_each_change_on_its_ui_thread() {
    let (plugin, probe) = <Probe>::vst3(true);
    assert_eq!((probe.status.host_name().as_str(), plugin.host.take_calls()), ("Tests", vec![]));
    for change in CHANGES {
        elsewhere(|| change(&probe));
        assert_eq!([plugin.host.take_calls(), plugin.host.take_calls()], [vec![Call::Dirty], vec![]]);
    }
    let host = plugin.host.clone();
    drop(plugin);
    probe.params.file.clear();
    assert!(host.timer.lock().unwrap().is_none() && host.take_calls().is_empty());
}

fn running(has_run_loop: bool) -> (Plugin, Insides) {
    let (plugin, probe) = <Probe>::vst3(has_run_loop);
    plugin.arrange([SpeakerArr::kMono; 2]);
    plugin.activate();
    (plugin, probe)
}

/// Only on Linux is the host's run loop the way to its UI thread.
const RUN_LOOPS: &[bool] = if cfg!(target_os = "linux") { &[true, false] } else { &[true] };

/// The host is told once, though it makes no call on its UI thread but the run loop's.
fn assert_hears_of_latency(plugin: &Plugin, has_run_loop: bool, samples: u32) {
    let mut calls = Vec::new();
    eventually("a call to the host", || {
        calls.extend(plugin.host.take_calls());
        !calls.is_empty()
    });
    let restart = if has_run_loop { Call::Restart } else { Call::RestartOffTheUiThread };
    assert_eq!((calls, plugin.host.latency_samples()), (vec![restart(kLatencyChanged)], samples));
    plugin.activate();
    assert_eq!(plugin.host.take_calls(), []);
}

#[test]
fn a_vst3_host_hears_of_an_automated_latency_with_a_run_loop_or_without() {
    for &has_run_loop in RUN_LOOPS {
        let (plugin, probe) = running(has_run_loop);
        plugin.set("delay", "30");
        eventually("the new latency", || {
            let designed = probe.status.latency_samples() == 30;
            plugin.play(&[vec![0.0; FRAMES]], 1);
            designed
        });
        assert_hears_of_latency(&plugin, has_run_loop, 30);
    }
}

#[test]
fn a_vst3_host_hears_of_a_presets_latency_once_it_has_loaded_it() {
    for &has_run_loop in RUN_LOOPS {
        let (plugin, _) = running(has_run_loop);
        let mut preset = plugin.save();
        preset["params"]["delay"] = json!({ "i32": 30 });
        plugin.load_preset(&preset);
        assert_hears_of_latency(&plugin, has_run_loop, 30);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ardour_hears_of_a_latency_though_it_never_turns_its_run_loop() {
    let (plugin, probe) = running(true);
    probe.status.set_host_name("Ardour");
    let mut preset = plugin.save();
    preset["params"]["delay"] = json!({ "i32": 30 });
    plugin.load_preset(&preset);
    eventually("the new latency", || plugin.host.latency_samples() == 30);
}

#[test]
fn a_vst3_host_with_no_run_loop_hears_of_a_change_when_it_shows_a_parameter_but_not_as_it_loads() {
    let (plugin, probe) = running(false);
    let show = || _ = unsafe { plugin.controller.getParamNormalized(hash_of("delay")) };
    elsewhere(|| probe.status.mark_changed());
    elsewhere(show);
    plugin.load_preset(&plugin.save());
    assert_eq!(plugin.host.take_calls(), []);
    plugin.play(&[vec![0.0; FRAMES]], 1);
    show();
    assert_eq!(plugin.host.take_calls(), [Call::Dirty]);
}

#[test]
fn a_vst3_host_is_not_called_from_inside_its_answer() {
    let (plugin, probe) = running(true);
    let mut preset = plugin.save();
    preset["params"]["delay"] = json!({ "i32": 30 });
    plugin.load_preset(&preset);
    elsewhere(|| probe.status.mark_changed());
    assert_eq!(plugin.host.take_calls(), [Call::Restart(kLatencyChanged), Call::Dirty]);
}

/// Ardour activates a plugin again, under its lock, when the pins change. JUCE asks before it activates.
#[test]
fn a_vst3_host_that_asks_for_the_latency_before_or_after_activating_needs_no_call() {
    let (plugin, _) = <Probe>::vst3(true);
    let _held = plugin.host.lock.lock();
    plugin.set("delay", "30");
    plugin.activate();
    assert_eq!((plugin.host.take_calls(), plugin.host.latency_samples()), (vec![], 30));
    plugin.set("delay", "40");
    plugin.set_up();
    plugin.host.read_latency();
    assert_eq!((plugin.host.take_calls(), plugin.host.latency_samples()), (vec![], 40));
}

#[test]
fn a_clap_host_is_asked_to_restart_only_once_it_has_loaded_a_latency() {
    let (mut plugin, _) = <Probe>::clap(1, 1);
    let _audio = plugin.activate(48_000);
    plugin.load(&state(&json!({ "delay": 30 }), &json!({})));
    assert_eq!(plugin.instance.access_shared_handler(|requests| requests.restarts.load(Relaxed)), 0);
    assert_eq!(plugin.restarts_requested(), 1);
}

#[test]
fn a_plugin_knows_when_the_host_bounces() {
    let (mut plugin, probe) = <Probe>::clap(1, 1);
    assert!(!probe.status.is_offline());
    plugin.set_offline();
    assert!(probe.status.is_offline());
}
