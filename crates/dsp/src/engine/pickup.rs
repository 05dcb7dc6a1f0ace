//! Virtual microphones as an output.

use crate::parametric::editing::VirtualMicrophone;
use crate::parametric::synthesis::editing::spaced_pair::SPACING_M;

/// Microphones in the turned scene. A pair faces the front, and gives left and right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pickup {
    /// This many [`VirtualMicrophone`]s, kept within 1 to 8, each with a channel.
    Microphones(usize),
    /// Cardioids at ±45°.
    Xy,
    /// The sum and difference of a cardioid to the front and a figure-of-eight to the left, over √2.
    Ms,
    /// Figures-of-eight at ±45°.
    Blumlein,
    /// Cardioids at ±55°, 17 cm apart.
    Ortf,
    /// Omnis, [`AB_SPACING_M`](Self::AB_SPACING_M) apart unless that is changed.
    Ab,
}

impl Pickup {
    /// The stereo pairs.
    pub const PAIRS: &[Self] = &[Self::Xy, Self::Ms, Self::Blumlein, Self::Ortf, Self::Ab];
    /// The usual distance between the microphones of an AB pair.
    pub const AB_SPACING_M: f32 = 0.5;
    /// The range of that distance.
    pub const SPACING_M: std::ops::RangeInclusive<f32> = SPACING_M;

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Microphones(_) => "microphones",
            Self::Xy => "xy",
            Self::Ms => "ms",
            Self::Blumlein => "blumlein",
            Self::Ortf => "ortf",
            Self::Ab => "ab",
        }
    }

    /// How many channels it gives.
    pub fn channels(self) -> usize {
        if let Self::Microphones(count) = self { count.clamp(1, VirtualMicrophone::MOST) } else { 2 }
    }
}
