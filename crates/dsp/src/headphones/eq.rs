//! What a headphone EQ is made of, at no particular sample rate.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::primitives::biquad::Biquad;

/// The filters of Bristow-Johnson's cookbook, as Equalizer APO uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A bell.
    Peak,
    /// A shelf that has half its gain at the frequency.
    LowShelf,
    /// The same, upward.
    HighShelf,
    /// 12 dB an octave.
    LowPass,
    /// 12 dB an octave.
    HighPass,
    /// With 0 dB at the frequency.
    BandPass,
    /// Silent at the frequency.
    Notch,
    /// Turns the phase only.
    AllPass,
    /// 6 dB an octave.
    FirstOrderLowPass,
    /// 6 dB an octave.
    FirstOrderHighPass,
}

/// One step of an EQ.
#[derive(Clone, Debug, PartialEq)]
pub enum Stage {
    /// A gain in decibels.
    Gain(f32),
    /// A parametric filter.
    Filter {
        /// Its kind.
        shape: Shape,
        /// Its centre or corner.
        frequency_hz: f32,
        /// Its quality factor.
        q: f32,
        /// For peaks and shelves.
        gain_db: f32,
    },
    /// Points of hertz and decibels, joined by straight lines over the logarithm of frequency.
    Graphic(Vec<(f32, f32)>),
    /// An impulse response.
    Response {
        /// The rate of the samples.
        rate_hz: f32,
        /// The samples.
        samples: Vec<f32>,
    },
}

/// Why an EQ cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EqError {
    /// A value is outside its limits.
    #[error("{what} of {value} is outside the limit of {} to {}", limits.start(), limits.end())]
    Range {
        /// Which value, such as "a Q".
        what: &'static str,
        /// The value.
        value: f32,
        /// What it may be.
        limits: RangeInclusive<f32>,
    },
    /// The frequency, in hertz, of a graphic point that is not above the one before.
    #[error("the point at {0} Hz is out of order")]
    Order(f32),
}

fn check(what: &'static str, value: f32, limits: RangeInclusive<f32>) -> Result<(), EqError> {
    if limits.contains(&value) { Ok(()) } else { Err(EqError::Range { what, value, limits }) }
}

impl Stage {
    /// # Errors
    /// Names the first value that is outside its limits.
    pub fn check(&self) -> Result<(), EqError> {
        let check_gain = |gain_db| check("a gain in dB", gain_db, -120.0..=60.0);
        match self {
            Self::Gain(gain_db) => check_gain(*gain_db),
            Self::Filter { frequency_hz, q, gain_db, .. } => {
                check("a frequency in Hz", *frequency_hz, 1.0..=96_000.0)?;
                check("a Q", *q, 0.01..=200.0)?;
                check_gain(*gain_db)
            }
            Self::Graphic(points) => {
                check("a number of points", points.len() as f32, 1.0..=65_536.0)?;
                for &(frequency_hz, gain_db) in points {
                    check("a frequency in Hz", frequency_hz, 0.0..=192_000.0)?;
                    check_gain(gain_db)?;
                }
                points
                    .windows(2)
                    .find(|pair| pair[1].0 < pair[0].0)
                    .map_or(Ok(()), |pair| Err(EqError::Order(pair[1].0)))
            }
            Self::Response { rate_hz, samples } => {
                check("a sample rate in Hz", *rate_hz, 8000.0..=768_000.0)?;
                check("a length in seconds", samples.len() as f32 / rate_hz, 0.0..=HeadphoneEq::MAX_SECONDS)?;
                samples.iter().try_for_each(|&sample| check("a sample", sample, -1000.0..=1000.0))
            }
        }
    }

