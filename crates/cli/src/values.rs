//! Parsers for the values of options.

use std::ops::RangeInclusive;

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
