//! What an entry of the catalog holds.

use std::ops::RangeInclusive;

/// What a setting is called, and what it does.
#[derive(Clone, Copy, Debug)]
pub struct About {
    /// What projects and presets store it by.
    pub id: &'static str,
    /// What hosts and editors show.
    pub label: &'static str,
    /// The command's long option, without its dashes, or empty. A value may follow, as in `mirror x`.
    pub option: &'static str,
    /// What it does, in a sentence or two of plain text.
    pub help: &'static str,
}

/// A switch (`bool`), a [`Choice`](super::Choice), a count or a [`Number`].
#[derive(Clone, Debug)]
pub struct Setting<T, S = ()> {
    /// Its words.
    pub about: About,
    /// Gives the default, which is the library's own wherever that has one.
    pub default: fn() -> T,
    /// A number's range and unit.
    pub scale: S,
}

/// A setting that is continuous.
pub type Number = Setting<f32, Scale>;

/// The values of a [`Number`].
#[derive(Clone, Debug)]
pub struct Scale {
    /// What a knob covers.
    pub range: RangeInclusive<f32>,
    /// What the command takes.
    pub option_range: RangeInclusive<f32>,
    /// How a value is shown.
    pub unit: Unit,
    /// The value halfway along a knob that is not linear.
    pub middle: Option<f32>,
}

/// What a [`Number`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// An angle.
    Degrees,
    /// An angle round the whole circle, where 270° is −90°.
    Bearing,
    /// A level.
    Decibels,
    /// A level whose lowest value is silence, and whose knob is finest round 0 dB.
    Fader,
    /// A time in seconds, shown in milliseconds.
    Milliseconds,
    /// A share from 0 to 1, shown in percent.
    Percent,
    /// Any other quantity, shown to three figures and then this symbol.
    Symbol(&'static str),
}

/// For an option that takes any angle, so that a sweep can make several turns.
pub(super) const ANY: RangeInclusive<f32> = f32::MIN..=f32::MAX;
pub(super) const BEARING: Scale = linear(-180.0..=180.0, Unit::Bearing).in_command(ANY);
pub(super) const TILT: Scale = degrees(-180.0..=180.0).in_command(ANY);
pub(super) const LATITUDE: Scale = degrees(-90.0..=90.0);
pub(super) const SHARE: Scale = linear(0.0..=1.0, Unit::Percent);

pub(super) const fn linear(range: RangeInclusive<f32>, unit: Unit) -> Scale {
    Scale { option_range: *range.start()..=*range.end(), range, unit, middle: None }
}

pub(super) const fn skewed(range: RangeInclusive<f32>, middle: f32, symbol: &'static str) -> Scale {
    Scale { middle: Some(middle), ..linear(range, Unit::Symbol(symbol)) }
}

pub(super) const fn degrees(range: RangeInclusive<f32>) -> Scale {
    linear(range, Unit::Degrees)
}

pub(super) const fn fader(max_db: f32) -> Scale {
    linear(-100.0..=max_db, Unit::Fader)
}

impl Scale {
    pub(super) const fn in_command(self, option_range: RangeInclusive<f32>) -> Self {
        Self { option_range, ..self }
    }
}

/// The settings of one plugin.
#[derive(Clone, Copy, Debug)]
pub struct Catalog(pub &'static [&'static [About]]);

impl Catalog {
    /// The setting behind a parameter's ID, which may have a number after it, or `b_` before it for set-up B.
    pub fn find(self, id: &str) -> Option<&'static About> {
        let id = id.trim_start_matches("b_").trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        self.0.iter().copied().flatten().find(|about| about.id == id)
    }
}

/// Declares a list, and in it settings as `NAME: Type = "id" "Label" "option", default, scale;`. Only a
/// number has a scale, and the option may be left out. The doc comment is the help.
macro_rules! settings {
    ($list:ident: $(
        $(#[doc = $help:literal])+
        $name:ident: $kind:ty = $id:literal $label:literal $($option:literal)?, $default:expr $(, $scale:expr)?;
    )+) => {
        $($(#[doc = $help])+
        pub const $name: $kind = $crate::catalog::Setting {
            about: $crate::catalog::About {
                id: $id,
                label: $label,
                option: concat!($($option)?),
                help: concat!($($help),+).trim_ascii(),
            },
            default: || $default,
            scale: ($($scale)?),
        };)+
        pub(super) const $list: &[$crate::catalog::About] = &[$($name.about),+];
    };
}
pub(super) use settings;
