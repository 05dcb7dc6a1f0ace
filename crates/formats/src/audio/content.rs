//! What a file's channels mean.

use std::fmt::{self, Display};

/// The meaning of a file's channels. It prints as the word that `--format` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// B-format in ACN order with SN3D weights.
    Ambix,
    /// B-format in Furse-Malham order and weights.
    Fuma,
    /// B-format in ACN order with N3D weights.
    N3d,
    /// The four capsules of a tetrahedral microphone.
    AFormat,
    /// UHJ.
    Uhj,
    /// Binaural B-format: four channels for each ear (Jot, Larcher & Pernaux 1999).
    BinauralB,
    /// Loudspeaker feeds in WAV channel order, such as `5.1`.
    Bed(&'static str),
}

/// Each bed and its WAV channel masks: surrounds may be marked as at the side or at the back.
const BEDS: [(&str, &[u32]); 4] =
    [("5.1", &[0x60F, 0x3F]), ("7.1", &[0x63F]), ("5.1.4", &[0x2D60F, 0x2D03F]), ("7.1.4", &[0x2D63F])];

impl Content {
    /// Every kind of content.
    pub fn all() -> impl Iterator<Item = Self> {
        let beds = BEDS.iter().map(|(name, _)| Self::Bed(name));
        [Self::Ambix, Self::Fuma, Self::N3d, Self::AFormat, Self::Uhj, Self::BinauralB]
            .into_iter()
            .chain(beds)
    }

    /// The word for this content.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ambix => "ambix",
            Self::Fuma => "fuma",
            Self::N3d => "n3d",
            Self::AFormat => "a-format",
            Self::Uhj => "uhj",
            Self::BinauralB => "binaural-b",
            Self::Bed(name) => name,
        }
    }

    /// The content with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|content| content.name().eq_ignore_ascii_case(name))
    }

    /// Only beds are believed: tools mark any four channels as quadraphonic.
    pub(super) fn from_mask(mask: u32, channels: usize) -> Option<Self> {
        let (name, _) = BEDS.iter().find(|(_, masks)| masks.contains(&mask))?;
        (mask.count_ones() as usize == channels).then_some(Self::Bed(name))
    }

    pub(super) fn mask(self) -> u32 {
        BEDS.iter().find(|(name, _)| *name == self.name()).map_or(0, |(_, masks)| masks[0])
    }
}

impl Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
