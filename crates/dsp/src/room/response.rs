//! A room's impulse response in B-format, and what is found in it.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use crate::harmonics::{Convention, channel_count, order_within};
use crate::primitives::fft::{Complex32, RealFft};

/// The direct sound is the first to come within 12 dB of the largest sample. It peaks within a millisecond.
const FIRST_ARRIVAL_SHARE: f32 = 0.25;
const RISE_SECONDS: f32 = 0.001;

/// It ends this long after its peak: before the floor's reflection in most rooms.
const DIRECT_SECONDS: f32 = 0.0025;

/// Where loudspeakers are flat and first-order microphones are true.
const MIDDLE_HZ: Range<f32> = 300.0..3000.0;

/// The most energy that a response is given against its direct sound: 12 dB.
const MOST_ENERGY: f32 = 16.0;

/// What is left when this share of the energy is still to come is dropped: −100 dB.
const NEGLIGIBLE: f64 = 1e-10;

/// The decay is kept at this spacing.
const DECAY_STEP_SECONDS: f32 = 0.002;

/// Why samples are no B-format room response.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ResponseError {
    /// The number of channels.
    #[error("it is not B-format: its channel count is {0}, where B-format has 4, 9, 16, 25, 36, 49 or 64")]
    Channels(usize),
    /// The number of channels.
    #[error("it has {0} channels, and FuMa has no more than 16")]
    FumaChannels(usize),
    /// The sample rate, in hertz.
    #[error("its sample rate, {0} Hz, is not between 8,000 and 768,000 Hz")]
    Rate(f32),
    /// The length, in seconds.
    #[error("it lasts {0:.1} s, over the limit of {limit} s", limit = Response::MAX_SECONDS)]
    TooLong(f32),
    /// The channel's index.
    #[error("channel {} has a sample that is not finite, or is absurdly large", .0 + 1)]
    NotFinite(usize),
    /// W has no sound.
    #[error("it is not a B-format response: its first channel, W, is silent")]
    Silent,
}

/// A checked B-format impulse response of any order. Clones share their samples.
#[derive(Clone, Debug)]
pub struct Response {
    channels: Arc<[Vec<f32>]>,
    rate_hz: f32,
    convention: Convention,
    /// The direct sound's peak, and the end of all that matters.
    peak: usize,
    end: usize,
    direction: Vec3,
    /// Brings the direct sound to 0 dB.
    gain: f32,
    /// The energy of X, Y and Z over that of W, which is 1 in any field.
    velocity_ratio: f32,
    /// The share of W's energy that is left at each step after the peak, and all of it after the gain.
    decay: Arc<[f32]>,
    energy: f32,
}

impl Response {
    /// The longest that is taken.
    pub const MAX_SECONDS: f32 = 20.0;

    /// Takes channels in `convention`, and finds the direct sound. Short channels are padded.
    ///
    /// # Errors
    /// Says why they are no B-format response.
    pub fn new(
        mut channels: Vec<Vec<f32>>,
        convention: Convention,
        rate_hz: f32,
    ) -> Result<Self, ResponseError> {
        let len = channels.iter().map(Vec::len).max().unwrap_or(0);
        if channels.len() < 4 || channel_count(order_within(channels.len())) != channels.len() {
            return Err(ResponseError::Channels(channels.len()));
        }
        if !(8000.0..=768_000.0).contains(&rate_hz) {
            return Err(ResponseError::Rate(rate_hz));
        }
        if len as f32 > Self::MAX_SECONDS * rate_hz {
            return Err(ResponseError::TooLong(len as f32 / rate_hz));
        }
        if let Some(index) = channels.iter().position(|channel| !channel.iter().all(|x| x.abs() < 1e6)) {
            return Err(ResponseError::NotFinite(index));
        }
        channels.iter_mut().for_each(|channel| channel.resize(len, 0.0));
        Self::analyse(channels.into(), convention, rate_hz)
    }

    /// The same samples, taken to be in another convention.
    ///
    /// # Errors
    /// If that has fewer channels.
    pub fn read_as(&self, convention: Convention) -> Result<Self, ResponseError> {
        if convention == self.convention {
            return Ok(self.clone());
        }
        Self::analyse(self.channels.clone(), convention, self.rate_hz)
    }

