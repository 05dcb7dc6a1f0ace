//! `wavepair binaural`.

use clap::Args;
use wavepair_dsp::Target;
use wavepair_dsp::binaural::{Latency, Method, VirtualLayout};
use wavepair_dsp::catalog::{binaural, output};
use wavepair_dsp::engine::Spec;
use wavepair_offline::{Controls, Request, Result};

use crate::head_options::HeadOptions;
use crate::input_options::InputOptions;
use crate::output_options::Files;
use crate::turn_options::TurnOptions;
use crate::typed::Typed;
use crate::values::{self, FromCatalog};

/// Render B-format, a microphone's capsules or a surround bed for headphones
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("yaw", |arg| arg.sweep(binaural::YAW)))]
#[command(mut_arg("pitch", |arg| arg.sweep(binaural::PITCH)))]
#[command(mut_arg("roll", |arg| arg.sweep(binaural::ROLL)))]
pub struct Binaural {
    #[arg(choice = binaural::METHOD, value_parser = values::choice::<Method>())]
    method: Method,
    #[command(flatten)]
    pose: TurnOptions,
    #[arg(switch = binaural::LISTENING_ROOM)]
    listening_room: bool,
    #[arg(number = binaural::LISTENING_ROOM_LEVEL, requires = "listening_room")]
    room_level: f32,
    #[arg(switch = binaural::MATCH_LOUDNESS)]
    match_loudness: bool,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    files: Files,
}

const EXAMPLES: &str = "\
Examples:
  wavepair binaural recording.wav out.wav
  wavepair binaural choir.ogg out.flac --format fuma --yaw -30
  wavepair binaural film.wav out.wav --format 5.1 --hrtf my-head.sofa --headphones ParametricEQ.txt
  wavepair binaural takes/ rendered/ --format a-format --mounting inverted --bits 24

An angle given as A:B moves steadily from A to B over the file.";

#[derive(Args)]
#[command(next_help_heading = "Tuning")]
struct Tuning {
    #[arg(number = output::SHARPNESS)]
    sharpness: f32,
    #[arg(switch = binaural::LOW_LATENCY)]
    low_latency: bool,
    #[arg(number = binaural::FREQUENCY_SMOOTHING)]
    frequency_smoothing: f32,
    #[arg(number = binaural::TIME_SMOOTHING)]
    time_smoothing: f32,
    /// Two-wave: switch off the suppression of phase noise
    #[arg(long, conflicts_with_all = ["suppression_frequency", "suppression_width"])]
    no_suppression: bool,
    #[arg(number = binaural::SUPPRESSION_HZ)]
    suppression_frequency: f32,
    #[arg(number = binaural::SUPPRESSION_WIDTH)]
    suppression_width: f32,
    #[arg(choice = binaural::VIRTUAL_LAYOUT, value_parser = values::choice::<VirtualLayout>())]
    virtual_layout: VirtualLayout,
}

impl Binaural {
    pub fn run(self, typed: Typed) -> Result {
        let Self { method, listening_room, match_loudness, tuning, .. } = self;
        let Tuning { virtual_layout, sharpness, .. } = tuning;
        let latency = if tuning.low_latency { Latency::Low } else { Latency::Normal };
        let listener = self.head.spec(Target::Binaural)?;
        let spec = Spec { method, latency, virtual_layout, listening_room, match_loudness, ..listener };
        let (head, listening_room_db) = (self.pose.angles(), self.room_level);
        let mut controls = Controls { head, sharpness, listening_room_db, ..Controls::default() };
        controls.two_wave.frequency_smoothing = tuning.frequency_smoothing;
        controls.two_wave.time_smoothing = tuning.time_smoothing;
        controls.two_wave.phase_noise_suppression = !tuning.no_suppression;
        controls.two_wave.suppression_hz = tuning.suppression_frequency;
        controls.two_wave.suppression_width_hz = tuning.suppression_width;
        self.files.render(typed, Request { spec, controls, hints: self.input.hints()?, ..Request::default() })
    }
}
