//! What several kinds of output share.

use super::setting::*;
use crate::panning::{Directions, Setup};
use crate::speakers::Law;

settings! { ALL:
    /// Blends from linear rendering, at 0, to the full analysis of the sources, at the same level.
    SHARPNESS: Number = "sharpness" "Sharpness" "sharpness", 1.0, SHARE;
    /// How a source's direction becomes gains for the nearest loudspeakers.
    LAW: Setting<Law> = "law" "Law" "law", Law::default();
    /// Transaural: the angle between the left and right loudspeakers.
    SPAN: Number = "span" "Span" "span", Setup::DEFAULT_SPAN_DEG, degrees(10.0..=180.0);
    /// For two ears: sources are panned between 182 directions, or 16, which is cheaper for many objects.
    DIRECTIONS: Setting<Directions> = "directions" "Directions", Directions::default();
}
