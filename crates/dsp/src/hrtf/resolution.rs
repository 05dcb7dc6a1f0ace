//! How finely a head's spectra are sampled. They are interpolated between bins, so a response needs about
//! four bins for each ripple that its latest part makes.

use glam::Vec3;

use super::Measurement;
use super::split::onset;

/// Enough for a dummy head. It divides the common rates, and so do its half and its quarter.
pub(crate) const COARSEST_BIN_HZ: f32 = 100.0;

/// The bins of all directions together, which then take 72 MB.
const MOST_BINS: f32 = 3e6;

/// The coarsest spacing that leaves under −30 dB of the responses' energy unresolved.
pub(super) fn bin_hz(rows: &[(Vec3, &Measurement)], rate_hz: f32) -> f32 {
    let energy_after = |seconds: f32| -> f32 {
        let late = rows
            .iter()
            .flat_map(|(_, row)| &row.responses)
            .flat_map(|response| response.iter().skip(onset(response) + (seconds * rate_hz) as usize));
        late.map(|sample| f64::from(sample * sample)).sum::<f64>() as f32
    };
    let (total, mut bin_hz) = (energy_after(0.0), COARSEST_BIN_HZ);
    let is_affordable = |bin_hz: f32| rows.len() as f32 * rate_hz.min(96_000.0) / 2.0 / bin_hz <= MOST_BINS;
    while bin_hz > COARSEST_BIN_HZ / 4.0
        && is_affordable(bin_hz / 2.0)
        && energy_after(0.25 / bin_hz) > 1e-3 * total
    {
        bin_hz /= 2.0;
    }
    bin_hz
}
