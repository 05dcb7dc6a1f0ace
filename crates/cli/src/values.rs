//! Options that are made from the catalog, and parsers for values.

use std::ffi::OsStr;
use std::ops::RangeInclusive;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command};
use wavepair_dsp::catalog::{About, Choice, Number, Setting, Unit};
use wavepair_offline::Sweep;

/// Gives an option a setting's spelling, help, range and default, as in `#[arg(number = output::SPAN)]`.
pub trait FromCatalog {
    fn switch(self, setting: Setting<bool>) -> Arg;
    /// The option needs [`choice`] as its parser too.
    fn choice<T: Choice>(self, setting: Setting<T>) -> Arg;
    fn number(self, setting: Number) -> Arg;
    /// With no default, for an option whose absence means something.
    fn optional_number(self, setting: Number) -> Arg;
    fn sweep(self, setting: Number) -> Arg;
}

fn about(arg: Arg, about: About) -> Arg {
    arg.long(about.option).help(about.help.trim_end_matches('.')).required(false)
}

impl FromCatalog for Arg {
    fn switch(self, setting: Setting<bool>) -> Arg {
        about(self, setting.about)
    }

    fn choice<T: Choice>(self, setting: Setting<T>) -> Arg {
        let default = T::VALUES.iter().position(|&value| value == (setting.default)());
        about(self, setting.about).ignore_case(true).default_value(T::NAMES[default.unwrap_or(0)])
    }

    fn number(self, setting: Number) -> Arg {
        // clap keeps only static text, and there are few options.
        let default: &str = (setting.default)().to_string().leak();
        self.optional_number(setting).default_value(default)
    }

    fn optional_number(self, setting: Number) -> Arg {
        let (range, help) = (setting.scale.option_range, setting.about.help.trim_end_matches('.'));
        let unit: &str = match setting.scale.unit {
            Unit::Degrees | Unit::Bearing => "DEG",
            Unit::Decibels | Unit::Fader => "DB",
            Unit::Milliseconds => "SECONDS",
            Unit::Percent | Unit::Symbol("") => "AMOUNT",
            Unit::Symbol(symbol) => symbol.trim().to_uppercase().leak(),
        };
        let limits = limits(&range).map(|limits| format!(" [{limits}]")).unwrap_or_default();
        let arg = about(self, setting.about).help(format!("{help}{limits}")).value_name(unit);
        arg.allow_hyphen_values(*range.start() < 0.0).value_parser(within(range))
    }

    fn sweep(self, setting: Number) -> Arg {
        let range = setting.scale.option_range.clone();
        self.number(setting).allow_hyphen_values(true).value_parser(move |word: &str| {
            let sweep =
                word.parse().ok().filter(|x: &Sweep| range.contains(&x.from) && range.contains(&x.to));
            sweep.ok_or_else(|| format!("{}, or two with a colon between", remedy(&range)))
        })
    }
}

fn limits(range: &RangeInclusive<f32>) -> Option<String> {
    (*range.end() < f32::MAX).then(|| format!("from {} to {}", range.start(), range.end()))
}

fn remedy(range: &RangeInclusive<f32>) -> String {
    limits(range).map_or("give a number, such as -12.5".into(), |limits| format!("give a number {limits}"))
}

/// A number within `range`.
pub fn within(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |word| word.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| remedy(&range))
}

/// One of these names, each with its value and any help. The option needs `ignore_case`.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T, &'static str)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices);
    let listed = choices.iter().map(|&(name, _, help)| match help.trim_end_matches('.') {
        "" => name.into(),
        help => PossibleValue::new(name).help(help),
    });
    PossibleValuesParser::new(listed).try_map(move |word| {
        choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(&word))
            .map(|choice| choice.1)
            .ok_or("no such choice")
    })
}

/// The name, value and help of each of the catalog's choices.
pub fn choices<T: Choice>() -> impl Iterator<Item = (&'static str, T, &'static str)> {
    (0..T::VALUES.len()).map(|index| (T::NAMES[index], T::VALUES[index], T::HELP[index]))
}

pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    one_of(choices())
}

/// Lists these names, and takes whatever the function does. Any other word gets clap's suggestions.
#[derive(Clone)]
pub struct Suggesting<T>(pub Vec<&'static str>, pub fn(&OsStr) -> Option<T>);

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Suggesting<T> {
    type Value = T;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, word: &OsStr) -> Result<T, clap::Error> {
        let listed = || PossibleValuesParser::new(&self.0).parse_ref(command, arg, word);
        self.1(word).ok_or_else(|| listed().expect_err("the function takes every listed name"))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}
