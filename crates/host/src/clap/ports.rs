//! The extensions that describe and choose the two ports.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use clap_sys::ext::ambisonic::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::configurable_audio_ports::*;
use clap_sys::ext::surround::*;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;

use super::layout::{self, Layout, Port};
use super::shim::Shim;
use super::text;
use crate::MAX_CHANNELS;
use crate::wiring::host_slice;

pub(super) fn extension(id: &CStr) -> Option<*const c_void> {
    let all: [(&[&CStr], *const c_void); _] = [
        (&[CLAP_EXT_AUDIO_PORTS], (&raw const PORTS).cast()),
        (&[CLAP_EXT_AUDIO_PORTS_CONFIG], (&raw const CONFIGS).cast()),
        (
            &[CLAP_EXT_CONFIGURABLE_AUDIO_PORTS, CLAP_EXT_CONFIGURABLE_AUDIO_PORTS_COMPAT],
            (&raw const CONFIGURABLE).cast(),
        ),
        (&[CLAP_EXT_AMBISONIC, CLAP_EXT_AMBISONIC_COMPAT], (&raw const AMBISONIC).cast()),
        (&[CLAP_EXT_SURROUND, CLAP_EXT_SURROUND_COMPAT], (&raw const SURROUND).cast()),
    ];
    all.into_iter().find(|(ids, _)| ids.contains(&id)).map(|(_, extension)| extension)
}

static PORTS: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(port_count), get: Some(port_info) };

static CONFIGS: clap_plugin_audio_ports_config = clap_plugin_audio_ports_config {
    count: Some(config_count),
    get: Some(config_info),
    select: Some(select),
};

static CONFIGURABLE: clap_plugin_configurable_audio_ports = clap_plugin_configurable_audio_ports {
    can_apply_configuration: Some(can_apply),
    apply_configuration: Some(apply),
};

static AMBISONIC: clap_plugin_ambisonic =
    clap_plugin_ambisonic { is_config_supported: Some(is_ambix), get_config: Some(ambisonic_config) };

static SURROUND: clap_plugin_surround =
    clap_plugin_surround { is_channel_mask_supported: Some(is_mask), get_channel_map: Some(channel_map) };

unsafe fn port(plugin: *const clap_plugin, is_input: bool, index: u32) -> Option<Port> {
    (index == 0).then(|| unsafe { Shim::of(plugin) }.layout()[usize::from(!is_input)].clone())
}

fn kind(port: &Port) -> *const c_char {
    port.kind().map_or(ptr::null(), CStr::as_ptr)
}

fn c_name<const N: usize>(name: &str) -> [c_char; N] {
    std::array::from_fn(|index| name.as_bytes().get(index).map_or(0, |&byte| byte as c_char))
}

extern "C" fn port_count(_plugin: *const clap_plugin, _is_input: bool) -> u32 {
    1
}

unsafe extern "C" fn port_info(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    answer: *mut clap_audio_port_info,
) -> bool {
    let Some(port) = (unsafe { port(plugin, is_input, index) }) else { return false };
    let [input, output] = unsafe { Shim::of(plugin) }.layout();
    let info = clap_audio_port_info {
        id: u32::from(!is_input),
        name: c_name(if is_input { "Input" } else { "Output" }),
        flags: CLAP_AUDIO_PORT_IS_MAIN,
        channel_count: port.channels(),
        port_type: kind(&port),
        in_place_pair: if input == output { is_input.into() } else { CLAP_INVALID_ID },
    };
    unsafe { answer.write(info) };
    true
}

extern "C" fn config_count(_plugin: *const clap_plugin) -> u32 {
    layout::listed().count() as u32
}

unsafe extern "C" fn config_info(
    _plugin: *const clap_plugin,
    index: u32,
    answer: *mut clap_audio_ports_config,
) -> bool {
    let Some([input, output]) = layout::listed().nth(index as usize) else { return false };
    let name = if input == output { input.name() } else { format!("{} to {}", input.name(), output.name()) };
    let config = clap_audio_ports_config {
        id: index,
        name: c_name(&name),
        input_port_count: 1,
        output_port_count: 1,
        has_main_input: true,
        main_input_channel_count: input.channels(),
        main_input_port_type: kind(&input),
        has_main_output: true,
        main_output_channel_count: output.channels(),
        main_output_port_type: kind(&output),
    };
    unsafe { answer.write(config) };
    true
}

