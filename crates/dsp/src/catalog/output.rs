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
    /// Off, tracking reads first order alone.
    TRACK_ALL_ORDERS: Setting<bool> = "track_all_orders" "Track all orders", true;
    /// Off, Auto is the highest order that fits the track.
    FOLLOW_ORDER: Setting<bool> = "follow_order" "Follow order", true;
    /// The further beds of the Format menu, which override it.
    BED: Setting<()> = "bed" "Bed", ();
    /// The rest of the Output menu, which overrides it.
    FURTHER_OUTPUT: Setting<()> = "further_output" "Further output", ();
    /// The rest of the Input menu, which overrides it.
    MORE_INPUTS: Setting<()> = "more_inputs" "More inputs", ();
    /// The rest of the Layout menu, which overrides it.
    MORE_LAYOUTS: Setting<()> = "more_layouts" "More layouts", ();
}
