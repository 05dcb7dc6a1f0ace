//! Fits a measured head to a listener: its size, and the bass that a small loudspeaker left out.

use std::f32::consts::{PI, TAU};
use std::ops::RangeInclusive;

use super::Decomposition;
use super::decomposition::wrapped;
use crate::SPEED_OF_SOUND_M_PER_S;
use crate::primitives::fft::RealFft;

/// Changes to a measured head. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeadFit {
    /// The listener's head circumference. The interaural delay is scaled in proportion to it, from the
    /// [size that the set has](super::Hrtf::measured_size_cm).
    pub size_cm: Option<f32>,
    /// Replaces the deep bass with a flat response. A room response is left as it is.
    pub extend_bass: bool,
}

impl HeadFit {
    /// From a small child's head to the largest adult's. A size beyond is taken as the nearest.
    pub const SIZE_CM: RangeInclusive<f32> = 45.0..=68.0;
}

/// Below this a head is small beside the wavelength, and its response is flat (Xie 2009).
const BASS_HZ: f32 = 300.0;

/// Where the interaural phase is read: above a loudspeaker's roll-off, and below the first wrap of the rest.
const PHASE_HZ: RangeInclusive<f32> = 300.0..=1000.0;

/// How much later the right ear hears low frequencies, with the minimum phase's share of that.
pub(super) fn phase_delay_seconds(split: &Decomposition) -> f32 {
    let (mut moment, mut norm) = (0.0, 0.0);
    for (index, [left, right]) in split.bins.iter().enumerate() {
        let frequency_hz = index as f32 * split.bin_hz;
        if PHASE_HZ.contains(&frequency_hz) {
            moment += frequency_hz * wrapped(left.phase_rad() - right.phase_rad());
            norm += TAU * frequency_hz * frequency_hz;
        }
    }
    split.delays_seconds[1] - split.delays_seconds[0] + moment / norm
}

/// The circumference of the sphere whose low-frequency delay, 3 a sin θ / c (Kuhn 1977), fits best.
/// Each measurement gives its sin θ and its delay.
pub(super) fn size_cm(measurements: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (moment, norm) = measurements
        .fold((0.0, 1e-9), |(moment, norm), (sine, seconds)| (moment + sine * seconds, norm + sine * sine));
    100.0 * TAU * (moment / norm).abs() * SPEED_OF_SOUND_M_PER_S / 3.0
}

/// Holds each ear's level at [`BASS_HZ`] down to 0 Hz, where both ears meet, with the phase of a delay.
pub(super) fn extend_bass(splits: &mut [Decomposition]) {
    let corner = (BASS_HZ / splits[0].bin_hz).round() as usize;
    let at_corner = |split: &Decomposition| split.bins[corner].map(|bin| bin.magnitude);
    let common = splits.iter().flat_map(at_corner).sum::<f32>() / (2 * splits.len()) as f32;
    let upright: f32 =
        splits.iter().flat_map(|split| split.bins[corner]).map(|bin| bin.excess_rad.cos()).sum();
    let polarity_rad = if upright < 0.0 { PI } else { 0.0 };
    let mut fft = RealFft::new(2 * (splits[0].bins.len() - 1));
    for (split, ear) in (0..splits.len()).flat_map(|split| [(split, 0), (split, 1)]) {
        let bins = &mut splits[split].bins;
        let top = bins[corner][ear];
        for (index, ears) in bins[..corner].iter_mut().enumerate() {
            let share = index as f32 / corner as f32;
            ears[ear].magnitude = common + share * share * (top.magnitude - common);
            ears[ear].excess_rad = top.excess_rad - (1.0 - share) * wrapped(top.excess_rad - polarity_rad);
        }
        let magnitudes: Vec<f32> = bins.iter().map(|ears| ears[ear].magnitude).collect();
        for (ears, phase_rad) in bins.iter_mut().zip(fft.minimum_phase_rad(&magnitudes)) {
            ears[ear].minimum_phase_rad = phase_rad;
        }
    }
}
