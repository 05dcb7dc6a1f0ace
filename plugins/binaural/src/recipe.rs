//! From the parameters to a processor.

use wavepair_dsp::binaural::{Latency, Monitor, Settings};
use wavepair_dsp::speakers::Layout;
use wavepair_host::{HostTrack, InputRecipe};

use crate::BinauralParams;
use crate::choices::{Format, MethodChoice, RingChoice};
use crate::setup::SetupRecipe;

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
    fn settings(&self, track: HostTrack) -> Settings {
        let mut settings = Settings::default();
        (settings.format, settings.channels) = self.input.on(track);
        settings.bed = self.bed(track);
        settings.follow_order = self.input.follows_order();
        settings.head_locked_stereo = self.input.head_locked();
        settings.listening_room = self.listening_room;
        settings.latency = if self.low_latency { Latency::Low } else { Latency::Normal };
        settings.same_latency_for_all = self.same_latency;
        // Without Same latency, Auto has none above first order, and must not gain any.
        settings.track_all_orders = self.track_all_orders && self.same_latency;
        settings.match_loudness = self.match_loudness;
        settings.virtual_layout = self.ring.map(Into::into).unwrap_or_default();
        settings
    }

    pub(crate) fn design(&self, track: HostTrack, params: &BinauralParams) -> Result<Monitor, String> {
        let (shared, rate_hz) = (self.settings(track), track.sample_rate_hz);
        let a = params.a.design(self.a, &shared, rate_hz);
        let b = self.b.map(|b| params.b.design(b, &shared, rate_hz));
        Monitor::new((&a.0, &a.1), b.as_ref().map(|b| (&b.0, &b.1)))
            .map_err(|error| format!("These settings cannot be used: {error}."))
    }
}
