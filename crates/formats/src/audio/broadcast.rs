//! Broadcast Wave's time stamp, description and coding history (EBU Tech 3285).

use std::ops::Range;

use super::recorder;
use crate::text;

/// `bext` begins with five text fields: description, originator, reference, date and time.
const TEXT_BYTES: usize = 338;
const DESCRIPTION: Range<usize> = 0..256;
/// The fields, by the names that FFmpeg gives them as tags.
const FIELDS: [(&str, Range<usize>); 5] = [
    ("comment", DESCRIPTION),
    ("encoded_by", 256..288),
    ("originator_reference", 288..320),
    ("date", 320..330),
    ("creation_time", 330..338),
];
const HISTORY_START: usize = 602;

/// Where a recording sits on the timeline, and where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broadcast {
    /// The time of the first sample, in samples since midnight.
    pub time_reference: u64,
    text: Vec<u8>,
    pub(super) history: String,
    /// The inside of iXML's `SPEED`, which has the timecode rate.
    pub(super) speed_xml: Option<String>,
}

impl Broadcast {
    /// A bare time stamp, in samples since midnight.
    pub fn at(time_reference: u64) -> Self {
        Self { time_reference, text: vec![0; TEXT_BYTES], history: String::new(), speed_xml: None }
    }

    pub(super) fn description(&self) -> String {
        text::of_field(&self.text[DESCRIPTION])
    }

    pub(super) fn from_bext(chunk: &[u8]) -> Option<Self> {
        let (text, rest) = chunk.split_at_checked(TEXT_BYTES)?;
        let history = text::of_field(chunk.get(HISTORY_START..).unwrap_or_default());
        Some(Self { text: text.to_vec(), history, ..Self::at(u64::from_le_bytes(*rest.first_chunk()?)) })
    }

    /// Version 1, with no UMID or loudness: those described the old sound.
    pub(super) fn to_bext(&self) -> Vec<u8> {
        let (time, version) = (self.time_reference.to_le_bytes(), 1u16.to_le_bytes());
        [&self.text[..], &time, &version, &[0; 254], self.history.as_bytes()].concat()
    }

    /// Its text as tags, for a file that has no `bext`.
    pub(super) fn tags(&self) -> impl Iterator<Item = (&'static str, String)> {
        let fields = FIELDS.into_iter().map(|(key, range)| (key, text::of_field(&self.text[range])));
        fields.chain([("coding_history", self.history.clone())]).filter(|(_, text)| !text.is_empty())
    }

    /// Replaces a recorder's account of its channels with the new ones' names, as far as there is room.
    pub(super) fn rename_tracks(&mut self, names: &[String]) {
        self.history = recorder::without_channels(&self.history);
        // It keeps its encoding, because in UTF-8 it might not fit.
        let (old, encoding) =
            (self.description(), text::encoding_of(text::until_zero(&self.text[DESCRIPTION])));
        let mut new = recorder::without_channels(&old);
        let key = old.find("TRK").and_then(|at| old.get(at.checked_sub(1)?..at + 3));
        if let Some(key) = key.filter(|_| !recorder::track_names(&old).is_empty()) {
            let line = |(index, name)| format!("{key}{}={name}\r\n", index + 1);
            let gap = if new.is_empty() || new.ends_with('\n') { "" } else { "\r\n" };
            let named = format!("{new}{gap}{}", names.iter().enumerate().map(line).collect::<String>());
            if encoding.encode(&named).0.len() <= DESCRIPTION.len() {
                new = named;
            }
        }
        let bytes = encoding.encode(&new).0.into_owned().into_iter().chain(std::iter::repeat(0));
        self.text[DESCRIPTION].iter_mut().zip(bytes).for_each(|(to, from)| *to = from);
    }
}
