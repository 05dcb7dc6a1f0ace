//! The few iXML elements that matter here. The rest of the chunk is carried as text, and may be malformed.

use super::{Content, Info, Spec, cue_tag, recorder, track_labels};
use crate::audio::tags::{ASSUMED, FORMAT};

/// Holds a tag for which WAV's INFO list has no name.
const TAG: &str = "WAVEPAIR_TAG";

/// The insides of all elements with this name.
fn elements<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{name}>"), format!("</{name}>"));
    xml.split(&open).skip(1).filter_map(|rest| Some(rest.split_once(&close)?.0.trim())).collect()
}

fn first<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    elements(xml, name).first().copied()
}

fn element(name: &str, inside: impl std::fmt::Display) -> String {
    format!("<{name}>{inside}</{name}>")
}

/// Gives each element with this name a new inside, or removes it.
fn rewrite(xml: &str, name: &str, change: impl Fn(&str) -> Option<String>) -> String {
    let (open, close) = (format!("<{name}>"), format!("</{name}>"));
    let mut pieces = xml.split(&open);
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(&close) {
            Some((inside, rest)) => {
                result.extend(change(inside).map(|inside| element(name, inside)));
                result.push_str(rest);
            }
            None => result.extend([&open, piece]),
        }
    }
    result
}

const ESCAPES: [(&str, &str); 3] = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")];

fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r'), " ");
    ESCAPES.iter().fold(text, |text, (plain, escaped)| text.replace(plain, escaped))
}

fn unescape(text: &str) -> String {
    ESCAPES.iter().rev().fold(text.to_owned(), |text, (plain, escaped)| text.replace(escaped, plain))
}

pub(super) fn speed(xml: &str) -> Option<String> {
    first(xml, "SPEED").map(str::to_owned)
}

/// Notes what the chunk declares, and keeps what will still be true of a rendering.
pub(super) fn read(xml: &str, info: &mut Info) {
    let marks = [FORMAT, ASSUMED].map(str::to_uppercase);
    for key in &marks {
        first(xml, key).into_iter().for_each(|value| info.apply_tag(key, value));
    }
    for tag in elements(xml, TAG) {
        let [key, value] = ["KEY", "VALUE"].map(|name| unescape(first(tag, name).unwrap_or_default()));
        match key.as_str() {
            cue_tag::KEY => info.metadata.cue_tag = value,
            key => info.add_read_tag(key, &value),
        }
    }
    let mut tracks = elements(xml, "TRACK");
    tracks.sort_by_cached_key(|track| first(track, "INTERLEAVE_INDEX")?.parse::<u32>().ok());
    let labels = |name| tracks.iter().map(move |track| first(track, name).unwrap_or_default());
    // A function is a channel and its family, such as `Ls-5.1` or `ACN3-HOA1`.
    let channel = |function: &str| function.split('-').next().unwrap_or_default().to_owned();
    info.declared.functions = labels("FUNCTION").map(channel).collect();
    info.declared.names = labels("NAME").map(unescape).collect();
    info.declared.settings.push_str(xml);
    // The root may have attributes, or lack its end.
    match xml.split_once("<BWFXML").and_then(|(_, rest)| rest.split_once('>')) {
        Some((_, rest)) => keep(rest.rsplit_once("</BWFXML").map_or(rest, |(inside, _)| inside), info),
        None if xml.trim().is_empty() => {}
        None => info.warnings.push("its iXML has no BWFXML element, and is not carried over".into()),
    }
}

/// Keeps the inside of `BWFXML`, less what describes the file's own channels and sound.
pub(super) fn keep(inside: &str, info: &mut Info) {
    let marks = [FORMAT, ASSUMED].map(str::to_uppercase);
    // `BEXT` repeats the chunk of that name, which is rewritten.
    let outdated = ["TRACK_LIST", "BEXT", "LOUDNESS", "FILE_UID", TAG, &marks[0], &marks[1]];
    let kept =
        outdated.iter().fold(recorder::without_channels(inside), |xml, name| rewrite(&xml, name, |_| None));
    let kept = rewrite(&kept, "ATTR", |attribute| {
        let name = first(attribute, "NAME").unwrap_or_default();
        (!matches!(name, "AudioSpeakerArrangement" | "AudioSampleFormatSize")).then(|| attribute.to_owned())
    });
    info.metadata.ixml = kept.trim().to_owned();
}

/// Kept elements, made true of a file at another rate or depth. `scale` converts a count of frames.
pub(super) fn retime(xml: &str, rate_hz: u32, bits: u32, scale: impl Fn(u64) -> u64) -> String {
    let set = |xml: &str, name, value: u64| rewrite(xml, name, |_| Some(value.to_string()));
    let number = |xml: &str, name| first(xml, name).and_then(|text| text.parse::<u64>().ok()).unwrap_or(0);
    let xml = set(&set(xml, "FILE_SAMPLE_RATE", rate_hz.into()), "AUDIO_BIT_DEPTH", bits.into());
    rewrite(&xml, "SYNC_POINT", |point| {
        let (high, low, duration) = ("SYNC_POINT_HIGH", "SYNC_POINT_LOW", "SYNC_POINT_EVENT_DURATION");
        let frame = scale(number(point, high) << 32 | number(point, low));
        let moved = set(&set(point, high, frame >> 32), low, frame & 0xFFFF_FFFF);
        Some(set(&moved, duration, scale(number(point, duration))))
    })
}

fn track_list(content: Content, channels: usize) -> Option<String> {
    let track = |(index, label): (usize, &String)| {
        let function = match content {
            // As Nuendo writes them.
            Content::Ambix => Some(format!("ACN{index}-HOA{}", channels.isqrt() - 1)),
            Content::Bed(name) => Some(format!("{label}-{}", name.to_uppercase())),
            _ => None,
        };
        let fields = [
            element("CHANNEL_INDEX", index + 1),
            element("INTERLEAVE_INDEX", index + 1),
            element("NAME", label),
            function.map_or(String::new(), |function| element("FUNCTION", function)),
        ];
        element("TRACK", fields.concat())
    };
    let tracks: String = track_labels::of_content(content, channels)?.iter().enumerate().map(track).collect();
    Some(element("TRACK_LIST", element("TRACK_COUNT", channels) + &tracks))
}

/// The chunk to write, if there is anything to say. `tags` are those that have no other place.
pub(super) fn write(spec: &Spec, tags: &[&(String, String)]) -> Option<String> {
    let mut body: String =
        spec.marks().iter().map(|(key, word)| element(&key.to_uppercase(), word)).collect();
    if speed(&spec.metadata.ixml).is_none() {
        let speed = spec.broadcast.as_ref().and_then(|broadcast| broadcast.speed_xml.as_ref());
        body.extend(speed.map(|inside| element("SPEED", inside)));
    }
    body.push_str(&spec.metadata.ixml);
    body.extend(spec.content.and_then(|content| track_list(content, spec.channels)));
    let cues = cue_tag::write(spec).map(|text| (cue_tag::KEY.to_owned(), text));
    for (key, value) in tags.iter().copied().chain(&cues) {
        body.push_str(&element(TAG, element("KEY", escape(key)) + &element("VALUE", escape(value))));
    }
    (!body.is_empty())
        .then(|| format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>{body}</BWFXML>\n"))
}
