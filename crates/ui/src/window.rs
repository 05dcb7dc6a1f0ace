//! Joins a [`View`] to the host's window.

use egui::{Context, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::ResizeHint;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};
use wavepair_host::Gestures;

use crate::frame::{self, DEFAULT_SIZE, MIN_SIZE, View};
use crate::{edits, theme};

/// What a plugin gives its host as an editor.
pub type Editor = EguiEditor<Window>;

/// Makes the editor for a view. No window, font or thread exists until the host opens it.
pub fn editor(view: impl View) -> Option<Editor> {
    let settings = EguiNiceSettings::new().with_tile(format!("Wavepair {}", view.title())).with_resize_hint(
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE.x, MIN_SIZE.y)),
    );
    let state = EguiEditorState::from_size(LogicalSize::new(DEFAULT_SIZE.x, DEFAULT_SIZE.y), 1.0);
    create_egui_editor(state, RepaintNotifier::new(), settings, Window::new(view))
}

/// A view and the page that it shows.
pub struct Window {
    view: Box<dyn View>,
    page: usize,
    context: Option<Context>,
}

impl Window {
    pub(crate) fn new(view: impl View) -> Self {
        Self { view: Box::new(view), page: 0, context: None }
    }

    pub(crate) fn open(&mut self, context: &Context, host: GuiContext) {
        theme::install(context, self.view.accent());
        edits::connect(context, host);
        self.context = Some(context.clone());
        self.view.status().set_watched(true);
    }

    pub(crate) fn draw(&mut self, ui: &mut Ui) {
        ResizableWindow::new("window")
            .min_size(MIN_SIZE)
            .show(ui, |ui| frame::show(ui, &mut *self.view, &mut self.page));
        if !ui.input(|input| input.pointer.any_down()) {
            edits::with_gestures(ui.ctx(), Gestures::release);
        }
    }
}

impl NiceEguiApp for Window {
    fn build(&mut self, context: Context, host: GuiContext, _frame: &mut Frame) -> Result<(), HandlerError> {
        self.open(&context, host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.draw(ui);
        frame.set_key_capture(keys_to_keep(ui.ctx()));
    }

    fn editor_closed(&mut self) {
        if let Some(context) = self.context.take() {
            edits::with_gestures(&context, Gestures::release);
            self.view.status().set_watched(false);
        }
    }
}

/// The host keeps its shortcuts until a control has the focus, and the space bar unless text is typed.
fn keys_to_keep(context: &Context) -> KeyCapture {
    let only = |key: &str| key.parse().into_iter().collect();
    if context.text_edit_focused() {
        KeyCapture::CaptureAll
    } else if context.egui_wants_keyboard_input() {
        KeyCapture::IgnoreKeys(only(" "))
    } else {
        KeyCapture::CaptureKeys(only("Tab"))
    }
}
