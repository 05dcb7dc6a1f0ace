//! What a file's channels mean.

use std::fmt::{self, Display};

use strum::IntoStaticStr;
use wavepair_dsp::speakers::Layout;

/// The meaning of a file's channels. It prints as the word that `--format` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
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
    /// Feeds for the built-in layout of this name, such as `5.1`, in its channel order.
    Bed(&'static str),
    /// AmbiX, then two head-locked channels.
    #[strum(serialize = "ambix+stereo")]
    AmbixStereo,
    /// FuMa, then two head-locked channels.
    #[strum(serialize = "fuma+stereo")]
    FumaStereo,
    /// N3D, then two head-locked channels.
    #[strum(serialize = "n3d+stereo")]
    N3dStereo,
    /// The eight channels of Two Big Ears.
    Tbe,
    /// Two Big Ears, then two head-locked channels.
    #[strum(serialize = "tbe+stereo")]
    TbeStereo,
    /// Feeds for other loudspeakers. [`Info::layout`](super::Info::layout) has those that the file names.
    #[strum(serialize = "loudspeakers")]
    Speakers,
    /// Tracks that metadata of the Audio Definition Model describes (ITU-R BS.2076).
    Adm,
    /// The file declares something that has no word here.
    Unknown,
}

/// Each kind of field that head-locked stereo may follow, and the two together.
const WITH_STEREO: [(Content, Content); 4] = [
    (Content::Ambix, Content::AmbixStereo),
    (Content::Fuma, Content::FumaStereo),
    (Content::N3d, Content::N3dStereo),
    (Content::Tbe, Content::TbeStereo),
];

impl Content {
    /// Every kind of content whose word says all that is needed to render it.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Ambix, Self::Fuma, Self::N3d, Self::AFormat, Self::Uhj, Self::BinauralB]
            .into_iter()
            .chain(Layout::names().map(Self::Bed))
            .chain([Self::AmbixStereo, Self::FumaStereo, Self::N3dStereo, Self::Tbe, Self::TbeStereo])
    }

    /// The word for this content.
    pub fn name(self) -> &'static str {
        if let Self::Bed(name) = self { name } else { self.into() }
    }

    /// The one of [`all`](Self::all) with this name, in any letter case. Beds also go by BS.2051's names.
    pub fn from_name(name: &str) -> Option<Self> {
        let layout = Layout::named(name);
        let name = layout.as_ref().map_or(name, Layout::name);
        Self::all().find(|content| content.name().eq_ignore_ascii_case(name))
    }

    /// This B-format, followed by head-locked stereo. Other content stays as it is.
    #[must_use]
    pub fn with_stereo(self) -> Self {
        WITH_STEREO.iter().find(|pair| pair.0 == self).map_or(self, |pair| pair.1)
    }

    /// What is left without the head-locked stereo, if there is any.
    #[must_use]
    pub fn without_stereo(self) -> Self {
        WITH_STEREO.iter().find(|pair| pair.1 == self).map_or(self, |pair| pair.0)
    }

    /// The loudspeakers of a bed.
    pub fn layout(self) -> Option<Layout> {
        if let Self::Bed(name) = self { Layout::named(name) } else { None }
    }
}

impl Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
