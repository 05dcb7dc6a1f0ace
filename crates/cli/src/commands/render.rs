//! `wavepair render`: a scene file to any target.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use wavepair_dsp::SPEED_OF_SOUND_M_PER_S;
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::Setup;
use wavepair_formats::Error;
use wavepair_formats::scene::{self, Scene, Sound};

use crate::failure::Result;
use crate::feed::Feed;
use crate::output::{self, OutputOptions};
use crate::playback_options::{PlaybackOptions, Player};
use crate::scene_sound::SceneSound;
use crate::stream::{self, Controls, Position, Source};

/// The most that the delay lines for Doppler may take.
const MAX_DOPPLER_MEGABYTES: f32 = 512.0;

const EXAMPLES: &str = "\
Examples:
  wavepair render scene.toml out.wav --to binaural
  wavepair render scene.toml out.wav --to 7.1.4 --law hybrid

A small scene:
  version = 1

  [room]
  preset = \"concert-hall\"

  [[source]]
  file = \"voice.wav\"
  path = [{ time = 0, azimuth = 90 }, { time = 4, azimuth = -90, distance = 5 }]";

/// Renders a scene of moving sources, rooms and openings
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Render {
    /// The scene file
    #[arg(value_name = "SCENE.toml", value_hint = ValueHint::FilePath)]
    scene: PathBuf,
    /// The file to write
    #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
    out: PathBuf,
    #[command(flatten)]
    playback: PlaybackOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Render {
    pub fn run(self) -> Result {
        let (output, playback) = (self.output.at(&self.out)?, self.playback.load()?);
        let scene = scene::read(&self.scene)?;
        let sounds = scene.tracks.iter().filter_map(|track| match &track.sound {
            Sound::File { path, .. } => Some(path.as_path()),
            Sound::Signal { .. } => None,
        });
        for input in sounds.chain(self.playback.files()).chain([self.scene.as_path()]) {
            output::protect(input, &self.out)?;
        }
        let (mut sound, feeds) = SceneSound::open(&scene, &self.scene)?;
        let mut setup = playback.setup(sound.sample_rate_hz());
        scene.fit(&mut setup);
        setup.sources = feeds.iter().map(Feed::channels).sum();
        self.check_memory(&setup)?;

        let mut player = playback.player(&setup);
        place(&scene, &feeds, &mut player, 0.0);
        let mut moving = |player: &mut Player, at: Position| place(&scene, &feeds, player, at.seconds);
        let controls = (!scene.is_still()).then_some(&mut moving as Controls<Player>);
        stream::render(&mut sound, &mut player, controls, &output, playback.content())?;
        sound.report();
        Ok(())
    }

    fn check_memory(&self, setup: &Setup) -> Result {
        let samples = setup.sources as f32 * setup.doppler_range_m / SPEED_OF_SOUND_M_PER_S * setup.rate_hz;
        let megabytes = samples * size_of::<f32>() as f32 / 1e6;
        if megabytes <= MAX_DOPPLER_MEGABYTES {
            return Ok(());
        }
        let cause = format_args!(
            "Doppler would take {megabytes:.0} MB, over the limit of {MAX_DOPPLER_MEGABYTES} MB"
        );
        Err(Error::new(cause, "Add doppler = false to the farthest sources").in_file(&self.scene).into())
    }
}

fn place(scene: &Scene, feeds: &[Feed], player: &mut Player, seconds: f64) {
    scene.set_surroundings(&mut player.renderer, seconds);
    let mut first = 0;
    for (track, feed) in feeds.iter().enumerate() {
        let (source, width_deg) = scene.source_at(track, seconds);
        let turn = if feed.channels() > 1 { scene.turn_at(track, seconds) } else { Orientation::default() };
        feed.place(&mut player.renderer, first, &source, turn, width_deg);
        first += feed.channels();
    }
}
