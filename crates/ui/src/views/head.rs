//! The listener, as a landmark in the middle of a picture.

use egui::{Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::theme::{OUTLINE, RAISED};

/// A head seen from above, with its nose along the unit vector `facing`.
pub(crate) fn from_above(painter: &Painter, centre: Pos2, radius: f32, facing: Vec2) {
    for side in [facing.rot90(), -facing.rot90()] {
        painter.circle_filled(centre + 0.98 * radius * side, 0.27 * radius, OUTLINE);
    }
    skull(painter, centre, radius, facing);
}

/// A head that looks to the right of the page.
pub(super) fn from_the_side(painter: &Painter, centre: Pos2, radius: f32) {
    skull(painter, centre, radius, vec2(0.98, 0.2));
    painter.circle_filled(centre + radius * vec2(-0.12, 0.1), 0.27 * radius, OUTLINE);
}

fn skull(painter: &Painter, centre: Pos2, radius: f32, facing: Vec2) {
    let base = 0.34 * facing.rot90();
    let nose =
        [1.42 * facing, 0.85 * facing - base, 0.85 * facing + base].map(|offset| centre + radius * offset);
    painter.add(Shape::convex_polygon(nose.into(), OUTLINE, Stroke::NONE));
    painter.circle(centre, radius, RAISED, Stroke::new(1.0, OUTLINE));
}
