//! The impulse responses that graphic curves and recorded responses become at the session's rate.

use super::Stage;
use crate::convolution::{convolve, resample_response};
use crate::primitives::fade_out;
use crate::primitives::fft::RealFft;

/// Long enough to follow a graphic curve at 20 Hz.
const GRAPHIC_SECONDS: f32 = 0.17;

/// One filter for all of an ear's graphic curves and responses, if it has any.
pub(super) fn design(stages: &[Stage], rate_hz: f32) -> Option<Vec<f32>> {
    let curves: Vec<&Stage> = stages.iter().filter(|stage| matches!(stage, Stage::Graphic(_))).collect();
    let graphic = (!curves.is_empty()).then(|| {
        let gain_db =
            |hz| curves.iter().map(|curve| curve.gain_db(hz, rate_hz)).sum::<f32>().clamp(-200.0, 100.0);
        minimum_phase((GRAPHIC_SECONDS * rate_hz) as usize, rate_hz, |hz| 10f32.powf(gain_db(hz) / 20.0))
    });
    let responses = stages.iter().filter_map(|stage| match stage {
        Stage::Response { rate_hz: from_hz, samples } => Some(at_rate(samples, *from_hz, rate_hz)),
        _ => None,
    });
    responses.chain(graphic).reduce(|first, second| convolve(&first, &second))
}

fn minimum_phase(taps: usize, rate_hz: f32, magnitude: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut fft = RealFft::new((4 * taps).next_power_of_two());
    let bin_hz = rate_hz / fft.size() as f32;
    let magnitudes: Vec<f32> = (0..fft.bins()).map(|bin| magnitude(bin as f32 * bin_hz)).collect();
    let spectrum = fft.minimum_phase(&magnitudes);
    let mut response = fft.inverse(&spectrum);
    response.truncate(taps);
    fade_out(response[taps - taps / 4..].iter_mut());
    response
}

/// Most EQ responses start at once, and resampling them would need time before 0. Those are rebuilt from
/// their magnitudes instead, as the minimum-phase filters that they nearly always are.
fn at_rate(samples: &[f32], from_hz: f32, to_hz: f32) -> Vec<f32> {
    let energy = |samples: &[f32]| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let lead = ((32.0 * (from_hz / to_hz).max(1.0)) as usize).min(samples.len());
    if from_hz == to_hz || energy(&samples[..lead]) <= 1e-3 * energy(samples) {
        return resample_response(samples, from_hz, to_hz);
    }
    let mut fft = RealFft::new((8 * samples.len()).next_power_of_two().clamp(1 << 14, 1 << 23));
    let (bins_per_hz, spectrum) = (fft.size() as f32 / from_hz, fft.forward(samples));
    let taps = (1.34 * samples.len() as f32 * to_hz / from_hz) as usize + 256;
    minimum_phase(taps, to_hz, |hz| {
        let bin = (hz * bins_per_hz).min((spectrum.len() - 2) as f32);
        let (below, above) = (spectrum[bin as usize].norm(), spectrum[bin as usize + 1].norm());
        below + bin.fract() * (above - below)
    })
}
