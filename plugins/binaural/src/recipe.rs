//! From the parameters to a processor.

use wavepair_dsp::binaural::{Latency, Method, Monitor};
use wavepair_dsp::engine::{Feed, Spec};
use wavepair_dsp::harmonics::MAX_ORDER;
use wavepair_dsp::speakers::Layout;
use wavepair_host::{HostTrack, InputRecipe};

use crate::BinauralParams;
use crate::choices::{Format, MethodChoice, RingChoice};
use crate::setup::{SetupParams, SetupRecipe};

/// The settings that need a new renderer.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub(crate) a: SetupRecipe,
    pub(crate) b: Option<SetupRecipe>,
    input: InputRecipe<Format>,
    listening_room: bool,
    low_latency: bool,
    same_latency: bool,
    track_all_orders: bool,
    pub(crate) match_loudness: bool,
    /// `None` unless a set-up uses it.
    ring: Option<RingChoice>,
}

impl Recipe {
    /// Safe on the audio thread.
    pub(crate) fn of(params: &BinauralParams) -> Self {
        let (a, b) = (params.a.recipe(), params.monitor.has_b().then(|| params.b.recipe()));
        let is_virtual = [Some(a), b].iter().flatten().any(|setup| setup.method == MethodChoice::Virtual);
        Self {
            a,
            b,
            input: params.input.recipe(),
            listening_room: params.room.on.value(),
            low_latency: params.rendering.low_latency.value(),
            same_latency: params.rendering.same_latency.value(),
            track_all_orders: params.rendering.track_all_orders.value(),
            match_loudness: params.monitor.match_loudness.value(),
            ring: is_virtual.then(|| params.rendering.ring.value()),
        }
    }

    /// Two channels cannot be B-format, so on a stereo track the default is stereo.
    pub(crate) fn bed(&self, track: HostTrack) -> Option<Layout> {
        if self.input.is_untouched() && track.inputs == 2 {
            Layout::named("stereo")
        } else {
            self.input.bed()
        }
    }

    /// How many channels the format has, without any head-locked stereo. The track may have fewer.
    pub(crate) fn channels(&self, track: HostTrack) -> usize {
        self.bed(track).map_or_else(|| self.input.on(track).1, |bed| bed.channels())
    }

    /// What both set-ups share.
    fn spec(&self, track: HostTrack) -> Spec {
        let (format, channels) = self.input.on(track);
        Spec {
            rate_hz: track.sample_rate_hz,
            feed: self.bed(track).map_or(Feed::Field(format, channels), Feed::Bed),
            order: (!self.input.follows_order()).then_some(MAX_ORDER),
            head_locked: self.input.head_locked(),
            listening_room: self.listening_room,
            latency: if self.low_latency { Latency::Low } else { Latency::Normal },
            same_latency: self.same_latency,
            match_loudness: self.match_loudness,
            virtual_layout: self.ring.map(Into::into).unwrap_or_default(),
            ..Spec::default()
        }
    }

    pub(crate) fn design(&self, track: HostTrack, params: &BinauralParams) -> Result<Monitor, String> {
        let shared = self.spec(track);
        let design = |setup: &SetupParams, recipe| {
            let mut spec = setup.design(recipe, &shared);
            if !self.track_all_orders && spec.method == Method::Auto && self.channels(track) > 4 {
                spec.method = Method::MagLs;
            }
            spec
        };
        let b = self.b.map(|b| design(&params.b, b));
        Monitor::new(&design(&params.a, self.a), b.as_ref())
            .map_err(|error| format!("These settings cannot be used: {error}."))
    }
}
