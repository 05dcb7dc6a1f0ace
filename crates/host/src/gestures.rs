//! Parameter changes from an editor, wrapped in the gestures that hosts record automation from.
#![allow(unsafe_code)]

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{Param, ParamFlags, ParamPtr};

/// Begins a gesture the first time that a parameter is touched, and ends all of them together, at the
/// latest when dropped. A host is thus never left with a gesture open.
pub struct Gestures {
    context: GuiContext,
    open: Vec<ParamPtr>,
}

impl Gestures {
    /// Sends changes to the host behind `context`.
    pub fn new(context: GuiContext) -> Self {
        Self { context, open: Vec::new() }
    }

    /// Takes hold of a parameter without moving it, which stops a host's automation in touch mode.
    pub fn touch(&mut self, param: &impl Param) {
        self.begin(param.as_ptr());
    }

    fn begin(&mut self, param: ParamPtr) {
        if !self.open.contains(&param) {
            // SAFETY: the wrappers use the pointer only as a key into their table of parameters.
            unsafe { self.context.raw_begin_set_parameter(param) };
            self.open.push(param);
        }
    }

    pub(crate) fn set_pointed(&mut self, param: ParamPtr, normalized: f32) {
        self.begin(param);
        // SAFETY: callers borrow the parameter, or the plugin that holds it.
        unsafe {
            self.context.raw_set_parameter_normalized(param, normalized);
            // A VST3 edit takes effect when the host hands it back. Ardour drops those it cannot automate.
            if param.flags().contains(ParamFlags::NON_AUTOMATABLE) {
                param._internal_set_normalized_value(normalized);
            }
        }
    }

    /// Moves a parameter to a position from 0 to 1, snapped to its steps. Ignores a NaN.
    pub fn set_normalized(&mut self, param: &impl Param, normalized: f32) {
        if !normalized.is_nan() {
            let snapped = param.preview_normalized(param.preview_plain(normalized.clamp(0.0, 1.0)));
            self.set_pointed(param.as_ptr(), snapped);
        }
    }

    /// Lets go of every parameter.
    pub fn release(&mut self) {
        for param in self.open.drain(..) {
            // SAFETY: as in `begin`.
            unsafe { self.context.raw_end_set_parameter(param) };
        }
    }
}

impl Drop for Gestures {
    fn drop(&mut self) {
        self.release();
    }
}
