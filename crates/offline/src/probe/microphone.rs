//! The tetrahedral microphone behind A-format: what the user says of it, and else what the recorder does.

use wavepair_dsp::input::{Microphone, Mounting};
use wavepair_formats::audio::Content;

use super::hints::{Held, Hints};
use crate::error::{Error, Result};
use crate::take::Take;

impl Hints {
    /// The microphone, if the content is A-format.
    pub(super) fn resolve_microphone(&self, content: Content, input: &Take) -> Result<Option<Microphone>> {
        if content != Content::AFormat {
            if self.microphone.is_some()
                || self.applied_to(Microphone::default(), Held::Upright) != Microphone::default()
            {
                return Err(Error::request("the microphone's options need --format a-format"));
            }
            return Ok(None);
        }
        let info = input.info();
        let model = self.microphone.as_deref().or(info.recorder.is_h3_vr.then_some("h3-vr"));
        let mut microphone = model.and_then(Microphone::named).unwrap_or_default();
        let named = info.track_names.windows(4).find_map(|names| names.join(",").parse().ok());
        microphone.capsules = named.unwrap_or(microphone.capsules);
        let position = info.recorder.position.as_deref().filter(|_| self.mounting.is_none());
        Ok(Some(self.applied_to(microphone, position.map_or(Held::Upright, |words| held(words, input)))))
    }

    fn applied_to(&self, mut microphone: Microphone, held: Held) -> Microphone {
        microphone.capsules = self.capsules.unwrap_or(microphone.capsules);
        microphone.radius_m = self.capsule_radius_m.unwrap_or(microphone.radius_m);
        microphone.pressure_share = self.capsule_pattern.unwrap_or(microphone.pressure_share);
        microphone.mounting = match self.mounting.unwrap_or(held) {
            Held::Upright => Mounting::Upright,
            Held::Inverted => Mounting::Inverted,
            Held::EndFire => Mounting::EndFire,
            Held::EndFireInverted => {
                microphone.capsules = microphone.capsules.turned_around();
                Mounting::EndFire
            }
        };
        microphone
    }
}

/// Reads the recorder's words for how it was held, and tells the user.
fn held(words: &str, input: &Take) -> Held {
    let held = match words.to_ascii_lowercase().replace([' ', '-'], "").as_str() {
        "upright" => return Held::Upright,
        "upsidedown" => {
            input.note("the microphone was upside down, as the recorder says; --mounting overrides that");
            return Held::Inverted;
        }
        "endfire" => Held::EndFire,
        "endfireinvert" | "endfireinverted" => Held::EndFireInverted,
        _ => {
            input.warn(format_args!(
                "the microphone's position `{words}` is unknown here, and is taken as upright. \
                 Give --mounting if it was not."
            ));
            return Held::Upright;
        }
    };
    let (down, other) =
        if held == Held::EndFire { ("down", "end-fire-inverted") } else { ("up", "end-fire") };
    input.warn(format_args!(
        "the microphone's position `{words}` is taken to have its front facing {down}. \
         If left and right are swapped, give --mounting {other}."
    ));
    held
}
