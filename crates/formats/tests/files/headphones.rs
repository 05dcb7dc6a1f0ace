use wavepair_dsp::headphones::{HeadphoneEq, Shape, Stage};
use wavepair_formats::audio::{Container, Spec};
use wavepair_formats::headphones::{parse, read};
use wavepair_testkit::shared;

use crate::{assert_refused, fixture};

pub const CLEAN: &str = "\
Preamp: -4.5 dB
Filter 1: ON LSC Fc 90 Hz Gain 4.5 dB Q 0.70
Filter 2: ON PK Fc 2750.5 Hz Gain -3.25 dB Q 1.414
Channel: R
GraphicEQ: 20 -1.5; 1000 0; 16000 2.5
";

fn eq(text: &str) -> HeadphoneEq {
    parse(text.as_bytes()).unwrap()
}

#[test]
fn text_gives_its_stages() {
    let both = vec![
        Stage::Gain(-4.5),
        Stage::Filter { shape: Shape::LowShelf, frequency_hz: 90.0, q: 0.7, gain_db: 4.5 },
        Stage::Filter { shape: Shape::Peak, frequency_hz: 2750.5, q: 1.414, gain_db: -3.25 },
    ];
    let graphic = Stage::Graphic(vec![(20.0, -1.5), (1000.0, 0.0), (16_000.0, 2.5)]);
    assert_eq!(eq(CLEAN).stages(), &[both.clone(), [both, vec![graphic]].concat()]);
}

