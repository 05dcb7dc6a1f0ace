//! What every editor shares: a header with pages, a picture, a panel of controls, and notices.

use std::sync::Arc;
use std::time::Duration;

use egui::{
    Align, Align2, Color32, FontId, Layout, Pos2, Rect, Role, ScrollArea, Sense, Shape, Stroke, Ui,
    UiBuilder, Vec2, WidgetInfo, pos2, vec2,
};
use wavepair_host::{FileSlot, Status, Tracker};

use crate::controls::{focus_ring, switch};
use crate::theme::{self, BODY, DIM, ERROR, GRID, PANEL, STAGE, TEXT, WARNING};

pub(crate) const DEFAULT_SIZE: Vec2 = vec2(1000.0, 640.0);
pub(crate) const MIN_SIZE: Vec2 = vec2(820.0, 500.0);
const HEADER_HEIGHT: f32 = 46.0;
const PANEL_WIDTH: f32 = 364.0;
const FRAME_TIME: Duration = Duration::from_millis(33);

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

    /// What else the user must know now, whatever the page.
    fn notices(&self) -> Vec<Notice>;

    /// Draws the picture on the left, which takes up the room that resizing gives.
    fn stage(&mut self, ui: &mut Ui, page: usize);

    /// Draws the panel on the right, as a column of [`section`](crate::section)s.
    fn controls(&mut self, ui: &mut Ui, page: usize);
}

/// A sentence along the bottom of the window that names a problem and its remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// In amber: the sound may not be what the user meant.
    Warning(String),
    /// In red: something is missing or has failed.
    Error(String),
}

impl Notice {
    /// Why a slot's file was refused or is missing, if it is.
    pub fn of_file<T: std::any::Any + Send + Sync>(slot: &FileSlot<T>) -> Option<Self> {
        slot.view().error.map(Self::Error)
    }

    /// A warning if `what` needs more channels than the track `has`.
    pub fn too_few_channels(what: &str, needs: usize, has: usize) -> Option<Self> {
        (needs > has).then(|| {
        Self::Warning(format!("This track has too few channels: {what} needs {needs}, and it has {has}. Widen the track, or choose a smaller format."))
    })
    }

    /// Why a tracker's port cannot be heard, if it cannot.
    pub fn of_tracker(tracker: &Tracker) -> Option<Self> {
        tracker.view().error.map(Self::Error)
    }
}

pub(crate) fn show(ui: &mut Ui, view: &mut dyn View, page: &mut usize) {
    let window = ui.max_rect();
    ui.painter().rect_filled(window, 0.0, STAGE);
    let (top, mut body) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
    header(ui, top, view, page);
    let notices: Vec<_> =
        view.status().error().map(Notice::Error).into_iter().chain(view.notices()).collect();
    for (index, notice) in notices.iter().enumerate().rev() {
        body.max.y -= notice_bar(ui, body, index, notice);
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
    // egui takes one predicted frame off the delay.
    ui.ctx()
        .request_repaint_after(FRAME_TIME + Duration::from_secs_f32(ui.input(|input| input.predicted_dt)));
}

fn header(ui: &mut Ui, rect: Rect, view: &dyn View, page: &mut usize) {
    let painter = ui.painter().clone();
    let accent = view.accent();
    painter.rect_filled(rect, 0.0, PANEL);
    logo(ui, rect.left_center() + vec2(28.0, 0.0));
    let font = FontId::proportional(18.0);
    let brand = painter.text(
        rect.left_center() + vec2(50.0, 0.0),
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
    switch(&mut corner, &status.bypass, "Passes the input through, with the same latency.");
    corner.colored_label(if status.bypass.value() { WARNING } else { TEXT }, "Bypass");
    corner.add_space(12.0);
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

/// Draws a notice at the bottom of `within`, and returns its height.
fn notice_bar(ui: &Ui, within: Rect, index: usize, notice: &Notice) -> f32 {
    let (text, colour) = match notice {
        Notice::Warning(text) => (text, WARNING),
        Notice::Error(text) => (text, ERROR),
    };
    let painter = ui.painter();
    let mut job = egui::text::LayoutJob::simple(text.clone(), BODY, colour, within.width() - 64.0);
    job.wrap.max_rows = 3;
    let galley = painter.layout_job(job);
    let bar = within.with_min_y(within.bottom() - galley.size().y - 16.0);
    painter.rect_filled(bar, 0.0, STAGE.lerp_to_gamma(colour, 0.14));
    painter.hline(bar.x_range(), bar.top(), Stroke::new(1.0, STAGE.lerp_to_gamma(colour, 0.4)));
    let icon = pos2(bar.left() + 22.0, bar.center().y);
    painter.circle_filled(icon, 7.5, colour);
    painter.vline(icon.x, icon.y - 4.5..=icon.y + 1.0, Stroke::new(2.0, STAGE));
    painter.circle_filled(icon + vec2(0.0, 3.6), 1.2, STAGE);
    painter.galley(bar.min + vec2(40.0, 8.0), galley, colour);
    ui.interact(bar, ui.make_persistent_id(("notice", index)), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Alert, true, text));
    bar.height()
}
