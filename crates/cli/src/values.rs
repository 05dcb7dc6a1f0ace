//! Parsers for the values of options.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use wavepair_dsp::speakers::Law;

/// A finite number. Give the option `allow_hyphen_values`, so that `--yaw -90` needs no `=`.
pub fn finite(word: &str) -> Result<f32, String> {
    word.parse()
        .ok()
        .filter(|value: &f32| value.is_finite())
        .ok_or_else(|| "give a number, such as -12.5".into())
}

/// A number within `range`.
pub fn within(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |word| {
        let value = finite(word).ok().filter(|value| range.contains(value));
        value.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

/// The name of a panning law.
pub fn law() -> impl TypedValueParser<Value = Law> {
    PossibleValuesParser::new(Law::ALL.iter().map(|law| law.name()))
        .try_map(|name| Law::from_name(&name).ok_or("no such law"))
}
