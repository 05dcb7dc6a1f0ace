//! Moves impulse responses to another sample rate.

use rubato::audioadapter_buffers::direct::SequentialSlice;
use rubato::{Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

/// Zero crossings of the interpolating sinc on each side. A longer one would ring on before time 0.
const REACH: f64 = 32.0;
/// The sincs that are tabled between two samples.
const PHASES: usize = 64;

/// The response at `to_hz` that has the same gain and delay at each frequency, to 0.01 dB up to 90 % of
/// the lower Nyquist frequency. That needs 32 samples of quiet at the start: ringing that would come
/// before time 0 is lost, so pad a response that starts at once.
pub fn resample_response(response: &[f32], from_hz: f32, to_hz: f32) -> Vec<f32> {
    if from_hz == to_hz {
        return response.to_vec();
    }
    resample(response, f64::from(to_hz) / f64::from(from_hz)).expect("sample rates are positive and finite")
}

fn resample(response: &[f32], ratio: f64) -> Result<Vec<f32>, Box<dyn std::error::Error>> {
    let taps = ((2.0 * REACH / ratio.min(1.0)).ceil() as usize).next_multiple_of(8);
    let sinc = SincInterpolationParameters::new(taps, WindowFunction::Blackman)
        .f_cutoff(1.0)
        .oversampling_factor(PHASES);
    // The resampler's delay is no whole number of output samples. So its first chunk, which is dropped, runs
    // at the ratio that makes it one.
    let delay = taps as f64 / 2.0 - 1.0 / PHASES as f64 - ratio.recip();
    let chunk = (delay * ratio).ceil();
    let mut resampler = Async::new_sinc(ratio, 1.1, &sinc, chunk as usize, 1, FixedAsync::Output)?;
    resampler.set_resample_ratio(chunk / delay, false)?;

    let end = (chunk + response.len() as f64 * ratio + REACH * ratio.max(1.0)).ceil() as usize;
    let (mut input, mut output) =
        (response.iter().map(|&sample| f64::from(sample)).chain(std::iter::repeat(0.0)), Vec::new());
    while output.len() < end {
        let next: Vec<f64> = input.by_ref().take(resampler.input_frames_next()).collect();
        output.extend(resampler.process(&SequentialSlice::new(&next, 1, next.len())?, None)?.take_data());
        resampler.set_resample_ratio(ratio, false)?;
    }
    // The gain keeps the frequency response, where resampling a signal would keep the waveform.
    Ok(output[chunk as usize..end].iter().map(|sample| (sample / ratio) as f32).collect())
}
