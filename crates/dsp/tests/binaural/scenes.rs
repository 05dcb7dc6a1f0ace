//! Scenes whose true ear signals are known, and the errors against them.

use std::sync::LazyLock;

use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, Latency, Method, Settings};
use wavepair_dsp::convolution::{Convolver, FilterMatrix};
pub use wavepair_dsp::engine::Feed;
use wavepair_dsp::geometry::Vec3;
use wavepair_dsp::harmonics::{channel_count, gains};
use wavepair_dsp::hrtf::Hrtf;
use wavepair_testkit::*;

pub const RATE: f32 = 48_000.0;
pub static HEAD: LazyLock<Hrtf> = LazyLock::new(|| Hrtf::default_head(RATE));

pub const EVERY_MODE: [(Method, Latency); 6] = [
    (Method::Tracked, Latency::Normal),
    (Method::Tracked, Latency::Low),
    (Method::TwoWave, Latency::Normal),
    (Method::TwoWave, Latency::Low),
    (Method::MagLs, Latency::Normal),
    (Method::Virtual, Latency::Normal),
];

/// At a fixed order, with each method's own latency.
pub fn settings(method: Method, order: usize, latency: Latency) -> Settings {
    let feed = Feed::ambix(order);
    Settings { feed, order: Some(order), method, latency, same_latency: false, ..Settings::default() }
}

pub fn binaural(method: Method, order: usize, latency: Latency) -> Binaural {
    Binaural::new(&HEAD, &settings(method, order, latency)).unwrap()
}

pub fn encode(order: usize, directions: &[Vec3], sounds: &[Vec<f32>]) -> Signals {
    let mut field = vec![vec![0.0; sounds[0].len()]; channel_count(order)];
    for (&direction, sound) in directions.iter().zip(sounds) {
        for (channel, gain) in field.iter_mut().zip(gains(order, direction)) {
            channel.iter_mut().zip(sound).for_each(|(to, from)| *to += gain * from);
        }
    }
    field
}

pub fn true_ears(directions: &[Vec3], sounds: &[Vec<f32>]) -> Signals {
    let responses: Vec<_> = directions.iter().map(|&direction| HEAD.response(direction)).collect();
    let filters = FilterMatrix::from_fn(2, sounds.len(), |ear, source| responses[source][ear].clone());
    render(&mut Convolver::new(filters), sounds, 512)
}

/// The output with its latency removed.
pub fn aligned(processor: &mut impl Processor, input: &[Vec<f32>]) -> Signals {
    let latency = processor.latency_samples();
    let padded: Signals = input.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
    after(latency, &render(processor, &padded, 512))
}

pub fn after(start: usize, signals: &[Vec<f32>]) -> Signals {
    signals.iter().map(|channel| channel[start..].to_vec()).collect()
}

/// The power in bands of a third of an octave from 200 Hz to 12.8 kHz, in decibels.
pub fn bands_db(signal: &[f32], rate_hz: f32) -> Vec<f64> {
    let band = |index: i32| {
        // Two band-passes in series.
        let angle = std::f64::consts::TAU * 200.0 * 2f64.powf(f64::from(index) / 3.0) / f64::from(rate_hz);
        let width = angle.sin() / 6.0;
        let mut states = [[0.0; 2]; 2];
        let filter = |&sample: &f32| {
            states.iter_mut().fold(f64::from(sample), |x, [first, second]| {
                let y = (width * x + *first) / (1.0 + width);
                (*first, *second) = (2.0 * angle.cos() * y + *second, -width * x - (1.0 - width) * y);
                y
            }) as f32
        };
        level_db(&signal.iter().map(filter).collect::<Vec<_>>())
    };
    (0..19).map(band).collect()
}

/// The mean errors of colour and of interaural level difference, in decibels.
pub fn cue_errors_db(ears: &[Vec<f32>], truth: &[Vec<f32>]) -> (f64, f64) {
    let errors = |ear: usize| {
        bands_db(&ears[ear], RATE).into_iter().zip(bands_db(&truth[ear], RATE)).map(|(a, b)| a - b)
    };
    let (mut colour, mut difference) = (0.0, 0.0);
    for (left, right) in errors(0).zip(errors(1)) {
        (colour, difference) =
            (colour + (left.abs() + right.abs()) / 38.0, difference + (left - right).abs() / 19.0);
    }
    (colour, difference)
}

/// A diffuse field of unit power times that of [`noise`].
pub fn diffuse(order: usize, len: usize) -> Signals {
    let scale = |(channel, signal): (usize, Vec<f32>)| {
        signal.iter().map(|x| x / ((2 * channel.isqrt() + 1) as f32).sqrt()).collect()
    };
    noise(channel_count(order), len, 9).into_iter().enumerate().map(scale).collect()
}
