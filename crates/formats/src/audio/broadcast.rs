//! Broadcast Wave time stamps (EBU Tech 3285).

/// `bext` begins with five text fields: description, originator, reference, date and time.
const TEXT_BYTES: usize = 338;

/// Where a recording sits on the timeline, and where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broadcast {
    time_reference: u64,
    text: Vec<u8>,
    /// The inside of iXML's `SPEED`, which has the timecode rate.
    pub(super) speed_xml: Option<String>,
}

impl Broadcast {
    /// A bare time stamp, in samples since midnight.
    pub fn at(time_reference: u64) -> Self {
        Self { time_reference, text: vec![0; TEXT_BYTES], speed_xml: None }
    }

    /// The time of the first sample, in samples since midnight.
    pub fn time_reference(&self) -> u64 {
        self.time_reference
    }

    pub(super) fn from_bext(chunk: &[u8]) -> Option<Self> {
        let (text, rest) = chunk.split_at_checked(TEXT_BYTES)?;
        Some(Self { text: text.to_vec(), ..Self::at(u64::from_le_bytes(*rest.first_chunk()?)) })
    }

    /// Version 1, with no UMID or loudness: those described the old sound.
    pub(super) fn to_bext(&self) -> Vec<u8> {
        [&self.text[..], &self.time_reference.to_le_bytes(), &1u16.to_le_bytes(), &[0; 254]].concat()
    }
}
