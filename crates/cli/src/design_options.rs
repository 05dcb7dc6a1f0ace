//! The options that shape a loudspeaker decoder's matrix.

use clap::Args;
use wavepair_dsp::catalog::decoder;
use wavepair_dsp::speakers::{Microphones, Settings, Weights};

use crate::values::{self, FromCatalog};

#[derive(Args, Debug)]
#[command(next_help_heading = "Loudspeaker decoder")]
pub struct DesignOptions {
    #[arg(choice = decoder::WEIGHTS, value_parser = values::choice::<Weights>())]
    weights: Weights,
    #[arg(number = decoder::CROSSOVER)]
    crossover: f32,
    #[arg(switch = decoder::AMPLITUDE_NORMALISED)]
    amplitude_normalised: bool,
    #[arg(number = decoder::MIC_ANGLE)]
    mic_angle: f32,
    #[arg(number = decoder::MIC_PATTERN)]
    mic_pattern: f32,
    #[arg(switch = decoder::SINE_LAW)]
    sine_law: bool,
}

impl DesignOptions {
    pub fn settings(&self) -> Settings {
        Settings {
            weights: self.weights,
            crossover_hz: self.crossover,
            amplitude_normalised: self.amplitude_normalised,
            microphones: Microphones {
                angle_deg: self.mic_angle,
                pattern: self.mic_pattern,
                sine_law_correction: self.sine_law,
            },
            ..Settings::default()
        }
    }
}