    fn analyse(
        channels: Arc<[Vec<f32>]>,
        convention: Convention,
        rate_hz: f32,
    ) -> Result<Self, ResponseError> {
        if order_within(channels.len()) > convention.max_order() {
            return Err(ResponseError::FumaChannels(channels.len()));
        }
        let first_order = [0, 3, 1, 2].map(|acn| ambix_channel(&channels, convention, acn));
        let (pressure, samples) = (&first_order[0], |seconds: f32| (seconds * rate_hz) as usize);
        let largest = pressure.iter().fold(0.0f32, |largest, x| largest.max(x.abs()));
        let first = pressure.iter().position(|x| x.abs() > (FIRST_ARRIVAL_SHARE * largest).max(1e-9));
        let first = first.ok_or(ResponseError::Silent)?;
        let rise = first..pressure.len().min(first + samples(RISE_SECONDS));
        let peak = rise.max_by(|&a, &b| pressure[a].abs().total_cmp(&pressure[b].abs())).unwrap_or(first);

        let direct =
            peak.saturating_sub(samples(RISE_SECONDS))..pressure.len().min(peak + samples(DIRECT_SECONDS));
        let [w, x, y, z] =
            first_order.each_ref().map(|channel| middle_band(&channel[direct.clone()], rate_hz));
        let direction =
            Vec3::from([x, y, z].map(|velocity| mean_product(&w, &velocity))).normalize_or(Vec3::X);
        let [energy, velocities @ ..] = first_order.each_ref().map(|channel| {
            let band = middle_band(channel, rate_hz);
            mean_product(&band, &band)
        });
        // The last floor is for a file with nothing in the middle band.
        let reference = mean_product(&w, &w).max(energy / MOST_ENERGY).max(0.01 * largest * largest);

        let mut left: Vec<f64> = pressure.iter().rev().map(|&x| f64::from(x).powi(2)).collect();
        (1..left.len()).for_each(|index| left[index] += left[index - 1]);
        left.reverse();
        let end = left.partition_point(|&energy| energy > NEGLIGIBLE * left[0]).max(peak + 1);
        let decay = left[peak..end].iter().step_by(samples(DECAY_STEP_SECONDS));
        Ok(Self {
            decay: decay.map(|energy| (energy / left[0]) as f32).collect(),
            energy: energy / reference,
            gain: reference.sqrt().recip(),
            velocity_ratio: velocities.iter().sum::<f32>() / energy.max(1e-30),
            channels,
            rate_hz,
            convention,
            peak,
            end,
            direction,
        })
    }

    /// The Ambisonic order that was measured.
    pub fn order(&self) -> usize {
        order_within(self.channels.len())
    }

    /// From the direct sound to the end.
    pub fn seconds(&self) -> f32 {
        (self.end - self.peak) as f32 / self.rate_hz
    }

    /// The unit vector toward the direct sound.
    pub fn direction(&self) -> Vec3 {
        self.direction
    }

    /// The energy that is still to come some time after the direct sound, against that sound's.
    pub fn energy_left_db(&self, seconds: f32) -> f32 {
        let step = seconds * self.rate_hz / (DECAY_STEP_SECONDS * self.rate_hz).floor();
        10.0 * (self.energy * self.decay.get(step as usize).unwrap_or(&0.0)).max(1e-20).log10()
    }

    /// How much more energy X, Y and Z have together than W. It is near 0 dB if the convention is right.
    /// FuMa read as AmbiX gives 3 dB; N3D, A-format and loudspeaker feeds give 4.8 dB.
    pub fn imbalance_db(&self) -> f32 {
        10.0 * self.velocity_ratio.max(1e-10).log10()
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.channels, &other.channels) && self.convention == other.convention
    }

    pub(super) fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    /// One AmbiX channel at its level, from the start of the direct sound.
    pub(super) fn with_direct_sound(&self, acn: usize) -> Vec<f32> {
        let lead = (RISE_SECONDS * self.rate_hz) as usize;
        let start = self.peak.saturating_sub(lead);
        self.cut(acn, start, 0..if start > 0 { lead / 2 } else { 0 })
    }

    /// The same from the direct sound's peak, and silent until that sound has ended.
    pub(super) fn without_direct_sound(&self, acn: usize) -> Vec<f32> {
        let direct = (DIRECT_SECONDS * self.rate_hz) as usize;
        self.cut(acn, self.peak, direct * 3 / 4..direct)
    }

    fn cut(&self, acn: usize, start: usize, fade_in: Range<usize>) -> Vec<f32> {
        let channel = ambix_channel(&self.channels, self.convention, acn);
        let mut cut: Vec<f32> = channel[start..self.end].iter().map(|x| x * self.gain).collect();
        cut.resize(cut.len().max(fade_in.end), 0.0);
        cut[..fade_in.start].fill(0.0);
        crate::primitives::fade_out(cut[fade_in].iter_mut().rev());
        cut
    }
}

fn ambix_channel(channels: &[Vec<f32>], convention: Convention, acn: usize) -> Vec<f32> {
    let scaled = |(index, channel): (usize, &Vec<f32>)| {
        let (_, scale) = convention.ambix_source(index).filter(|(held, _)| *held == acn)?;
        Some(channel.iter().map(|x| x / scale).collect())
    };
    channels.iter().enumerate().find_map(scaled).unwrap_or_default()
}

fn middle_band(samples: &[f32], rate_hz: f32) -> Vec<Complex32> {
    let mut fft = RealFft::new(samples.len().max(rate_hz as usize / 50).next_power_of_two());
    let [low, high] = [MIDDLE_HZ.start, MIDDLE_HZ.end].map(|hz| (hz / rate_hz * fft.size() as f32) as usize);
    fft.forward_in_place(samples)[low..high].to_vec()
}

fn mean_product(first: &[Complex32], second: &[Complex32]) -> f32 {
    let products = first.iter().zip(second).map(|(a, b)| f64::from((a * b.conj()).re));
    (products.sum::<f64>() / first.len() as f64) as f32
}
