//! The shim. It answers for the buses, the latency and the tail, and passes on all else.
//!
//! SAFETY, for each method here: the host passes the pointers that the VST3 interface describes.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;

use crate::adapter::{Adapter, with_status};
use crate::wiring::{Wiring, host_slice};
use crate::{Effect, MAX_CHANNELS, Status};

pub(super) struct Component<E: Effect> {
    inner: Wrapper<Adapter<E>>,
    status: Arc<Status>,
    /// The input's and the output's, in the order of `BusDirection`.
    arrangements: [AtomicU64; 2],
    wiring: Mutex<Wiring>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl<E: Effect> Class for Component<E> {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl<E: Effect> Component<E> {
    /// Starts at seventh order, so that hosts which never negotiate pass every channel.
    pub(super) fn new() -> Self {
        let (inner, status) = with_status(Wrapper::new);
        let arrangements = [SpeakerArr::kAmbi7thOrderACN; 2].map(AtomicU64::new);
        Self { inner, status, arrangements, wiring: Mutex::default(), handler: Mutex::default() }
    }

    fn arrangement(&self, direction: BusDirection, index: int32) -> Option<SpeakerArrangement> {
        let bus = self.arrangements.get(usize::try_from(direction).ok()?).filter(|_| index == 0)?;
        Some(bus.load(Relaxed))
    }
}

/// Passes methods of one interface to the framework.
macro_rules! forward {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            unsafe { $interface::$method(&self.inner, $($argument),*) }
        }
    )*};
}

impl<E: Effect> IComponentTrait for Component<E> {
    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let Some(arrangement) = self.arrangement(direction, index) else { return kInvalidArgument };
        let result = unsafe { self.inner.getBusInfo(media, direction, index, info) };
        if result == kResultOk {
            unsafe { (*info).channelCount = arrangement.count_ones() as int32 };
        }
        result
    }

    /// Tells of a new latency at once, since a bounce may start before the next block.
    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let result = unsafe { IComponentTrait::setState(&self.inner, stream) };
        let handler = self.handler.lock().clone();
        if let Some(handler) = handler.filter(|_| self.status.take_latency_change()) {
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }

    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult;
        setActive(on: TBool) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }
}

impl<E: Effect> IAudioProcessorTrait for Component<E> {
    /// Takes any arrangement that has channels, and echoes it back as it is. The plugin's own
    /// parameters say what the channels mean.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let (&[input @ 1..=u64::MAX], &[output @ 1..=u64::MAX]) =
            (unsafe { (host_slice(inputs, input_count), host_slice(outputs, output_count)) })
        else {
            return kResultFalse;
        };
        self.arrangements[0].store(input, Relaxed);
        self.arrangements[1].store(output, Relaxed);
        self.status.set_channels(input.count_ones() as usize, output.count_ones() as usize);
        kResultOk
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        answer: *mut SpeakerArrangement,
    ) -> tresult {
        match self.arrangement(direction, index) {
            Some(arrangement) if !answer.is_null() => {
                unsafe { answer.write(arrangement) };
                kResultOk
            }
            _ => kInvalidArgument,
        }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.status.latency_samples()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.status.tail_samples()
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(Ok(max_frames)) = unsafe { setup.as_ref() }.map(|s| s.maxSamplesPerBlock.try_into()) else {
            return kInvalidArgument;
        };
        *self.wiring.lock() = Wiring::new(max_frames);
        unsafe { self.inner.setupProcessing(setup) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(mut data) = unsafe { data.as_ref() }.copied() else { return kInvalidArgument };
        let (Some(mut wiring), Ok(frames)) = (self.wiring.try_lock(), data.numSamples.try_into()) else {
            return kResultFalse;
        };
        self.status.offline.store(data.processMode == ProcessModes_::kOffline as int32, Relaxed);
        let (inputs, outputs) =
            unsafe { (channels(data.inputs, data.numInputs), channels(data.outputs, data.numOutputs)) };
        if frames == 0 || outputs.is_empty() {
            // The host only has parameter changes to deliver.
            (data.numInputs, data.numOutputs) = (0, 0);
            return unsafe { self.inner.process(&mut data) };
        }
        let Some(mut table) = (unsafe { wiring.connect(self.status.track(), inputs, outputs, frames) })
        else {
            return kResultFalse;
        };
        unsafe { (*data.outputs).silenceFlags = 0 };
        let mut bus = AudioBusBuffers {
            numChannels: MAX_CHANNELS as int32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: table.as_mut_ptr() },
        };
        // With no input, the framework leaves the channels as they are.
        (data.numInputs, data.numOutputs, data.outputs) = (0, 1, &raw mut bus);
        unsafe { self.inner.process(&mut data) }
    }

    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(on: TBool) -> tresult;
    }
}

/// The channels of the first bus, if there is one.
unsafe fn channels<'a>(buses: *const AudioBusBuffers, count: int32) -> &'a [*mut f32] {
    unsafe {
        host_slice(buses, count)
            .first()
            .map_or(&[], |bus| host_slice(bus.__field0.channelBuffers32, bus.numChannels))
    }
}

impl<E: Effect> IProcessContextRequirementsTrait for Component<E> {
    /// Nothing here follows the transport.
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        0
    }
}

impl<E: Effect> IPluginBaseTrait for Component<E> {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl<E: Effect> IEditControllerTrait for Component<E> {
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // The framework lets the index one past the end through, and panics.
        unsafe {
            if index < self.getParameterCount() {
                self.inner.getParameterInfo(index, info)
            } else {
                kInvalidArgument
            }
        }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        *self.handler.lock() = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        unsafe { self.inner.setComponentHandler(handler) }
    }

    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl<E: Effect> IUnitInfoTrait for Component<E> {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, stream: *mut IBStream) -> tresult;
    }
}
