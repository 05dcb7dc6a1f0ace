//! What a renderer can be asked to produce.

use std::fmt;

use crate::harmonics::{Convention, channel_count};
use crate::speakers::Layout;

/// An output format.
#[derive(Clone, Debug, PartialEq)]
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

impl Target {
    /// Every target that has a name, which is how it is displayed.
    pub fn named() -> impl Iterator<Item = Self> {
        let ambisonics =
            [Convention::AmbiX, Convention::N3d, Convention::FuMa].into_iter().flat_map(|convention| {
                (1..=convention.max_order()).map(move |order| Self::Ambisonics { order, convention })
            });
        let layouts = Layout::names().filter_map(Layout::named).map(Self::Speakers);
        let plain = [Self::Binaural, Self::BinauralB, Self::Transaural, Self::TransauralQuad, Self::Uhj];
        ambisonics.chain(plain).chain(layouts)
    }

    /// The target called `name`, in any letter case: `ambix3`, `fuma1`, `binaural`, `7.1.4` and so on.
    pub fn from_name(name: &str) -> Option<Self> {
        let layout = Layout::named(name).map(Self::Speakers);
        layout.or_else(|| Self::named().find(|target| target.to_string().eq_ignore_ascii_case(name)))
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

    /// Whether it is rendered through an HRTF.
    pub fn needs_head(&self) -> bool {
        matches!(self, Self::Binaural | Self::BinauralB) || self.is_transaural()
    }

    /// Whether it ends in a crosstalk canceller, and so has a span.
    pub fn is_transaural(&self) -> bool {
        matches!(self, Self::Transaural | Self::TransauralQuad)
    }

    /// Its loudspeakers, if it is a layout.
    pub fn layout(&self) -> Option<&Layout> {
        if let Self::Speakers(layout) = self { Some(layout) } else { None }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Ambisonics { order, convention } => return write!(out, "{}{order}", convention.name()),
            Self::Binaural => "binaural",
            Self::BinauralB => "binaural-b",
            Self::Transaural => "transaural",
            Self::TransauralQuad => "transaural-quad",
            Self::Uhj => "uhj",
            Self::Speakers(layout) => layout.name(),
        })
    }
}
