//! Parameters in the units that users see, which read back what users type.
//!
//! None has a step or a smoother: the processors get the exact value, and glide to it themselves.

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, Enum, EnumParam, FloatParam, FloatRange, IntParam, IntRange, Param};
use wavepair_dsp::catalog::{Choice, Number, Scale, Setting, Unit};
use wavepair_dsp::harmonics::MAX_ORDER;

/// A kind of setting that a parameter of type `P` can stand for.
pub trait ToParam<P> {
    /// A parameter whose name is made from the setting's label, as "Azimuth 2" is from "Azimuth".
    fn named(&self, name: impl Fn(&str) -> String) -> P;

    /// A parameter with the setting's label.
    fn param(&self) -> P {
        self.named(str::to_owned)
    }
}

impl ToParam<BoolParam> for Setting<bool> {
    fn named(&self, name: impl Fn(&str) -> String) -> BoolParam {
        BoolParam::new(name(self.about.label), (self.default)())
    }
}

impl<T: Choice> ToParam<ChoiceParam<T>> for Setting<T> {
    fn named(&self, name: impl Fn(&str) -> String) -> ChoiceParam<T> {
        EnumParam::new(name(self.about.label), Chosen((self.default)()))
    }
}

impl ToParam<FloatParam> for Number {
    fn named(&self, name: impl Fn(&str) -> String) -> FloatParam {
        float(name(self.about.label), (self.default)(), &self.scale)
    }
}

/// A menu of the library's values.
pub type ChoiceParam<T> = EnumParam<Chosen<T>>;

/// The value of a [`ChoiceParam`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chosen<T>(pub T);

impl<T: Choice> Enum for Chosen<T> {
    fn variants() -> &'static [&'static str] {
        T::LABELS
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(T::NAMES)
    }

    fn to_index(self) -> usize {
        T::VALUES.iter().position(|&value| value == self.0).unwrap_or(0)
    }

    fn from_index(index: usize) -> Self {
        Self(*T::VALUES.get(index).unwrap_or(&T::VALUES[0]))
    }
}

/// Declares a group of parameters, each as `field: Type = SETTING`, with the catalog's IDs and defaults.
#[macro_export]
macro_rules! parameters {
    ($(#[$meta:meta])* pub struct $group:ident { $($field:ident: $param:ty = $setting:expr,)+ }) => {
        $(#[$meta])*
        #[allow(missing_docs)]
        pub struct $group {
            $(pub $field: $param,)+
        }

        impl $group {
            /// With names that are made from the settings' labels.
            pub fn named(name: impl Fn(&str) -> String) -> Self {
                Self { $($field: $crate::params::ToParam::named(&$setting, &name),)+ }
            }
        }

        impl Default for $group {
            fn default() -> Self {
                Self::named(str::to_owned)
            }
        }

        // SAFETY: each pointer is to a field, and so lives as long as the group.
        #[allow(unsafe_code)]
        unsafe impl nice_plug::prelude::Params for $group {
            fn param_map(&self) -> Vec<(String, nice_plug::prelude::ParamPtr, String)> {
                vec![$(($setting.about.id.into(), nice_plug::prelude::Param::as_ptr(&self.$field), String::new())),+]
            }
        }
    };
}

/// Gives one of several parameters for a setting a default of its own.
pub fn starting_at(param: &mut FloatParam, setting: &Number, default: f32) {
    *param = float(param.name().into(), default, &setting.scale);
}

fn float(name: String, default: f32, scale: &Scale) -> FloatParam {
    let (min, max, unit) = (*scale.range.start(), *scale.range.end(), scale.unit);
    let range = match (unit, scale.middle) {
        (Unit::Fader, _) => FloatRange::Skewed { min, max, factor: 2.0 },
        (_, None) => FloatRange::Linear { min, max },
        (_, Some(middle)) => {
            FloatRange::Skewed { min, max, factor: 0.5_f32.ln() / ((middle - min) / (max - min)).ln() }
        }
    };
    let (symbol, shown_per_unit) = match unit {
        Unit::Degrees | Unit::Bearing => ("°", 1.0),
        Unit::Decibels | Unit::Fader => (" dB", 1.0),
        Unit::Milliseconds => (" ms", 1e3),
        Unit::Percent => (" %", 100.0),
        Unit::Symbol(symbol) => (symbol, 1.0),
    };
    let text = move |value: f32| match unit {
        Unit::Fader if value <= min => "-inf".into(),
        Unit::Symbol(_) => fixed(value, usize::from(value.abs() < 9.995) + usize::from(value.abs() < 99.95)),
        _ => fixed(shown_per_unit * value, usize::from(unit != Unit::Percent)),
    };
    let value = move |text: &str| match (unit, number(text, symbol.trim())) {
        (Unit::Fader, _) if text.starts_with("-inf") => Some(min),
        (Unit::Bearing, Some(angle)) if angle.abs() > 180.0 => {
            Some((angle + 180.0).rem_euclid(360.0) - 180.0)
        }
        (_, shown) => shown.map(|shown| shown / shown_per_unit),
    };
    FloatParam::new(name, default, range)
        .with_unit(symbol)
        .with_value_to_string(Arc::new(text))
        .with_string_to_value(Arc::new(value))
}

/// An Ambisonic order from 1 to 7, or 0, which is shown as "Auto".
impl ToParam<IntParam> for Setting<usize> {
    fn named(&self, name: impl Fn(&str) -> String) -> IntParam {
        IntParam::new(
            name(self.about.label),
            (self.default)() as i32,
            IntRange::Linear { min: 0, max: MAX_ORDER as i32 },
        )
        .with_value_to_string(Arc::new(|order| if order == 0 { "Auto".into() } else { order.to_string() }))
        .with_string_to_value(Arc::new(|text| {
            if text.eq_ignore_ascii_case("auto") { Some(0) } else { text.parse().ok() }
        }))
    }
}

/// Never gives "-0.0".
fn fixed(value: f32, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.chars().all(|c| "-0.".contains(c)) { text.replace('-', "") } else { text }
}

/// Reads a number with a decimal point or comma, then nothing or `unit`, which may have a prefix.
fn number(text: &str, unit: &str) -> Option<f32> {
    let text = text.trim().replace('−', "-").replace(',', ".").to_lowercase();
    let (digits, suffix) = text.split_at(text.find(|c| !"+-.0123456789".contains(c)).unwrap_or(text.len()));
    let (suffix, unit) = (suffix.trim(), unit.to_lowercase());
    let scale = match (suffix.strip_suffix(&unit).unwrap_or(suffix), unit.as_str()) {
        ("", _) | ("deg", "°") | ("x", "×") | ("m3", "m³") => 1.0,
        ("k", _) | ("s", "ms") => 1e3,
        ("c", "m") => 1e-2,
        ("m", "m" | "s") => 1e-3,
        _ => return None,
    };
    digits.parse::<f32>().ok().map(|value| value * scale).filter(|value| value.is_finite())
}
