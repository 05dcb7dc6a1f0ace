//! Files that other programs wrote.

use serde_json::Value;
use wavepair_dsp::harmonics::degree;
use wavepair_dsp::speakers::{Map, Speaker, Weights};
use wavepair_testkit::shared;

use super::*;

fn text_of(name: &str) -> String {
    std::fs::read_to_string(shared(&format!("data/layouts/{name}"))).unwrap()
}

/// The lines that hold only numbers, after an optional first word.
fn number_rows(text: &str, first_word: &str) -> Vec<Vec<f32>> {
    let row = |line: &str| {
        line.strip_prefix(first_word)?.split_whitespace().map(|word| word.parse().ok()).collect()
    };
    text.lines().filter_map(row).filter(|row: &Vec<f32>| !row.is_empty()).collect()
}

fn n3d(acn: usize) -> f32 {
    (2.0 * degree(acn) as f32 + 1.0).sqrt()
}

#[test]
#[ignore = "needs ../shared/data"]
fn iem_decoders_give_their_own_matrices() {
    // The Legendre polynomials at 0.9602899, the largest root of the eighth.
    let max_re =
        [1.0, 0.960_289_9, 0.883_235, 0.773_409_3, 0.637_293_8, 0.482_848_7, 0.318_992_1, 0.155_018_8];
    for (name, weights, channels) in [("iem_CUBE.json", max_re, 25), ("iem_7point1point4.json", [1.0; 8], 12)]
    {
        let text = text_of(name);
        let (json, layout): (Value, _) = (serde_json::from_str(&text).unwrap(), parse(&text).unwrap());
        assert_eq!((layout.channels(), layout.speakers().len()), (channels, channels));
        for (index, (speaker, row)) in layout.mains().zip(own_decoder(&layout).rows(Band::High)).enumerate() {
            assert_eq!(json["Decoder"]["Routing"][index], speaker.channel + 1);
            let own = |acn: usize| json["Decoder"]["Matrix"][index][acn].as_f64().unwrap() as f32;
            assert_rows(
                row,
                &(0..64).map(|acn| own(acn) * n3d(acn) * weights[degree(acn)]).collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn ambdec_and_ambix_presets_give_their_own_matrices() {
    let names = [
        "itu5.1-ord2-optim.ambdec",
        "ambix_itu5.1-ord2-optim.config",
        "square.ambdec",
        "ambix_22.2-AllRad_o5.config",
    ];
    let [ambdec, ambix, square, large] = names.map(text_of);
    let design = own_decoder(&parse(&ambdec).unwrap());
    let uv = 2.0 / 3f32.sqrt();
    for (row, own) in [Band::Low, Band::High]
        .iter()
        .flat_map(|&band| design.rows(band))
        .zip(number_rows(&ambdec, "add_row"))
    {
        assert_rows(
            row,
            &[own[0] * FRAC_1_SQRT_2, own[1], 0.0, own[2], own[3] * uv, 0.0, 0.0, 0.0, own[4] * uv],
        );
    }
    assert_rows(
        &own_decoder(&parse(&ambix).unwrap()).rows(Band::High).concat(),
        &design.rows(Band::High).concat(),
    );
    assert_rows(
        &own_decoder(&parse(&square).unwrap()).rows(Band::High)[1],
        &[0.353_549, -0.353_497, 0.0, 0.353_497],
    );

    let (design, own) = (own_decoder(&parse(&large).unwrap()), number_rows(&large, ""));
    assert_eq!((design.rows(Band::High).len(), design.layout().channels()), (22, 24));
    for (row, speaker) in design.rows(Band::High).iter().zip(design.layout().mains()) {
        let own = &own[speaker.channel];
        let flip = |acn: usize| if acn < degree(acn) * (degree(acn) + 1) { -1.0 } else { 1.0 };
        assert_rows(row, &(0..36).map(|acn| own[acn] * 0.28209 * n3d(acn) * flip(acn)).collect::<Vec<_>>());
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn layouts_open_and_a_transformation_is_refused() {
    let names = ["iem_4plus5plus0.json", "spaudiopy_Partial_frontal.json", "iem_lrflip.json"];
    let [dome, frontal, flip] = names.map(text_of);
    assert_eq!([dome, frontal].map(|text| parse(&text).unwrap().mains().count()), [9, 9]);
    assert!(parse(&flip).unwrap_err().cause().contains("transformation matrix"));
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_beats_iems_decoders_on_their_own_layouts() {
    let [cube, surround] = ["iem_CUBE.json", "iem_7point1point4.json"].map(text_of);
    // The 7.1.4 file gives no positions, so it is judged on the estimated ones and on the standard's.
    // Its beams show that it was made for an upper ring at 45°, which BS.2051 allows.
    let estimated = parse(&surround).unwrap();
    let mut standard: Vec<Speaker> = Layout::named("7.1.4").unwrap().speakers().into();
    standard[8..].iter_mut().for_each(|speaker| speaker.elevation_deg = 45.0);
    let standard =
        Layout::new("standard", standard).unwrap().with_preset(estimated.preset().unwrap().clone()).unwrap();
    for layout in [parse(&cube).unwrap(), estimated, standard] {
        for order in 1..=7 {
            let [theirs, ours] = [Method::File, Method::Auto].map(|method| {
                let mut settings = Settings::default();
                (settings.method, settings.weights) = (method, Weights::DualBand);
                Map::of_decoder(&Design::new(&layout, order, &settings)).score().unwrap()
            });
            println!("{} channels, order {order}: {ours:.3?} against {theirs:.3?}", layout.channels());
            assert!(
                ours.energy_spread_db < theirs.energy_spread_db
                    && ours.mean_error_deg < theirs.mean_error_deg
            );
        }
    }
}
