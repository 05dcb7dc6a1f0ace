//! The ways from B-format to two ears.

use crate::catalog::choice;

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
pub enum Latency {
    /// 25 ms: each frame is analysed before it is heard.
    #[default]
    Normal,
    /// 4 ms: the analysis runs on the side and steers short filters.
    Low,
}
