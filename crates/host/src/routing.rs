//! Menus of what comes in and what goes out, filled from the core's lists.
//!
//! They grow with those lists. So they cannot be automated, and projects store an entry's name.

use std::sync::LazyLock;

use nice_plug::prelude::{Enum, EnumParam};
use wavepair_dsp::Target;
use wavepair_dsp::catalog::Setting;
use wavepair_dsp::engine::{Kind, Output, Pickup};
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::speakers::Layout;

/// What projects store, what users see, and the value.
pub type Entry<T> = (&'static str, &'static str, T);

/// Makes a type the value of a menu with these entries. The first is the default.
#[macro_export]
macro_rules! routing_menu {
    ($value:ty, $entries:expr) => {
        const _: () = {
            // The first parameter forces it, so the audio thread only reads it.
            static MENU: std::sync::LazyLock<(Vec<&str>, Vec<&str>, Vec<$value>)> =
                std::sync::LazyLock::new(|| $entries.collect());

            impl nice_plug::prelude::Enum for $value {
                fn ids() -> Option<&'static [&'static str]> {
                    Some(&MENU.0)
                }

                fn variants() -> &'static [&'static str] {
                    &MENU.1
                }

                fn to_index(self) -> usize {
                    MENU.2.iter().position(|&value| value == self).unwrap_or(0)
                }

                fn from_index(index: usize) -> Self {
                    *MENU.2.get(index).unwrap_or(&MENU.2[0])
                }
            }
        };
    };
}

/// The parameter for a [`routing_menu!`].
pub fn parameter<T: Enum + PartialEq + 'static>(setting: &Setting<()>) -> EnumParam<T> {
    EnumParam::new(setting.about.label, T::from_index(0)).non_automatable()
}

/// What the menu shows for a value.
pub fn label<T: Enum>(value: T) -> &'static str {
    T::variants()[value.to_index()]
}

/// Each convention of B-format.
pub fn conventions<T>(value: fn(Convention) -> T) -> impl Iterator<Item = Entry<T>> {
    Convention::ALL.iter().map(move |&convention| (convention.name(), convention.label(), value(convention)))
}

/// Each built-in layout.
pub fn layouts<T>(value: fn(&'static Layout) -> T) -> impl Iterator<Item = Entry<T>> {
    OUTPUTS.iter().filter_map(move |(name, label, output)| {
        Some((name.as_str(), label.as_str(), value(output.target()?.layout()?)))
    })
}

/// Every output but B-format, with its name and label. Loudspeakers come last.
static OUTPUTS: LazyLock<Vec<(String, String, Output)>> = LazyLock::new(|| {
    let capitalised = |name: &str| name[..1].to_uppercase() + &name[1..].replace('-', " ");
    let targets =
        Target::named().filter(|target| !matches!(target, Target::Ambisonics { .. })).map(|target| {
            let name = target.to_string();
            let label = match target {
                Target::Speakers(_) => Layout::label(&name).into(),
                Target::BinauralB => "Binaural B-format".into(),
                Target::Uhj => name.to_uppercase(),
                _ => capitalised(&name),
            };
            (name, label, Output::from(target))
        });
    let pickups = [Pickup::Microphones(1)].iter().chain(Pickup::PAIRS).map(|&pickup| {
        let label = match (pickup, pickup.name()) {
            (Pickup::Microphones(_), name) => capitalised(name),
            (_, initials) if initials.len() <= 4 => initials.to_uppercase() + " pair",
            (_, name) => capitalised(name) + " pair",
        };
        (pickup.name().into(), label, pickup.into())
    });
    let mut outputs: Vec<_> = targets.chain(pickups).collect();
    outputs.sort_by_key(|(_, _, output)| output.kind() == Kind::Speakers);
    outputs
});

/// An entry of an Output menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Destination {
    /// What suits the track.
    Auto,
    /// B-format, whose order is another parameter.
    Field(Convention),
    /// Any other of the core's outputs.
    Named(&'static Output),
    /// The loudspeakers of a file, or stereo until there is one.
    OwnLayout,
}

impl Destination {
    /// The entries whose kind a plugin can make.
    pub fn entries(can_make: fn(Kind) -> bool) -> impl Iterator<Item = Entry<Self>> {
        let named = OUTPUTS.iter().map(|(name, label, output)| (&**name, &**label, Self::Named(output)));
        let all = [("auto", "Auto", Self::Auto)].into_iter().chain(conventions(Self::Field)).chain(named);
        all.chain([("custom", "Own layout", Self::OwnLayout)]).filter(move |entry| can_make(entry.2.kind()))
    }

    /// The output with this name of the core's, or else `Auto`.
    pub fn named(name: &str) -> Self {
        OUTPUTS.iter().find(|known| known.0 == name).map_or(Self::Auto, |known| Self::Named(&known.2))
    }

    /// Settles `Auto`: AmbiX where that fits, and else the output called `narrow`.
    pub fn settled(self, outputs: usize, narrow: &str) -> Self {
        match self {
            Self::Auto if outputs < 4 => Self::named(narrow),
            Self::Auto => Self::Field(Convention::AmbiX),
            chosen => chosen,
        }
    }

    /// Its family, which tells what settings matter.
    pub fn kind(self) -> Kind {
        match self {
            Self::Auto | Self::Field(_) => Kind::Ambisonics,
            Self::Named(output) => output.kind(),
            Self::OwnLayout => Kind::Speakers,
        }
    }

    /// The core's output, given an order for B-format and the user's own layout. Not for the audio thread.
    pub fn output(self, order: usize, own: Option<&Layout>) -> Output {
        match (self, own) {
            (Self::Auto, _) => Self::Field(Convention::AmbiX).output(order, own),
            (Self::Field(convention), _) => {
                Target::Ambisonics { order: order.clamp(1, convention.max_order()), convention }.into()
            }
            (Self::Named(output), _) => output.clone(),
            (Self::OwnLayout, Some(own)) => Target::Speakers(own.clone()).into(),
            (Self::OwnLayout, None) => Self::named("stereo").output(order, own),
        }
    }
}
