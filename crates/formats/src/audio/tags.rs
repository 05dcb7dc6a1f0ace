//! The text tags that carry a format and a time stamp in FLAC, Ogg and CAF files.

use super::{Broadcast, Content, Info, Spec};

const FORMAT: &str = "wavepair_format";
/// These two are FFmpeg's names.
const TIME_REFERENCE: &str = "time_reference";
const CHANNEL_MASK: &str = "waveformatextensible_channel_mask";

impl Info {
    pub(super) fn apply_tag(&mut self, key: &str, value: &str) {
        let value = value.trim().to_ascii_lowercase();
        match key.to_ascii_lowercase().as_str() {
            FORMAT => self.content = Content::from_name(&value),
            TIME_REFERENCE => self.broadcast = value.parse().ok().map(Broadcast::at),
            CHANNEL_MASK if self.content.is_none() => {
                let mask = u32::from_str_radix(value.trim_start_matches("0x"), 16).unwrap_or(0);
                self.content = Content::from_mask(mask, self.channels);
            }
            _ => {}
        }
    }
}

impl Spec {
    pub(super) fn tags(&self) -> Vec<(&'static str, String)> {
        let format = self.content.map(|content| (FORMAT, content.to_string()));
        let time = self.broadcast.as_ref().map(|stamp| (TIME_REFERENCE, stamp.time_reference().to_string()));
        [format, time].into_iter().flatten().collect()
    }
}
