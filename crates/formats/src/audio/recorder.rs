//! The track names and settings that field recorders note in `bext`, such as `zTRK1=FLU` and
//! `T=H3-VR; Rec Mode=Ambisonics A; Mic Position=Upright`.

use super::Content;
use crate::text::excerpt;

const MODE: &str = "Rec Mode";
const POSITION: &str = "Mic Position";
/// What may end a setting.
const ENDS: [char; 6] = [';', '\r', '\n', '|', '<', '\0'];

/// What a recorder says of a take.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recorder {
    /// Whether it is a Zoom H3-VR, whose microphone is built in.
    pub is_h3_vr: bool,
    /// How the microphone was held, in the recorder's own words. Its B-format is upright already.
    pub position: Option<String>,
    pub(super) content: Option<Content>,
}

fn setting<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(&format!("{key}="))?;
    rest.split(ENDS).next().map(str::trim)
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Recorder {
    let content = setting(text, MODE).and_then(|mode| {
        match mode.to_ascii_lowercase().replace([' ', '-'], "").as_str() {
            "ambix" => Some(Content::Ambix),
            "fuma" => Some(Content::Fuma),
            "ambisonicsa" => Some(Content::AFormat),
            "stereo" | "binaural" => None,
            _ => {
                warnings.push(format!("its recorder's mode `{}` is unknown here", excerpt(mode)));
                None
            }
        }
    });
    Recorder { is_h3_vr: text.contains("T=H3-VR"), position: setting(text, POSITION).map(excerpt), content }
}

/// The slot and name in a setting such as `zTRK3=Boom`. The first letter is the maker's.
fn track(setting: &str) -> Option<(u32, &str)> {
    let (key, name) = setting.trim().split_once('=')?;
    Some((key.get(1..)?.strip_prefix("TRK")?.parse().ok()?, name.trim()))
}

/// The names in a description, in channel order. Slots that were not armed have no channel.
pub(super) fn track_names(description: &str) -> Vec<String> {
    let mut tracks: Vec<_> = description.split(ENDS).filter_map(track).collect();
    tracks.sort_by_key(|&(slot, _)| slot);
    tracks.into_iter().map(|(_, name)| name.to_owned()).collect()
}

/// The text without the settings that describe the recorded channels.
pub(super) fn without_channels(text: &str) -> String {
    let mut kept = String::new();
    let mut after_track = false;
    // A setting may also start an XML element.
    for piece in text.split_inclusive(|c| c == '>' || ENDS.contains(&c)) {
        let setting = piece.trim_end_matches(ENDS);
        let (end, is_track) = (&piece[setting.len()..], track(setting).is_some());
        let start = [MODE, POSITION].iter().filter_map(|key| setting.find(&format!("{key}="))).min();
        match start {
            _ if after_track && piece == "\n" => {}
            _ if is_track => kept.extend((end == "<").then_some(end)),
            Some(start) => {
                kept.push_str(setting[..start].trim_end());
                kept.extend((end != ";").then_some(end));
            }
            None => kept.push_str(piece),
        }
        after_track = is_track && end == "\r";
    }
    kept
}
