//! The live map of the plane waves and the tracked sources.

use std::collections::VecDeque;

use wavepair_dsp::geometry::{Quat, Vec3, azimuth_elevation_deg};
use wavepair_dsp::parametric::Scene;
use wavepair_ui::egui::{Align2, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, remap_clamp, vec2};
use wavepair_ui::{Projection, SphereView, colour_scale, split_bottom, theme};

/// How long a wave stays on the map.
const AFTERGLOW_SECONDS: f64 = 0.7;
/// Waves this far below the loudest are not drawn.
const RANGE_DB: f32 = 42.0;
/// Quieter waves are never drawn at full brightness.
const QUIETEST_TOP_DB: f32 = -60.0;

/// Recent scenes, each with the time that it came.
#[derive(Default)]
pub struct WaveMap(VecDeque<(f64, Scene)>);

impl WaveMap {
    pub fn update(&mut self, ui: &Ui, scene: Option<Scene>) {
        let now = ui.input(|input| input.time);
        // A reopened window's clock starts again.
        self.0.retain(|(time, _)| (0.0..AFTERGLOW_SECONDS).contains(&(now - time)));
        self.0.extend(scene.map(|scene| (now, scene)));
    }

    pub fn show(&self, ui: &Ui, rect: Rect, pose: Quat) {
        let (sphere, key) = split_bottom(rect, 24.0);
        let view = SphereView::show(ui, sphere, Projection::Map, "Plane waves");
        let labels = [(100.0, "100 Hz"), (300.0, "300"), (1e3, "1k"), (3e3, "3k"), (1e4, "10 kHz")]
            .map(|(hz, label)| (hue(hz), label));
        colour_scale(ui, key.shrink2(vec2(0.22 * key.width(), 0.0)), theme::spectrum, &labels);
        self.waves(ui, &view, sphere.width().min(2.0 * sphere.height()) / 600.0);
        self.sources(ui, &view);

        let nose = view.position(pose * Vec3::X);
        for arm in [Vec2::UP, Vec2::DOWN, Vec2::LEFT, Vec2::RIGHT] {
            ui.painter().line_segment([nose + 3.0 * arm, nose + 8.0 * arm], Stroke::new(1.5, theme::TEAL));
        }
        view.explain("Each spot is a wave in one frequency band. Rings are tracked sources, and the cross is where the head faces.");
        if let Some(share) = self.diffuse_share() {
            ui.painter().text(
                sphere.right_top(),
                Align2::RIGHT_TOP,
                format!("Diffuse: {:.0} %", 100.0 * share),
                theme::BODY,
                theme::DIM,
            );
        }
    }

    fn waves(&self, ui: &Ui, view: &SphereView, size: f32) {
        let now = ui.input(|input| input.time);
        let powers = self.0.iter().flat_map(|(_, scene)| scene.waves()).map(|wave| wave.power);
        let top_db = (10.0 * powers.fold(0.0, f32::max).log10()).max(QUIETEST_TOP_DB);
        for (time, scene) in &self.0 {
            let fade = (1.0 - (now - time) / AFTERGLOW_SECONDS) as f32;
            for wave in scene.waves() {
                let strength = 1.0 + (10.0 * wave.power.log10() - top_db) / RANGE_DB;
                if strength > 0.0 {
                    view.dot(
                        wave.direction,
                        size * (1.0 + 3.2 * strength),
                        theme::spectrum(hue(wave.frequency_hz)).gamma_multiply(fade * (0.2 + 0.7 * strength)),
                    );
                }
            }
        }
    }

    fn sources(&self, ui: &Ui, view: &SphereView) {
        for source in
            self.0.back().iter().flat_map(|(_, scene)| scene.sources()).filter(|source| source.presence > 0.2)
        {
            let (azimuth_deg, elevation_deg) = azimuth_elevation_deg(source.direction);
            // Adding zero turns −0 into 0.
            let label = format!("{}°, {}°", azimuth_deg.round() + 0.0, elevation_deg.round() + 0.0);
            view.marker(
                source.direction,
                14.0,
                theme::TEXT.gamma_multiply(0.3 + 0.7 * source.presence.min(1.0)),
                &label,
            );
            let ring = Rect::from_center_size(view.position(source.direction), Vec2::splat(28.0));
            ui.interact(ring, ui.make_persistent_id(("source", source.track)), Sense::hover())
                .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Source at {label}")));
        }
    }

    /// `None` in silence, and for a method that finds no diffuse part.
    fn diffuse_share(&self) -> Option<f32> {
        let diffuse: f32 = self.0.iter().map(|(_, scene)| scene.diffuse_power()).sum();
        let direct: f32 = self.0.iter().flat_map(|(_, scene)| scene.waves()).map(|wave| wave.power).sum();
        (diffuse > 0.0 && diffuse + direct > 1e-9).then(|| diffuse / (diffuse + direct))
    }
}

fn hue(frequency_hz: f32) -> f32 {
    remap_clamp(frequency_hz.ln(), 80_f32.ln()..=12_500_f32.ln(), 0.0..=1.0)
}
