//! The parameters of a tetrahedral microphone.

use std::sync::{Arc, LazyLock};

use nice_plug::prelude::{FloatParam, IntParam, IntRange};
use wavepair_dsp::catalog::{Setting, input};
use wavepair_dsp::input::{Capsules, Microphone, Mounting};

use crate::parameters;
use crate::params::{ChoiceParam, ToParam};

/// The 24 orders of the usual tetrahedron, then those of its mirror image. Projects store the index.
static CAPSULE_ORDERS: LazyLock<Vec<Capsules>> = LazyLock::new(|| {
    let tetrahedra = [["FLU", "FRD", "BLD", "BRU"], ["FLD", "FRU", "BLU", "BRD"]];
    let orders = tetrahedra.into_iter().flat_map(|names| {
        (0..256).map(move |digits: usize| [6, 4, 2, 0].map(|shift| names[(digits >> shift) & 3]).join(","))
    });
    // An order that repeats a capsule does not parse.
    orders.filter_map(|order| order.parse().ok()).collect()
});

fn index_of(capsules: Capsules) -> Option<i32> {
    CAPSULE_ORDERS.iter().position(|&order| order == capsules).map(|index| index as i32)
}

impl ToParam<IntParam> for Setting<Capsules> {
    fn named(&self, name: impl Fn(&str) -> String) -> IntParam {
        let range = IntRange::Linear { min: 0, max: CAPSULE_ORDERS.len() as i32 - 1 };
        IntParam::new(name(self.about.label), index_of((self.default)()).unwrap_or(0), range)
            .with_value_to_string(Arc::new(|index| CAPSULE_ORDERS[index as usize].to_string()))
            .with_string_to_value(Arc::new(|text| index_of(text.parse().ok()?)))
    }
}

parameters! {
    /// A [`Microphone`] as parameters.
    pub struct MicrophoneParams {
        capsules: IntParam = input::CAPSULES,
        radius_mm: FloatParam = input::CAPSULE_RADIUS,
        pattern: FloatParam = input::CAPSULE_PATTERN,
        mounting: ChoiceParam<Mounting> = input::MOUNTING,
    }
}

impl MicrophoneParams {
    pub(super) fn microphone(&self) -> Microphone {
        Microphone {
            capsules: CAPSULE_ORDERS[self.capsules.value() as usize],
            radius_m: self.radius_mm.value() / 1e3,
            pressure_share: self.pattern.value(),
            mounting: self.mounting.value().0,
        }
    }
}
