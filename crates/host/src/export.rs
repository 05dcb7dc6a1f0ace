//! The symbols by which hosts find a plugin.

/// What [`export!`](crate::export) expands to.
pub mod entry {
    pub use clap_sys::entry::clap_plugin_entry as ClapEntry;

    pub use crate::clap::{Factory as ClapFactory, entry as clap_entry};
    pub use crate::vst3::factory as vst3_factory;
}

/// Exports an [`Effect`](crate::Effect) as a CLAP and a VST3 plugin. Use it once in a `cdylib`.
#[macro_export]
macro_rules! export {
    ($effect:ty) => {
        #[allow(unsafe_code, non_snake_case, non_upper_case_globals)]
        const _: () = {
            use ::std::ffi::{c_char, c_void};
            use $crate::entry;

            static FACTORY: entry::ClapFactory = entry::ClapFactory::new::<$effect>();

            unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
                // SAFETY: the host passes a C string.
                unsafe { FACTORY.find(id) }
            }

            #[unsafe(no_mangle)]
            static clap_entry: entry::ClapEntry = entry::clap_entry(get_factory);

            #[unsafe(no_mangle)]
            extern "system" fn GetPluginFactory() -> *mut c_void {
                entry::vst3_factory::<$effect>()
            }

            $crate::export!(@hooks all(unix, not(target_os = "macos")), "C", ModuleEntry(*mut c_void), ModuleExit);
            $crate::export!(@hooks target_os = "macos", "C", bundleEntry(*mut c_void), bundleExit);
            $crate::export!(@hooks windows, "system", InitDll(), ExitDll);
        };
    };
    // VST3 hosts want these two, under other names on each platform. There is nothing to set up.
    (@hooks $platform:meta, $abi:literal, $enter:ident($($handle:ty)?), $exit:ident) => {
        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern $abi fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[cfg($platform)]
        #[unsafe(no_mangle)]
        extern $abi fn $exit() -> bool {
            true
        }
    };
}
