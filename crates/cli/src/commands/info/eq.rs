//! The facts of a headphone EQ.

use serde_json::json;
use wavepair_dsp::headphones::{HeadphoneEq, Stage};

use super::facts::{Facts, rounded};

const OCTAVES_HZ: [f32; 10] = [31.5, 63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16_000.0];
const RATE_HZ: f32 = 48_000.0;

pub(super) fn describe(eq: &HeadphoneEq) -> Facts {
    let mut facts = Facts::default();
    let count = |is: fn(&Stage) -> bool| {
        eq.stages().each_ref().map(|ear| ear.iter().filter(|stage| is(stage)).count())
    };
    let filters = count(|stage| matches!(stage, Stage::Filter { .. }));
    let curves = count(|stage| matches!(stage, Stage::Graphic(_)));
    for (ear, label) in ["Left EQ", "Right EQ"].into_iter().enumerate() {
        facts.line(label, format_args!("filters: {}, graphic curves: {}", filters[ear], curves[ear]));
    }
    facts.set("filters", filters);
    facts.set("graphic_curves", curves);

    let mut curve = Vec::new();
    for hz in OCTAVES_HZ {
        let [left, right] = eq.gain_db(hz, RATE_HZ).map(rounded);
        facts.line(&format!("{hz} Hz"), format_args!("left {left:+5.1} dB, right {right:+5.1} dB"));
        curve.push(json!({ "frequency_hz": hz, "left_db": left, "right_db": right }));
    }
    facts.set("curve", curve);
    facts.finish("headphones", &[])
}
