//! iXML's elements. All that is not rewritten is carried as it was written, and may be malformed.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesCData, Event};

use super::metadata::{ASSUMED, FORMAT};
use super::recorder;

/// Holds a tag for which WAV's INFO list has no name.
pub(super) const TAG: &str = "WAVEPAIR_TAG";

/// Each stray `<` may cost a pass over the rest of the text.
const MAX_STRAYS: usize = 100;

/// The events and their places. Recorders leave `<` and `&` in notes as they were typed, so those are text.
fn events(xml: &str) -> impl Iterator<Item = (Event<'_>, Range<usize>)> {
    let reader_from = |start: usize| {
        let rest = xml.get(start..).unwrap_or_default().trim_start_matches('\u{FEFF}');
        let mut reader = Reader::from_str(rest);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) =
            (false, true, true);
        (reader, xml.len() - rest.len())
    };
    let ((mut reader, mut origin), mut strays) = (reader_from(0), 0);
    std::iter::from_fn(move || {
        let start = origin + reader.buffer_position() as usize;
        let event = reader.read_event().ok();
        let is_stray = event
            .as_ref()
            .is_none_or(|event| matches!(event, Event::Start(tag) if !tag.starts_with(char::is_alphabetic)));
        if is_stray && strays < MAX_STRAYS {
            ((reader, origin), strays) = (reader_from(start + 1), strays + 1);
            return Some((Event::CData(BytesCData::new("<")), start..start + 1));
        }
        Some((event.filter(|event| *event != Event::Eof)?, start..origin + reader.buffer_position() as usize))
    })
}

/// Where each element with this name lies, and its inside.
fn find<'a>(xml: &'a str, name: &str) -> impl Iterator<Item = (Range<usize>, &'a str)> {
    let mut opening = None;
    events(xml).filter_map(move |(event, place)| match event {
        Event::Start(tag) if tag.name().as_ref() == name => {
            opening = Some(place);
            None
        }
        Event::End(tag) if tag.name().as_ref() == name => {
            opening.take().map(|opening| (opening.start..place.end, &xml[opening.end..place.start]))
        }
        _ => None,
    })
}

/// The insides of all elements with this name.
pub(super) fn elements<'a>(xml: &'a str, name: &str) -> impl Iterator<Item = &'a str> {
    find(xml, name).map(|(_, inside)| inside.trim())
}

/// The text of the first element with this name, or nothing.
pub(super) fn text(xml: &str, name: &str) -> String {
    let inside = elements(xml, name).next().unwrap_or_default();
    let piece = |(event, place): (Event, Range<usize>)| match event {
        Event::Text(text) => text.to_string(),
        Event::CData(text) => text.to_string(),
        Event::GeneralRef(entity) => match entity.resolve_char_ref() {
            Ok(Some(letter)) => letter.into(),
            _ => resolve_predefined_entity(&entity).unwrap_or(&inside[place]).into(),
        },
        _ => String::new(),
    };
    events(inside).map(piece).collect()
}

/// The inside of the root, which may lack its end.
pub(super) fn root(xml: &str) -> Option<&str> {
    let is_root = |event: &Event| matches!(event, Event::Start(tag) if tag.name().as_ref() == "BWFXML");
    let rest = || events(xml).find(|(event, _)| is_root(event)).map(|(_, place)| &xml[place.end..]);
    elements(xml, "BWFXML").next().or_else(rest)
}

pub(super) fn element(name: &str, inside: impl std::fmt::Display) -> String {
    format!("<{name}>{inside}</{name}>")
}

/// Gives each element with this name a new inside, or removes it.
fn rewrite(xml: &str, name: &str, change: impl Fn(&str) -> Option<String>) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for (place, inside) in find(xml, name) {
        result.push_str(&xml[done..place.start]);
        result.extend(
            change(inside)
                .map(|new| if new == inside { xml[place.clone()].into() } else { element(name, new) }),
        );
        done = place.end;
    }
    result + &xml[done..]
}

pub(super) fn speed(xml: &str) -> Option<String> {
    elements(xml, "SPEED").next().map(str::to_owned)
}

/// The inside of `BWFXML`, less what describes the file's own channels and sound.
pub(super) fn lasting(inside: &str) -> String {
    let marks = [FORMAT, ASSUMED].map(str::to_uppercase);
    // `BEXT` repeats the chunk of that name, which is rewritten.
    let outdated = ["TRACK_LIST", "BEXT", "LOUDNESS", "FILE_UID", TAG, &marks[0], &marks[1]];
    let kept =
        outdated.iter().fold(recorder::without_channels(inside), |xml, name| rewrite(&xml, name, |_| None));
    let kept = rewrite(&kept, "ATTR", |attribute| {
        let name = text(attribute, "NAME");
        (!matches!(&*name, "AudioSpeakerArrangement" | "AudioSampleFormatSize")).then(|| attribute.to_owned())
    });
    kept.trim().to_owned()
}

/// Kept elements, made true of a file at another rate or depth. `scale` converts a count of frames.
pub(super) fn retime(xml: &str, rate_hz: u32, bits: u32, scale: impl Fn(u64) -> u64) -> String {
    let set = |xml: &str, name, value: u64| rewrite(xml, name, |_| Some(value.to_string()));
    let number = |xml: &str, name| text(xml, name).parse::<u64>().unwrap_or(0);
    let xml = set(&set(xml, "FILE_SAMPLE_RATE", rate_hz.into()), "AUDIO_BIT_DEPTH", bits.into());
    rewrite(&xml, "SYNC_POINT", |point| {
        let (high, low, duration) = ("SYNC_POINT_HIGH", "SYNC_POINT_LOW", "SYNC_POINT_EVENT_DURATION");
        let frame = scale(number(point, high) << 32 | number(point, low));
        let moved = set(&set(point, high, frame >> 32), low, frame & 0xFFFF_FFFF);
        Some(set(&moved, duration, scale(number(point, duration))))
    })
}
