//! Stereo with no head in it, to compare with.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::Mixer;
use crate::speakers::Layout;

/// Cardioids to the left and right, from AmbiX. A source in front is at −3 dB in each.
pub(crate) fn of_field() -> Mixer {
    Mixer::from_fn(
        2,
        2,
        |side, channel| if (side, channel) == (1, 1) { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 },
    )
}

/// The downmix of ITU-R BS.775, carried to any layout: the front pair as it is, other loudspeakers at
/// −3 dB on their own side, those in the middle at −3 dB on both, and no LFE.
pub(crate) fn of_bed(layout: &Layout) -> Mixer {
    Mixer::from_fn(2, layout.channels(), |side, channel| {
        let Some(speaker) = layout.mains().find(|speaker| speaker.channel == channel) else { return 0.0 };
        let toward = speaker.direction();
        let (outward, is_front) =
            (if side == 0 { toward.y } else { -toward.y }, toward.x > 0.7 && toward.z < 0.2);
        match outward {
            ..-0.01 => 0.0,
            0.01.. if is_front => 1.0,
            _ => FRAC_1_SQRT_2,
        }
    })
}
