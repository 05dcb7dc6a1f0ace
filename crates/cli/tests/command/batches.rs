use std::fs;

use wavepair_dsp::harmonics::Convention::AmbiX;

use crate::{Desk, left_source, source};

#[test]
fn a_folder_gives_what_each_file_gives_alone_and_one_bad_file_stops_no_other() {
    let desk = Desk::new();
    desk.write("takes/take 1.2.WAV", &left_source());
    desk.write_as("takes/b.caf", &source(AmbiX, 2, -30.0, 5000), |spec| spec.sample_rate_hz = 44_100);
    for name in ["a-bad.wav", "._take 1.2.WAV", "notes.txt"] {
        fs::write(desk.path("takes").join(name), "not sound").unwrap();
    }
    let [_, stderr] = desk.exits(1, "binaural takes new/out --jobs 2");
    assert!(
        stderr.contains("a-bad.wav: this is not an audio file") && stderr.contains("1 of 3 files"),
        "{stderr}"
    );
    assert_eq!(desk.list("new/out"), ["b.wav", "take 1.2.wav"]);
    assert!(desk.read("new/out/b.wav") == desk.ears("takes/b.caf"));
    assert!(desk.read("new/out/take 1.2.wav") == desk.ears("takes/take~1.2.WAV"));
}

#[test]
fn a_batch_that_would_lose_a_file_does_not_start() {
    let desk = Desk::new();
    for name in ["one/a.wav", "one/b.flac", "two/A.caf"] {
        desk.write(name, &left_source());
    }
    desk.says(1, "binaural one two out", "would be written here");
    desk.says(1, "binaural one one", "the same file as an input");
    assert_eq!([desk.list("."), desk.list("one")], [["one", "two"], ["a.wav", "b.flac"]]);
    desk.says(1, "binaural . out", "the folder has no audio files");
}
