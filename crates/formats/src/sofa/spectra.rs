//! Turns the spectra of `SimpleFreeFieldHRTF` and its relatives into impulse responses.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::Shape;
use super::positions::level_difference_db;
use super::variables::{Variable, Variables};
use crate::{Error, Result};

type Pair = [Vec<f32>; 2];

/// The sample rate, which is twice the highest frequency, and the responses.
pub(super) fn read(
    file: &Variables,
    real: &Variable,
    shape: Shape,
    warnings: &mut Vec<String>,
) -> Result<(f32, Vec<Pair>)> {
    let imaginary = file.required("Data.Imag")?;
    if imaginary.shape != real.shape {
        return Err(imaginary.wrong_shape("Data.Real"));
    }
    let frequencies_hz = file.required("N")?.values()?;
    let first_bin = first_bin(&frequencies_hz, shape.samples)?;
    let top_hz = frequencies_hz[shape.samples - 1];
    if top_hz < 16_000.0 {
        warnings.push(format!("its spectra end at {top_hz} Hz, so it passes no sound above that"));
    }

    let size = 2 * (first_bin + shape.samples - 1);
    let transform = RealFftPlanner::new().plan_fft_inverse(size);
    let (mut spectrum, mut scratch) = (transform.make_input_vec(), transform.make_scratch_vec());
    // Below 500 Hz the ears of a head are less than half a cycle apart.
    let low_bin = frequencies_hz.iter().rposition(|&hz| hz <= 500.0).unwrap_or(0);
    let mut near_ear_lead = 0.0;
    let mut pairs = Vec::new();
    for (real, imaginary) in shape.split(real.values()?).into_iter().zip(shape.split(imaginary.values()?)) {
        let value = |ear: usize, index: usize| Complex32::new(real[ear][index], imaginary[ear][index]);
        let pair = [0, 1].map(|ear| {
            for (bin, slot) in spectrum.iter_mut().enumerate() {
                *slot = value(ear, bin.saturating_sub(first_bin)) / size as f32;
            }
            if first_bin == 1 {
                spectrum[0] = spectrum[0].norm().into();
            }
            let mut response = transform.make_output_vec();
            // Its only complaint is of imaginary parts at 0 Hz and the top, which it then ignores.
            transform.process_with_scratch(&mut spectrum, &mut response, &mut scratch).ok();
            response
        });
        near_ear_lead +=
            level_difference_db(&pair) * (value(0, low_bin) * value(1, low_bin).conj()).arg().sin();
        pairs.push(pair);
    }
    // Acoustic solvers such as Mesh2HRTF write time as exp(-iωt), so the louder ear seems to hear last.
    if frequencies_hz[low_bin] <= 500.0 && near_ear_lead < -0.1 * pairs.len() as f32 {
        pairs.iter_mut().flatten().for_each(|response| response[1..].reverse());
    }
    make_causal(&mut pairs, size, 2.0 * top_hz);
    Ok((2.0 * top_hz, pairs))
}

/// 0 or 1: frequencies must be the bins of a Fourier transform, with or without 0 Hz.
fn first_bin(frequencies_hz: &[f32], count: usize) -> Result<usize> {
    let first = usize::from(frequencies_hz[0] != 0.0);
    let step_hz = frequencies_hz[frequencies_hz.len() - 1] / (first + count - 1) as f32;
    let on_grid = |(index, hz): (usize, &f32)| (hz - (first + index) as f32 * step_hz).abs() < 0.02 * step_hz;
    if frequencies_hz.len() == count && count > 2 && frequencies_hz.iter().enumerate().all(on_grid) {
        return Ok(first);
    }
    Err(Error::new(
        "its frequencies do not rise in even steps from 0 Hz",
        "Export the head as impulse responses",
    ))
}

/// Where phase is referred to the centre of the head, the near ear hears before time 0, which the
/// transform wraps to the end. One delay for all responses brings that back to the start.
fn make_causal(pairs: &mut [Pair], size: usize, rate_hz: f32) {
    let lead = ((0.001 * rate_hz).ceil() as usize).min(size / 4);
    let energy_from = |start: usize| -> f64 {
        pairs.iter().flatten().flat_map(|response| &response[start..]).map(|&x| f64::from(x * x)).sum()
    };
    if energy_from(size - lead) > 0.01 * energy_from(0) {
        pairs.iter_mut().flatten().for_each(|response| response.rotate_right(lead));
    }
}
