//! All that a project stores. IDs, keys and ranges never change.

use nice_plug::prelude::{FloatParam, Params, util};
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::Source;
use wavepair_formats::layouts::{self, LayoutFile};
use wavepair_host::params::percent;
use wavepair_host::{FileSlot, HeadParams, HostTrack, Placement, Tracker};

use crate::feed::{AutoInput, Feed};
use crate::room::RoomParams;
use crate::routing::{MoreLayouts, OBJECTS, RoutingParams};
use crate::source::SourceParams;

/// The Panner's parameters and files.
#[derive(Params)]
pub struct PannerParams {
    #[nested(group = "Routing")]
    pub(crate) routing: RoutingParams,
    #[nested(group = "Head")]
    pub(crate) head: HeadParams,
    #[nested(array, group = "Source")]
    pub(crate) sources: [SourceParams; OBJECTS],
    #[nested(group = "Room")]
    pub(crate) room: RoomParams,
    #[nested(group = "Routing")]
    pub(crate) more: MoreLayouts,
    #[id = "centre_compensation"]
    pub(crate) centre_compensation: FloatParam,
    #[persist = "layout_file"]
    pub(crate) layout_file: FileSlot<LayoutFile>,
    #[persist = "tracker"]
    pub(crate) controller: Tracker,
    #[persist = "auto_input"]
    pub(crate) auto_input: AutoInput,
}

impl Default for PannerParams {
    fn default() -> Self {
        Self {
            routing: RoutingParams::default(),
            head: HeadParams::default(),
            sources: std::array::from_fn(SourceParams::new),
            room: RoomParams::default(),
            more: MoreLayouts::default(),
            centre_compensation: percent("Centre compensation", 1.0),
            layout_file: FileSlot::new(layouts::parse),
            controller: Tracker::for_objects(OBJECTS),
            auto_input: AutoInput::default(),
        }
    }
}

impl PannerParams {
    /// As the two parameters of the Input menu have it.
    pub(crate) fn feed(&self) -> Feed {
        self.more.bed().map_or(self.routing.input.value().into(), Feed::Bed)
    }

    /// Whether the sound decides between mono and stereo.
    pub(crate) fn listens(&self, track: HostTrack) -> bool {
        self.feed().on(track) == Feed::Auto && !self.auto_input.is_held_mono()
    }

    /// What is played now, which is never `Auto`.
    pub(crate) fn feed_on(&self, track: HostTrack) -> Feed {
        match self.feed().on(track) {
            Feed::Auto => self.auto_input.found(),
            settled => settled,
        }
    }

    /// A source as its parameters and any controller place it, and the turn that takes the front to it.
    pub(crate) fn source(&self, index: usize) -> (Source, Orientation) {
        let params = &self.sources[index];
        let own = Placement {
            azimuth_deg: params.azimuth.value(),
            elevation_deg: params.elevation.value(),
            distance_m: params.distance.value(),
            divergence_deg: params.divergence.value(),
            gain: util::db_to_gain(params.gain.value()),
        };
        let place = self.controller.object(index, own);
        let mut source = Source::at(place.azimuth_deg, place.elevation_deg, place.distance_m);
        source.divergence_deg = place.divergence_deg;
        source.gain_db =
            if place.gain == own.gain { params.gain.value() } else { util::gain_to_db(place.gain) };
        params.describe(&mut source);
        (source, Orientation::new(place.azimuth_deg, place.elevation_deg, 0.0))
    }

    pub(crate) fn stereo_pair(&self) -> [Source; 2] {
        let (first, turn) = self.source(0);
        first.stereo_pair(turn, self.routing.width.value())
    }

    /// Visits the source that each input channel becomes. Safe on the audio thread.
    pub(crate) fn each_channel(&self, feed: Feed, mut visit: impl FnMut(usize, &Source)) {
        match feed {
            Feed::Auto | Feed::Mono => visit(0, &self.source(0).0),
            Feed::Stereo => (0..).zip(self.stereo_pair()).for_each(|(channel, side)| visit(channel, &side)),
            Feed::Bed(_) => {
                let (first, turn) = self.source(0);
                for speaker in feed.bed().iter().flat_map(|bed| bed.speakers()) {
                    visit(speaker.channel, &first.bed_channel(turn, speaker));
                }
            }
            Feed::Objects => (0..OBJECTS).for_each(|index| visit(index, &self.source(index).0)),
        }
    }
}
