//! A preset as its file holds it.

use std::collections::BTreeMap;
use std::path::Path;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use wavepair_formats::text::{self, excerpt};
use wavepair_formats::{Error, Result, read_bytes, write_bytes};

use crate::migration::FORMAT;
use crate::state::{FORMAT_KEY, format_of};

/// Of the file's own layout. What its values mean is told by the state's format.
const VERSION: u32 = 1;

/// Room for five embedded files of the largest size.
const MAX_BYTES: usize = 128 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Preset {
    wavepair_preset: u32,
    plugin: String,
    state_format: u32,
    #[serde(default)]
    params: BTreeMap<String, Setting>,
    #[serde(default)]
    fields: BTreeMap<String, Value>,
}

/// What is read first, since a later version may have changed all else.
#[derive(Deserialize)]
struct Header {
    wavepair_preset: Option<u64>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a parameter is not a number, a word, true or false")]
enum Setting {
    Switch(bool),
    Whole(i32),
    Number(f32),
    Choice(String),
}

pub(super) fn damaged(detail: impl std::fmt::Display) -> Error {
    Error::new(format!("the preset is damaged: {detail}"), "Correct it, or save it again")
}

pub(super) fn too_new(detail: impl std::fmt::Display) -> Error {
    Error::new(format!("the preset is from a later Wavepair, or damaged: {detail}"), "Update Wavepair")
}

/// Reads a preset of the plugin with this ID, as a project would hold it.
pub(super) fn read(path: &Path, plugin: &str) -> Result<PluginState> {
    parse(&read_bytes(path, MAX_BYTES)?, plugin)
}

fn parse(bytes: &[u8], plugin: &str) -> Result<PluginState> {
    let text = text::of(bytes);
    let text = text::unpadded(&text);
    match serde_json::from_str::<Header>(text).map_err(damaged)?.wavepair_preset {
        None => return Err(Error::new("this is not a Wavepair preset", "Move it out of the folder")),
        Some(version) if version > VERSION.into() => {
            return Err(too_new(format!("its version is {version}")));
        }
        Some(_) => {}
    }
    let preset: Preset = serde_json::from_str(text).map_err(damaged)?;
    if preset.plugin != plugin {
        let cause = format!("the preset is for another plugin, {}", excerpt(&preset.plugin));
        return Err(Error::new(cause, "Move it to that plugin's folder"));
    }
    if preset.state_format > FORMAT {
        return Err(too_new(format!("its state's format is {}", preset.state_format)));
    }
    let value = |setting| match setting {
        Setting::Switch(on) => ParamValue::Bool(on),
        Setting::Whole(number) => ParamValue::I32(number),
        Setting::Number(number) => ParamValue::F32(number),
        Setting::Choice(id) => ParamValue::String(id),
    };
    let params = preset.params.into_iter().map(|(id, setting)| (id, value(setting))).collect();
    let fields = preset.fields.into_iter().map(|(key, value)| (key, value.to_string()));
    let fields = fields.chain([(FORMAT_KEY.into(), preset.state_format.to_string())]).collect();
    Ok(PluginState { version: String::new(), params, fields })
}

/// Writes the whole file, or leaves an earlier one as it was.
pub(super) fn write(path: &Path, plugin: &str, state: PluginState) -> Result<()> {
    let setting = |value| match value {
        ParamValue::Bool(on) => Setting::Switch(on),
        ParamValue::I32(number) => Setting::Whole(number),
        ParamValue::F32(number) => Setting::Number(number),
        ParamValue::String(id) => Setting::Choice(id),
    };
    let field = |(key, text): (String, String)| Ok((key, serde_json::from_str(&text).map_err(damaged)?));
    let preset = Preset {
        wavepair_preset: VERSION,
        plugin: plugin.into(),
        state_format: format_of(&state.fields),
        params: state.params.into_iter().map(|(id, value)| (id, setting(value))).collect(),
        fields: state.fields.into_iter().map(field).collect::<Result<_>>()?,
    };
    let bytes = serde_json::to_string_pretty(&preset).map_err(damaged)? + "\n";
    if bytes.len() > MAX_BYTES {
        let cause = format!("the preset's files are over the limit of {} MiB", MAX_BYTES >> 20);
        return Err(Error::new(cause, "Choose smaller ones"));
    }
    path.parent().map(std::fs::create_dir_all).transpose()?;
    write_bytes(path, bytes.as_bytes())
}
