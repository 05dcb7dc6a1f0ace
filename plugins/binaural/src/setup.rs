//! What A and B each have of their own: a method, a head and a headphone EQ.

use nice_plug::prelude::{BoolParam, EnumParam, Params};
use wavepair_dsp::engine::Spec;
use wavepair_dsp::headphones::HeadphoneEq;
use wavepair_formats::headphones;
use wavepair_host::{FileSlot, HeadParams, HeadRecipe};

use crate::choices::MethodChoice;

#[derive(Params)]
pub struct SetupParams {
    #[id = "method"]
    pub method: EnumParam<MethodChoice>,
    #[nested]
    pub head: HeadParams,
    #[id = "headphone_eq"]
    pub headphone_eq: BoolParam,
    #[persist = "headphones"]
    pub headphones: FileSlot<HeadphoneEq>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SetupRecipe {
    pub method: MethodChoice,
    head: HeadRecipe,
    /// `None` while the EQ is off.
    headphones_revision: Option<u64>,
}

impl SetupParams {
    /// `suffix` follows each parameter's name.
    pub fn new(suffix: &str) -> Self {
        Self {
            method: EnumParam::new(format!("Method{suffix}"), MethodChoice::Auto),
            head: HeadParams::with_suffix(suffix),
            headphone_eq: BoolParam::new(format!("Headphone EQ{suffix}"), true),
            headphones: FileSlot::new(|_, bytes| headphones::parse(bytes)),
        }
    }

    pub fn recipe(&self) -> SetupRecipe {
        SetupRecipe {
            method: self.method.value(),
            head: self.head.recipe(),
            headphones_revision: self.headphone_eq.value().then(|| self.headphones.revision()),
        }
    }

    /// The settings that both set-ups share, with its own filled in.
    pub fn design(&self, recipe: SetupRecipe, shared: &Spec) -> Spec {
        Spec {
            method: recipe.method.into(),
            headphones: recipe.headphones_revision.and_then(|_| self.headphones.get()).as_deref().cloned(),
            head: Some(self.head.design(recipe.head, shared.rate_hz)),
            ..shared.clone()
        }
    }
}
