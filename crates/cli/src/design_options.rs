//! The options that shape a loudspeaker decoder's matrix.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use wavepair_dsp::speakers::{CROSSOVER_HZ, Layout, Method, Microphones, Settings, Weights};

use crate::failure::{Failure, Result};
use crate::values;

#[derive(Args, Debug, Default, PartialEq)]
#[command(next_help_heading = "Loudspeaker decoder")]
pub struct DesignOptions {
    /// How the higher degrees are tapered [default: dual-band]
    #[arg(long, ignore_case = true, value_parser = weights_parser())]
    weights: Option<Weights>,
    /// Where the two bands meet [default: 700]
    #[arg(long, value_name = "HZ", value_parser = values::within(100.0..=4000.0))]
    crossover: Option<f32>,
    /// Make the basic band's gains sum to 1, and not their squares
    #[arg(long)]
    amplitude_normalised: bool,
    /// Two loudspeakers: the angle between the virtual microphones [default: 180]
    #[arg(long, value_name = "DEG", value_parser = values::within(0.0..=180.0))]
    mic_angle: Option<f32>,
    /// Two loudspeakers: 0 is omni, 0.5 cardioid and 1 figure-of-eight [default: 0.5]
    #[arg(long, value_name = "PATTERN", value_parser = values::within(0.0..=1.0))]
    mic_pattern: Option<f32>,
    /// Two loudspeakers: narrow the image above the crossover to match the bass
    #[arg(long)]
    sine_law: bool,
}

fn weights_parser() -> impl TypedValueParser<Value = Weights> {
    PossibleValuesParser::new(Weights::ALL.iter().map(|weights| weights.name()))
        .try_map(|name| Weights::from_name(&name).ok_or("no such weights"))
}

impl DesignOptions {
    /// Whether any was given.
    pub fn any(&self) -> bool {
        *self != Self::default()
    }

    /// Refuses a method or option that would do nothing on this layout.
    pub fn check(&self, method: Option<Method>, layout: &Layout) -> Result {
        let microphones = layout.is_pair() && matches!(method, None | Some(Method::Auto));
        let fault = match method {
            Some(Method::File) if layout.preset().is_none() => {
                "--method file needs a layout file that holds a decoder"
            }
            Some(Method::File) if self.any() => "a file's decoder has its own weights and bands",
            _ if !microphones && (self.mic_angle.or(self.mic_pattern).is_some() || self.sine_law) => {
                "the virtual microphones need two loudspeakers and the method auto"
            }
            _ if microphones && (self.weights.is_some() || self.amplitude_normalised) => {
                "two loudspeakers get virtual microphones, which have no weights; give --mic-pattern, or another --method"
            }
            _ => return Ok(()),
        };
        Err(Failure::Usage(format!("{fault}.")))
    }

    /// With no method and no option, a layout file's own decoder is used.
    pub fn settings(&self, method: Option<Method>) -> Settings {
        let (mut settings, pair) = (Settings::default(), Microphones::default());
        settings.method = method.unwrap_or_else(|| if self.any() { Method::Auto } else { Method::File });
        settings.weights = self.weights.unwrap_or_default();
        settings.crossover_hz = self.crossover.unwrap_or(CROSSOVER_HZ);
        settings.amplitude_normalised = self.amplitude_normalised;
        settings.microphones.angle_deg = self.mic_angle.unwrap_or(pair.angle_deg);
        settings.microphones.pattern = self.mic_pattern.unwrap_or(pair.pattern);
        settings.microphones.sine_law_correction = self.sine_law;
        settings
    }
}
