//! What is wanted of an engine.

use super::Output;
use crate::Target;
use crate::ears::{Latency, Method};
use crate::harmonics::channel_count;
use crate::headphones::HeadphoneEq;
use crate::hrtf::Hrtf;
use crate::input::InputFormat;
use crate::linear_binaural::virtual_speakers::VirtualLayout;
use crate::panning::Setup;
use crate::speakers::{self, Law, Layout};

/// What the input's channels are.
#[derive(Clone)]
pub enum Feed {
    /// A sound field in this format, and its number of channels. Together they give its order.
    Field(InputFormat, usize),
    /// Loudspeaker feeds.
    Bed(Layout),
    /// The eight channels of binaural B-format. Their delays are fixed, so they cannot be turned.
    BinauralB,
    /// A source on each channel, placed through [`Engine::renderer_mut`](super::Engine::renderer_mut). Start
    /// from [`Spec::setup`].
    Sources(Box<Setup>),
}

impl Feed {
    /// AmbiX of an order.
    pub fn ambix(order: usize) -> Self {
        Self::Field(InputFormat::default(), channel_count(order))
    }
}

/// All that is fixed while an [`Engine`](super::Engine) runs. The default, which the plugins and the command
/// share, renders first-order AmbiX at 48 kHz for headphones. [`Plan::uses`](super::Plan::uses) tells which
/// settings matter.
#[derive(Clone)]
pub struct Spec {
    /// The sample rate.
    pub rate_hz: f32,
    /// What comes in.
    pub feed: Feed,
    /// Reads a field up to this order. `None` follows the order that carries sound, at one latency.
    pub order: Option<usize>,
    /// Two more channels follow the feed's, and do not turn. They join the first two of a stereo or
    /// transaural output, stand at ±30° among loudspeakers, and follow B-format or microphones as two more.
    pub head_locked: bool,
    /// Lets regions and the ambience be set, before the turn.
    pub regions: bool,
    /// Makes turns of the scene glide in 10 ms, and not 30, as a tracker needs.
    pub head_tracking: bool,
    /// What goes out.
    pub output: Output,

    /// Finds the plane waves in a field, and renders them as sharply as loudspeakers or a higher order allow.
    pub tracked: bool,
    /// How sources and tracked waves are panned onto a layout.
    pub law: Law,
    /// The linear decoder of a layout, and its fit to the room.
    pub speakers: speakers::Settings,

    /// How a field becomes two ears.
    pub method: Method,
    /// For the parametric methods.
    pub latency: Latency,
    /// Delays whatever reaches the ears as much as the parametric methods do, so that switching shifts
    /// nothing. Without it, `Auto` has no latency above first order.
    pub same_latency: bool,
    /// For the `Virtual` method.
    pub virtual_layout: VirtualLayout,

    /// `None` is the default head. One that was prepared for another rate is brought to this one.
    pub head: Option<Hrtf>,
    /// The angle between a transaural pair.
    pub span_deg: f32,
    /// The last stage of a binaural output.
    pub headphones: Option<HeadphoneEq>,
    /// Adds a small room, which helps sound out of the head.
    pub listening_room: bool,
    /// Makes up for the head and the headphone EQ, so that pink noise is as loud as with the default head
    /// and no EQ.
    pub match_loudness: bool,
}

impl Default for Spec {
    fn default() -> Self {
        let Setup { target, rate_hz, law, span_deg, .. } = Setup::new(Target::Binaural, 48_000.0);
        Self {
            rate_hz,
            feed: Feed::ambix(1),
            order: None,
            head_locked: false,
            regions: false,
            head_tracking: false,
            output: target.into(),
            tracked: false,
            law,
            speakers: speakers::Settings::default(),
            method: Method::default(),
            latency: Latency::default(),
            same_latency: true,
            virtual_layout: VirtualLayout::default(),
            head: None,
            span_deg,
            headphones: None,
            listening_room: false,
            match_loudness: false,
        }
    }
}

impl Spec {
    /// For one source, with this output, rate, head, law and span. Microphones get seventh order.
    pub fn setup(&self) -> Setup {
        let field = Target::Ambisonics { order: crate::harmonics::MAX_ORDER, convention: Default::default() };
        let mut setup = Setup::new(self.output.target().cloned().unwrap_or(field), self.rate_hz);
        (setup.hrtf, setup.law, setup.span_deg) = (self.head.clone(), self.law, self.span_deg);
        setup
    }

    pub(super) fn head(&self) -> Hrtf {
        Hrtf::or_default(self.head.as_ref(), self.rate_hz)
    }
}
