//! Only an earlier result of the same command on the same input is replaced.

use std::process::Stdio;

use wavepair_dsp::harmonics::Convention::AmbiX;
use wavepair_testkit::voice;

use crate::*;

impl Desk {
    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn backups(&self) -> usize {
        self.list("").iter().filter(|name| name.ends_with(".bak")).count()
    }

    /// Checks that the command keeps the earlier `name` as the only backup, which is then cleared away.
    #[track_caller]
    fn keeps(&self, line: &str, name: &str) {
        let (earlier, backup) = (self.bytes(name), format!("{name}.bak"));
        self.says(0, line, &format!("is kept as {backup}"));
        assert!(self.bytes(&backup) == earlier && self.path(name).exists() && self.backups() == 1, "{line}");
        fs::remove_file(self.path(&backup)).unwrap();
    }

    /// Starts all the commands at once, and returns which of them succeeded.
    fn race<const N: usize>(&self, lines: [&str; N]) -> [bool; N] {
        let start = |line| self.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        lines.map(start).map(|mut child| child.wait().unwrap().success())
    }
}

fn two_takes() -> Desk {
    let desk = Desk::new();
    desk.write("a.wav", &left_source());
    desk.write("b.wav", &source(AmbiX, 1, -90.0, 12_000));
    desk
}

/// A talker at each azimuth.
fn talkers(azimuths_deg: &[f32]) -> Signals {
    let mut field = vec![vec![0.0; 40_000]; 4];
    for (seed, &azimuth_deg) in (1..).zip(azimuths_deg) {
        for (channel, gain) in field.iter_mut().zip(gains(1, direction(azimuth_deg, 0.0))) {
            channel.iter_mut().zip(voice(seed, 40_000)).for_each(|(sum, sample)| *sum += gain * sample);
        }
    }
    field
}

#[test]
fn every_kind_of_file_replaces_its_own_earlier_result_and_keeps_all_else() {
    let desk = two_takes();
    for (name, azimuth) in [("a.toml", 0), ("b.toml", 90)] {
        fs::write(
            desk.path(name),
            format!("version = 2\n[[source]]\nfile = \"voice.wav\"\nazimuth = {azimuth}\n"),
        )
        .unwrap();
    }
    desk.write("voice.wav", &noise(1, 1000, 1));
    let sounds = ["x.wav", "x.flac", "x.caf", "x.opus", "x.mov", "x.iamf"];
    let others = [
        ("r.wav", "render IN r.wav --to stereo", ["a.toml", "b.toml"]),
        ("x.csv", "analyse IN --csv x.csv", ["a.wav", "b.wav"]),
        ("x.png", "analyse IN --image x.png", ["a.wav", "b.wav"]),
        ("x.json", "layout IN --order 1 --export x.json", ["quad", "5.1"]),
        ("m.png", "layout IN --order 1 --map m.png", ["quad", "5.1"]),
    ];
    let sounds = sounds.map(|name| (name, "decode IN OUT --to ambix1", ["a.wav", "b.wav"]));
    for (name, line, inputs) in sounds.into_iter().chain(others) {
        let [first, second] = inputs.map(|input| line.replace("IN", input).replace("OUT", name));
        fs::write(desk.path(name), "another program's").unwrap();
        desk.keeps(&first, name);
        desk.exits(0, &first);
        assert_eq!(desk.backups(), 0, "{first}");
        desk.keeps(&second, name);
    }
}

#[test]
fn options_may_change_but_not_the_command_the_take_or_the_result() {
    let desk = two_takes();
    fs::write(desk.path("x.wav"), "").unwrap();
    desk.exits(0, "decode a.wav x.wav --to ambix1");
    desk.exits(0, "decode ./a.wav ./x.wav --to ambix1 --yaw 30");
    assert_eq!(desk.backups(), 0);
    desk.keeps("binaural a.wav x.wav", "x.wav");
    // The recorder has used the name again.
    fs::copy(desk.path("b.wav"), desk.path("a.wav")).unwrap();
    desk.keeps("binaural a.wav x.wav", "x.wav");
    desk.spoil("x.wav", 5000, 0.5);
    desk.keeps("binaural a.wav x.wav", "x.wav");
    desk.says(2, "analyse --csv a.wav b.wav", "names a sound file");
}

#[test]
fn files_that_belong_together_all_stay_if_one_cannot_be_written() {
    let desk = two_takes();
    fs::write(desk.path("m.png"), "earlier").unwrap();
    desk.says(1, "layout quad --order 1 --map m.png --export absent/x.json", "no folder");
    assert_eq!((desk.bytes("m.png"), desk.list("").len()), (b"earlier".to_vec(), 3));
}

#[test]
fn a_split_replaces_all_of_its_earlier_self_and_joins_no_other() {
    let desk = Desk::new();
    desk.write("a.wav", &talkers(&[20.0, -100.0]));
    desk.write("b.wav", &talkers(&[60.0]));
    desk.exits(0, "split a.wav parts");
    assert_eq!(desk.list("parts").len(), 4);
    desk.says(1, "split b.wav parts", "scene.toml: this file is there already");
    desk.exits(0, "split a.wav parts --stems 1");
    assert_eq!(desk.list("parts"), ["ambience.wav", "scene.toml", "source-1.wav"]);
    fs::write(desk.path("parts/scene.toml"), "edited").unwrap();
    desk.says(1, "split a.wav parts", "scene.toml: this file is there already");
    assert_eq!(desk.bytes("parts/scene.toml"), b"edited");
}

#[test]
fn runs_at_the_same_time_neither_mix_nor_lose_each_other() {
    let desk = Desk::new();
    desk.write("a.wav", &talkers(&[20.0, -100.0]));
    desk.write("b.wav", &talkers(&[60.0]));
    let [a, b] = desk.race(["split a.wav both", "split b.wav both"]);
    assert!(a != b);
    desk.exits(0, if a { "split a.wav alone" } else { "split b.wav alone" });
    let files = |folder| {
        desk.list(folder).iter().map(|name| desk.bytes(&format!("{folder}/{name}"))).collect::<Vec<_>>()
    };
    assert!(files("both") == files("alone"));

    assert_eq!(desk.race(["decode a.wav x.wav --to ambix1", "decode b.wav x.wav --to ambix1"]), [true; 2]);
    let results = [desk.read("x.wav"), desk.read("x.wav.bak")];
    assert!(results.contains(&desk.read("a.wav")) && results.contains(&desk.read("b.wav")));
}
