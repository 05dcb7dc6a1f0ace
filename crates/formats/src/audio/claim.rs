//! What the parts of a file say that its channels are.

use wavepair_dsp::speakers::Layout;

use super::{Content, speaker_labels};

/// What one part of a file says that the channels are.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Claim {
    pub(super) content: Content,
    /// The channels that hold the content, where others lie beside it.
    pub(super) channels: Option<Vec<usize>>,
    pub(super) layout: Option<Layout>,
}

impl From<Content> for Claim {
    fn from(content: Content) -> Self {
        Self { content, channels: None, layout: content.layout() }
    }
}

impl Claim {
    /// Loudspeaker feeds, of which `layout` may place only some.
    pub(super) fn bed(layout: Option<Layout>, channels: usize) -> Self {
        let whole = layout.as_ref().filter(|layout| layout.speakers().len() == channels);
        match whole.and_then(speaker_labels::built_in) {
            Some(name) => Content::Bed(name).into(),
            None => Self { layout, ..Content::Speakers.into() },
        }
    }

    /// Whether a renderer could follow it.
    pub(super) fn is_complete(&self, channels: usize) -> bool {
        match self.content {
            Content::Speakers => self.layout.as_ref().is_some_and(|bed| bed.speakers().len() == channels),
            content => content != Content::Unknown,
        }
    }
}

/// What the parts of a file say, before they are weighed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Declarations {
    /// What the file's own structure means, such as AMB's GUID or an adaptor matrix.
    pub(super) container: Option<(Content, &'static str)>,
    /// The word that Wavepair wrote.
    pub(super) mark: Option<String>,
    /// What ADM's `chna` chunk amounts to.
    pub(super) adm: Option<Content>,
    /// Core Audio's channel layout, and words for it.
    pub(super) channel_layout: Option<(Claim, String)>,
    /// iXML's functions and names, and the names in `bext`: one for each channel, or none.
    pub(super) functions: Vec<String>,
    pub(super) names: Vec<String>,
    pub(super) bext_names: Vec<String>,
    /// The text in which a recorder notes its settings.
    pub(super) settings: String,
    pub(super) mask: Option<u32>,
    /// Whether the codec gives each channel count its loudspeakers, unless a mask does.
    pub(super) codec_order: bool,
}
