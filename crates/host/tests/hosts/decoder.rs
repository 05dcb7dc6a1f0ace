//! The Decoder's projects and parameters, as a host meets them.

use serde_json::json;
use wavepair_dsp::decoder::{Decoder as Core, Options};
use wavepair_dsp::input::{Input, InputFormat};
use wavepair_dsp::{Processor, Target};
use wavepair_testkit::{difference_db, noise, render};

use crate::products::Decoder;

/// Version 0.1 tracked first order alone, ignored Track sources for the ears, and took the track's order.
#[test]
fn a_project_of_the_first_release_keeps_its_method() {
    let third = noise(16, 6000, 1);
    let first = [third[..4].to_vec(), vec![vec![0.0; 6000]; 12]].concat();
    for (output, tracked, input, channels_read, is_tracked) in [
        ("5.1", true, &third, 4, true),
        ("binaural", true, &third, 16, false),
        ("5.1", false, &first, 16, false),
    ] {
        let options =
            Options { tracked: is_tracked, order: Some(3), same_latency: false, ..Options::default() };
        let field = Input::new(&InputFormat::default(), channels_read, 48_000.0).unwrap();
        let mut core = Core::new(field, &Target::from_name(output).unwrap(), &options, 48_000.0).unwrap();
        let mut plugin =
            Decoder.with([16, 16], &json!({ "output": output, "tracked": tracked }), &json!({ "format": 1 }));
        let heard = plugin.activate(48_000).play(input, &[512], &[]);
        assert!(difference_db(&heard[..core.outputs()], &render(&mut core, input, 512)) < -100.0, "{output}");
    }
}
