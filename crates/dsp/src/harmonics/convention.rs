//! The channel orders and scalings in which Ambisonics is stored.

use super::channel_count;
use super::{MAX_ORDER, degree};
use crate::Mixer;
use crate::catalog::choice;

choice! {
    /// A channel order and scaling.
    pub enum Convention {
        /// ACN order, SN3D: what all processors use inside.
        AmbiX = "ambix" "AmbiX",
        /// Furse-Malham, W X Y Z R S T U V K L M N O P Q, with W at −3 dB.
        FuMa = "fuma" "FuMa",
        /// ACN order, N3D.
        N3d = "n3d" "N3D",
    }
}

/// The ACN of each FuMa channel, and the square of its gain over SN3D (Malham 2003).
const FUMA: [(usize, f32); 16] = [
    (0, 0.5),
    (3, 1.0),
    (1, 1.0),
    (2, 1.0),
    (6, 1.0),
    (7, 4.0 / 3.0),
    (5, 4.0 / 3.0),
    (8, 4.0 / 3.0),
    (4, 4.0 / 3.0),
    (12, 1.0),
    (13, 45.0 / 32.0),
    (11, 45.0 / 32.0),
    (14, 9.0 / 5.0),
    (10, 9.0 / 5.0),
    (15, 8.0 / 5.0),
    (9, 8.0 / 5.0),
];

impl Convention {
    /// The highest order that it defines and that Wavepair handles.
    pub fn max_order(self) -> usize {
        if self == Self::FuMa { 3 } else { MAX_ORDER }
    }

    /// Which AmbiX channel one of its channels holds, and times what. `None` past its highest order.
    pub fn ambix_source(self, channel: usize) -> Option<(usize, f32)> {
        (degree(channel) <= self.max_order()).then(|| match self {
            Self::AmbiX => (channel, 1.0),
            Self::N3d => (channel, ((2 * degree(channel) + 1) as f32).sqrt()),
            Self::FuMa => (FUMA[channel].0, FUMA[channel].1.sqrt()),
        })
    }
}

impl Mixer {
    /// Converts Ambisonics from one convention and order to another. Orders that the input lacks are
    /// silent.
    pub fn converting(from: (Convention, usize), to: (Convention, usize)) -> Self {
        Self::from_fn(channel_count(to.1), channel_count(from.1), |output, input| {
            match (from.0.ambix_source(input), to.0.ambix_source(output)) {
                (Some((held, stored)), Some((wanted, scale))) if held == wanted => scale / stored,
                _ => 0.0,
            }
        })
    }
}