    pub(super) fn biquad(&self, rate_hz: f32) -> Option<Biquad> {
        let &Self::Filter { shape, frequency_hz, q, gain_db } = self else { return None };
        let [hz, q, gain_db, rate_hz] = [frequency_hz, q, gain_db, rate_hz].map(f64::from);
        let over_resonance = |zeros| Biquad::from_analog(zeros, [1.0, 1.0 / q, 1.0], hz, rate_hz);
        Some(match shape {
            Shape::Peak => Biquad::peak(hz, q, gain_db, rate_hz),
            Shape::LowShelf => Biquad::low_shelf(hz, q, gain_db, rate_hz),
            Shape::HighShelf => Biquad::high_shelf(hz, q, gain_db, rate_hz),
            Shape::LowPass => Biquad::low_pass(hz, q, rate_hz),
            Shape::HighPass => Biquad::high_pass(hz, q, rate_hz),
            Shape::BandPass => over_resonance([0.0, 1.0 / q, 0.0]),
            Shape::Notch => over_resonance([1.0, 0.0, 1.0]),
            Shape::AllPass => over_resonance([1.0, -1.0 / q, 1.0]),
            // A pole and a zero at s = −1 cancel, which keeps the filter off the unit circle.
            Shape::FirstOrderLowPass => Biquad::from_analog([1.0, 1.0, 0.0], [1.0, 2.0, 1.0], hz, rate_hz),
            Shape::FirstOrderHighPass => Biquad::from_analog([0.0, 1.0, 1.0], [1.0, 2.0, 1.0], hz, rate_hz),
        })
    }

    pub(super) fn gain_db(&self, frequency_hz: f32, session_hz: f32) -> f32 {
        let decibels = |response: Complex64| 20.0 * response.norm().max(1e-10).log10() as f32;
        match self {
            Self::Gain(gain_db) => *gain_db,
            Self::Filter { .. } => (self.biquad(session_hz))
                .map_or(0.0, |biquad| decibels(biquad.response(frequency_hz.into(), session_hz.into()))),
            Self::Graphic(points) => {
                let above = points.partition_point(|point| point.0 <= frequency_hz);
                let (low, high) = (points[above.saturating_sub(1)], points[above.min(points.len() - 1)]);
                let share = (frequency_hz / low.0).ln() / (high.0 / low.0).ln();
                if share.is_finite() { low.1 + share * (high.1 - low.1) } else { high.1 }
            }
            Self::Response { rate_hz, samples } => {
                let delay = Complex64::cis(-TAU * f64::from((frequency_hz / rate_hz).min(0.5)));
                decibels(
                    samples
                        .iter()
                        .rev()
                        .fold(Complex64::ZERO, |sum, &sample| sum * delay + f64::from(sample)),
                )
            }
        }
    }
}

/// A checked EQ for the left and the right ear. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HeadphoneEq {
    ears: [Vec<Stage>; 2],
}

impl HeadphoneEq {
    /// The most stages that an ear may have.
    pub const MAX_STAGES: usize = 256;

    /// The longest that an impulse response may be.
    pub const MAX_SECONDS: f32 = 4.0;

    /// # Errors
    /// Names the first value that is outside its limits.
    pub fn new(ears: [Vec<Stage>; 2]) -> Result<Self, EqError> {
        for stages in &ears {
            check("a number of stages", stages.len() as f32, 0.0..=Self::MAX_STAGES as f32)?;
            stages.iter().try_for_each(Stage::check)?;
        }
        let eq = Self { ears };
        // Stages that are each within their limits can still add up to something deafening.
        let thirds_of_octaves = (0..=30).map(|step| eq.gain_db(20.0 * (step as f32 / 3.0).exp2(), 48_000.0));
        check("a total gain in dB", thirds_of_octaves.flatten().fold(f32::MIN, f32::max), -120.0..=60.0)?;
        Ok(eq)
    }

    /// The stages of the left ear, and of the right.
    pub fn stages(&self) -> &[Vec<Stage>; 2] {
        &self.ears
    }

    /// The curve of each ear at one frequency, in a session at `rate_hz`. For an impulse response this
    /// takes a pass over its samples, so keep the curve rather than ask for it in every frame.
    pub fn gain_db(&self, frequency_hz: f32, rate_hz: f32) -> [f32; 2] {
        self.ears
            .each_ref()
            .map(|stages| stages.iter().map(|stage| stage.gain_db(frequency_hz, rate_hz)).sum())
    }
}