#[test]
fn text_as_people_save_it_gives_the_same_eq() {
    let wizard =
        "Filter Settings file\n\nRoom EQ V5.20\nDated: 3 Jan 2026 12:00:00\nNotes:\nEqualiser: Generic\n";
    for text in [
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.to_uppercase(),
        CLEAN.to_lowercase(),
        CLEAN.replace('\n', "  # a remark: 3 dB\n\n\t"),
        CLEAN.replace('.', ","),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{A0}"),
        CLEAN.replace('-', "\u{2212}"),
        CLEAN.replace(" dB", "dB").replace(" Hz", "Hz"),
        CLEAN.replace("2750.5 Hz", "2.7505 kHz").replace("Filter 1", "Filter"),
        format!("{wizard}{CLEAN}Filter 3: OFF PK Fc 50 Hz Gain 9 dB Q 1\nFilter 4: ON None\n"),
    ] {
        assert_eq!(parse(text.as_bytes()), Ok(eq(CLEAN)), "{text}");
    }
    let utf16: Vec<u8> = format!("\u{FEFF}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(&utf16), Ok(eq(CLEAN)));
}

#[test]
fn each_filter_type_has_its_textbook_gains() {
    // A shelf's corner lies 10^(|gain| / 80 S) from its centre, and an octave's edges are at half the gain.
    for (filter, points) in [
        ("PEQ Fc 1000 Hz Gain 6 dB BW Oct 1", [(707.1, 3.0), (1000.0, 6.0), (1414.2, 3.0)]),
        ("LS Fc 300 Hz Gain 8 dB", [(1.0, 8.0), (300.0, 4.0), (20_000.0, 0.0)]),
        ("LS 12dB Fc 300 Hz Gain 8 dB", [(1.0, 8.0), (377.7, 4.0), (20_000.0, 0.0)]),
        ("HS 6dB Fc 3000 Hz Gain -8 dB", [(1.0, 0.0), (1892.9, -4.0), (24_000.0, -8.0)]),
        ("HSC 9 dB Fc 3000 Hz Gain -8 dB", [(1.0, 0.0), (3000.0, -4.0), (24_000.0, -8.0)]),
        ("LP Fc 100 Hz", [(1.0, 0.0), (100.0, -3.01), (200.0, -12.3)]),
        ("HPQ Fc 100 Hz Q 2", [(10.0, -39.92), (100.0, 6.02), (20_000.0, 0.0)]),
        ("LP1 Fc 100 Hz", [(1.0, 0.0), (100.0, -3.01), (1000.0, -20.05)]),
        ("HP1 Fc 100 Hz", [(10.0, -20.04), (100.0, -3.01), (20_000.0, 0.0)]),
        ("BP Fc 100 Hz Q 1", [(61.8, -3.01), (100.0, 0.0), (161.8, -3.01)]),
        ("NO Fc 100 Hz Q 1", [(61.8, -3.01), (161.8, -3.01), (20_000.0, 0.0)]),
        ("AP Fc 100 Hz Q 1", [(10.0, 0.0), (100.0, 0.0), (1000.0, 0.0)]),
    ] {
        for (hz, expected_db) in points {
            let [gain_db, _] = eq(&format!("Filter: ON {filter}")).gain_db(hz, 48_000.0);
            assert!((gain_db - expected_db).abs() < 0.03, "{filter} at {hz} Hz: {gain_db} dB");
        }
    }
}

#[test]
fn what_cannot_be_followed_is_refused_by_line() {
    for (line, words) in [
        ("Filter: ON PK Fc 8,865 Hz Gain 1 dB Q 1", "`8,865` is ambiguous"),
        ("Filter: ON PK Fc 8.865 Hz Gain 1 dB Q 1", "`8.865` Hz is ambiguous"),
        ("Filter: ON PK Fc 100 Hz Gain 1 dB", "the filter has no Q"),
        ("Filter: ON PK Fc 100 Hz Gain 1 dB Q 0", "a Q of 0 is outside"),
        ("Filter: ON PK Fc 100 Hz Gain 640 dB Q 1", "a gain in dB of 640 is outside"),
        ("Filter: ON PK Fc 100 Hz Gain NaN dB Q 1", "`nan` is not a number"),
        ("Filter: ON IIR Order 2 Coefficients 1 0 0 1 0 0", "the filter type `IIR` is not supported"),
        (
            "Filtre 1: ON PK Fc 100 Hz Gain 1 dB Q 1",
            "`Filtre 1: ON PK Fc 100 Hz Gain 1 dB Q 1` is not understood",
        ),
        ("Preamp -6 dB", "`Preamp -6 dB` is not understood"),
        ("500 -2; 630 -1", "`500 -2; 630 -1` is not understood"),
        ("GraphicEQ: 20 -1 30 -2", "`20 -1 30 -2` is not a frequency and a gain"),
        ("Include: other.txt", "the command in `Include: other.txt` is not supported"),
        ("Channel: left", "`left` is not a channel"),
    ] {
        assert_refused(parse(format!("Preamp: 0 dB\r\n{line}").as_bytes()), &format!("line 2: {words}"));
    }
    assert_refused(parse(b""), "no Preamp, Filter or GraphicEQ");
    assert_refused(parse("Preamp: 0 dB\n".repeat(10_000).as_bytes()), "limit of 256");
    assert_refused(parse("Preamp: 50 dB\n".repeat(2).as_bytes()), "a total gain in dB of 100");
    assert_refused(read(&fixture("audio/u8.wav")), "it has 4 channels");
    assert_refused(read(&fixture("sofa/netcdf.sofa")), "not of headphones");
    assert_refused(wavepair_formats::sofa::read(&fixture("sofa/headphones.sofa")), "as the headphone EQ");
}

#[test]
fn both_readings_of_an_ambiguous_frequency_are_taken_as_advised() {
    let line = |word: &str| format!("Filter: ON PK Fc {word} Hz Gain 1 dB Q 1");
    for word in ["1,000", "1.000"] {
        assert_eq!(parse(line(word).as_bytes()).unwrap_err().remedy(), "Write 1000 or 1.0000");
    }
    assert_eq!((eq(&line("1.0000")), eq(&line("1000"))), (eq(&line("1")), eq(&line("1000.0"))));
}

#[test]
fn room_eq_wizards_names_are_those_of_equalizer_apo() {
    for (wizard, apo) in [
        ("LS Q     Fc 120.0 Hz Gain 4.00 dB Q 0.700", "LSC Fc 120 Hz Gain 4 dB Q 0.7"),
        ("HS Q     Fc 6000 Hz Gain -2.00 dB Q 0.700", "HSC Fc 6000 Hz Gain -2 dB Q 0.7"),
        ("HP Q     Fc 25.00 Hz Q 0.900", "HPQ Fc 25 Hz Q 0.9"),
        ("LP Q     Fc 9000 Hz Q 0.900", "LPQ Fc 9000 Hz Q 0.9"),
        ("Notch    Fc 800 Hz", "NO Fc 800 Hz"),
        ("Notch Q  Fc 800 Hz Q 4", "NO Fc 800 Hz Q 4"),
        ("All pass Fc 900 Hz Q 0.707", "AP Fc 900 Hz Q 0.707"),
        ("Modal    Fc 100 Hz Gain -3.0 dB Q 5.41 T60 target 100 ms", "PK Fc 100 Hz Gain -3 dB Q 5.41"),
    ] {
        assert_eq!(eq(&format!("Filter  1: ON  {wizard}")), eq(&format!("Filter: ON {apo}")), "{wizard}");
    }
}

#[test]
fn only_what_one_device_plays_is_taken() {
    let stages = "Preamp: -1 dB\nDevice: Phones\nStage: capture\nPreamp: 20 dB\nCopy: L=R\n\
                  Stage: pre-mix\nPreamp: -2 dB\nStage: post-mix\nPreamp: -4 dB\n";
    let microphone = format!("{stages}Device: Microphone\nStage: capture\nPreamp: 9 dB");
    assert_eq!(eq(&microphone).gain_db(1000.0, 48_000.0), [-7.0; 2]);
    assert_eq!(eq(&format!("{stages}Device: all\nPreamp: -1 dB")).gain_db(1000.0, 48_000.0), [-8.0; 2]);
    let two = format!("{stages}Device: Speakers\nPreamp: -6 dB");
    assert_refused(
        parse(two.as_bytes()),
        "line 11: it has settings for several devices: `Phones` and `Speakers`",
    );
}

#[test]
fn measured_headphones_are_made_flat() {
    let eq = read(&fixture("sofa/headphones.sofa")).unwrap();
    let heard_db = |hz: f32, ear: usize| {
        let cosine = (std::f32::consts::TAU * hz / 48_000.0).cos();
        10.0 * (1.25 + [cosine, -cosine][ear]).log10() + eq.gain_db(hz, 48_000.0)[ear]
    };
    for (hz, ear) in [(50.0, 1), (1000.0, 1), (4000.0, 0), (4000.0, 1), (12_000.0, 0), (12_000.0, 1)] {
        assert!((heard_db(hz, ear) - heard_db(100.0, 0)).abs() < 0.3, "{hz} Hz, ear {ear}");
    }
}

#[test]
fn a_response_serves_one_ear_or_both() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("eq.WAV");
    let stage = |samples: &Vec<f32>| vec![Stage::Response { rate_hz: 44_100.0, samples: samples.clone() }];
    let ears = [vec![0.5, 0.25], vec![1.0, -0.5]];
    for channels in [1, 2] {
        crate::audio_write::write(&path, Spec::new(Container::Wav, channels, 44_100), &ears);
        assert_eq!(read(&path).unwrap().stages(), &[stage(&ears[0]), stage(&ears[channels - 1])]);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn autoeqs_four_forms_of_one_eq_have_one_shape() {
    let folder = shared("data/headphones");
    let curve = |name: &str| {
        let eq = read(&folder.join(name)).unwrap();
        let gains_db: Vec<f32> =
            (0..25).map(|step| eq.gain_db(30.0 * (step as f32 / 3.0).exp2(), 48_000.0)[0]).collect();
        let mean_db = gains_db.iter().sum::<f32>() / 25.0;
        gains_db.into_iter().map(move |gain_db| gain_db - mean_db)
    };
    // Ten filters only approximate the curve.
    for (name, limit_db) in
        [("minphase_44100.wav", 0.25), ("minphase_48000.wav", 0.25), ("ParametricEQ.txt", 0.7)]
    {
        let errors = curve(&format!("jbl720bt_{name}"))
            .zip(curve("jbl720bt_GraphicEQ.txt"))
            .map(|(a, b)| (a - b).abs());
        let mean_db = errors.sum::<f32>() / 25.0;
        assert!(mean_db < limit_db, "{name}: {mean_db} dB");
    }
    assert_eq!(read(&folder.join("hd650_ParametricEQ.txt")).unwrap().stages()[0].len(), 11);
    assert!(curve("thomson_hed415n_kemar_hcomp.wav").all(|gain_db| gain_db.abs() < 30.0));
}
