//! The options that shape a loudspeaker decoder's matrix.

use clap::Args;
use wavepair_dsp::catalog::decoder;
use wavepair_dsp::speakers::{Settings, Weights};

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
        let mut settings = Settings::default();
        settings.weights = self.weights;
        settings.crossover_hz = self.crossover;
        settings.amplitude_normalised = self.amplitude_normalised;
        settings.microphones.angle_deg = self.mic_angle;
        settings.microphones.pattern = self.mic_pattern;
        settings.microphones.sine_law_correction = self.sine_law;
        settings
    }
}
