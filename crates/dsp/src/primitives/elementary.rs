//! Elementary functions of many values at once. Preparing a head takes millions of each.

use num_complex::Complex32;
use wide::f32x8;

fn in_eights<T, U: Copy + Default>(values: &[T], of: impl Fn(&[T]) -> [U; 8]) -> Vec<U> {
    let mut results = Vec::with_capacity(values.len() + 8);
    values.chunks(8).for_each(|chunk| results.extend(of(chunk)));
    results.truncate(values.len());
    results
}

#[inline(always)]
fn gather<T>(chunk: &[T], part: impl Fn(&T) -> f32) -> f32x8 {
    let mut lanes = [1.0; 8];
    match chunk.first_chunk::<8>() {
        Some(whole) => lanes = whole.each_ref().map(part),
        None => lanes.iter_mut().zip(chunk).for_each(|(lane, value)| *lane = part(value)),
    }
    lanes.into()
}

/// Natural logarithms, of values that are raised to `floor`.
pub(crate) fn logarithms(values: &[f32], floor: f32) -> Vec<f32> {
    in_eights(values, |chunk| gather(chunk, |&value| value).fast_max(floor.into()).ln().to_array())
}

pub(crate) fn angles_rad(values: &[Complex32]) -> Vec<f32> {
    in_eights(values, |chunk| {
        gather(chunk, |value| value.im).atan2(gather(chunk, |value| value.re)).to_array()
    })
}

/// From magnitudes and angles in radians.
pub(crate) fn from_polar(values: &[[f32; 2]]) -> Vec<Complex32> {
    in_eights(values, |chunk| {
        let (magnitude, (sin, cos)) =
            (gather(chunk, |value| value[0]), gather(chunk, |value| value[1]).sin_cos());
        let [re, im] = [magnitude * cos, magnitude * sin].map(f32x8::to_array);
        std::array::from_fn(|lane| Complex32::new(re[lane], im[lane]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_match_the_standard_library() {
        let polar: Vec<[f32; 2]> =
            (0..1001).map(|n| [1.03f32.powi(n - 700), 0.37 * (n - 500) as f32]).collect();
        let (values, magnitudes) = (from_polar(&polar), Vec::from_iter(polar.iter().map(|value| value[0])));
        let (angles, logs) = (angles_rad(&values), logarithms(&magnitudes, 1e-8));
        for (index, [magnitude, angle]) in polar.into_iter().enumerate() {
            assert!((values[index] - Complex32::from_polar(magnitude, angle)).norm() < 1e-6 * magnitude);
            assert!((angles[index] - values[index].arg()).abs() < 1e-6);
            assert!((logs[index] - magnitude.max(1e-8).ln()).abs() < 4e-6);
        }
        assert_eq!(angles_rad(&[Complex32::ZERO]), [0.0]);
    }
}
