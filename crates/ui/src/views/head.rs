//! The listener, as a landmark in the middle of a picture.

use egui::{Painter, Pos2, Shape, Stroke, Vec2};

use crate::theme::{OUTLINE, RAISED};

/// A head seen from above, with its nose along the unit vector `facing`.
pub(super) fn from_above(painter: &Painter, centre: Pos2, radius: f32, facing: Vec2) {
    nose(painter, centre, radius, facing);
    from_behind(painter, centre, radius, facing);
}

/// A head seen from its right, looking along `facing`.
pub(super) fn from_the_side(painter: &Painter, centre: Pos2, radius: f32, facing: Vec2) {
    nose(painter, centre, radius, facing - 0.15 * facing.rot90());
    painter.circle(centre, radius, RAISED, Stroke::new(1.0, OUTLINE));
    painter.circle_filled(centre - 0.12 * radius * facing, 0.27 * radius, OUTLINE);
}

/// A head seen from behind, with its crown along `up`.
pub(super) fn from_behind(painter: &Painter, centre: Pos2, radius: f32, up: Vec2) {
    for side in [up.rot90(), -up.rot90()] {
        painter.circle_filled(centre + 0.98 * radius * side, 0.27 * radius, OUTLINE);
    }
    painter.circle(centre, radius, RAISED, Stroke::new(1.0, OUTLINE));
}

fn nose(painter: &Painter, centre: Pos2, radius: f32, facing: Vec2) {
    let base = 0.34 * facing.rot90();
    let corners = [1.42 * facing, 0.85 * facing - base, 0.85 * facing + base];
    painter.add(Shape::convex_polygon(
        corners.map(|offset| centre + radius * offset).into(),
        OUTLINE,
        Stroke::NONE,
    ));
}
