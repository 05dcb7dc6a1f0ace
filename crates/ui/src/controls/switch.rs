//! On and off.

use egui::{Response, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};
use nice_plug::prelude::{BoolParam, Param};

use super::{focus_ring, help};
use crate::theme::{self, DIM, OUTLINE, STAGE};
use crate::{edits, row};

/// A row with the parameter's name and a switch.
pub fn toggle(ui: &mut Ui, param: &BoolParam) {
    row(ui, param.name(), |ui| switch(ui, param));
}

/// A switch with no visible label.
pub fn switch(ui: &mut Ui, param: &BoolParam) {
    let on = param.unmodulated_plain_value();
    if lever(ui, param.name(), on, help(ui, param)).clicked() {
        edits::set(ui, param, !on);
    }
}

/// A switch for a setting that is not a parameter. The caller acts on a click.
pub(crate) fn lever(ui: &mut Ui, name: &str, on: bool, help: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(38.0, 24.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), on, name));
    let travel = ui.ctx().animate_bool_responsive(response.id, on);
    let track = rect.shrink2(vec2(3.0, 3.5));
    ui.painter().rect_filled(track, 9.0, OUTLINE.lerp_to_gamma(theme::accent(ui), travel));
    let x = lerp(track.left() + 8.5..=track.right() - 8.5, travel);
    ui.painter().circle_filled(pos2(x, track.center().y), 6.0, DIM.lerp_to_gamma(STAGE, travel));
    focus_ring(ui, &response, rect);
    response.on_hover_text(help)
}
