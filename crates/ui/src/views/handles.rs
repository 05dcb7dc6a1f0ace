//! Sources on a sphere that the user can pick up and move.

use egui::{Align2, Color32, CursorIcon, Pos2, Stroke, Ui};
use wavepair_dsp::geometry::Vec3;

use super::SphereView;
use crate::controls::{FINE, tooltip};
use crate::theme::{SMALL, STAGE, TEXT};

const RADIUS: f32 = 9.0;
const REACH: f32 = 14.0;

/// Something that can be dragged over a sphere.
#[derive(Clone, Debug)]
pub struct Handle {
    /// A unit vector.
    pub direction: Vec3,
    /// Its colour.
    pub colour: Color32,
    /// One or two characters, drawn inside it.
    pub label: String,
}

/// What the user did to the selected handle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HandleEvent {
    /// Dragged it to this direction.
    Moved(Vec3),
    /// Double-clicked it.
    Reset,
}

/// Where the dragged handle would be if the sphere had no rim, and the side of the sphere that it is on.
#[derive(Clone, Copy)]
struct Drag {
    position: Pos2,
    start: Vec3,
}

impl SphereView {
    /// Draws handles. Pressing one selects it; a drag that starts elsewhere brings the selected one there.
    pub fn handles(&self, ui: &Ui, handles: &[Handle], selected: &mut usize) -> Option<HandleEvent> {
        let event = self.follow_pointer(ui, handles, selected);
        let others = (0..handles.len()).filter(|index| index != selected);
        for index in others.chain((*selected < handles.len()).then_some(*selected)) {
            let Handle { direction, colour, label } = &handles[index];
            let centre = self.position(*direction);
            if index == *selected {
                self.painter.circle(centre, RADIUS + 3.5, colour.gamma_multiply(0.2), Stroke::new(1.0, TEXT));
            }
            let (fill, ink) =
                if self.projection.is_behind(*direction) { (STAGE, *colour) } else { (*colour, STAGE) };
            self.painter.circle(centre, RADIUS - 1.0, fill, Stroke::new(1.5, *colour));
            self.painter.text(centre, Align2::CENTER_CENTER, label, SMALL, ink);
        }
        let help = "Drag a source to move it. A hollow source is on the far side of the sphere.";
        tooltip(self.response.clone(), help, "Shift is finer. Double-click a source to reset it.");
        event
    }

    fn follow_pointer(&self, ui: &Ui, handles: &[Handle], selected: &mut usize) -> Option<HandleEvent> {
        let response = &self.response;
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        // Among handles on one spot, the selected one is on top.
        let distance = |index: usize| {
            self.position(handles[index].direction).distance(pointer) - f32::from(index == *selected)
        };
        let under = (0..handles.len())
            .filter(|&index| distance(index) < REACH)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if under.is_some() {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
        }
        if ui.input(|input| input.pointer.any_pressed()) {
            *selected = under.unwrap_or(*selected);
            let start = handles.get(*selected)?.direction;
            let offset = if under.is_some() { self.position(start) - pointer } else { egui::Vec2::ZERO };
            ui.data_mut(|data| {
                data.insert_temp(response.id, (Drag { position: pointer + offset, start }, pointer))
            });
        }
        if response.double_clicked() {
            return under.map(|_| HandleEvent::Reset);
        }
        let (mut drag, last_pointer) = ui.data(|data| data.get_temp::<(Drag, Pos2)>(response.id))?;
        if !response.dragged() || pointer == last_pointer {
            return None;
        }
        drag.position +=
            (pointer - last_pointer) * if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        ui.data_mut(|data| data.insert_temp(response.id, (drag, pointer)));
        Some(HandleEvent::Moved(
            self.projection.direction((drag.position - self.centre) / self.radii, drag.start),
        ))
    }
}
