//! What a [`Binaural`](super::Binaural) is designed from.

use super::VirtualLayout;
use crate::catalog::choice;
use crate::harmonics::Convention;
use crate::headphones::HeadphoneEq;
use crate::input::InputFormat;
use crate::speakers::Layout;

choice! {
    /// How B-format becomes two ear signals.
    pub enum Method {
        /// Tracked, or MagLS above first order where tracking would add latency.
        Auto = "auto" "Auto",
        /// Follows the sources that persist, and renders them sharply in a diffuse field.
        Tracked = "tracked" "Tracked",
        /// Finds two plane waves in every frequency bin (Berge & Barrett 2010). It reads first order only.
        TwoWave = "two-wave" "Two-wave",
        /// A fixed filter, fitted by magnitude least squares, that uses every order.
        MagLs = "magls" "MagLS",
        /// A ring of virtual loudspeakers (Collins 2013). It renders no height.
        Virtual = "virtual" "Virtual",
    }
}

impl Method {
    /// Whether it analyses the sound. `Auto` may or may not.
    pub fn is_parametric(self) -> bool {
        match self {
            Self::Tracked | Self::TwoWave => true,
            Self::Auto | Self::MagLs | Self::Virtual => false,
        }
    }
}

/// How much delay the parametric methods may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Latency {
    /// 25 ms: each frame is analysed before it is heard.
    #[default]
    Normal,
    /// 4 ms: the analysis runs on the side and steers short filters.
    Low,
}

/// Start from the default, which is first-order AmbiX by the `Tracked` method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// What the input's channels mean.
    pub format: InputFormat,
    /// How many there are. With the format, this gives the order.
    pub channels: usize,
    /// The input is this layout's loudspeaker feeds, each heard from its place. Format, channels and
    /// method are then ignored.
    pub bed: Option<Layout>,
    /// Adds a small room, which helps sound out of the head.
    pub listening_room: bool,
    /// The method.
    pub method: Method,
    /// For the parametric methods.
    pub latency: Latency,
    /// Delays the linear methods as much as the parametric ones, so that switching shifts nothing.
    pub same_latency_for_all: bool,
    /// For the `Virtual` method.
    pub virtual_layout: VirtualLayout,
    /// The last stage.
    pub headphones: Option<HeadphoneEq>,
    /// Renders at the order that carries sound, which may be below the input's. The latency stays that of
    /// the input's order, so `Auto` can track first order on a wider bus only where there is latency anyway.
    pub follow_order: bool,
    /// Makes `Auto` pick `Tracked` above first order, unless the latency is low, and for room responses.
    pub track_all_orders: bool,
    /// Two more channels follow the field's or the bed's. They go to the ears as they are, and do not turn
    /// with the head.
    pub head_locked_stereo: bool,
    /// Makes up for the head and the headphone EQ, so that pink noise is as loud as with the default head
    /// and no EQ.
    pub match_loudness: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: InputFormat::Ambisonic(Convention::AmbiX),
            channels: 4,
            bed: None,
            listening_room: false,
            method: Method::Auto,
            latency: Latency::Normal,
            same_latency_for_all: false,
            virtual_layout: VirtualLayout::default(),
            headphones: None,
            follow_order: false,
            track_all_orders: false,
            head_locked_stereo: false,
            match_loudness: false,
        }
    }
}
