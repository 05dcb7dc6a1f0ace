//! Peak meters for any number of channels.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, vec2};

use crate::theme::{self, DIM, ERROR, PANEL, SMALL, TEXT, WARNING};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 24.0;

/// Levels that jump up and fall slowly, with the highest peak held until it is clicked.
#[derive(Clone, Debug, Default)]
pub struct Meter {
    levels_db: Vec<f32>,
    highest: f32,
}

impl Meter {
    /// Takes each channel's peak amplitude since the last frame. Call it once a frame.
    pub fn update(&mut self, ui: &Ui, peaks: impl IntoIterator<Item = f32>) {
        let fall_db = FALL_DB_PER_SECOND * ui.input(|input| input.unstable_dt);
        let mut previous = std::mem::take(&mut self.levels_db).into_iter();
        for peak in peaks {
            let peak = if peak.is_finite() { peak } else { 0.0 };
            self.highest = self.highest.max(peak);
            self.levels_db
                .push(decibels(peak).max(previous.next().unwrap_or(FLOOR_DB) - fall_db).max(FLOOR_DB));
        }
    }

    /// Each channel's level as drawn.
    pub fn levels_db(&self) -> &[f32] {
        &self.levels_db
    }

    /// Draws up to four channels as lying bars, and more as standing ones. Needs a height of about 56.
    pub fn show(&mut self, ui: &Ui, rect: Rect, name: &str) {
        let painter = ui.painter();
        let highest = if decibels(self.highest) > FLOOR_DB {
            format!("{:+.1} dB", decibels(self.highest))
        } else {
            "silent".into()
        };
        let response = ui.interact(rect, ui.make_persistent_id(name), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, format!("{name}: {highest}")));
        painter.text(rect.min, Align2::LEFT_TOP, name, SMALL, DIM);
        painter.text(
            rect.right_top(),
            Align2::RIGHT_TOP,
            highest,
            SMALL,
            if self.highest > 1.0 { ERROR } else { TEXT },
        );
        if response
            .on_hover_text(
                "Peak level of each channel, from −60 dB to full scale. Click to clear the highest peak.",
            )
            .clicked()
        {
            self.highest = 0.0;
        }

        let lying = self.levels_db.len() <= 4;
        let bars =
            rect.with_min_y(rect.top() + 18.0).with_max_y(rect.bottom() - if lying { 14.0 } else { 0.0 });
        let count = self.levels_db.len() as f32;
        for (channel, &level_db) in self.levels_db.iter().enumerate() {
            let (near, far) = (channel as f32 / count, (channel + 1) as f32 / count);
            let part = |from_db: f32, to_db: f32| {
                let (from, to) = (fraction(from_db), fraction(to_db));
                if lying {
                    Rect::from_two_pos(bars.lerp_inside(vec2(from, near)), bars.lerp_inside(vec2(to, far)))
                        .shrink2(vec2(0.0, 1.0))
                } else {
                    Rect::from_two_pos(
                        bars.lerp_inside(vec2(near, 1.0 - from)),
                        bars.lerp_inside(vec2(far, 1.0 - to)),
                    )
                    .shrink2(vec2(0.6, 0.0))
                }
            };
            painter.rect_filled(part(FLOOR_DB, 0.0), 1.0, PANEL.lerp_to_gamma(theme::RAISED, 0.5));
            for (from_db, colour) in [(FLOOR_DB, theme::accent(ui)), (-6.0, WARNING)] {
                if level_db > from_db {
                    painter.rect_filled(
                        part(from_db, level_db),
                        1.0,
                        if level_db > 0.0 { ERROR } else { colour },
                    );
                }
            }
        }
        for mark_db in [-48.0, -36.0, -24.0, -12.0].into_iter().filter(|_| lying) {
            let x = lerp(bars.x_range(), fraction(mark_db));
            painter.vline(x, bars.y_range(), Stroke::new(1.0, theme::STAGE));
            painter.text(
                pos2(x, bars.bottom() + 1.0),
                Align2::CENTER_TOP,
                mark_db,
                egui::FontId::proportional(10.0),
                DIM,
            );
        }
    }
}

fn decibels(amplitude: f32) -> f32 {
    20.0 * amplitude.log10()
}

fn fraction(level_db: f32) -> f32 {
    (1.0 - level_db / FLOOR_DB).clamp(0.0, 1.0)
}
