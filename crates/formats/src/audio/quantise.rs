//! Rounds to integers with triangular dither (Lipshitz, Wannamaker & Vanderkooy 1992).

use super::{Encoding, Pcm};

/// Turns samples into the words that a file stores.
pub struct Quantiser {
    /// `None` for floats, which keep their bits.
    full_scale: Option<f64>,
    sample_bytes: usize,
    noise: fastrand::Rng,
}

impl Quantiser {
    /// The dither is seeded, so the same sound always makes the same file.
    pub fn new(Pcm { encoding, sample_bytes, .. }: Pcm) -> Self {
        let full_scale =
            if let Encoding::Integer(bits) = encoding { Some(f64::from(bits - 1).exp2()) } else { None };
        Self { full_scale, sample_bytes, noise: fastrand::Rng::with_seed(1) }
    }

    /// Digital silence stays silent, and an integer that passes full scale is clipped.
    pub fn quantise(&mut self, sample: f32) -> i32 {
        let Some(full_scale) = self.full_scale else { return sample.to_bits().cast_signed() };
        if sample == 0.0 {
            return 0;
        }
        let dithered = f64::from(sample) * full_scale + self.noise.f64() - self.noise.f64();
        dithered.round().clamp(-full_scale, full_scale - 1.0) as i32
    }

    /// The little-endian bytes of `count` samples.
    pub fn pack(&mut self, count: usize, samples: impl Iterator<Item = f32>) -> Vec<u8> {
        // Every sample is stored as four bytes, and the next one overwrites those to spare.
        let mut bytes = vec![0; count * self.sample_bytes + 4];
        samples.enumerate().for_each(|(index, sample)| {
            bytes[index * self.sample_bytes..][..4].copy_from_slice(&self.quantise(sample).to_le_bytes());
        });
        bytes.truncate(count * self.sample_bytes);
        bytes
    }
}
