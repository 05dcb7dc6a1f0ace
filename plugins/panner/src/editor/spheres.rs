//! The views that sources are dragged in.

use wavepair_dsp::Target;
use wavepair_ui::egui::{Ui, vec2};
use wavepair_ui::{Handle, Projection, SphereView, split_bottom, steer, theme};

use super::{PannerView, source_colour};
use crate::feed::Feed;

impl PannerView {
    pub(super) fn spheres(&mut self, ui: &Ui, target: &Target) {
        let (rest, ruler) = split_bottom(ui.max_rect(), 44.0);
        let (globes, lower) = split_bottom(rest, 0.4 * rest.height());
        let (top, side) = globes.split_left_right_at_fraction(0.5);
        let (map, meters) = lower.split_left_right_at_fraction(0.66);
        for (rect, projection, name) in
            [(top, Projection::Top, "Top"), (side, Projection::Side, "Side"), (map, Projection::Map, "Map")]
        {
            let view = SphereView::show(ui, rect, projection, name);
            if let Target::Speakers(layout) = target {
                layout.mains().for_each(|speaker| view.marker(speaker.direction(), 3.5, theme::DIM, ""));
            }
            self.sources_on(ui, &view);
        }
        let meters = meters
            .with_min_x(meters.left() + 14.0)
            .shrink2(vec2(0.0, (meters.height() - 132.0).max(0.0) / 2.0));
        let (input, output) = split_bottom(meters, meters.height() / 2.0 - 6.0);
        self.input_meter.show(ui, input, "In");
        self.output_meter.show(ui, output, "Out");
        self.distance_ruler(ui, ruler);
    }

    fn sources_on(&mut self, ui: &Ui, view: &SphereView) {
        let input = self.input();
        let (objects, bed) = (input == Feed::Objects, input.bed());
        if bed.is_some() {
            // The caps of a whole bed would hide each other.
            let front = self.params.source(0).0;
            view.cap(front.direction, front.divergence_deg, source_colour(0));
        }
        self.params.each_channel(input, |channel, source| {
            if source.low_frequency_effects {
                return;
            }
            if bed.is_none() {
                view.cap(
                    source.direction,
                    source.divergence_deg,
                    source_colour(if objects { channel } else { 0 }),
                );
            }
            let speaker = bed.and_then(|bed| bed.mains().find(|speaker| speaker.channel == channel));
            match speaker {
                Some(speaker) => view.marker(source.direction, 5.0, theme::BLUE, &speaker.label()),
                None if input == Feed::Stereo => {
                    view.marker(source.direction, 5.0, theme::BLUE, ["L", "R"][channel])
                }
                None => {}
            }
        });
        let handle = |index: usize| Handle {
            direction: self.params.source(index).0.direction,
            colour: source_colour(index),
            label: if objects { (index + 1).to_string() } else { String::new() },
        };
        let handles: Vec<Handle> = (0..self.source_count()).map(handle).collect();
        let event = view.handles(ui, &handles, &mut self.selected);
        let source = &self.params.sources[self.selected];
        steer(ui, event, &source.azimuth, &source.elevation);
    }
}
