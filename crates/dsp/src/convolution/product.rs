//! Convolution at design time, in one transform.

use crate::primitives::fft::RealFft;

pub(crate) fn convolve(first: &[f32], second: &[f32]) -> Vec<f32> {
    let length = first.len() + second.len();
    let mut fft = RealFft::new(length.next_power_of_two().max(2));
    let mut spectrum = fft.forward(first);
    spectrum.iter_mut().zip(fft.forward_in_place(second)).for_each(|(bin, other)| *bin *= other);
    fft.inverse_in_place(&spectrum)[..length].to_vec()
}
