//! How finely a head's spectra are sampled. They are interpolated between bins, so a response needs about
//! four bins for each ripple that its latest part makes.

use glam::Vec3;

use super::Measurement;
use super::room_part::energy_after;

/// Enough for a dummy head. It divides the common rates, and so do its half and its quarter.
pub(crate) const COARSEST_BIN_HZ: f32 = 100.0;

/// The bins of all directions together, which then take 72 MB.
const MOST_BINS: f32 = 3e6;

/// The coarsest spacing that leaves under −30 dB of the responses' energy unresolved.
pub(super) fn bin_hz(rows: &[(Vec3, &Measurement)], rate_hz: f32) -> f32 {
    let (total, mut bin_hz) = (energy_after(rows, 0.0, rate_hz), COARSEST_BIN_HZ);
    let is_affordable = |bin_hz: f32| rows.len() as f32 * rate_hz.min(96_000.0) / 2.0 / bin_hz <= MOST_BINS;
    while bin_hz > COARSEST_BIN_HZ / 4.0
        && is_affordable(bin_hz / 2.0)
        && energy_after(rows, 0.25 / bin_hz, rate_hz) > 1e-3 * total
    {
        bin_hz /= 2.0;
    }
    bin_hz
}
