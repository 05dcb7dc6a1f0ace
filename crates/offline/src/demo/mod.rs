//! A short synthesised scene, and its rendering for headphones by every method.

mod music;

use std::fs;
use std::path::{Path, PathBuf};

use wavepair_dsp::binaural::Method;
use wavepair_dsp::engine::Spec;
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::panning::{self, Renderer, Setup};
use wavepair_dsp::room::Preset;
use wavepair_dsp::{Processor, Target};
use wavepair_formats::audio::Content;

use crate::error::Result;
use crate::finish::Sink;
use crate::output::results::{Origin, Turn};
use crate::output::{Delivery, Output};
use crate::render::Request;
use crate::render::stream::{self, Position};
use crate::report::Reporter;
use crate::source::Source;
use crate::take::Take;

const RENDERINGS: [(&str, Method, &str); 4] = [
    ("1-virtual", Method::Virtual, "The classic decoder. Expect wide, vague instruments and no height."),
    ("2-magls", Method::MagLs, "Better fixed filters. Expect a truer tone, but still a blur."),
    (
        "3-two-wave",
        Method::TwoWave,
        "Two directions in every band. Expect focus, and some flutter in the room.",
    ),
    ("4-tracked", Method::Tracked, "The default. Follow the shaker as it passes the other instruments."),
];

const THIRD_ORDER: [(&str, Method, &str); 2] = [
    ("5-magls-order-3", Method::MagLs, "The same scene from sixteen channels, through fixed filters."),
    ("6-tracked-order-3", Method::Tracked, "The default for sixteen channels. Expect the steadiest room."),
];

/// The instruments, one to a channel.
struct Band {
    tracks: [Vec<f32>; 4],
    played: usize,
}

impl Source for Band {
    fn frames(&self) -> u64 {
        self.tracks[0].len() as u64
    }

    fn read(&mut self, channels: &mut [&mut [f32]]) -> Result {
        let count = channels[0].len();
        for (channel, track) in channels.iter_mut().zip(&self.tracks) {
            channel.copy_from_slice(&track[self.played..][..count]);
        }
        self.played += count;
        Ok(())
    }
}

/// Places the band in a small hall, and writes it as AmbiX.
fn write_scene(order: usize, output: &Output) -> Result {
    let mut band =
        Band { tracks: [music::marimba(), music::bass(), music::bells(), music::shaker()], played: 0 };
    let mut setup =
        Setup::new(Target::Ambisonics { order, convention: Convention::AmbiX }, music::RATE_HZ as f32);
    setup.sources = band.tracks.len();
    let mut renderer = Renderer::new(&setup);
    renderer.set_room(0, Preset::from_name("chamber-hall").map(|preset| preset.room()).as_ref());
    let place = |renderer: &mut Renderer, at: Position| {
        let circled_deg = 360.0 * ((at.seconds as f32 - 1.5) / 10.5).clamp(0.0, 1.0);
        for (index, (azimuth, elevation)) in
            [(70.0, 0.0), (0.0, -10.0), (-50.0, 35.0), (circled_deg, 0.0)].into_iter().enumerate()
        {
            let mut source = panning::Source::at(azimuth, elevation, 1.2);
            source.room_db = -6.0;
            renderer.set_source(index, &source);
        }
    };
    let sink = Sink::create(output, (renderer.outputs(), music::RATE_HZ), Some(Content::Ambix), None)?;
    stream::render(&mut band, &mut renderer, (true, place), 0, sink)
}

/// Writes the scene into `folder` at first and at third order, and returns those two files. `done` gets each
/// rendering as it is finished, with what to listen for.
pub fn write(
    folder: &Path,
    listener: &Spec,
    delivery: &Delivery,
    reporter: &Reporter,
    mut done: impl FnMut(&Path, &str) -> Result,
) -> Result<[PathBuf; 2]> {
    // It has no input.
    let origin = Origin::new("demo", Path::new("/"));
    let output = |name: &str, delivery: &Delivery| {
        Output::new(&folder.join(name).with_extension(delivery.extension()), delivery, origin, reporter)
    };
    // The renderings get the gain.
    let scene = output("0-scene-ambix", &Delivery { gain_db: None, ..delivery.clone() })?;
    // Always WAV, since FLAC has at most eight channels.
    let third_order = output("0-scene-ambix3", &Delivery::default())?;
    fs::create_dir_all(folder).map_err(|error| reporter.about(folder).name(error))?;
    let _turn = Turn::wait_for("demo", folder);
    write_scene(1, &scene)?;
    write_scene(3, &third_order)?;

    let first = RENDERINGS.map(|rendering| (&scene, rendering));
    let third = THIRD_ORDER.map(|rendering| (&third_order, rendering));
    for (scene, (name, method, hint)) in first.into_iter().chain(third) {
        let (take, output) = (Take::open(scene.path(), &Reporter::default())?, output(name, delivery)?);
        Request { spec: Spec { method, ..listener.clone() }, ..Request::default() }.render(take, &output)?;
        done(output.path(), hint)?;
    }
    Ok([scene, third_order].map(|output| output.path().to_owned()))
}