unsafe extern "C" fn select(plugin: *const clap_plugin, id: clap_id) -> bool {
    layout::listed().nth(id as usize).map(|layout| unsafe { Shim::of(plugin) }.set_layout(layout)).is_some()
}

type Request = clap_audio_port_configuration_request;

unsafe extern "C" fn can_apply(plugin: *const clap_plugin, requests: *const Request, count: u32) -> bool {
    unsafe { requested_layout(plugin, host_slice(requests, count)) }.is_some()
}

unsafe extern "C" fn apply(plugin: *const clap_plugin, requests: *const Request, count: u32) -> bool {
    unsafe {
        requested_layout(plugin, host_slice(requests, count))
            .map(|layout| Shim::of(plugin).set_layout(layout))
    }
    .is_some()
}

unsafe fn requested_layout(plugin: *const clap_plugin, requests: &[Request]) -> Option<Layout> {
    let mut layout = unsafe { Shim::of(plugin) }.layout();
    for request in requests {
        layout[usize::from(!request.is_input)] = unsafe { requested_port(plugin, request) }?;
    }
    Some(layout)
}

unsafe fn requested_port(plugin: *const clap_plugin, request: &Request) -> Option<Port> {
    let (channels, details) = (request.channel_count, request.port_details);
    if request.port_index != 0 || !(1..=MAX_CHANNELS as u32).contains(&channels) {
        return None;
    }
    let kind = unsafe { text(request.port_type) };
    let port = if kind == CLAP_PORT_AMBISONIC {
        (details.is_null() || unsafe { is_ambix(plugin, details.cast()) })
            .then_some(Port::Ambisonic(channels.isqrt() - 1))?
    } else if kind == CLAP_PORT_SURROUND {
        let speakers = unsafe { host_slice(details.cast::<u8>(), channels) };
        let usable = (0..speakers.len())
            .all(|index| speakers[index] < 64 && !speakers[..index].contains(&speakers[index]));
        usable.then(|| Port::Surround(speakers.to_vec()))?
    } else {
        Port::Plain(channels)
    };
    (port.channels() == channels).then_some(port)
}

const AMBIX: clap_ambisonic_config = clap_ambisonic_config {
    ordering: CLAP_AMBISONIC_ORDERING_ACN,
    normalization: CLAP_AMBISONIC_NORMALIZATION_SN3D,
};

/// Ports are declared as AmbiX. Other formats are the user's to choose, with the plugin's parameters.
unsafe extern "C" fn is_ambix(_plugin: *const clap_plugin, config: *const clap_ambisonic_config) -> bool {
    unsafe { config.as_ref() }
        .is_some_and(|c| (c.ordering, c.normalization) == (AMBIX.ordering, AMBIX.normalization))
}

unsafe extern "C" fn ambisonic_config(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    answer: *mut clap_ambisonic_config,
) -> bool {
    let Some(Port::Ambisonic(_)) = (unsafe { port(plugin, is_input, index) }) else { return false };
    unsafe { answer.write(AMBIX) };
    true
}

extern "C" fn is_mask(_plugin: *const clap_plugin, mask: u64) -> bool {
    mask != 0
}

unsafe extern "C" fn channel_map(
    plugin: *const clap_plugin,
    is_input: bool,
    index: u32,
    map: *mut u8,
    capacity: u32,
) -> u32 {
    let Some(Port::Surround(speakers)) = (unsafe { port(plugin, is_input, index) }) else { return 0 };
    for (channel, &speaker) in speakers.iter().take(capacity as usize).enumerate() {
        unsafe { map.add(channel).write(speaker) };
    }
    (speakers.len() as u32).min(capacity)
}
