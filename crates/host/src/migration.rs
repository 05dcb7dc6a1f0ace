//! Every migration of projects and presets, as steps from each format to the next.
//!
//! A step works on stored IDs and values, never on today's types, so it holds however the plugins change.
//! Whatever is still absent afterwards gets its default. A released step never changes.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde_json::{Value, json};

const PANNER: &str = "org.wavepair.panner";
const DECODER: &str = "org.wavepair.decoder";
const BINAURAL: &str = "org.wavepair.binaural";

/// The first takes format 1 to format 2.
const STEPS: [fn(&str, &mut PluginState); 2] = [from_1_to_2, from_2_to_3];

/// Today's format. It rises when the same stored values would sound different.
pub(crate) const FORMAT: u32 = STEPS.len() as u32 + 1;

/// Rewrites the state of the plugin with this CLAP ID, so that it sounds as it did in `format`.
pub(crate) fn migrate(plugin: &str, format: u32, state: &mut PluginState) {
    for (_, step) in (1..).zip(STEPS).filter(|&(from, _)| from >= format) {
        step(plugin, state);
    }
}

/// Wavepair 0.1 rendered at the track's order, tracked first order only, let the tracker reach a bounce and
/// made up no gain. On a wide track, its Panner read the first channel alone.
fn from_1_to_2(plugin: &str, state: &mut PluginState) {
    if plugin == PANNER {
        set_field(state, "auto_input", &json!("mono"));
    }
    if plugin == DECODER || plugin == BINAURAL {
        set_param(state, "follow_order", ParamValue::Bool(false));
        set_param(state, "track_all_orders", ParamValue::Bool(false));
        if let Some(Value::Object(mut tracker)) = field(state, "tracker") {
            tracker.insert("in_bounce".into(), true.into());
            set_field(state, "tracker", &tracker.into());
        }
    }
    if plugin == BINAURAL {
        set_param(state, "match_loudness", ParamValue::Bool(false));
    }
}

/// Wavepair 0.2 played each channel of a stereo input at the level of a mono one.
fn from_2_to_3(plugin: &str, state: &mut PluginState) {
    // This switch let only the tracker into a bounce. With no tracker, it must not let in a headphone EQ.
    if let Some(Value::Object(mut tracker)) = field(state, "tracker")
        && tracker.get("listening") != Some(&json!(true))
    {
        tracker.insert("in_bounce".into(), false.into());
        set_field(state, "tracker", &tracker.into());
    }
    if plugin == PANNER {
        set_param(state, "centre_compensation", ParamValue::F32(0.0));
    }
}

/// A number is in the parameter's own unit, and a menu holds the ID of its entry.
fn set_param(state: &mut PluginState, id: &str, value: ParamValue) {
    state.params.insert(id.into(), value);
}

/// `None` if it is absent or damaged.
fn field(state: &PluginState, key: &str) -> Option<Value> {
    serde_json::from_str(state.fields.get(key)?).ok()
}

fn set_field(state: &mut PluginState, key: &str, value: &Value) {
    state.fields.insert(key.into(), value.to_string());
}
