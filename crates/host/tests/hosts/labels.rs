//! Inputs and outputs follow the host's speaker labels.

use clack_extensions::configurable_audio_ports::AudioPortRequestDetails;
use clack_extensions::surround::SurroundChannel::{self, *};
use clack_extensions::surround::SurroundConfig;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::SpeakerArr::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use serde_json::json;
use wavepair_dsp::Target;
use wavepair_dsp::speakers::Layout;
use wavepair_host::Ends;
use wavepair_testkit::{Signals, energy, noise};

use crate::probe::Probe;
use crate::products::{Binaural, Decoder, Panner};
use crate::vst3_host::Plugin;

/// The names that `vstspeaker.h` gives, in the order of their bits.
const NAMES: &str =
    "L R C Lfe Ls Rs Lc Rc Cs Sl Sr Tc Tfl Tfc Tfr Trl Trc Trr Lfe2 M 0 1 2 3 Tsl Tsr Lcs Rcs Bfl Bfc Bfr";

/// The channel of the speaker called `name` on a bus.
fn channel_of(name: &str, bus: SpeakerArrangement) -> usize {
    let speaker = match name {
        "Lw" => kSpeakerLw,
        "Rw" => kSpeakerRw,
        _ => 1 << NAMES.split(' ').position(|known| known == name).unwrap(),
    };
    assert!(bus & speaker != 0, "{name}");
    (bus & (speaker - 1)).count_ones() as usize
}

/// Each channel holds its own number.
fn numbered(channels: usize) -> Signals {
    (0..channels).map(|channel| vec![channel as f32]).collect()
}

/// Where each of a bus's channels comes from, after a processor that passes them on as they are.
fn sources(bus: SpeakerArrangement, ends: Ends) -> Vec<usize> {
    let (plugin, probe) = <Probe>::vst3(true);
    *probe.params.ends.lock().unwrap() = ends;
    // The labels may change while the count stays.
    let channels = bus.count_ones() as usize;
    for bus in [u64::MAX >> (64 - channels), bus] {
        plugin.arrange([bus; 2]);
        plugin.activate();
    }
    plugin.play(&numbered(channels), channels).iter().map(|channel| channel[0] as usize).collect()
}

fn both_ends(layout: &Layout) -> [Ends; 2] {
    let output = Some(Target::Speakers(layout.clone()));
    [Ends { input: Some(layout.clone()), output: None }, Ends { input: None, output }]
}

#[test]
fn each_built_in_layout_finds_its_labels_in_vst3() {
    for (name, bus, labels) in [
        ("22.2", k222, "L R C Lfe Ls Rs Lc Rc Cs Lfe2 Sl Sr Tfl Tfr Tfc Tc Trl Trr Tsl Tsr Trc Bfc Bfl Bfr"),
        ("quad", k40Music, "L Ls Rs R"),
        ("quad", k71_4, "L Ls Rs R"),
        ("cube", k80Cube, "Tfl Trl Trr Tfr L Ls Rs R"),
        ("hexagon", k60Music, "L Sl Ls Rs Sr R"),
        ("quadraphonic", k40Music, "L R Ls Rs"),
        ("lrcs", k40Cine, "L R C Cs"),
        ("5.0", k71Music, "L R C Ls Rs"),
        ("5.1", k71Music, "L R C Lfe Ls Rs"),
        ("7.0", k70Music, "L R C Ls Rs Sl Sr"),
        ("7.1", k71Music, "L R C Lfe Ls Rs Sl Sr"),
        ("7.1", k71CineFullRear, "L R C Lfe Lcs Rcs Ls Rs"),
        ("0+7+0", k71Music, "L R C Lfe Sl Sr Ls Rs"),
        ("5.1.2", k51_2, "L R C Lfe Ls Rs Tfl Tfr"),
        ("5.1.4", k51_4, "L R C Lfe Ls Rs Tfl Tfr Trl Trr"),
        ("5.1.4", k71_4, "L R C Lfe Ls Rs Tfl Tfr Trl Trr"),
        ("7.0.2", k70_2, "L R C Ls Rs Sl Sr Tsl Tsr"),
        ("7.1.2", k71_2, "L R C Lfe Ls Rs Sl Sr Tsl Tsr"),
        ("7.1.2", k71_6, "L R C Lfe Ls Rs Sl Sr Tsl Tsr"),
        ("7.1.4", k71_4, "L R C Lfe Ls Rs Sl Sr Tfl Tfr Trl Trr"),
        ("7.1.4", k91_6_W, "L R C Lfe Ls Rs Sl Sr Tfl Tfr Trl Trr"),
        ("4+7+0", k71_4, "L R C Lfe Sl Sr Ls Rs Tfl Tfr Trl Trr"),
        ("4+9+0", k91_4, "L R C Lfe Sl Sr Ls Rs Tfl Tfr Trl Trr Lc Rc"),
        ("4+5+1", k51_4 | kSpeakerBfc, "L R C Lfe Ls Rs Tfl Tfr Trl Trr Bfc"),
        ("3+7+0", k72_3, "C L R Tfl Tfr Sl Sr Ls Rs Trc Lfe Lfe2"),
        ("9.1.4", k91_4_W, "L R C Lfe Sl Sr Ls Rs Lw Rw Tfl Tfr Trl Trr"),
        ("9.1.6", k91_6_W, "L R C Lfe Sl Sr Ls Rs Lw Rw Tfl Tfr Tsl Tsr Trl Trr"),
        // With no wides, the outer pair is L and R.
        ("9.1.6", k91_6, "Lc Rc C Lfe Sl Sr Ls Rs L R Tfl Tfr Tsl Tsr Trl Trr"),
    ] {
        let expected: Vec<_> = labels.split(' ').map(|label| channel_of(label, bus)).collect();
        let [read, written] = both_ends(&Layout::named(name).unwrap()).map(|ends| sources(bus, ends));
        assert_eq!(read[..expected.len()], expected, "{name} from {bus:x}");
        assert!(
            expected.iter().enumerate().all(|(ours, &hosts)| written[hosts] == ours),
            "{name} to {bus:x}"
        );
    }
}

