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

#[test]
fn audio_of_other_programs_is_kept_when_an_output_takes_its_name() {
    let desk = Desk::new();
    desk.write("a.wav", &left_source());
    // Another program's take, and one that is damaged.
    let format = [1, 0, 1, 0, 0x80, 0xBB, 0, 0, 0, 0x77, 1, 0, 2, 0, 16, 0];
    let take = [&b"RIFF\x26\0\0\0WAVEfmt \x10\0\0\0"[..], &format, b"data\x02\0\0\0\x01\x02"].concat();
    for (bytes, backup) in [(&take[..], "b.wav.bak"), (&take[..30], "b.wav.2.bak")] {
        fs::write(desk.path("b.wav"), bytes).unwrap();
        desk.says(0, "binaural a.wav b.wav", &format!("is kept as {backup}"));
        assert_eq!((fs::read(desk.path(backup)).unwrap(), desk.read("b.wav").len()), (bytes.to_vec(), 2));
    }
}

#[test]
fn takes_are_told_by_their_bytes_and_none_is_skipped_in_silence() {
    let desk = Desk::new();
    desk.write("in.wav", &left_source());
    desk.exits(0, "decode in.wav take.mov --to ambix1");
    fs::create_dir(desk.path("card")).unwrap();
    let passed_over = ["GS01.LRV", "a.mov.bak", ".hidden.mov"];
    for name in ["GS01.360", "VID_1.insv", "a.mov", "bare", "photo.HEIC"].iter().chain(&passed_over) {
        fs::copy(desk.path("take.mov"), desk.path("card").join(name)).unwrap();
    }
    for name in ["GS01.THM", "broken.360", "tape.mts"] {
        fs::write(desk.path("card").join(name), "not sound").unwrap();
    }
    let [_, stderr] = desk.exits(1, "decode card out --to stereo");
    assert_eq!(desk.list("out"), ["GS01.wav", "VID_1.wav", "a.wav", "bare.wav"]);
    for name in passed_over.iter().chain(&["broken.360", "tape.mts", "2 of 6 files"]) {
        assert!(stderr.contains(name), "{name}: {stderr}");
    }
}

#[test]
fn subfolders_are_named_or_taken() {
    let desk = Desk::new();
    for name in ["takes/a.wav", "takes/day 2/a.wav", "takes/.trash/b.wav"] {
        desk.write(name, &left_source());
    }
    desk.says(0, "decode takes flat --to uhj", "day 2: this subfolder is passed over; --recursive");
    assert_eq!(desk.list("flat"), ["a.wav"]);
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", desk.path("takes/day 2/loop")).unwrap();
    // The second run must not take up the first one's output.
    for _ in 0..2 {
        desk.exits(0, "decode takes takes/out --to uhj --recursive");
        assert_eq!(
            [desk.list("takes/out"), desk.list("takes/out/day 2")].concat(),
            ["a.wav", "day 2", "a.wav"]
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_hang_up_cleans_up_unless_it_is_ignored() {
    use std::process::{Command, Stdio};

    let desk = Desk::new();
    desk.write("long.wav", &vec![Vec::new(); 4]);
    fs::File::options().write(true).open(desk.path("long.wav")).unwrap().set_len(3600 * 48_000 * 16).unwrap();
    for (handling, status) in [("--default-signal=HUP", 129), ("--ignore-signal=HUP", 143)] {
        let mut command = Command::new("env");
        command.args([handling, env!("CARGO_BIN_EXE_wavepair"), "binaural", "long.wav", "out.opus"]);
        let mut child = command.current_dir(desk.path(".")).stderr(Stdio::null()).spawn().unwrap();
        while desk.list(".").len() == 1 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let then = if status == 129 { "true" } else { "sleep 0.3; kill -TERM $0" };
        Command::new("sh")
            .args(["-c", &format!("kill -HUP $0; {then}"), &child.id().to_string()])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(desk.list("."), ["long.wav"]);
    }
}
