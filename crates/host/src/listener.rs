//! The choice of head, which every plugin that makes sound for two ears offers.

use nice_plug::prelude::{Enum, EnumParam, Params};
use wavepair_dsp::hrtf::{Equalisation, HrirSet, Hrtf};
use wavepair_formats::sofa::{self, Sofa};

use crate::FileSlot;

/// What the head is made flat for.
#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum HeadEq {
    /// Sound from all around.
    #[id = "diffuse"]
    Diffuse,
    /// Sound from straight ahead.
    #[id = "free-field"]
    #[name = "Free field"]
    FreeField,
    /// Nothing: the spectrum stays as measured.
    #[id = "none"]
    None,
}

/// A SOFA file and its equalisation, as a `#[nested]` field of a plugin's parameters.
#[derive(Params)]
pub struct HeadParams {
    /// The equalisation.
    #[id = "eq"]
    pub eq: EnumParam<HeadEq>,
    /// The user's head. Without one it is the KU100.
    #[persist = "hrtf"]
    pub file: FileSlot<Sofa>,
}

impl Default for HeadParams {
    fn default() -> Self {
        Self {
            eq: EnumParam::new("Head EQ", HeadEq::Diffuse),
            file: FileSlot::new(|_, bytes| sofa::parse(bytes)),
        }
    }
}

/// The part of a recipe that stands for [`HeadParams`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadRecipe {
    eq: HeadEq,
    revision: u64,
}

impl HeadParams {
    /// Safe on the audio thread.
    pub fn recipe(&self) -> HeadRecipe {
        HeadRecipe { eq: self.eq.value(), revision: self.file.revision() }
    }

    /// Prepares the head, waiting for a file that is loading. Instances with one head share its tables.
    pub fn design(&self, recipe: HeadRecipe, rate_hz: f32) -> Hrtf {
        let equalisation = match recipe.eq {
            HeadEq::Diffuse => Equalisation::DiffuseField,
            HeadEq::FreeField => Equalisation::FreeField,
            HeadEq::None => Equalisation::None,
        };
        let set = self.file.get().map_or_else(HrirSet::ku100, |sofa| sofa.set.clone());
        Hrtf::new(&set, rate_hz, equalisation)
    }
}
