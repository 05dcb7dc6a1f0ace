//! The facts of an audio file.

use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::input::{Input, InputFormat};
use wavepair_formats::audio::{Content, Info};

use super::Facts;

pub(super) fn describe(info: &Info) -> Facts {
    let mut facts = Facts::default();
    facts.line("Audio", format_args!("{}, {}", info.container, info.encoding));
    facts.set("container", info.container.to_string());
    facts.set("encoding", info.encoding.to_string());
    facts.line("Channels", info.channels);
    facts.set("channels", info.channels);
    facts.line("Rate", format_args!("{} Hz", info.sample_rate_hz));
    facts.set("sample_rate_hz", info.sample_rate_hz);
    facts.line("Length", format_args!("{:.3} s ({} frames)", info.seconds(), info.frames));
    facts.set("frames", info.frames);
    facts.set("seconds", info.seconds());

    let order = order(info);
    facts.line(
        "Format",
        match (info.content, order) {
            (Some(content), Some(order)) => format!("{content} of order {order}"),
            (Some(content), None) => content.to_string(),
            (None, Some(order)) => {
                format!("not declared; taken as ambix of order {order} unless --format names another")
            }
            (None, None) => "not declared".into(),
        },
    );
    facts.set("format", info.content.map(Content::name));
    facts.set("order", order);
    if let Some(rows) = &info.adaptor {
        facts.line("Adaptor", format_args!("{} channels to {} of AmbiX", rows[0].len(), rows.len()));
    }
    facts.set("adaptor", info.adaptor.clone());

    let time_reference = info.broadcast.as_ref().map(|broadcast| broadcast.time_reference());
    if let Some(samples) = time_reference {
        let seconds = samples as f64 / f64::from(info.sample_rate_hz);
        let (hours, minutes) = ((seconds / 3600.0).floor(), (seconds / 60.0 % 60.0).floor());
        facts.line(
            "Time stamp",
            format_args!("{hours:02}:{minutes:02}:{:06.3} ({samples} samples)", seconds % 60.0),
        );
    }
    facts.set("time_reference", time_reference);
    facts.finish("audio", &info.warnings)
}

/// The order of the B-format that the file is, or would be by default.
fn order(info: &Info) -> Option<usize> {
    let format = match (info.content, &info.adaptor) {
        (_, Some(rows)) => InputFormat::Adapted(rows.clone()),
        (Some(Content::Fuma), _) => InputFormat::Ambisonic(Convention::FuMa),
        (None | Some(Content::Ambix | Content::N3d), _) => InputFormat::default(),
        _ => return None,
    };
    Some(Input::new(&format, info.channels, info.sample_rate_hz as f32).ok()?.order())
}
