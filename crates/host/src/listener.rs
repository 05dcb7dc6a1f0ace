//! The choice of head, which every plugin that makes sound for two ears offers.

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, FloatParam, Params};
use wavepair_dsp::catalog::head;
use wavepair_dsp::hrtf::{Equalisation, HeadFit, HrirSet, Hrtf};
use wavepair_formats::sofa::{self, Sofa};

use crate::FileSlot;
use crate::params::{ChoiceParam, ToParam};

/// A SOFA file, its equalisation and its fit, as a `#[nested]` field of a plugin's parameters.
#[derive(Params)]
pub struct HeadParams {
    /// The equalisation.
    #[id = "eq"]
    pub eq: ChoiceParam<Equalisation>,
    /// The listener's head circumference.
    #[id = "head_size"]
    pub size: FloatParam,
    /// Whether the deep bass is made flat.
    #[id = "extend_bass"]
    pub extend_bass: BoolParam,
    /// The user's head. Without one it is the KU100.
    #[persist = "hrtf"]
    pub file: FileSlot<Sofa>,
}

impl Default for HeadParams {
    fn default() -> Self {
        Self::with_suffix("")
    }
}

/// To the half centimetre, which is all that a tape tells. `None` is as measured.
fn size_cm(value: f32) -> Option<f32> {
    Some((2.0 * value).round() / 2.0).filter(|size_cm| HeadFit::SIZE_CM.contains(size_cm))
}

fn size_parameter(name: impl Fn(&str) -> String) -> FloatParam {
    head::SIZE
        .named(name)
        .with_unit("")
        .with_value_to_string(Arc::new(|value| {
            size_cm(value).map_or("As measured".into(), |cm| format!("{cm:.1} cm"))
        }))
        .with_string_to_value(Arc::new(|text| match text.trim().to_lowercase().replace(',', ".") {
            text if text.starts_with("as") => Some(*head::SIZE.scale.range.start()),
            text => text.trim_end_matches("cm").trim().parse().ok().filter(|cm: &f32| cm.is_finite()),
        }))
}

/// The part of a recipe that stands for [`HeadParams`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadRecipe {
    eq: Equalisation,
    fit: HeadFit,
    revision: u64,
}

impl HeadParams {
    /// With something after each parameter's name, for a plugin that has two heads.
    pub fn with_suffix(suffix: &str) -> Self {
        let name = |label: &str| format!("{label}{suffix}");
        Self {
            eq: head::EQ.named(name),
            size: size_parameter(name),
            extend_bass: head::EXTEND_BASS.named(name),
            file: FileSlot::new(|_, bytes| sofa::parse(bytes)),
        }
    }

    /// Safe on the audio thread.
    pub fn recipe(&self) -> HeadRecipe {
        let fit = HeadFit { size_cm: size_cm(self.size.value()), extend_bass: self.extend_bass.value() };
        HeadRecipe { eq: self.eq.value().0, fit, revision: self.file.revision() }
    }

    /// Prepares the head, waiting for a file that is loading. Instances with one head share its tables.
    pub fn design(&self, recipe: HeadRecipe, rate_hz: f32) -> Hrtf {
        let set = self.file.get().map_or_else(HrirSet::ku100, |sofa| sofa.set.clone());
        Hrtf::fitted(&set, rate_hz, recipe.eq, recipe.fit)
    }
}
