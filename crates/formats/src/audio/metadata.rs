//! What people wrote into a file, and how a rendering inherits it.

use std::fmt::Display;

use super::tags::WAVEPAIR;
use super::{
    Container, Content, Encoding, Info, MAX_CUES, MAX_TAGS, Spec, cue_tag, ixml, recorder, track_labels,
};
use crate::{Error, Result};

/// Tags that measured the old sound, or described its encoding.
const OUTDATED_TAGS: [&str; 6] = ["replaygain_", "r128_", "itunnorm", "itunsmpb", "umid", "channel layout"];

/// A marked moment or region.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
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

/// Tags, cues and production notes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    pub(super) tags: Vec<(String, String)>,
    pub(super) cues: Vec<Cue>,
    /// The elements of iXML that do not describe the channels.
    pub(super) ixml: String,
    /// WAV chunks that are carried unread.
    pub(super) chunks: Vec<([u8; 4], Vec<u8>)>,
    /// The text of the tag that completes the cues, until the header has been read.
    pub(super) cue_tag: String,
    /// The file has a cover picture, which is not read.
    #[doc(hidden)]
    pub has_cover: bool,
}

impl Metadata {
    /// Keys and values. Keys are in lower case, and named as in Vorbis comments: `title`, `artist` and so on.
    pub fn tags(&self) -> &[(String, String)] {
        &self.tags
    }

    /// The markers and regions.
    pub fn cues(&self) -> &[Cue] {
        &self.cues
    }

    /// Adds a tag, unless it is empty or there already.
    pub fn add_tag(&mut self, key: &str, value: &str) {
        // Vorbis comments allow only these in a key, and other containers end text at a zero.
        let key = key.to_ascii_lowercase().replace(|c| c == '=' || !(' '..='}').contains(&c), "_");
        let tag = (key, value.replace('\0', " "));
        if !tag.0.is_empty() && !value.is_empty() && !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
    }
}

pub(super) fn over_limit(limit: impl Display) -> Error {
    let remedy = "Copy the sound alone with `ffmpeg -i IN -map_metadata -1 -map_chapters -1 -c:a pcm_f32le OUT.wav`, \
                  and give its --format";
    Error::new(format!("it passes the limit of {limit}"), remedy)
}

impl Info {
    /// Adds a tag from the file. One tag past the limit is enough to have the file refused.
    pub(super) fn add_read_tag(&mut self, key: &str, value: &str) {
        if self.metadata.tags.len() <= MAX_TAGS {
            self.metadata.add_tag(key, value);
        }
    }

    /// To be called when all tags and cues have been read.
    pub(super) fn complete_metadata(&mut self) -> Result<()> {
        let tag = std::mem::take(&mut self.metadata.cue_tag);
        if let Some(cues) = cue_tag::read(&tag, &self.metadata.cues, self.sample_rate_hz) {
            self.metadata.cues = cues;
        }
        match (self.metadata.tags.len() > MAX_TAGS, self.metadata.cues.len() > MAX_CUES) {
            (true, _) => Err(over_limit(format_args!("{MAX_TAGS} tags"))),
            (_, true) => Err(over_limit(format_args!("{MAX_CUES} cues"))),
            _ => Ok(()),
        }
    }
}

impl Spec {
    /// Names the inherited metadata that this kind of file has no place for, if there is any.
    #[doc(hidden)]
    pub fn left_out(&self) -> Option<String> {
        let Metadata { tags, cues, ixml, chunks, has_cover, .. } = &self.metadata;
        let is_wav = matches!(self.container, Container::Wav | Container::Rf64 | Container::Amb);
        let is_iamf = self.container == Container::Iamf;
        let has_chunk =
            |name: &[u8; 4]| !is_wav && chunks.iter().any(|chunk| chunk.0.eq_ignore_ascii_case(name));
        let parts = [
            (is_iamf && self.broadcast.is_some(), "time stamp"),
            (is_iamf && tags.iter().any(|tag| tag.0 != "title"), "tags"),
            (is_iamf && !cues.is_empty(), "cues"),
            (is_iamf && !ixml.is_empty(), "iXML"),
            (has_chunk(b"id3 "), "ID3 chunk"),
            (has_chunk(b"_PMX"), "XMP chunk"),
            (has_chunk(b"cart"), "cart chunk"),
            (*has_cover, "cover picture"),
        ];
        let names: Vec<&str> = parts.iter().filter(|part| part.0).map(|part| part.1).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    /// Takes over the time stamp, tags, cues and notes of the file that this one is rendered from, and
    /// rewrites what the rendering makes untrue. Set all other fields first.
    ///
    /// If the source's format was [`assumed`](Info::assumed), B-format made from it does not pass for
    /// certain: AmbiX is left undeclared, and other conventions are marked with the assumption.
    pub fn inherit(&mut self, source: &Info) {
        match self.content.filter(|_| source.assumed.is_some()) {
            Some(Content::Ambix) => self.content = None,
            Some(content)
                if matches!(content.without_stereo(), Content::Ambix | Content::Fuma | Content::N3d) =>
            {
                self.assumed = source.assumed;
            }
            _ => {}
        }
        let (rate_hz, old_rate_hz) = (u128::from(self.sample_rate_hz), u128::from(source.sample_rate_hz));
        let scale = |frames: u64| ((u128::from(frames) * rate_hz + old_rate_hz / 2) / old_rate_hz) as u64;
        let bits = if let Encoding::Integer(bits) | Encoding::Float(bits) = self.encoding { bits } else { 0 };
        let retime = |xml: &str| ixml::retime(xml, self.sample_rate_hz, bits, scale);

        let mut metadata = source.metadata.clone();
        metadata.tags.retain_mut(|(key, value)| {
            *value = recorder::without_channels(value);
            !value.is_empty() && !OUTDATED_TAGS.iter().any(|start| key.starts_with(start))
        });
        metadata
            .cues
            .iter_mut()
            .for_each(|cue| (cue.frame, cue.frames) = (scale(cue.frame), scale(cue.frames)));
        metadata.ixml = retime(&metadata.ixml);

        let mut broadcast = source.broadcast.clone();
        if let Some(broadcast) = &mut broadcast {
            let names = self.content.and_then(|content| track_labels::of_content(content, self.channels));
            broadcast.rename_tracks(&names.unwrap_or_default());
            broadcast.time_reference = scale(broadcast.time_reference);
            broadcast.speed_xml = broadcast.speed_xml.as_deref().map(retime);
            // One line for each process (EBU R 98).
            let coding = match (self.container, self.encoding) {
                (_, Encoding::Opus) => format!("A=OPUS,F={rate_hz}"),
                (Container::Flac, _) => format!("A=FLAC,F={rate_hz},W={bits}"),
                _ => format!("A=PCM,F={rate_hz},W={bits}"),
            };
            let earlier = broadcast.history.trim_end();
            let gap = if earlier.is_empty() { "" } else { "\r\n" };
            broadcast.history = format!("{earlier}{gap}{coding},T={WAVEPAIR}\r\n");
        }
        (self.metadata, self.broadcast) = (metadata, broadcast);
    }
}
