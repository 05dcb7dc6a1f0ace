//! The factory, which lists the one plugin and makes instances of the shim.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use parking_lot::Mutex;

use super::component::Component;
use super::reply;
use crate::Effect;
use crate::adapter::Adapter;

/// A new `IPluginFactory`, which the host releases.
pub fn factory<E: Effect>() -> *mut c_void {
    let factory = Factory::<E> {
        info: PluginInfo::for_plugin::<Adapter<E>>(),
        context: Mutex::default(),
        effect: PhantomData,
    };
    ComWrapper::new(factory).to_com_ptr::<IPluginFactory>().map_or(ptr::null_mut(), ComPtr::into_raw).cast()
}

struct Factory<E> {
    info: PluginInfo,
    context: Mutex<Option<ComPtr<FUnknown>>>,
    effect: PhantomData<E>,
}

impl<E: Effect> Class for Factory<E> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

// SAFETY, for each method below: the host passes the pointers that the VST3 interface describes.
impl<E: Effect> IPluginFactoryTrait for Factory<E> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { reply(info, Some(self.info.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        unsafe { reply(info, (index == 0).then(|| self.info.create_class_info())) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        answer: *mut *mut c_void,
    ) -> tresult {
        if interface.is_null()
            || answer.is_null()
            || unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.info.cid)
        {
            return kInvalidArgument;
        }
        let context = self.context.lock().clone();
        let Some(unknown) = ComWrapper::new(Component::<E>::new(context)).to_com_ptr::<FUnknown>() else {
            return kNoInterface;
        };
        let unknown = unknown.as_ptr();
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), answer) }
    }
}

impl<E: Effect> IPluginFactory2Trait for Factory<E> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        unsafe { reply(info, (index == 0).then(|| self.info.create_class_info_2())) }
    }
}

impl<E: Effect> IPluginFactory3Trait for Factory<E> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        unsafe { reply(info, (index == 0).then(|| self.info.create_class_info_unicode())) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        *self.context.lock() = unsafe { ComRef::from_raw(context) }.map(|context| context.to_com_ptr());
        kResultOk
    }
}
