//! One project sounds the same in both formats, and on every system. `.ci/platforms` runs this on Linux with
//! `WAVEPAIR_RENDERS` naming an empty folder, and then under Wine with the same folder.

use std::env;
use std::path::PathBuf;

use serde_json::{Value, json};
use wavepair_formats::audio::{Container, Reader, Spec, Writer};
use wavepair_testkit::{Signals, difference_db, noise};

use crate::clap_host::state;
use crate::products::{Binaural, Decoder, Panner, Product};
use crate::vst3_host::{self, FRAMES};

const CHANNELS: usize = 16;

/// Each has its own files, and is saved by one instance and played by another.
fn projects() -> [(&'static str, Product, Value); 4] {
    [
        ("panner", Panner, json!({ "azimuth_1": 50.0, "divergence_1": 30.0, "room": "studio" })),
        ("decoder", Decoder, json!({ "yaw": 30.0, "routing_output": "custom" })),
        ("magls", Binaural, json!({ "yaw": -40.0, "method": "magls" })),
        ("tracked", Binaural, json!({ "yaw": -40.0 })),
    ]
}

fn through_clap(product: Product, params: &Value, input: &Signals) -> Signals {
    let saved = product.with([CHANNELS; 2], params, &product.files()).save();
    let mut plugin = product.open(CHANNELS, CHANNELS);
    plugin.load(&saved);
    plugin.activate(48_000).play(input, &[FRAMES], &[])
}

fn through_vst3(product: Product, params: &Value, input: &Signals) -> Signals {
    let [first, plugin] = [(); 2].map(|()| vst3_host::Plugin::product(product));
    first.load(&state(params, &product.files()));
    plugin.arrange([(1 << CHANNELS) - 1; 2]);
    plugin.load(&first.save());
    plugin.activate();
    let mut output = vec![Vec::new(); CHANNELS];
    for start in (0..input[0].len()).step_by(FRAMES) {
        let block: Signals = input.iter().map(|channel| channel[start..start + FRAMES].to_vec()).collect();
        output.iter_mut().zip(plugin.play(&block, CHANNELS)).for_each(|(all, part)| all.extend(part));
    }
    output
}

#[test]
fn a_saved_project_sounds_the_same_in_both_formats_and_on_each_system() {
    let input = noise(CHANNELS, 120 * FRAMES, 1);
    for (name, product, params) in projects() {
        let heard = through_clap(product, &params, &input);
        let untouched = product.open(CHANNELS, CHANNELS).activate(48_000).play(&input, &[FRAMES], &[]);
        assert!(difference_db(&heard, &untouched) > -10.0, "{name}: the state changed nothing");
        assert!(difference_db(&through_vst3(product, &params, &input), &heard) < -100.0, "{name}");

        let Some(folder) = env::var_os("WAVEPAIR_RENDERS") else { continue };
        let path = PathBuf::from(folder).join(format!("{name}.wav"));
        if path.exists() {
            let apart_db = difference_db(&heard, &Reader::open(&path).unwrap().read_all(1.0).unwrap());
            println!("{apart_db:.1} dB from the first system: {name}");
            // Systems round their sines differently, which can tip the tracker's choices.
            assert!(apart_db < if name == "tracked" { -30.0 } else { -80.0 }, "{name}: {apart_db:.1} dB");
        } else {
            let mut writer = Writer::create(&path, Spec::new(Container::Wav, CHANNELS, 48_000)).unwrap();
            writer.write(&heard).unwrap();
            writer.finish().unwrap();
        }
    }
}
