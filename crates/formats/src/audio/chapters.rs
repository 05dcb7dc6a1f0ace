//! Cues as the chapters of Vorbis comments: `CHAPTER001=00:01:02.500` and `CHAPTER001NAME=Gull`.

use std::collections::BTreeMap;

use super::Cue;

/// Chapters are numbered with three digits. Further cues are in the [tag](super::cue_tag) alone.
pub(super) const MAX_CHAPTERS: usize = 1000;

/// The keys and values.
pub(super) fn write(cues: &[Cue], rate_hz: u32) -> impl Iterator<Item = (String, String)> {
    cues.iter().take(MAX_CHAPTERS).enumerate().flat_map(move |(index, cue)| {
        let ms = (cue.frame as f64 * 1000.0 / f64::from(rate_hz)).round() as u64;
        let time =
            format!("{:02}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000);
        [(format!("chapter{index:03}"), time), (format!("chapter{index:03}name"), cue.label.clone())]
    })
}

/// Whether a key in lower case is a chapter's.
pub(super) fn is_key(key: &str) -> bool {
    let number = key.strip_prefix("chapter").map(|rest| rest.strip_suffix("name").unwrap_or(rest));
    number.is_some_and(|number| number.len() == 3 && number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The chapters among keys and values.
pub(super) fn read<'a>(fields: impl Iterator<Item = (&'a str, &'a str)>, rate_hz: u32) -> Vec<Cue> {
    let fields: BTreeMap<String, &str> =
        fields.map(|(key, value)| (key.to_ascii_lowercase(), value)).collect();
    let chapter = |index: usize| {
        let mut parts =
            fields.get(&format!("chapter{index:03}"))?.split(':').map(|part| part.parse::<f64>().ok());
        let seconds = parts.try_fold(0.0, |sum, part| Some(60.0 * sum + part?))?;
        let label = fields.get(&format!("chapter{index:03}name")).copied().unwrap_or_default().into();
        Some(Cue::at(seconds, rate_hz, label))
    };
    (0..MAX_CHAPTERS).filter_map(chapter).collect()
}
