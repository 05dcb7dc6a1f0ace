//! What a renderer can be asked to produce.

use std::fmt;

use crate::harmonics::{Convention, channel_count};
use crate::speakers::Layout;

/// An output format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Target {
    /// B-format.
    Ambisonics {
        /// From 1 to the convention's highest.
        order: usize,
        /// The channel order and scaling.
        convention: Convention,
    },
    /// Two ears, for headphones.
    Binaural,
    /// First-order AmbiX at the left ear, then at the right (Jot et al. 1999, §2.3).
    BinauralB,
    /// Two ears, through a pair of loudspeakers with their crosstalk cancelled.
    Transaural,
    /// The same through a front and a rear pair: front left, front right, rear left, rear right.
    TransauralQuad,
    /// Two-channel UHJ.
    Uhj,
    /// Loudspeaker feeds.
    Speakers(Layout),
}

const PLAIN: [(&str, Target); 5] = [
    ("binaural", Target::Binaural),
    ("binaural-b", Target::BinauralB),
    ("transaural", Target::Transaural),
    ("transaural-quad", Target::TransauralQuad),
    ("uhj", Target::Uhj),
];

const PREFIXES: [(&str, Convention); 3] =
    [("ambix", Convention::AmbiX), ("n3d", Convention::N3d), ("fuma", Convention::FuMa)];

impl Target {
    /// Every target that has a name, which is how it is displayed.
    pub fn named() -> impl Iterator<Item = Self> {
        let ambisonics = PREFIXES.into_iter().flat_map(|(_, convention)| {
            (1..=convention.max_order()).map(move |order| Self::Ambisonics { order, convention })
        });
        let layouts = Layout::NAMES.iter().filter_map(|name| Layout::named(name)).map(Self::Speakers);
        ambisonics.chain(PLAIN.map(|(_, target)| target)).chain(layouts)
    }

    /// The target called `name`, in any letter case: `ambix3`, `fuma1`, `binaural`, `7.1.4` and so on.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::named().find(|target| target.to_string().eq_ignore_ascii_case(name))
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        match self {
            Self::Ambisonics { order, .. } => channel_count(*order),
            Self::Binaural | Self::Transaural | Self::Uhj => 2,
            Self::TransauralQuad => 4,
            Self::BinauralB => 8,
            Self::Speakers(layout) => layout.channels(),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ambisonics { order, convention } => {
                let prefix = PREFIXES.iter().find(|(_, known)| known == convention);
                write!(out, "{}{order}", prefix.map_or("", |(prefix, _)| prefix))
            }
            Self::Speakers(layout) => out.write_str(layout.name()),
            _ => out.write_str(PLAIN.iter().find(|(_, known)| known == self).map_or("", |(name, _)| name)),
        }
    }
}
