//! The listener's head, wherever sound is made for two ears.

use super::setting::*;
use crate::hrtf::{Equalisation, HeadFit};

/// The knob's lowest value, which is below any size, leaves the head as it was measured.
const SIZES: Scale = linear(44.0..=*HeadFit::SIZE_CM.end(), Unit::Symbol(" cm")).in_command(HeadFit::SIZE_CM);

settings! { ALL:
    /// What the head is made flat for: sound from all around, which suits most headphones; sound from the
    /// front; or nothing.
    EQ: Setting<Equalisation> = "eq" "Head EQ" "eq", Equalisation::default();
    /// Your head's circumference, just above the ears, from 45 cm. It scales the delay between them.
    SIZE: Number = "head_size" "Head size" "head-size", *SIZES.range.start(), SIZES;
    /// Makes the deep bass flat, for a head that was measured with a small loudspeaker.
    EXTEND_BASS: Setting<bool> = "extend_bass" "Extend bass" "extend-bass", HeadFit::default().extend_bass;
}
