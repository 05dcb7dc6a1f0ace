//! `info --loudness`: measures a whole file.

use std::path::Path;

use wavepair_delivery::Meter;
use wavepair_formats::audio::Content;

use super::{Facts, rounded};
use crate::console::Progress;
use crate::delivery;
use crate::failure::Result;
use crate::input_options::is_field;
use wavepair_delivery::adm::Programme;

const BLOCK_FRAMES: usize = 4096;

pub(super) fn measure(path: &Path, facts: &mut Facts) -> Result {
    let (mut reader, mut taken_as) = (delivery::open(path)?, "");
    if reader.info().content == Some(Content::Adm) {
        (reader, taken_as) = (
            Programme::read(reader.source(), reader.info().channels)?.as_field(reader.source())?,
            ", rendered to AmbiX",
        );
    } else if let Some(channels) = reader.info().content_channels.clone() {
        reader.select_channels(&channels)?;
    }
    let info = reader.info().clone();
    let mut meter = match (&info.layout, info.content) {
        (Some(layout), _) => {
            reader.use_bed_order();
            Meter::of_layout(layout, info.channels, info.sample_rate_hz)
        }
        (None, None) if info.channels > 2 && is_field(&info) => {
            taken_as = ", taking the file for ambix";
            Meter::new(Some(Content::Ambix), info.channels, info.sample_rate_hz)
        }
        (None, content) => Meter::new(content, info.channels, info.sample_rate_hz),
    };
    let (mut block, mut progress) = (vec![[0.0; BLOCK_FRAMES]; info.channels], Progress::new(path));
    for done in (0..info.frames).step_by(BLOCK_FRAMES) {
        let frames = (info.frames - done).min(BLOCK_FRAMES as u64) as usize;
        let mut channels: Vec<&mut [f32]> = block.iter_mut().map(|channel| &mut channel[..frames]).collect();
        reader.read(&mut channels)?;
        meter.listen(&channels);
        progress.show(done as f64 / info.frames as f64);
    }

    let (levels, method) = (meter.levels(), format!("{}{taken_as}", meter.method()));
    let peak_dbtp = Some(levels.true_peak_dbtp).filter(|peak| peak.is_finite());
    for (label, key, value, unit, or_else) in [
        ("Loudness", "loudness_lufs", levels.loudness_lufs, "LUFS", "none: under 0.4 s, or below -70 LUFS"),
        ("Range", "loudness_range_lu", levels.range_lu, "LU", "none: under 3 s, or below -70 LUFS"),
        ("True peak", "true_peak_dbtp", peak_dbtp, "dBTP, in the highest channel", "silence"),
    ] {
        facts.line(label, value.map_or(or_else.into(), |value| format!("{value:.1} {unit}")));
        facts.set(key, value.map(rounded));
    }
    facts.line("Measured on", &method);
    facts.set("loudness_measured_on", method);
    Ok(())
}
