//! What people wrote into a file, and how a rendering inherits it.

use std::fmt::Display;

use super::MAX_TAGS;
use crate::Error;

pub(super) const FORMAT: &str = "wavepair_format";
/// The format that an undeclared source was taken for, on the way to this file.
pub(super) const ASSUMED: &str = "wavepair_assumed";

/// A marked moment or region.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cue {
    /// Where it starts.
    pub frame: u64,
    /// How long a region is. A moment has 0.
    pub frames: u64,
    /// Its name, which may be empty.
    pub label: String,
    /// A longer comment, which may be empty.
    pub note: String,
}

impl Cue {
    pub(super) fn at(seconds: f64, rate_hz: u32, label: String) -> Self {
        Self { frame: (seconds * f64::from(rate_hz)).round() as u64, label, ..Self::default() }
    }
}

/// Tags, cues and production notes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    pub(super) tags: Vec<(String, String)>,
    /// The markers and regions.
    pub cues: Vec<Cue>,
    /// The elements of iXML that do not describe the channels.
    pub(super) ixml: String,
    /// WAV chunks that are carried unread.
    pub(super) chunks: Vec<([u8; 4], Vec<u8>)>,
    /// The text of the tag that completes the cues, until the header has been read.
    pub(super) cue_tag: String,
    /// The file has a cover picture, which is not read.
    pub has_cover: bool,
}

impl Metadata {
    /// Keys and values. Keys are in lower case, and named as in Vorbis comments: `title`, `artist` and so on.
    pub fn tags(&self) -> &[(String, String)] {
        &self.tags
    }

    /// Adds a tag, unless it is empty or there already. One tag past the limit is enough to have a file refused.
    pub fn add_tag(&mut self, key: &str, value: &str) {
        // Vorbis comments allow only these in a key, and other containers end text at a zero.
        let key = key.to_ascii_lowercase().replace(|c| c == '=' || !(' '..='}').contains(&c), "_");
        let tag = (key, value.replace('\0', " "));
        if !tag.0.is_empty() && !value.is_empty() && self.tags.len() <= MAX_TAGS && !self.tags.contains(&tag)
        {
            self.tags.push(tag);
        }
    }
}

pub(super) fn over_limit(limit: impl Display) -> Error {
    let remedy = "Copy the sound alone with `ffmpeg -i IN -map_metadata -1 -map_chapters -1 -c:a pcm_f32le OUT.wav`, \
                  and give its --format";
    Error::new(format!("it passes the limit of {limit}"), remedy)
}
