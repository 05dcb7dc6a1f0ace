//! From the settings to a processor.

use wavepair_dsp::engine::{Engine, Feed, Spec};
use wavepair_dsp::harmonics::{MAX_ORDER, order_within};
use wavepair_dsp::speakers::{Law, Settings};
use wavepair_dsp::{MAX_CHANNELS, Target};
use wavepair_formats::layouts::LayoutFile;
use wavepair_host::{HeadRecipe, HostTrack, InputRecipe};

use crate::DecoderParams;
use crate::choices::spelling;
use crate::outputs::AnyOutput;

/// The settings that need a new decoder. Those that the output has no use for keep their defaults, so that
/// changing them changes nothing.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub(crate) input: InputRecipe,
    pub(crate) regions: bool,
    pub(crate) output: AnyOutput,
    /// 0 for the input's order, or when tracking for the highest that fits.
    pub(crate) output_order: usize,
    pub(crate) tracked: bool,
    pub(crate) tracks_first_order_only: bool,
    pub(crate) law: Law,
    pub(crate) speakers: Settings,
    pub(crate) span_deg: Option<f32>,
    pub(crate) head: Option<HeadRecipe>,
    pub(crate) layout_revision: Option<u64>,
    pub(crate) head_tracking: bool,
}

impl Recipe {
    /// 2 with head-locked stereo, unless the input's field fills the widest bus and leaves it none.
    pub(crate) fn head_locked_channels(&self, track: HostTrack) -> usize {
        self.input.head_locked_channels().min(MAX_CHANNELS.saturating_sub(self.input.on(track).1))
    }

    /// `None` for microphones, and if the output is the user's own layout and there is none.
    pub(crate) fn target(&self, track: HostTrack, own: Option<&LayoutFile>) -> Option<Target> {
        match (self.output, self.output.convention()) {
            (_, Some(convention)) => {
                let pair = self.head_locked_channels(track);
                let room = track.outputs.saturating_sub(pair);
                let order = match self.output_order {
                    0 if self.tracked || self.input.bed().is_some() => order_within(room),
                    0 => order_within(room.min(self.input.on(track).1)),
                    chosen => chosen,
                };
                let highest = convention.max_order().min(order_within(MAX_CHANNELS - pair));
                Some(Target::Ambisonics { order: order.clamp(1, highest), convention })
            }
            (AnyOutput::OWN, _) => own.map(|file| Target::Speakers(file.layout.clone())),
            (AnyOutput::Released(output), _) => Target::from_name(spelling(output)),
            (AnyOutput::Layout(name), _) => Target::from_name(name),
            (AnyOutput::Pickup(_), _) => None,
        }
    }

    /// How many channels come out, given its [`target`](Self::target).
    pub(crate) fn output_channels(&self, track: HostTrack, target: Option<&Target>) -> usize {
        let own = if let AnyOutput::Pickup(pickup) = self.output {
            pickup.channels()
        } else {
            target.map_or_else(|| stand_in().channels(), Target::channels)
        };
        let keeps_pair_apart = self.output.convention().is_some() || self.output.microphones() > 0;
        own + if keeps_pair_apart { self.head_locked_channels(track) } else { 0 }
    }

    pub(crate) fn design(&self, track: HostTrack, params: &DecoderParams) -> Result<Engine, String> {
        let ((format, channels), usual) = (self.input.on(track), Spec::default());
        let spec = Spec {
            rate_hz: track.sample_rate_hz,
            feed: self.input.bed().map_or(Feed::Field(format, channels), Feed::Bed),
            order: match self.tracks_first_order_only {
                true => Some(1),
                false => (!self.input.follows_order()).then_some(MAX_ORDER),
            },
            head_locked: self.head_locked_channels(track) > 0,
            regions: self.regions,
            head_tracking: self.head_tracking,
            output: match (self.output, self.target(track, params.layout.get().as_deref())) {
                (AnyOutput::Pickup(pickup), _) => pickup.into(),
                (_, target) => target.unwrap_or_else(stand_in).into(),
            },
            tracked: self.tracked,
            same_latency: self.tracked,
            law: self.law,
            speakers: self.speakers,
            span_deg: self.span_deg.unwrap_or(usual.span_deg),
            head: self.head.map(|head| params.head.design(head, track.sample_rate_hz)),
            ..usual
        };
        Engine::new(&spec).map_err(|error| format!("These settings cannot be used: {error}."))
    }
}

/// What plays while the user's own layout is chosen and there is none.
fn stand_in() -> Target {
    Target::from_name("stereo").expect("it is built in")
}
