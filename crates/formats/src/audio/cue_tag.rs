//! A tag with all the cues, for files whose own markers cannot hold their number, lengths or notes.
//!
//! It is JSON: how many of the cues the file's own markers hold, and then each cue's start and length in
//! seconds, its name and its note.

use super::chapters::MAX_CHAPTERS;
use super::{Container, Cue, Spec};

pub(super) const KEY: &str = "wavepair_cues";

type Row = (f64, f64, String, String);

/// How many of the cues, from the first, this kind of file has its own markers for.
pub(super) fn held(cues: &[Cue], container: Container) -> usize {
    match container {
        // A cue's place has 32 bits, which is a day at 48 kHz.
        _ if container.is_wav() => {
            cues.iter().take_while(|cue| cue.frame.max(cue.frames) <= u32::MAX.into()).count()
        }
        Container::Caf => cues.len(),
        _ => cues.len().min(MAX_CHAPTERS),
    }
}

/// The tag's text, unless the file's own markers say all.
pub(super) fn write(spec: &Spec) -> Option<String> {
    let (cues, is_wav) = (&spec.metadata.cues, spec.container.is_wav());
    let held = held(cues, spec.container);
    if held == cues.len() && (is_wav || cues.iter().all(|cue| cue.frames == 0 && cue.note.is_empty())) {
        return None;
    }
    let seconds = |frames: u64| frames as f64 / f64::from(spec.sample_rate_hz);
    let rows: Vec<_> =
        cues.iter().map(|cue| (seconds(cue.frame), seconds(cue.frames), &cue.label, &cue.note)).collect();
    Some(serde_json::json!([held, rows]).to_string())
}

/// The tag's cues, unless another program has since changed the file's `own` markers, which then count.
pub(super) fn read(text: &str, own: &[Cue], rate_hz: u32) -> Option<Vec<Cue>> {
    let (held, rows): (usize, Vec<Row>) = serde_json::from_str(text).ok()?;
    let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
    let cue =
        |(start, length, label, note): Row| Cue { frame: frames(start), frames: frames(length), label, note };
    let cues: Vec<Cue> = rows.into_iter().map(cue).collect();
    // Chapters are rounded to the millisecond.
    let agree = |(a, b): (&Cue, &Cue)| a.label == b.label && a.frame.abs_diff(b.frame) <= frames(0.001);
    (own.len() == held && own.iter().zip(&cues).all(agree)).then_some(cues)
}
