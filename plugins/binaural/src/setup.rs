//! What A and B each have of their own: a method, a head and a headphone EQ.

use nice_plug::prelude::{BoolParam, Params};
use wavepair_dsp::binaural::Method;
use wavepair_dsp::catalog::binaural::{HEADPHONE_EQ, METHOD};
use wavepair_dsp::engine::Spec;
use wavepair_dsp::headphones::HeadphoneEq;
use wavepair_formats::headphones;
use wavepair_host::params::{ChoiceParam, ToParam};
use wavepair_host::{FileSlot, HeadParams, HeadRecipe};

#[derive(Params)]
pub struct SetupParams {
    #[id = "method"]
    pub method: ChoiceParam<Method>,
    #[nested]
    pub head: HeadParams,
    #[id = "headphone_eq"]
    pub headphone_eq: BoolParam,
    #[persist = "headphones"]
    pub headphones: FileSlot<HeadphoneEq>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SetupRecipe {
    pub method: Method,
    head: HeadRecipe,
    /// `None` while the EQ is off.
    headphones_revision: Option<u64>,
}

impl SetupParams {
    /// `suffix` follows each parameter's name.
    pub fn new(suffix: &str) -> Self {
        let name = |label: &str| format!("{label}{suffix}");
        Self {
            method: METHOD.named(name),
            head: HeadParams::with_suffix(suffix),
            headphone_eq: HEADPHONE_EQ.named(name),
            headphones: FileSlot::new(|_, bytes| headphones::parse(bytes)),
        }
    }

    pub fn recipe(&self) -> SetupRecipe {
        SetupRecipe {
            method: self.method.value().0,
            head: self.head.recipe(),
            headphones_revision: self.headphone_eq.value().then(|| self.headphones.revision()),
        }
    }

    /// What both set-ups share, with its own filled in.
    pub fn spec(&self, recipe: SetupRecipe, shared: &Spec) -> Spec {
        Spec {
            method: recipe.method,
            head: Some(self.head.design(recipe.head, shared.rate_hz)),
            headphones: recipe.headphones_revision.and_then(|_| self.headphones.get()).as_deref().cloned(),
            ..shared.clone()
        }
    }
}
