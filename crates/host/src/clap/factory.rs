//! The entry point and the factory, which lists the one plugin and makes instances of the shim.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::shim::Shim;
use super::{ports, text};
use crate::Effect;
use crate::adapter::{Adapter, with_status};

/// The value of the `clap_entry` symbol.
pub const fn entry(get_factory: unsafe extern "C" fn(*const c_char) -> *const c_void) -> clap_plugin_entry {
    extern "C" fn init(_path: *const c_char) -> bool {
        true
    }
    extern "C" fn deinit() {}
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init),
        deinit: Some(deinit),
        get_factory: Some(get_factory),
    }
}

/// The host sees the first field.
#[repr(C)]
pub struct Factory {
    methods: clap_plugin_factory,
    descriptor: LazyLock<PluginDescriptor>,
}

impl Factory {
    /// The factory of `E`.
    pub const fn new<E: Effect>() -> Self {
        let methods = clap_plugin_factory {
            get_plugin_count: Some(count),
            get_plugin_descriptor: Some(describe),
            create_plugin: Some(create::<E>),
        };
        Self { methods, descriptor: LazyLock::new(PluginDescriptor::for_plugin::<Adapter<E>>) }
    }

    /// This factory, if `id` asks for its kind.
    ///
    /// # Safety
    /// `id` must be null or a C string.
    pub unsafe fn find(&'static self, id: *const c_char) -> *const c_void {
        let wanted = unsafe { text(id) } == CLAP_PLUGIN_FACTORY_ID;
        if wanted { ptr::from_ref(self).cast() } else { ptr::null() }
    }
}

extern "C" fn count(_factory: *const clap_plugin_factory) -> u32 {
    1
}

unsafe extern "C" fn describe(
    factory: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    let factory = unsafe { &*factory.cast::<Factory>() };
    if index == 0 { factory.descriptor.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create<E: Effect>(
    _factory: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null() || unsafe { text(id) }.to_bytes() != E::CLAP_ID.as_bytes() {
        return ptr::null();
    }
    let (wrapper, status) = with_status(|| unsafe { Wrapper::<Adapter<E>>::new(host) });
    let inner = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this count back.
    let _ = Arc::into_raw(wrapper);
    unsafe { Shim::create(inner, host, status, ports::extension) }
}
