//! The parameters of a tetrahedral microphone.

use std::sync::{Arc, LazyLock};

use nice_plug::prelude::{Enum, EnumParam, FloatParam, IntParam, IntRange, Params};
use wavepair_dsp::input::{Capsules, Microphone, Mounting};

use crate::params::quantity;

/// How the microphone was held.
#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum MountingChoice {
    /// Capsules on top.
    #[id = "upright"]
    Upright,
    /// Hanging.
    #[id = "inverted"]
    Inverted,
    /// Pointing forward.
    #[id = "end-fire"]
    #[name = "End-fire"]
    EndFire,
}

/// The 24 orders of the usual tetrahedron, then those of its mirror image. Projects store the index.
static CAPSULE_ORDERS: LazyLock<Vec<Capsules>> = LazyLock::new(|| {
    let tetrahedra = [["FLU", "FRD", "BLD", "BRU"], ["FLD", "FRU", "BLU", "BRD"]];
    let orders = tetrahedra.into_iter().flat_map(|names| {
        (0..256).map(move |digits: usize| [6, 4, 2, 0].map(|shift| names[(digits >> shift) & 3]).join(","))
    });
    // An order that repeats a capsule does not parse.
    orders.filter_map(|order| order.parse().ok()).collect()
});

/// A [`Microphone`] as parameters.
#[derive(Params)]
pub struct MicrophoneParams {
    /// One of the 48 orders that make a tetrahedron.
    #[id = "capsules"]
    pub capsules: IntParam,
    /// From the centre to a capsule.
    #[id = "capsule_radius"]
    pub radius_mm: FloatParam,
    /// The share of pressure in a capsule's pattern.
    #[id = "capsule_pattern"]
    pub pattern: FloatParam,
    /// How it was held.
    #[id = "mounting"]
    pub mounting: EnumParam<MountingChoice>,
}

impl Default for MicrophoneParams {
    fn default() -> Self {
        let usual = Microphone::default();
        let capsules =
            IntParam::new("Capsules", 0, IntRange::Linear { min: 0, max: CAPSULE_ORDERS.len() as i32 - 1 })
                .with_value_to_string(Arc::new(|index| CAPSULE_ORDERS[index as usize].to_string()))
                .with_string_to_value(Arc::new(|text| {
                    let typed: Capsules = text.parse().ok()?;
                    CAPSULE_ORDERS.iter().position(|order| *order == typed).map(|index| index as i32)
                }));
        Self {
            capsules,
            radius_mm: quantity("Capsule radius", 1e3 * usual.radius_m, 0.0..=50.0, 25.0, " mm"),
            pattern: quantity("Capsule pattern", usual.pressure_share, 0.25..=0.75, 0.5, ""),
            mounting: EnumParam::new("Mounting", MountingChoice::Upright),
        }
    }
}

impl MicrophoneParams {
    pub(super) fn microphone(&self) -> Microphone {
        let mut microphone = Microphone::default();
        microphone.capsules = CAPSULE_ORDERS[self.capsules.value() as usize];
        microphone.radius_m = self.radius_mm.value() / 1e3;
        microphone.pressure_share = self.pattern.value();
        microphone.mounting = match self.mounting.value() {
            MountingChoice::Upright => Mounting::Upright,
            MountingChoice::Inverted => Mounting::Inverted,
            MountingChoice::EndFire => Mounting::EndFire,
        };
        microphone
    }
}
