//! What can come out of an engine, and which settings bear on each.

use super::Pickup;
use crate::Target;

/// What an engine makes.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// A format.
    Target(Target),
    /// Virtual microphones.
    Pickup(Pickup),
    /// Stereo with no head in it, through the headphone EQ, to compare a binaural rendering with.
    PlainStereo,
}

impl From<Target> for Output {
    fn from(target: Target) -> Self {
        Self::Target(target)
    }
}

impl From<Pickup> for Output {
    fn from(pickup: Pickup) -> Self {
        Self::Pickup(pickup)
    }
}

impl Output {
    /// The format, if it is one.
    pub fn target(&self) -> Option<&Target> {
        if let Self::Target(target) = self { Some(target) } else { None }
    }

    /// How many channels it has, without any head-locked stereo.
    pub fn channels(&self) -> usize {
        match self {
            Self::Target(target) => target.channels(),
            Self::Pickup(pickup) => pickup.channels(),
            Self::PlainStereo => 2,
        }
    }

    /// Its family.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Target(Target::Ambisonics { .. }) => Kind::Ambisonics,
            Self::Target(Target::Binaural) => Kind::Binaural,
            Self::Target(Target::BinauralB) => Kind::BinauralB,
            Self::Target(Target::Transaural) => Kind::Transaural,
            Self::Target(Target::TransauralQuad) => Kind::TransauralQuad,
            Self::Target(Target::Uhj) => Kind::Uhj,
            Self::Target(Target::Speakers(_)) => Kind::Speakers,
            Self::Pickup(Pickup::Microphones(_)) => Kind::Microphones,
            Self::Pickup(_) => Kind::Pair,
            Self::PlainStereo => Kind::PlainStereo,
        }
    }
}

/// A family of [`Output`]s. It holds no data, so an audio thread can ask it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Ambisonics,
    Binaural,
    BinauralB,
    Transaural,
    TransauralQuad,
    Uhj,
    Speakers,
    Microphones,
    Pair,
    PlainStereo,
}

/// Settings that have an effect together, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The turn, the mirror and the head's pose.
    Turn,
    /// `tracked`.
    Tracking,
    /// The sharpness.
    Sharpness,
    /// `law`.
    Law,
    /// A layout's method, weights, microphones and near-field compensation.
    LinearDecoder,
    /// A layout's distances and bass management.
    Alignment,
    /// `method` and `same_latency`.
    Method,
    /// `latency`.
    Latency,
    /// The tuning of `TwoWave`.
    TwoWave,
    /// `virtual_layout`.
    VirtualLayout,
    /// `head`.
    Head,
    /// `span_deg`.
    Span,
    /// `headphones` and `match_loudness`.
    Headphones,
    /// `listening_room`.
    ListeningRoom,
}

impl Kind {
    /// Whether these settings can matter. A [`Plan`](super::Plan) knows the feed too, and so says no to more.
    pub fn uses(self, part: Part) -> bool {
        let is_ears = matches!(self, Self::Binaural | Self::Transaural);
        match part {
            Part::Turn => self != Self::PlainStereo,
            Part::Tracking => matches!(self, Self::Ambisonics | Self::Speakers),
            Part::Sharpness => is_ears || self.uses(Part::Tracking),
            Part::Law | Part::LinearDecoder | Part::Alignment => self == Self::Speakers,
            Part::Method | Part::Latency | Part::TwoWave | Part::VirtualLayout => is_ears,
            Part::Head => is_ears || matches!(self, Self::BinauralB | Self::TransauralQuad),
            Part::Span => matches!(self, Self::Transaural | Self::TransauralQuad),
            Part::Headphones => matches!(self, Self::Binaural | Self::PlainStereo),
            Part::ListeningRoom => self == Self::Binaural,
        }
    }

    /// Whether head-locked stereo follows its channels as two more, and is not mixed into them.
    pub fn keeps_pair_apart(self) -> bool {
        matches!(self, Self::Ambisonics | Self::BinauralB | Self::Microphones)
    }
}
