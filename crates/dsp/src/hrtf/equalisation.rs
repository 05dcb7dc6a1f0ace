//! Removes the colour that all directions of a head share.

use crate::catalog::choice;

choice! {
    /// What is made to sound flat.
    pub enum Equalisation {
        /// Sound from all around, which suits most headphones.
        DiffuseField = "diffuse" "Diffuse",
        /// Sound from straight ahead.
        FreeField = "free-field" "Free field",
        /// Nothing: spectrum and level stay as measured.
        None = "none" "None",
    }
}

/// Notches and the band's edges are lifted by at most 15 dB over the mid-range.
const MOST_BOOST: f32 = 5.62;

/// The gains that flatten a power spectrum, once it is smoothed over about a sixth of an octave.
pub(super) fn flattening_gains(powers: &[f32], bin_hz: f32) -> Vec<f32> {
    let mean = |bins: &[f32]| bins.iter().sum::<f32>() / bins.len() as f32;
    let middle = mean(&powers[(300.0 / bin_hz) as usize..(3000.0 / bin_hz) as usize]);
    let floor = (middle / (MOST_BOOST * MOST_BOOST)).max(1e-30);
    let gain = |bin: usize| {
        let reach = bin / 18;
        mean(&powers[bin - reach..powers.len().min(bin + reach + 1)]).max(floor).sqrt().recip()
    };
    (0..powers.len()).map(gain).collect()
}
