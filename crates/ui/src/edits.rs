//! The way from a widget to the host. Gestures stay open while a mouse button is down.

use std::sync::Arc;

use egui::mutex::Mutex;
use egui::{Context, Id, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::Param;
use wavepair_host::Gestures;

type Shared = Arc<Mutex<Gestures>>;

pub(crate) fn connect(context: &Context, host: GuiContext) {
    context.data_mut(|data| data.insert_temp(Id::NULL, Shared::new(Mutex::new(Gestures::new(host)))));
}

pub(crate) fn with_gestures(context: &Context, act: impl FnOnce(&mut Gestures)) {
    if let Some(gestures) = context.data(|data| data.get_temp::<Shared>(Id::NULL)) {
        act(&mut gestures.lock());
    }
}

pub(crate) fn set_normalized(ui: &Ui, param: &impl Param, normalized: f32) {
    with_gestures(ui.ctx(), |gestures| gestures.set_normalized(param, normalized));
    ui.ctx().request_repaint();
}

/// Sets a parameter as the user's own edit. All that is set during one drag makes one gesture.
pub fn set<P: Param>(ui: &Ui, param: &P, value: P::Plain) {
    set_normalized(ui, param, param.preview_normalized(value));
}

/// Returns a parameter to its default, as the user's own edit.
pub fn reset(ui: &Ui, param: &impl Param) {
    set_normalized(ui, param, param.default_normalized_value());
}
