//! What every editor shares: a header with pages, a picture, a panel of controls, and notices.

use std::sync::Arc;

use egui::{
    Align, Align2, Color32, FontId, Layout, Pos2, Rect, Role, ScrollArea, Sense, Shape, Stroke, Ui,
    UiBuilder, Vec2, WidgetInfo, vec2,
};
use nice_plug::prelude::Params;
use wavepair_dsp::catalog::Catalog;
use wavepair_host::Status;

use crate::controls::{focus_ring, switch};
use crate::theme::{self, DIM, GRID, PANEL, STAGE, TEXT, WARNING};
use crate::{Monitoring, Notice, preset_menu};

/// The size that an editor opens at.
pub const DEFAULT_SIZE: Vec2 = vec2(1000.0, 640.0);
/// The smallest that a user can make it.
pub const MIN_SIZE: Vec2 = vec2(820.0, 500.0);
const HEADER_HEIGHT: f32 = 46.0;
const PANEL_WIDTH: f32 = 364.0;

/// One plugin's editor.
pub trait View: Send + 'static {
    /// The plugin's name without "Wavepair".
    fn title(&self) -> &'static str;

    /// One of the accents in [`theme`].
    fn accent(&self) -> Color32;

    /// The names of the pages.
    fn pages(&self) -> &'static [&'static str];

    /// The instance. The frame shows its track, latency, bypass and error, and tells it when it is watched.
    fn status(&self) -> &Arc<Status>;

    /// The plugin's settings, whose help becomes the tooltips of its parameters.
    fn settings(&self) -> (Catalog, &dyn Params);

    /// What is on only for monitoring, for the header.
    fn monitoring(&self) -> Monitoring {
        Monitoring::default()
    }

    /// What else the user must know now, whatever the page.
    fn notices(&self) -> Vec<Notice>;

    /// Draws the picture on the left, which takes up the room that resizing gives.
    fn stage(&mut self, ui: &mut Ui, page: usize);

    /// Draws the panel on the right, as a column of [`section`](crate::section)s.
    fn controls(&mut self, ui: &mut Ui, page: usize);
}

pub(crate) fn show(ui: &mut Ui, view: &mut dyn View, page: &mut usize) {
    let window = ui.max_rect();
    ui.painter().rect_filled(window, 0.0, STAGE);
    let (top, mut body) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
    header(ui, top, view, page);
    let notices: Vec<_> = view
        .status()
        .error()
        .map(Notice::Error)
        .into_iter()
        .chain(preset_menu::notice(view.status()))
        .chain(view.notices())
        .collect();
    for (index, notice) in notices.iter().enumerate().rev() {
        body.max.y -= notice.show(ui, body, index);
    }

    let (stage, panel) = body.split_left_right_at_x(body.right() - PANEL_WIDTH);
    let mut stage_ui = ui.new_child(UiBuilder::new().id_salt(("stage", *page)).max_rect(stage.shrink(14.0)));
    stage_ui.shrink_clip_rect(stage);
    view.stage(&mut stage_ui, *page);

    ui.painter().rect_filled(panel, 0.0, PANEL);
    let mut panel_ui = ui.new_child(UiBuilder::new().id_salt(("panel", *page)).max_rect(panel));
    panel_ui.shrink_clip_rect(panel);
    ScrollArea::vertical().auto_shrink(false).show(&mut panel_ui, |ui| {
        egui::Frame::new().inner_margin(10).show(ui, |ui| view.controls(ui, *page));
    });
    ui.painter().hline(window.x_range(), top.bottom(), Stroke::new(1.0, GRID));
}

fn header(ui: &mut Ui, rect: Rect, view: &dyn View, page: &mut usize) {
    let painter = ui.painter().clone();
    let accent = view.accent();
    painter.rect_filled(rect, 0.0, PANEL);
    logo(ui, rect.left_center() + vec2(28.0, 0.0));
    let font = FontId::proportional(18.0);
    let monitoring = view.monitoring();
    monitoring.show(ui, rect.left_center() + vec2(50.0, 12.0));
    let brand = painter.text(
        rect.left_center() + vec2(50.0, if monitoring.is_on() { -7.0 } else { 0.0 }),
        Align2::LEFT_CENTER,
        "Wavepair",
        font.clone(),
        TEXT,
    );
    painter.text(brand.right_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER, view.title(), font, accent);

    let mut left = rect.left() + 228.0;
    for (index, &name) in view.pages().iter().enumerate() {
        let text = painter.layout_no_wrap(name.into(), FontId::proportional(14.0), Color32::PLACEHOLDER);
        let tab = Rect::from_x_y_ranges(left..=left + text.size().x + 26.0, rect.y_range());
        let response = ui.interact(tab, ui.make_persistent_id(("tab", index)), Sense::click());
        if response.clicked() {
            *page = index;
        }
        let shown = *page == index;
        response.widget_info(|| WidgetInfo::selected(Role::Tab, true, shown, format!("{name} page")));
        painter.galley(
            tab.center() - text.size() / 2.0,
            text,
            if shown || response.hovered() { TEXT } else { DIM },
        );
        if shown {
            painter.hline(tab.x_range().shrink(10.0), tab.bottom() - 2.0, Stroke::new(2.0, accent));
        }
        focus_ring(ui, &response, tab.shrink2(vec2(2.0, 8.0)));
        left = tab.right();
    }

    let corner =
        UiBuilder::new().max_rect(rect.shrink2(vec2(16.0, 0.0))).layout(Layout::right_to_left(Align::Center));
    let mut corner = ui.new_child(corner);
    let status = view.status();
    switch(&mut corner, &status.bypass);
    corner.colored_label(if status.bypass.value() { WARNING } else { TEXT }, "Bypass");
    corner.add_space(12.0);
    if let Some(presets) = status.presets() {
        preset_menu::show(&mut corner, presets);
        corner.add_space(12.0);
    }
    let summary = painter.layout_no_wrap(track_summary(status), theme::SMALL, DIM);
    if corner.cursor().right() - summary.size().x > left {
        corner
            .label(summary)
            .on_hover_text("The track's channels and rate, and the latency that the host is told of.");
    }
}

fn track_summary(status: &Status) -> String {
    if status.is_designing() {
        return "Preparing…".into();
    }
    let track = status.track();
    let rate_khz = track.sample_rate_hz / 1000.0;
    let latency_ms = status.latency_samples() as f32 / rate_khz;
    format!("{} in, {} out  ·  {rate_khz} kHz  ·  {latency_ms:.1} ms", track.inputs, track.outputs)
}

/// Two waves in opposite phase.
fn logo(ui: &Ui, centre: Pos2) {
    for (sign, colour) in [(1.0, TEXT), (-1.0, theme::accent(ui))] {
        let wave = (-16..=16).map(|step| {
            let x = step as f32 / 16.0;
            centre + vec2(13.0 * x, sign * 7.0 * (x * std::f32::consts::PI).sin())
        });
        ui.painter().add(Shape::line(wave.collect(), Stroke::new(1.8, colour)));
    }
}
