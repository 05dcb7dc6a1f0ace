//! `wavepair decode` and `wavepair layout`.

mod editing;

use wavepair_dsp::Target;
use wavepair_dsp::decoder::{Decoder, Options};
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::input::{Input, InputFormat};
use wavepair_formats::audio::Content;
use wavepair_testkit::{difference_db, energy, render};

use super::*;

fn decoded(desk: &Desk, input_and_options: &str) -> Signals {
    desk.exits(0, &format!("decode {input_and_options} out.wav"));
    desk.read("out.wav")
}

fn loudest(feeds: &[Vec<f32>]) -> usize {
    (0..feeds.len()).max_by(|&a, &b| energy(&feeds[a]).total_cmp(&energy(&feeds[b]))).unwrap()
}

#[test]
fn it_nulls_against_the_core_at_any_block_size() {
    let (desk, input) = (Desk::new(), source(Convention::AmbiX, 3, 40.0, 3000));
    desk.write("in.wav", &input);
    let mut options = Options::default();
    (options.speakers.near_field, options.speakers.bass_crossover_hz) = (true, Some(90.0));
    let field = Input::new(&InputFormat::default(), 16, RATE_HZ as f32).unwrap();
    let mut core =
        Decoder::new(field, &Target::from_name("7.1.4").unwrap(), &options, RATE_HZ as f32).unwrap();
    core.set_rotation(Orientation::new(-20.0, 5.0, 10.0));
    let expected = render(&mut core, &input, 512);
    for block in [17, 4096] {
        let line = format!(
            "in.wav --to 7.1.4 --near-field --bass-crossover 90 --yaw -20 --pitch 5 --roll 10 --block {block}"
        );
        let mut output = decoded(&desk, &line);
        output.iter_mut().for_each(|channel| channel.truncate(3000));
        assert!(difference_db(&output, &expected) < -100.0);
    }
    assert_eq!(Reader::open(&desk.path("out.wav")).unwrap().info().content, Content::from_name("7.1.4"));
}

#[test]
fn conventions_and_orders_convert_with_a_mirror_and_a_turn() {
    let desk = Desk::new();
    desk.write("in.wav", &source(Convention::N3d, 4, 30.0, 500));
    let output = decoded(&desk, "in.wav --format n3d --to FuMa3 --mirror x,y --yaw 10");
    assert!(difference_db(&output, &source(Convention::FuMa, 3, -140.0, 500)) < -100.0);
    desk.says(0, "decode out.wav back.wav --to ambix3", "fuma of order 3, as the file says");
}

#[test]
fn uhj_and_beds_are_read_back_and_keep_their_directions() {
    let desk = Desk::new();
    desk.write("in.wav", &source(Convention::AmbiX, 3, 135.0, 6000));
    for (word, name) in [("uhj", "uhj.wav"), ("7.1", "bed.wav")] {
        desk.exits(0, &format!("decode in.wav {name} --to {word}"));
        assert_eq!(loudest(&decoded(&desk, &format!("{name} --format {word} --to quad"))), 1, "{word}");
    }
}

#[test]
fn an_upmix_keeps_the_first_order_in_time_and_adds_the_rest() {
    let (desk, truth) = (Desk::new(), source(Convention::AmbiX, 3, -50.0, 24_000));
    desk.write("in.wav", &truth[..4]);
    let mut upmix = decoded(&desk, "in.wav --to ambix3 --method tracked");
    upmix.iter_mut().for_each(|channel| channel.truncate(24_000));
    assert!(upmix[..4] == truth[..4] && difference_db(&upmix, &truth) < -15.0);
}

#[test]
fn ears_are_tracked_at_the_order_that_carries_sound() {
    let desk = Desk::new();
    desk.write("third.wav", &source(Convention::AmbiX, 3, 40.0, 6000));
    desk.says(0, "decode third.wav out.wav --to binaural", "tracked, order 3");
    assert!(difference_db(&desk.read("out.wav"), &desk.ears("third.wav")) < -90.0);
    desk.write("first.wav", &left_source());
    desk.write("wide.wav", &[left_source(), vec![vec![0.0; 12_000]; 12]].concat());
    for target in ["binaural", "7.1.4"] {
        let [wide, narrow] =
            ["wide", "first"].map(|name| decoded(&desk, &format!("{name}.wav --to {target}")));
        assert!(difference_db(&wide, &narrow) < -90.0, "{target}");
    }
}

