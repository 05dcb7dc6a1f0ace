//! Crosstalk cancellation: binaural sound through loudspeakers (Jot et al. 1999, §1.5.3).

use std::f32::consts::PI;

use nalgebra::Matrix2;
use num_complex::Complex32;

use crate::Processor;
use crate::convolution::{Convolver, FilterMatrix};
use crate::geometry::{Vec3, direction};
use crate::hrtf::Hrtf;
use crate::primitives::fft::RealFft;

/// Half the filters' length.
const LATENCY_SECONDS: f32 = 0.02;

/// The most that any input is amplified: 11.1 dB, which leaves room for the window's ripple below 12.
const MAX_BOOST: f32 = 3.6;

/// Cancellation fades out between these. Higher up, a centimetre of movement would turn it into a boost.
const FADE_HZ: [f32; 2] = [6500.0, 9000.0];

/// Turns left and right ear signals into feeds for two loudspeakers `span_deg` apart (10° to 180°) in
/// front of `head`, with 20 ms of latency.
pub fn transaural(head: &Hrtf, span_deg: f32) -> impl Processor + use<> {
    cancellers(head, &[half_span_deg(span_deg)])
}

/// Two cancellers side by side (Fig. 19): channels 1 and 2 for the front pair, and 3 and 4 for its
/// mirror image behind.
pub(crate) fn transaural_quad(head: &Hrtf, span_deg: f32) -> impl Processor + use<> {
    cancellers(head, &[half_span_deg(span_deg), 180.0 - half_span_deg(span_deg)])
}

fn half_span_deg(span_deg: f32) -> f32 {
    if span_deg > 10.0 { 0.5 * span_deg.min(180.0) } else { 5.0 }
}

fn cancellers(head: &Hrtf, azimuths_deg: &[f32]) -> Convolver {
    let latency_samples = (LATENCY_SECONDS * head.rate_hz()).round() as usize;
    let pairs: Vec<_> =
        azimuths_deg.iter().map(|&azimuth_deg| canceller(head, azimuth_deg, latency_samples)).collect();
    let filter = |speaker: usize, ear: usize| match speaker / 2 == ear / 2 {
        true => pairs[speaker / 2][speaker % 2][ear % 2].clone(),
        false => Vec::new(),
    };
    Convolver::new(FilterMatrix::from_fn(2 * pairs.len(), 2 * pairs.len(), filter))
        .with_latency(latency_samples)
}

/// The filters from each ear signal to each loudspeaker, indexed [loudspeaker][ear].
fn canceller(head: &Hrtf, azimuth_deg: f32, middle: usize) -> [[Vec<f32>; 2]; 2] {
    let mut fft = RealFft::new((8 * middle).next_power_of_two());
    let bin_hz = head.rate_hz() / fft.size() as f32;
    let paths = [azimuth_deg, -azimuth_deg]
        .map(|azimuth| head.response(direction(azimuth, 0.0)).map(|ear| fft.forward(&ear)));
    // The boost is counted from the level of the head's low frequencies, however the set is scaled.
    let bass = (200.0 / bin_hz) as usize..(800.0 / bin_hz) as usize;
    let front = head.response(Vec3::X).map(|ear| fft.forward(&ear));
    let bass_energy: f32 = front.iter().flat_map(|path| &path[bass.clone()]).map(Complex32::norm_sqr).sum();
    let scale = (2.0 * bass.len() as f32 / bass_energy.max(1e-30)).sqrt();

    let inverse = |bin: usize| {
        let fade = ((bin as f32 * bin_hz - FADE_HZ[0]) / (FADE_HZ[1] - FADE_HZ[0])).clamp(0.0, 1.0);
        let kept = 0.5 + 0.5 * (PI * fade).cos();
        regularised_inverse(Matrix2::from_fn(|ear, speaker| {
            let path = paths[speaker][ear][bin] * scale;
            if ear == speaker { path * path.norm().max(1e-6).powf(kept - 1.0) } else { path * kept }
        }))
    };
    let inverses: Vec<Matrix2<Complex32>> = (0..fft.bins()).map(inverse).collect();
    let mut filter = |speaker: usize, ear: usize| {
        let mut taps =
            fft.inverse(&inverses.iter().map(|inverse| inverse[(speaker, ear)]).collect::<Vec<_>>());
        // The inverse is early by the responses' lead.
        taps.rotate_right(middle + head.lead_samples());
        let window = |index: usize| {
            0.5 - 0.5 * (PI * (2.0 - 2.0 * index.abs_diff(middle) as f32 / middle as f32).min(1.0)).cos()
        };
        (0..2 * middle).map(|index| taps[index] * window(index)).collect()
    };
    [0, 1].map(|speaker| [0, 1].map(|ear| filter(speaker, ear)))
}

/// Turns each singular value σ into σ / √(σ⁴ + β⁴). Unlike Tikhonov's σ / (σ² + β²), this stays close to
/// 1 / σ until near its limit, so it gives up less separation for the same boost.
fn regularised_inverse(plant: Matrix2<Complex32>) -> Matrix2<Complex32> {
    let diagonal = |value: f32| Matrix2::from_diagonal_element(Complex32::from(value));
    let gram = plant * plant.adjoint();
    let square = gram * gram + diagonal(0.25 / MAX_BOOST.powi(4));
    // The closed forms for the square root of a 2 × 2 matrix, and for its inverse.
    let root_determinant = (square.m11 * square.m22 - square.m12 * square.m21).re.max(1e-12).sqrt();
    let trace = square.trace().re;
    let scale = (root_determinant * (trace + 2.0 * root_determinant).sqrt()).recip();
    plant.adjoint() * (diagonal(trace + root_determinant) - square) * Complex32::from(scale)
}
