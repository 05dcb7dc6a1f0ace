//! `wavepair render`: a scene file to any target.

mod layers;

use std::path::PathBuf;

use clap::{Args, ValueHint};
use wavepair_dsp::SPEED_OF_SOUND_M_PER_S;
use wavepair_dsp::engine::{Engine, Feed, Spec};
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::Setup;
use wavepair_dsp::room::MeasuredRoom;
use wavepair_formats::Error;
use wavepair_formats::scene::{self, Scene, Sound};

use self::layers::Layers;
use crate::delivery::adm;
use crate::failure::Result;
use crate::output::{self, OutputOptions};
use crate::playback_options::PlaybackOptions;
use crate::results::Origin;
use crate::scene_sound::{Role, SceneSound, at_line};
use crate::stream::{self, Controls, Position, Source};

/// The most that the delay lines for Doppler may take.
const MAX_DOPPLER_MEGABYTES: f32 = 512.0;

const EXAMPLES: &str = "\
Examples:
  wavepair render scene.toml out.wav --to binaural
  wavepair render scene.toml out.wav --to 7.1.4 --law hybrid

A small scene:
  version = 3

  [room]
  preset = \"concert-hall\"

  [[source]]
  file = \"voice.wav\"
  path = [{ time = 0, azimuth = 90 }, { time = 4, azimuth = -90, distance = 5 }]";

/// Renders a scene of moving sources, sound fields, rooms and openings, or an ADM master
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Render {
    /// The scene file, or an ADM master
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
        let output = self.output.at(&self.out, Origin::new("render", &self.scene))?;
        let playback = self.playback.load()?;
        if let Some(rendered) = adm::render_if_audio(&self.scene, &output, &playback) {
            return rendered;
        }
        let scene = scene::read(&self.scene)?;
        let sounds = scene.tracks.iter().filter_map(|track| match &track.sound {
            Sound::File { path, .. } => Some(path.as_path()),
            Sound::Signal { .. } => None,
        });
        for input in sounds
            .chain(scene.room_files.iter().map(|room| room.path.as_path()))
            .chain(self.playback.files())
            .chain([self.scene.as_path()])
        {
            output::protect(input, &self.out)?;
        }
        let (mut sound, roles) = SceneSound::open(&scene, &self.scene)?;
        let mut setup = playback.setup(sound.sample_rate_hz());
        scene.fit(&mut setup);
        setup.sources =
            roles.iter().map(|role| if let Role::Placed(feed) = role { feed.channels() } else { 0 }).sum();
        self.check_memory(&setup)?;
        for room in &scene.room_files {
            let response = wavepair_formats::rooms::read(&room.path)
                .and_then(|file| file.response(room.convention))
                .map_err(|error| error.in_file(&room.path).into());
            let response = response.map_err(|failure| at_line(failure, &self.scene, room.line))?;
            setup.measured_rooms.push((room.room, MeasuredRoom::new(response, room.direct_sound)));
        }

        let mut fields = Vec::new();
        for (track, role) in scene.tracks.iter().zip(&roles) {
            if let Role::Field(format, channels) = role {
                let spec = Spec { feed: Feed::Field(format.clone(), *channels), ..playback.spec(&setup) };
                let engine = Engine::new(&spec).map_err(|error| {
                    Error::new(error, "Choose another target for a sound field")
                        .at_line(track.line)
                        .in_file(&self.scene)
                })?;
                fields.push((engine, *channels));
            }
        }
        let mut layers = Layers::new(playback.player(&setup), setup.sources, fields);
        place(&scene, &roles, &mut layers, 0.0);
        let mut moving = |layers: &mut Layers, at: Position| place(&scene, &roles, layers, at.seconds);
        let controls = (!scene.is_still()).then_some(&mut moving as Controls<Layers>);
        stream::render(&mut sound, &mut layers, controls, &output, playback.content())?;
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

fn place(scene: &Scene, roles: &[Role], layers: &mut Layers, seconds: f64) {
    let (renderer, mut fields) = (&mut layers.player.inner, layers.fields.iter_mut());
    scene.set_surroundings(renderer, seconds);
    let mut first = 0;
    for (track, role) in roles.iter().enumerate() {
        if let Role::Placed(feed) = role {
            let (source, width_deg) = scene.source_at(track, seconds);
            let turn =
                if feed.channels() > 1 { scene.turn_at(track, seconds) } else { Orientation::default() };
            feed.place(renderer, first, &source, turn, width_deg, scene.tracks[track].centre_compensation);
            first += feed.channels();
        } else if let Some(field) = fields.next() {
            let (turn, gain_db) = scene.field_at(track, seconds);
            field.renderer.set_rotation(turn);
            field.renderer.set_gain_db(gain_db);
        }
    }
}
