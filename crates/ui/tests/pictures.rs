//! Sources, zones and labels on the sphere, and the button of a warning.

use std::sync::Arc;

use nice_plug::prelude::{FloatParam, Params};
use wavepair_dsp::catalog::{self, Catalog, Number, source};
use wavepair_dsp::geometry::{self, Vec3};
use wavepair_host::params::ToParam;
use wavepair_host::{HostTrack, Status};
use wavepair_rig::{Edit, Rig};
use wavepair_ui::egui::{Color32, Modifiers, Pos2, Ui, vec2};
use wavepair_ui::*;

#[derive(Params)]
struct Settings {
    #[id = "azimuth"]
    azimuth: FloatParam,
    #[id = "elevation"]
    elevation: FloatParam,
    #[id = "width"]
    width: FloatParam,
    #[id = "destination"]
    destination: FloatParam,
}

struct Pictures(Arc<Settings>, Arc<Status>);

impl View for Pictures {
    fn title(&self) -> &'static str {
        "Pictures"
    }

    fn accent(&self) -> Color32 {
        theme::VIOLET
    }

    fn pages(&self) -> &'static [&'static str] {
        &["Source", "Zone", "Crowd", "Faulty"]
    }

    fn settings(&self) -> (Catalog, &dyn Params) {
        (catalog::PANNER, &*self.0)
    }

    fn status(&self) -> &Arc<Status> {
        &self.1
    }

    fn notices(&self) -> Vec<Notice> {
        let settings = self.0.clone();
        let notice = Notice::too_few_channels("this width", self.0.width.value() as usize, 64);
        notice
            .map(|notice| notice.with_fix("Narrow it", move |ui| set(ui, &settings.width, 10.0)))
            .into_iter()
            .collect()
    }

    fn stage(&mut self, ui: &mut Ui, page: usize) {
        let Settings { azimuth, elevation, width, destination } = &*self.0;
        let (direction, colour) = (geometry::direction(azimuth.value(), elevation.value()), theme::VIOLET);
        if page == 0 {
            let view = SphereView::show(ui, ui.max_rect(), Projection::Top, "Top");
            let event = view.handles(ui, &[Handle { direction, colour, label: "1".into() }], &mut 0);
            return steer(ui, event, azimuth, elevation);
        }
        let view = SoundMap::default().show(ui, ui.max_rect(), "Map");
        if page == 2 {
            let marker =
                |step| view.marker(geometry::direction(3.0 * step as f32, 0.0), 5.0, colour, "Left side");
            return (-6..6).for_each(marker);
        }
        let sent_to = Some(geometry::direction(destination.value(), 0.0));
        let zone = Zone {
            direction,
            half_angle_deg: width.value(),
            colour,
            label: "1".into(),
            destination: sent_to,
        };
        match view.zones(ui, &[zone], &mut 0) {
            Some(ZoneEvent::Aimed(to) | ZoneEvent::Added(to)) => aim(ui, to, azimuth, elevation),
            Some(ZoneEvent::Widened(half_angle_deg)) => set(ui, width, half_angle_deg),
            Some(ZoneEvent::Sent(to)) => set(ui, destination, Vec3::X.angle_between(to).to_degrees()),
            Some(ZoneEvent::Reset) => reset(ui, azimuth),
            None => {}
        }
    }

    fn controls(&mut self, ui: &mut Ui, page: usize) {
        section(ui, "Page", |_| assert!(page != 3, "a planted fault"));
    }
}

fn open() -> Rig {
    let settings = Arc::new(Settings {
        azimuth: source::AZIMUTH.param(),
        elevation: source::ELEVATION.param(),
        width: Number { default: || 30.0, ..source::DIVERGENCE }.named(|_| "Width".into()),
        destination: Number { default: || 90.0, ..source::AZIMUTH }.named(|_| "Destination".into()),
    });
    let status = Arc::new(Status::new(HostTrack { sample_rate_hz: 48_000.0, inputs: 4, outputs: 4 }));
    Rig::new(Pictures(settings.clone(), status), settings)
}

/// A place on the map's horizon, by Hammer's formula.
fn horizon(rig: &Rig, azimuth_deg: f32) -> Pos2 {
    let (map, (sin, cos)) = (rig.rect("Map"), (azimuth_deg / 2.0).to_radians().sin_cos());
    map.center() - vec2((map.width() / 2.0 - 26.0) * sin / (1.0 + cos).sqrt(), 0.0)
}

#[track_caller]
fn assert_values(rig: &Rig, expected: &[(&str, f32)]) {
    for &(id, value) in expected {
        assert!((rig.value(id) - value).abs() < 0.2, "{id} is {}, not {value}", rig.value(id));
    }
}

#[test]
fn a_drag_from_above_only_turns_unless_it_is_asked_to_lift() {
    let mut rig = open();
    let (centre, radius) = (rig.rect("Top").center(), rig.rect("Top").height() / 2.0 - 26.0);
    for elevation in [0.0, 35.0, -60.0, 90.0] {
        rig.automate(&[("azimuth", "0"), ("elevation", &elevation.to_string())]);
        rig.drag(centre + vec2(0.0, 40.0), vec2(-80.0, 40.0), Modifiers::NONE);
        assert_values(&rig, &[("azimuth", 135.0), ("elevation", elevation)]);
        assert!(
            !rig.edits().contains(&Edit::Begin("elevation".into())),
            "automation is written at {elevation}°"
        );
    }
    rig.drag(centre + vec2(40.0, 0.0), vec2(radius / 2.0 - 40.0, 0.0), Modifiers::COMMAND);
    assert_values(&rig, &[("azimuth", -90.0), ("elevation", 60.0)]);
}

#[test]
fn a_zone_is_widened_sent_aimed_and_placed_and_a_stray_drag_does_nothing() {
    let mut rig = open();
    rig.page("Zone");
    let mut drag = |from_deg, to_deg| {
        let (from, to) = (horizon(&rig, from_deg), horizon(&rig, to_deg));
        rig.drag(from, to - from, Modifiers::NONE);
    };
    drag(-30.0, -45.0);
    drag(90.0, 120.0);
    drag(0.0, 40.0);
    drag(-120.0, -150.0);
    assert_values(&rig, &[("width", 45.0), ("destination", 120.0), ("azimuth", 40.0), ("elevation", 0.0)]);
    rig.click_at(horizon(&rig, -100.0), 2);
    assert_values(&rig, &[("azimuth", -100.0)]);
    rig.click_at(horizon(&rig, -100.0), 2);
    assert_values(&rig, &[("azimuth", 0.0)]);
}

#[test]
fn labels_in_a_crowd_do_not_overprint() {
    let mut rig = open();
    rig.page("Crowd");
    assert_eq!(rig.overprinted(), [[""; 2]; 0]);
}

#[test]
fn the_button_of_a_warning_cures_it_in_one_gesture() {
    let mut rig = open();
    rig.automate(&[("width", "100")]);
    assert!(rig.shows("too few channels"));
    rig.click("Narrow it");
    assert_eq!(rig.edits(), [Edit::Begin, Edit::Set, Edit::End].map(|edit| edit("width".into())));
    assert!(!rig.shows("too few channels"));
}

#[test]
fn a_panic_in_drawing_is_shown_and_the_editor_can_start_again() {
    let mut rig = open();
    rig.page("Faulty");
    assert!(rig.shows("internal fault") && rig.shows("a planted fault"));
    rig.click("Start again");
    assert!(rig.shows("Top") && !rig.shows("internal fault"));
}
