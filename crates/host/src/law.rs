//! The menu of panning laws.

use nice_plug::prelude::Enum;
use wavepair_dsp::speakers::Law;

/// A [`Law`] as a parameter. The IDs are the command's spellings.
#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum LawChoice {
    #[id = "vbap"]
    #[name = "VBAP"]
    Vbap,
    #[id = "vbip"]
    #[name = "VBIP"]
    Vbip,
    #[id = "abap"]
    #[name = "ABAP"]
    Abap,
    #[id = "abip"]
    #[name = "ABIP"]
    Abip,
    #[id = "hybrid"]
    Hybrid,
    #[id = "local-ambisonic"]
    #[name = "Local Ambisonic"]
    LocalAmbisonic,
}

impl From<LawChoice> for Law {
    fn from(choice: LawChoice) -> Self {
        match choice {
            LawChoice::Vbap => Self::Vbap,
            LawChoice::Vbip => Self::Vbip,
            LawChoice::Abap => Self::Abap,
            LawChoice::Abip => Self::Abip,
            LawChoice::Hybrid => Self::Hybrid,
            LawChoice::LocalAmbisonic => Self::LocalAmbisonic,
        }
    }
}