#[test]
fn our_order_stays_without_labels_that_fit_and_for_the_users_own_layout() {
    let named = |name| Layout::named(name).unwrap();
    let mut turned = named("quad").speakers().to_vec();
    turned[0].azimuth_deg = 40.0;
    for (layout, bus) in [
        (named("22.2"), (1 << 24) - 1),
        (named("quad"), 0xf),
        (named("cube"), 0xff),
        (named("quad"), kAmbi1stOrderACN),
        (named("quad"), k40Cine),
        (named("cube"), k40Music),
        (Layout::new("quad", turned).unwrap(), k40Music),
    ] {
        for ends in both_ends(&layout) {
            assert!(sources(bus, ends).is_sorted(), "{} on {bus:x}", layout.name());
        }
    }
}

fn surround(speakers: &[SurroundChannel]) -> AudioPortRequestDetails<'_> {
    SurroundConfig::new(speakers).into()
}

#[test]
fn clap_labels_are_followed_in_any_order_and_bypass_passes_the_bus_as_it_is() {
    let film = [FrontLeft, FrontCenter, FrontRight, BackLeft, BackRight, LowFrequency];
    let (mut plugin, probe) = <Probe>::clap(6, 6);
    assert!(plugin.configure([surround(&film); 2]));
    let bypass = plugin.event(0, "bypass", "On");
    *probe.params.ends.lock().unwrap() = Ends { input: Layout::named("5.1"), output: None };
    let mut audio = plugin.activate(48_000);
    probe.status.set_watched(true);
    let ours = [0.0, 2.0, 1.0, 5.0, 3.0, 4.0];
    assert_eq!(audio.play(&numbered(6), &[1], &[]).concat(), ours);
    assert_eq!((probe.status.take_peaks().inputs, audio.allocations), (ours.to_vec(), 0));
    audio.reset();
    assert_eq!(audio.play(&numbered(6), &[1], &[bypass]), numbered(6));
    drop(audio);

    let (mut plugin, probe) = <Probe>::clap(6, 6);
    assert!(plugin.configure([surround(&film); 2]));
    *probe.params.ends.lock().unwrap() = Ends { input: None, output: Some(Target::Binaural) };
    assert_eq!(plugin.activate(48_000).play(&numbered(6), &[1], &[])[2], [1.0]);
}

fn loudest(signals: &[Vec<f32>]) -> usize {
    (0..signals.len()).max_by(|&a, &b| energy(&signals[a]).total_cmp(&energy(&signals[b]))).unwrap()
}

#[test]
fn the_panner_and_the_decoder_send_a_source_to_the_loudspeaker_with_its_label() {
    for (layout, bus, label, azimuth, elevation) in [
        ("22.2", k222, "Sl", "90", "0"),
        ("22.2", k222, "Tc", "0", "90"),
        ("22.2", k222, "Trc", "180", "30"),
        ("22.2", k222, "Bfl", "45", "-30"),
        ("Quad ring", k40Music, "R", "-45", "0"),
        ("Cube", k80Cube, "Tfr", "-45", "35"),
    ] {
        let outputs = bus.count_ones() as usize;
        let (panner, decoder) = (Plugin::product(Panner), Plugin::product(Decoder));
        panner.set("azimuth_1", azimuth);
        panner.set("elevation_1", elevation);
        panner.arrange([kMono, kAmbi3rdOrderACN]);
        panner.activate();
        let source = noise(1, 4096, 1);
        decoder.set("routing_output", layout);
        decoder.arrange([kAmbi3rdOrderACN, bus]);
        decoder.activate();
        let decoded = decoder.play(&panner.play(&source, 16), outputs);

        panner.set("routing_output", layout);
        panner.arrange([kMono, bus]);
        panner.activate();
        let panned = panner.play(&source, outputs);
        assert_eq!([loudest(&panned), loudest(&decoded)], [channel_of(label, bus); 2], "{label} of {layout}");
    }
}

#[test]
fn the_panner_and_binaural_hear_a_bed_by_its_labels() {
    let wav = [FrontLeft, FrontRight, FrontCenter, LowFrequency, BackLeft, BackRight];
    let (film_order, input) = ([0, 2, 1, 4, 5, 3], noise(6, 8192, 1));
    for (product, params) in
        [(Panner, json!({ "routing_input": "5.1" })), (Binaural, json!({ "routing_input": "5.1" }))]
    {
        let [usual, film] = [[0, 1, 2, 3, 4, 5], film_order].map(|order| {
            let mut plugin = product.with([6, 2], &params, &json!({}));
            assert!(
                plugin.configure([surround(&order.map(|at| wav[at])), AudioPortRequestDetails::untyped(2)])
            );
            plugin.activate(48_000).play(&order.map(|at| input[at].clone()), &[512], &[])
        });
        assert!(energy(&usual[0]) > 0.0 && usual == film, "{product:?}");
    }
}
