//! `wavepair demo`.

mod music;

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use wavepair_dsp::Target;
use wavepair_dsp::binaural::{Binaural, Method, Settings};
use wavepair_dsp::engine::Feed;
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::panning::{self, Renderer, Setup};
use wavepair_dsp::room::Preset;
use wavepair_formats::Error;
use wavepair_formats::audio::Content;

use crate::console;
use crate::failure::Result;
use crate::head_options::HeadOptions;
use crate::job::{InputFile, Job};
use crate::output::{Output, OutputOptions};
use crate::results::{Origin, Turn};
use crate::stream::{self, Position, Source};

/// Synthesise a short scene, and render it for headphones by every method
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Demo {
    /// The folder to write into
    #[arg(value_name = "DIR", default_value = "demo", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    output: OutputOptions,
}

const EXAMPLES: &str = "\
Examples:
  wavepair demo
  wavepair demo my-demo --hrtf my-head.sofa";

const SCENE: &str = "\
Put on headphones. A marimba plays on the left, a bass in front, and bells above on the right,
while a shaker circles you once, leftward. The first four are made from the same four channels:
";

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
    fn sample_rate_hz(&self) -> u32 {
        music::RATE_HZ
    }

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
    let mut place = |renderer: &mut Renderer, at: Position| {
        let circled_deg = 360.0 * ((at.seconds as f32 - 1.5) / 10.5).clamp(0.0, 1.0);
        for (index, (azimuth, elevation)) in
            [(70.0, 0.0), (0.0, -10.0), (-50.0, 35.0), (circled_deg, 0.0)].into_iter().enumerate()
        {
            let mut source = panning::Source::at(azimuth, elevation, 1.2);
            source.room_db = -6.0;
            renderer.set_source(index, &source);
        }
    };
    stream::render(&mut band, &mut renderer, Some(&mut place), output, Some(Content::Ambix)).map(drop)
}

impl Demo {
    pub fn run(self) -> Result {
        let head = self.head.load()?;
        // It has no input.
        let origin = Origin::new("demo", Path::new("/"));
        let output = |name: &str| {
            self.output.at(&self.folder.join(name).with_extension(self.output.extension()), origin)
        };
        let mut scene = output("0-scene-ambix")?;
        // The renderings get the gain.
        (scene.gain_db, scene.holds_gain) = (0.0, false);
        // Always WAV, since FLAC has at most eight channels.
        let third_order = OutputOptions::default().at(&self.folder.join("0-scene-ambix3.wav"), origin)?;
        fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).in_file(&self.folder))?;
        let _turn = Turn::wait_for("demo", &self.folder);
        write_scene(1, &scene)?;
        write_scene(3, &third_order)?;
        console::print(SCENE)?;

        let first = RENDERINGS.map(|rendering| (&scene, 1, rendering));
        let third = THIRD_ORDER.map(|rendering| (&third_order, 3, rendering));
        for (scene, order, (name, method, hint)) in first.into_iter().chain(third) {
            let (feed, headphones) = (Feed::ambix(order), head.headphones.clone());
            let settings = Settings { feed, method, headphones, ..Settings::default() };
            let job = Job { input: InputFile::open(&scene.path)?, output: output(name)? };
            let (path, hrtf) = (job.output.path.clone(), head.hrtf(job.input.sample_rate_hz()));
            job.render(&mut Binaural::new(&hrtf, &settings)?, None)?;
            console::print(format_args!("  {}\n      {hint}", path.display()))?;
        }
        console::print(format_args!(
            "\nThe four channels are in {}, and the sixteen in {},\nfor the Binaural plugin or `wavepair binaural`.",
            scene.path.display(),
            third_order.path.display()
        ))
    }
}
