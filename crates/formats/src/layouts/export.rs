//! Writes IEM JSON. What that format cannot hold goes under the key `Wavepair`, which IEM ignores.

use serde_json::{Value, json};
use wavepair_dsp::geometry::azimuth_elevation_deg;
use wavepair_dsp::speakers::{Band, Design, Layout, Panning, Speaker};

use super::iem::VERSION;

/// A layout as IEM JSON, with a `design` for that layout if one is given.
///
/// IEM's plugins get the upper band and the first subwoofer. Wavepair reads all of it back.
pub fn to_json(layout: &Layout, design: Option<&Design>) -> String {
    let subwoofers = || layout.subwoofers();
    let panning = Panning::new(layout);
    let imaginary = panning.imaginary_directions().map(azimuth_elevation_deg).zip(layout.channels()..);
    let imaginary = imaginary
        .map(|((azimuth, elevation), channel)| element(&Speaker::new(channel, azimuth, elevation), true));
    let speakers: Vec<Value> =
        layout.mains().map(|speaker| element(speaker, false)).chain(imaginary).collect();
    let mut root = json!({
        "Name": layout.name(),
        "Description": "Written by Wavepair",
        "LoudspeakerLayout": { "Name": layout.name(), "Loudspeakers": speakers },
        "Wavepair": {
            "Version": VERSION,
            "Subwoofers": subwoofers().map(|speaker| element(speaker, false)).collect::<Value>(),
        },
    });
    if let Some(design) = design {
        let matrix = |band| {
            design
                .rows(band)
                .iter()
                .map(|row| row.iter().copied().map(short).collect::<Value>())
                .collect::<Value>()
        };
        root["Decoder"] = json!({
            "Name": layout.name(),
            "Description": design.summary(),
            "ExpectedInputNormalization": "sn3d",
            "Weights": "none",
            "WeightsAlreadyApplied": false,
            "Matrix": matrix(Band::High),
            "Routing": layout.mains().map(|speaker| speaker.channel + 1).collect::<Value>(),
        });
        if let Some(subwoofer) = subwoofers().next() {
            root["Decoder"]["SubwooferChannel"] = json!(subwoofer.channel + 1);
        }
        if let Some(crossover_hz) = design.crossover_hz() {
            root["Wavepair"]["LowMatrix"] = matrix(Band::Low);
            root["Wavepair"]["CrossoverHz"] = short(crossover_hz);
        }
    }
    format!("{root:#}\n")
}

fn element(speaker: &Speaker, imaginary: bool) -> Value {
    json!({
        "Name": speaker.name,
        "Azimuth": short(speaker.azimuth_deg),
        "Elevation": short(speaker.elevation_deg),
        "Radius": short(speaker.distance_m),
        "IsImaginary": imaginary,
        "Channel": speaker.channel + 1,
        "Gain": short(10f32.powf(speaker.trim_db / 20.0)),
    })
}

/// With the digits of an `f32`: 0.1, and not 0.10000000149011612.
fn short(value: f32) -> Value {
    json!(value.to_string().parse::<f64>().unwrap_or_default())
}
