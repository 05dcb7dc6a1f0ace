//! The facts of a loudspeaker layout.

use serde_json::json;
use wavepair_dsp::speakers::Speaker;
use wavepair_formats::layouts::LayoutFile;

use super::facts::{Facts, rounded};

pub(super) fn describe(file: &LayoutFile) -> Facts {
    let (mut facts, layout) = (Facts::default(), &file.layout);
    let shape = if layout.is_flat() { "flat" } else { "with height" };
    facts.line("Layout", format_args!("{}, {shape}", layout.name()));
    facts.set("name", layout.name());
    facts.set("flat", layout.is_flat());
    facts.line("Channels", layout.channels());
    facts.set("channels", layout.channels());
    facts.line(
        "Decoder",
        if layout.preset().is_some() { "the file's own" } else { "none; one will be designed" },
    );
    facts.set("has_decoder", layout.preset().is_some());
    list_speakers(layout.speakers(), &mut facts);
    facts.finish("layout", &file.notes)
}

pub(super) fn list_speakers(all: &[Speaker], facts: &mut Facts) {
    let mut speakers = Vec::new();
    for speaker in all {
        let [azimuth, elevation, distance, trim] =
            [speaker.azimuth_deg, speaker.elevation_deg, speaker.distance_m, speaker.trim_db].map(rounded);
        let place = match speaker.subwoofer {
            true => "subwoofer".into(),
            false => format!("azimuth {azimuth:6.1}°, elevation {elevation:5.1}°, {distance:.2} m"),
        };
        facts.line(
            &format!("Channel {}", speaker.channel + 1),
            format!("{place}  {}", speaker.name).trim_end(),
        );
        speakers.push(json!({
            "channel": speaker.channel + 1,
            "name": speaker.name,
            "azimuth_deg": azimuth,
            "elevation_deg": elevation,
            "distance_m": distance,
            "trim_db": trim,
            "subwoofer": speaker.subwoofer,
        }));
    }
    facts.set("speakers", speakers);
}
