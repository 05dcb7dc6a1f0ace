//! The values of the menus. The IDs are the command's spellings.

use nice_plug::prelude::Enum;
use wavepair_dsp::binaural::{Method, VirtualLayout};

#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum MethodChoice {
    #[id = "auto"]
    Auto,
    #[id = "tracked"]
    Tracked,
    #[id = "two-wave"]
    #[name = "Two-wave"]
    TwoWave,
    #[id = "magls"]
    MagLS,
    #[id = "virtual"]
    Virtual,
}

impl From<MethodChoice> for Method {
    fn from(choice: MethodChoice) -> Self {
        match choice {
            MethodChoice::Auto => Self::Auto,
            MethodChoice::Tracked => Self::Tracked,
            MethodChoice::TwoWave => Self::TwoWave,
            MethodChoice::MagLS => Self::MagLs,
            MethodChoice::Virtual => Self::Virtual,
        }
    }
}

#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum RingChoice {
    #[id = "non-uniform"]
    #[name = "Non-uniform"]
    NonUniform,
    #[id = "uniform"]
    Uniform,
    #[id = "uniform-dense"]
    #[name = "Dense uniform"]
    UniformDense,
}

impl From<RingChoice> for VirtualLayout {
    fn from(choice: RingChoice) -> Self {
        match choice {
            RingChoice::NonUniform => Self::NonUniform,
            RingChoice::Uniform => Self::Uniform,
            RingChoice::UniformDense => Self::UniformDense,
        }
    }
}
