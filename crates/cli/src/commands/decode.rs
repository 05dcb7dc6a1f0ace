//! `wavepair decode`.

use clap::{Args, ValueEnum};
use wavepair_dsp::catalog::{decoder, output};
use wavepair_dsp::engine::Spec;
use wavepair_dsp::speakers::Method;
use wavepair_offline::{Controls, Request, Result};

use crate::design_options::DesignOptions;
use crate::edit_options::EditOptions;
use crate::head_options::HeadOptions;
use crate::input_options::InputOptions;
use crate::output_options::Files;
use crate::target_option::TargetOption;
use crate::turn_options::TurnOptions;
use crate::typed::Typed;
use crate::values::{self, FromCatalog};

/// Turn or edit B-format, and decode it to loudspeakers or convert it to another format
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Decode {
    #[command(flatten)]
    target: TargetOption,
    /// How to decode [default: the layout file's own decoder, else auto]
    #[arg(long, ignore_case = true, value_parser = values::one_of(ways()))]
    method: Option<Way>,
    #[arg(number = output::SHARPNESS)]
    sharpness: f32,
    #[command(flatten)]
    turn: TurnOptions,
    /// Mirror the scene before turning it; give several as x,y
    #[arg(long, value_name = "AXIS", ignore_case = true, value_delimiter = ',')]
    mirror: Vec<Axis>,
    #[command(flatten)]
    edits: EditOptions,
    #[command(flatten)]
    design: DesignOptions,
    #[command(flatten)]
    room: RoomOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
#[command(next_help_heading = "Listening room")]
struct RoomOptions {
    #[arg(switch = decoder::NEAR_FIELD)]
    near_field: bool,
    /// Put every loudspeaker at this distance [default: as in the file, else 2]
    #[arg(long, value_name = "M", value_parser = values::within(0.1..=100.0))]
    radius: Option<f32>,
    /// Leave out the delays and gains that make up for unequal distances
    #[arg(long)]
    no_align: bool,
    #[arg(optional_number = decoder::BASS_CROSSOVER)]
    bass_crossover: Option<f32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axis {
    /// Front and back
    X,
    /// Left and right
    Y,
    /// Up and down
    Z,
}

const EXAMPLES: &str = "\
Examples:
  wavepair decode scene.wav feeds.wav --to 7.1.4
  wavepair decode choir.amb choir.wav --to ambix1 --yaw -90
  wavepair decode scene.wav feeds.wav --to dome.json --near-field --bass-crossover 80
  wavepair decode choir.amb sharp.wav --to ambix3 --method tracked
  wavepair decode take.wav fixed.wav --to ambix1 --region 90,0=mute --ambience -6
  wavepair decode scene.wav desk.wav --to transaural --span 40

An angle given as A:B moves steadily from A to B over the file.";

/// A value of `--method`.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Linear(Method),
    Tracked,
}

fn ways() -> impl Iterator<Item = (&'static str, Way, &'static str)> {
    let linear = values::choices().map(|(name, method, help)| (name, Way::Linear(method), help));
    linear.chain([("tracked", Way::Tracked, decoder::TRACKED.about.help)])
}

impl Decode {
    pub fn run(self, typed: Typed) -> Result {
        let tracked = self.method == Some(Way::Tracked);
        let method = if let Some(Way::Linear(method)) = self.method { Some(method) } else { None };
        let mut speakers = self.design.settings();
        speakers.method = method.unwrap_or_default();
        speakers.near_field = self.room.near_field;
        speakers.align_distances = !self.room.no_align;
        speakers.bass_crossover_hz = self.room.bass_crossover;
        let spec = self.target.spec(&self.head)?;
        if let Some(layout) = spec.output.target().and_then(|target| target.layout()) {
            speakers = typed.asked.design(layout, method, speakers)?;
        }
        let mirror = [Axis::X, Axis::Y, Axis::Z].map(|axis| self.mirror.contains(&axis));
        let request = Request {
            spec: Spec { speakers, tracked, regions: self.edits.any(), ..spec },
            controls: Controls {
                rotation: self.turn.angles(),
                mirror,
                sharpness: self.sharpness,
                ..self.edits.controls()
            },
            hints: self.input.hints()?,
            radius_m: self.room.radius,
            ..Request::default()
        };
        self.files.render(typed, request)
    }
}
