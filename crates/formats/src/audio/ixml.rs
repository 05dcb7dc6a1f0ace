//! The few iXML elements that matter here. The rest of the chunk may be malformed.

use super::Content;

/// The insides of all elements with this name.
fn elements<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    let (open, close) = (format!("<{name}>"), format!("</{name}>"));
    xml.split(&open).skip(1).filter_map(|rest| Some(rest.split_once(&close)?.0.trim())).collect()
}

pub(super) fn speed(xml: &str) -> Option<String> {
    elements(xml, "SPEED").first().map(|&inside| inside.to_owned())
}

/// What the tracks' functions or names say that the channels are.
pub(super) fn content(xml: &str, channels: usize) -> Option<Content> {
    if let Some(name) = elements(xml, "WAVEPAIR_FORMAT").first() {
        return Content::from_name(name);
    }
    let tracks = elements(xml, "TRACK");
    if tracks.len() != channels {
        return None;
    }
    let labels = |field| -> Vec<String> {
        tracks.iter().map(|track| elements(track, field).concat().to_ascii_uppercase()).collect()
    };
    if labels("FUNCTION").iter().enumerate().all(|(acn, label)| label.starts_with(&format!("ACN{acn}-"))) {
        return Some(Content::Ambix);
    }
    match labels("NAME").join(" ").as_str() {
        "W Y Z X" => Some(Content::Ambix),
        "W X Y Z" => Some(Content::Fuma),
        "FLU FRD BLD BRU" => Some(Content::AFormat),
        _ => None,
    }
}

/// The chunk to write, if there is anything to say.
pub(super) fn write(content: Option<Content>, speed: Option<&str>) -> Option<String> {
    let format = content.map(|content| format!("<WAVEPAIR_FORMAT>{content}</WAVEPAIR_FORMAT>"));
    let speed = speed.map(|inside| format!("<SPEED>{inside}</SPEED>"));
    let body: String = [format, speed].into_iter().flatten().collect();
    (!body.is_empty())
        .then(|| format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML>{body}</BWFXML>\n"))
}
