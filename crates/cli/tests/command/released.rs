//! What the last release's manual shows still runs.

use std::fs;

use wavepair_dsp::harmonics::Convention::{AmbiX, FuMa};
use wavepair_formats::audio::Content;
use wavepair_testkit::{energy, impulse, noise};

use crate::{Desk, left_source, source};

/// The scene in that release's `render --help`.
const SCENE: &str = "\
version = 2

[room]
preset = \"concert-hall\"

[[source]]
file = \"voice.wav\"
path = [{ time = 0, azimuth = 90 }, { time = 4, azimuth = -90, distance = 5 }]";

/// A small file under each name that the lines read.
fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["recording.wav", "scene.wav", "take.wav", "takes/1.wav", "demo/0-scene-ambix.wav"] {
        desk.write(name, &left_source());
    }
    for (name, channels) in
        [("voice.wav", 1), ("car.wav", 1), ("narration.wav", 1), ("music.wav", 2), ("film.wav", 6)]
    {
        desk.write(name, &noise(channels, 4800, 1));
    }
    // Loudness needs 0.4 s.
    desk.write("mix.wav", &source(AmbiX, 1, 30.0, 24_000));
    desk.write_as("choir.amb", &source(FuMa, 1, 30.0, 4800), |spec| spec.content = Some(Content::Fuma));
    desk.write_as("church.amb", &vec![impulse(10, 2400); 4], |spec| spec.content = Some(Content::Fuma));
    desk.write_master("master.wav");
    // A file is known by what it holds.
    fs::copy(desk.path("choir.amb"), desk.path("choir.ogg")).unwrap();
    desk.fetch("sofa/netcdf.sofa");
    fs::rename(desk.path("netcdf.sofa"), desk.path("my-head.sofa")).unwrap();
    fs::write(desk.path("ParametricEQ.txt"), "Filter 1: ON PK Fc 3000 Hz Gain 4 dB Q 1.4").unwrap();
    fs::create_dir_all(desk.path("examples/scenes")).unwrap();
    for name in ["scene.toml", "examples/scenes/next-door.toml", "examples/scenes/fly-by.toml"] {
        fs::write(desk.path(name), SCENE).unwrap();
    }
    desk.write("examples/scenes/voice.wav", &noise(1, 4800, 1));
    desk.exits(0, "layout 5.1.4 --order 1 --export dome.json");
    fs::copy(desk.path("dome.json"), desk.path("hall.json")).unwrap();
    // A picture is copied unread, so a track of sound that is labelled as one will do.
    desk.exits(0, "decode mix.wav picture.mp4 --to ambix1");
    let mut movie = fs::read(desk.path("picture.mp4")).unwrap();
    let label = movie.windows(4).position(|bytes| bytes == b"soun").unwrap();
    movie[label..label + 4].copy_from_slice(b"vide");
    fs::write(desk.path("picture.mp4"), movie).unwrap();
    desk
}

#[test]
fn the_command_lines_of_0_2_still_run() {
    let desk = desk();
    for line in include_str!("released-0.2.sh").lines().filter_map(|line| line.strip_prefix("wavepair ")) {
        match line.split(' ').collect::<Vec<_>>()[..] {
            // The demo takes long and has its own test, so it is only parsed here.
            ["demo", ..] => drop(desk.exits(0, &format!("{line} --help"))),
            ["binaural" | "decode" | "extract" | "pan" | "render", _, output, ..]
                if output.contains('.') && !output.contains('/') =>
            {
                desk.exits(0, line);
                let sound = wavepair_delivery::open(&desk.path(output)).unwrap().read_all(60.0).unwrap();
                assert!(energy(&sound.concat()) > 0.0, "{line}");
            }
            _ => drop(desk.exits(0, line)),
        }
    }
}
