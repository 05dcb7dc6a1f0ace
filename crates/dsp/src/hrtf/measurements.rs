//! Head-related impulse responses as they were measured.

use std::sync::{Arc, LazyLock};

use glam::Vec3;

/// The responses of both ears to one source position.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// From the centre of the head, in metres.
    pub position_m: Vec3,
    /// Left, then right.
    pub responses: [Vec<f32>; 2],
    /// A further delay for each ear, which may be fractional (SOFA's `Data.Delay`).
    pub delays_samples: [f32; 2],
}

/// Why measurements cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum HrirError {
    /// There is no measurement, or all are silent.
    #[error("it holds no response with any sound in it")]
    Silent,
    /// The sample rate, in hertz.
    #[error("its sample rate, {0} Hz, is not between 8,000 and 768,000 Hz")]
    Rate(f32),
    /// The measurement's index.
    #[error("measurement {0} has a sample or delay that is not finite, or is absurdly large")]
    NotFinite(usize),
    /// The measurement's index.
    #[error("measurement {0} has no direction: its position is not finite, or is the centre of the head")]
    NoDirection(usize),
    /// The measurement's index.
    #[error("measurement {0} has responses of another length than the first")]
    Length(usize),
}

/// A checked set of measurements of one head, in any order, at any radii, with any coverage.
#[derive(Clone, Debug, PartialEq)]
pub struct HrirSet {
    rate_hz: f32,
    measurements: Arc<[Measurement]>,
}

impl HrirSet {
    /// # Errors
    /// Says which measurement is unusable, and why.
    pub fn new(rate_hz: f32, measurements: Vec<Measurement>) -> Result<Self, HrirError> {
        if !(8000.0..=768_000.0).contains(&rate_hz) {
            return Err(HrirError::Rate(rate_hz));
        }
        for (index, measurement) in measurements.iter().enumerate() {
            let samples_usable = measurement.responses.iter().flatten().all(|sample| sample.abs() < 1e9);
            if !samples_usable || !measurement.delays_samples.iter().all(|delay| delay.abs() <= rate_hz) {
                return Err(HrirError::NotFinite(index));
            }
            if measurement.position_m.try_normalize().is_none() {
                return Err(HrirError::NoDirection(index));
            }
            if measurement.responses.iter().any(|ear| ear.len() != measurements[0].responses[0].len()) {
                return Err(HrirError::Length(index));
            }
        }
        if !measurements.iter().flat_map(|m| m.responses.iter().flatten()).any(|sample| sample.abs() > 1e-12)
        {
            return Err(HrirError::Silent);
        }
        Ok(Self { rate_hz, measurements: measurements.into() })
    }

    /// The default head: a Neumann KU100 at 2,702 directions (Bernschütz 2013, TH Köln; CC BY-SA 3.0).
    /// Clones share their memory.
    pub fn ku100() -> Self {
        static SET: LazyLock<HrirSet> = LazyLock::new(|| {
            const TAPS: usize = 128;
            let bytes = include_bytes!("../../assets/ku100.f32");
            let values: Vec<f32> =
                bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)).collect();
            let measurements = values.chunks_exact(3 + 2 * TAPS).map(|row| Measurement {
                position_m: Vec3::from_slice(row),
                responses: [row[3..3 + TAPS].to_vec(), row[3 + TAPS..].to_vec()],
                delays_samples: [0.0; 2],
            });
            HrirSet { rate_hz: 48_000.0, measurements: measurements.collect() }
        });
        SET.clone()
    }

    /// The rate of the responses and delays.
    pub fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// The measurements as given; there is at least one.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }
}
