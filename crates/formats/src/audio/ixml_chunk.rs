//! What an iXML chunk declares, and the chunk that we write.

use quick_xml::escape::partial_escape;

use super::ixml::{self, TAG, element, elements, speed, text};
use super::metadata::{ASSUMED, FORMAT};
use super::{Content, Info, Spec, cue_tag, track_labels};

/// Notes what the chunk declares, and keeps what will still be true of a rendering.
pub(super) fn read(xml: &str, info: &mut Info) {
    for key in [FORMAT, ASSUMED] {
        elements(xml, &key.to_uppercase()).take(1).for_each(|word| info.apply_tag(key, word));
    }
    for tag in elements(xml, TAG) {
        match text(tag, "KEY").as_str() {
            cue_tag::KEY => info.metadata.cue_tag = text(tag, "VALUE"),
            key => info.metadata.add_tag(key, &text(tag, "VALUE")),
        }
    }
    let mut tracks: Vec<&str> = elements(xml, "TRACK").collect();
    tracks.sort_by_cached_key(|track| text(track, "INTERLEAVE_INDEX").parse::<u32>().ok());
    let labels = |name| tracks.iter().map(move |track| text(track, name));
    // A function is a channel and its family, such as `Ls-5.1` or `ACN3-HOA1`.
    let channel = |function: String| function.split('-').next().unwrap_or_default().to_owned();
    info.declared.functions = labels("FUNCTION").map(channel).collect();
    info.declared.names = labels("NAME").collect();
    info.declared.settings.push_str(xml);
    match ixml::root(xml) {
        Some(inside) => info.metadata.ixml = ixml::lasting(inside),
        None if xml.trim().is_empty() => {}
        None => info.warnings.push("its iXML has no BWFXML element, and is not carried over".into()),
    }
}

/// XML has no way to hold most control codes.
fn escape(text: &str) -> String {
    partial_escape(text.replace(|c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r'), " ")).into()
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