#[test]
fn head_locked_stereo_is_kept_and_not_turned() {
    let (desk, pair) = (Desk::new(), noise(2, 12_000, 2));
    desk.write("in.wav", &[left_source(), pair.clone()].concat());
    let output = decoded(&desk, "in.wav --format ambix+stereo --to ambix1 --yaw -90");
    assert!(difference_db(&output, &[source(Convention::AmbiX, 1, 0.0, 12_000), pair].concat()) < -100.0);
    assert_eq!(Reader::open(&desk.path("out.wav")).unwrap().info().content, Some(Content::AmbixStereo));
}

#[test]
fn binaural_b_goes_from_pan_to_ears() {
    let desk = Desk::new();
    desk.write("mono.wav", &noise(1, 4000, 1));
    desk.exits(0, "pan mono.wav eight.wav --to binaural-b --azimuth 90");
    assert!(ild_db(&decoded(&desk, "eight.wav --format binaural-b --to binaural")) > 8.0);
    desk.says(2, "decode eight.wav no.wav --format binaural-b --to 5.1", "only to binaural");
}

#[test]
fn an_exported_decoder_gives_the_same_feeds_and_auto_replaces_it() {
    let desk = Desk::new();
    desk.write("in.wav", &source(Convention::AmbiX, 2, 70.0, 2000));
    let [stdout, _] =
        desk.exits(0, "layout 5.1.4 --order 2 --method allrad --export my~room.JSON --map maps.png");
    assert!(
        stdout.contains("5.1.4: AllRAD, order 2, dual-band at 700 Hz") && stdout.contains("LFE (subwoofer)")
    );
    assert!(fs::read(desk.path("maps.png")).unwrap().starts_with(b"\x89PNG"));
    for (from_file, named) in [("", "--method allrad"), ("--method auto", "")] {
        let expected = decoded(&desk, &format!("in.wav --to 5.1.4 {named}"));
        assert!(
            difference_db(&decoded(&desk, &format!("in.wav --to my~room.JSON {from_file}")), &expected)
                < -100.0
        );
    }
    desk.says(0, "decode in.wav out.wav --to my~room.JSON", "the file's decoder, order 2");
}

#[test]
fn mistakes_are_named_and_leave_nothing() {
    let desk = Desk::new();
    desk.write("in.wav", &left_source());
    desk.exits(0, "layout quad --export quad.json");
    let twice = fs::read_to_string(desk.path("quad.json")).unwrap().replace("-135", "135");
    fs::write(desk.path("twice.json"), twice).unwrap();
    for (status, options, words) in [
        (2, "--to 9.9.9", "neither a target nor a file"),
        (1, "--to hall.json", "hall.json: no such file"),
        (1, "--to in.wav", "not a text file"),
        (1, "--to twice.json", "channel 2 and the loudspeaker on channel 3 are in the same direction"),
        (2, "--to uhj --method tracked", "cannot be tracked"),
        (2, "--to quad --sharpness 0.5", "needs --method tracked"),
        (2, "--to binaural-b", "panning single sources"),
        (2, "--to ambix1 --weights basic", "needs a layout"),
        (2, "--to quad --bass-crossover 80", "subwoofer"),
        (2, "--to quad --method file", "holds a decoder"),
        (2, "--to quad --mic-angle 90", "two loudspeakers"),
        (2, "--to stereo --weights basic", "--method"),
        (2, "--to quad.json --method file --weights basic", "its own"),
    ] {
        desk.says(status, &format!("decode in.wav out.wav {options}"), words);
    }
    desk.says(2, "layout quad --map maps.jpg", "must end in .png");
    desk.says(2, "layout binaural", "not a loudspeaker layout");
    assert_eq!(desk.list(""), ["in.wav", "quad.json", "twice.json"]);
}
