//! `wavepair extract`: virtual microphones.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use wavepair_dsp::Processor;
use wavepair_dsp::engine::{Engine, Feed, Pickup, Spec};
use wavepair_dsp::geometry::Quat;
use wavepair_dsp::parametric::editing::VirtualMicrophone;
use wavepair_formats::audio::Content;

use super::decode::{EditOptions, TurnOptions, azimuth_elevation, named};
use crate::batch::Files;
use crate::failure::{Failure, Result};
use crate::input_options::InputOptions;
use crate::values;

const EXAMPLES: &str = "\
Examples:
  wavepair extract take.wav talker.wav --mic 30,0
  wavepair extract take.wav two.wav --mic 30,0,15 --mic -90,10,follow
  wavepair extract take.wav mid-side.wav --mic 0,0,cardioid --mic 90,0,figure-8
  wavepair extract choir.amb stereo.wav --pair ortf --yaw 20

`wavepair analyse take.wav` lists the directions of the sources.";

/// The patterns that have a name, and their widths.
const PATTERNS: [(&str, f32); 5] = [
    ("omni", 180.0),
    ("cardioid", 90.0),
    ("supercardioid", 77.8),
    ("hypercardioid", VirtualMicrophone::HYPERCARDIOID_DEG),
    ("shotgun", 20.0),
];

/// Aim microphones into a recording after the take
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("pickup").args(["mic", "pair"]).required(true))]
#[command(mut_arg("yaw", |arg| arg.help("Aim the pair, or all microphones, to the left. A:B moves steadily over the file")))]
#[command(mut_arg("pitch", |arg| arg.help("Aim them upward")))]
#[command(mut_arg("roll", |arg| arg.help("Lift their left side")))]
pub struct Extract {
    /// A microphone, which gets one channel; up to eight. WIDTH is a half-angle [default: 20], or omni,
    /// cardioid, supercardioid, hypercardioid or figure-8. With `follow` it stays with the nearest source
    #[arg(long, value_name = "AZ,EL[,WIDTH][,follow]", allow_hyphen_values = true, value_parser = microphone)]
    mic: Vec<VirtualMicrophone>,
    /// A stereo pair, which gives left and right
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = pair_parser())]
    pair: Option<Pickup>,
    /// For --pair ab: the distance between the microphones [default: 0.5]
    #[arg(long, value_name = "M", value_parser = values::within(Pickup::SPACING_M))]
    spacing: Option<f32>,
    #[command(flatten)]
    turn: TurnOptions,
    #[command(flatten)]
    edits: EditOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    files: Files,
}

fn pair_parser() -> impl TypedValueParser<Value = Pickup> {
    PossibleValuesParser::new(Pickup::PAIRS.iter().map(|pair| pair.name())).try_map(|name| {
        Pickup::PAIRS
            .iter()
            .copied()
            .find(|pair| pair.name().eq_ignore_ascii_case(&name))
            .ok_or("no such pair")
    })
}

fn microphone(word: &str) -> std::result::Result<VirtualMicrophone, String> {
    let word = word.to_lowercase();
    let mut parts: Vec<&str> = word.split(',').map(str::trim).collect();
    let follows = parts.pop_if(|last| *last == "follow").is_some();
    let ([azimuth, elevation] | [azimuth, elevation, _]) = parts[..] else {
        return Err("give an azimuth, an elevation and perhaps a width, as in 30,0 or -90,10,45".into());
    };
    let (azimuth_deg, elevation_deg) = azimuth_elevation(azimuth, elevation)?;
    let mut microphone = VirtualMicrophone::at(azimuth_deg, elevation_deg);
    microphone.follows = follows;
    match parts.get(2).map(|&width| (width, PATTERNS.iter().find(|pattern| pattern.0 == width))) {
        None => {}
        Some(("figure-8", _)) => microphone.figure_eight = true,
        Some((_, Some(&(_, width_deg)))) => microphone.width_deg = width_deg,
        Some((width, None)) => {
            let width_deg = named("width", width, VirtualMicrophone::WIDTH_DEG);
            microphone.width_deg =
                width_deg.map_err(|fault| format!("{fault}, or a pattern such as cardioid"))?;
        }
    }
    Ok(microphone)
}

impl Extract {
    pub fn run(self) -> Result {
        self.check()?;
        let pickup = self.pair.unwrap_or(Pickup::Microphones(self.mic.len()));
        self.files.for_each("extract", &[], |mut job| {
            let (format, channels) = self.input.read_field(&mut job.input)?;
            let mut decoder = Engine::new(&Spec {
                rate_hz: job.input.info().sample_rate_hz as f32,
                feed: Feed::Field(format, channels),
                output: pickup.into(),
                regions: self.edits.any(),
                ..Spec::default()
            })?;
            job.input.note(decoder.summary_at(decoder.plan().order()));
            job.output.smear_samples = decoder.tail_samples() - decoder.ringing_samples();
            self.edits.apply(&mut decoder);
            self.mic
                .iter()
                .enumerate()
                .for_each(|(index, microphone)| decoder.set_microphone(index, microphone));
            decoder.set_spacing_m(self.spacing.unwrap_or(Pickup::AB_SPACING_M));
            // Aiming the microphones one way is turning the scene the other.
            let content = self.pair.and(Content::from_name("stereo"));
            self.turn.render(job, decoder, content, |decoder, aim| {
                decoder.set_rotation(Quat::from(aim).conjugate())
            })
        })
    }

    fn check(&self) -> Result {
        let (count, most) = (self.mic.len(), VirtualMicrophone::MOST);
        if count > most {
            let fault = format!(
                "--mic gives {count} microphones, and the limit is {most}. Extract the rest to another file."
            );
            return Err(Failure::Usage(fault));
        }
        if self.spacing.is_some() && self.pair != Some(Pickup::Ab) {
            return Err(Failure::Usage("--spacing needs --pair ab.".into()));
        }
        self.edits.check()
    }
}
