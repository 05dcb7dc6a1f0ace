//! Sound fields that no model of unrelated plane waves fits, at 48 kHz.

use std::f32::consts::{PI, TAU};

use wavepair_dsp::geometry::{Vec3, direction, fibonacci_sphere};
use wavepair_dsp::harmonics::{channel_count, gains};

use crate::{Signals, noise, sine, voice};

const RATE_HZ: f32 = 48_000.0;
const LEN: usize = 24_000;

/// Sounds, each with the direction that it comes from.
type Waves = Vec<(Vec3, Vec<f32>)>;

/// Coherent figures, near-coincident sources, tones and clicks, by name, as AmbiX of `order`.
pub(crate) fn awkward_fields(order: usize) -> impl Iterator<Item = (&'static str, Signals)> {
    let mut random = fastrand::Rng::with_seed(order as u64).fork();
    let mut anywhere = || direction(360.0 * random.f32(), (2.0 * random.f32() - 1.0).asin().to_degrees());
    let (place, other, third) = (anywhere(), anywhere(), anywhere());
    let beside =
        |angle_deg: f32| (place + place.any_orthonormal_vector() * angle_deg.to_radians()).normalize();
    let (hiss, bass, seed) = (noise(2, LEN, order as u64), tone(55.0), 100 * order as u64);
    let stems =
        ring(16).into_iter().zip(seed..).map(|(from, seed)| (from, plus(&voice(seed, LEN), 0.3, &bass)));
    let uneven = ring(8).into_iter().map(|from| (from, times(1.0 + 0.25 * random.f32(), &buzz())));
    let close = [(place, hiss[0].clone()), (beside(22.0), hiss[1].clone())];
    let figures: [(&str, Waves); _] = [
        ("a buzz from a ring of 6", all_playing(ring(6), &buzz())),
        ("a buzz from an uneven ring of 8", uneven.collect()),
        ("a buzz from a ring of 3, at +140 dB", all_playing(ring(3), &times(1e7, &buzz()))),
        ("noise from a ring of 5", all_playing(ring(5), &hiss[0])),
        ("a voice from a ring of 12", all_playing(ring(12), &voice(seed, LEN))),
        ("a tone from a ring of 7", all_playing(ring(7), &tone(1000.0))),
        ("clicks from a ring of 4", all_playing(ring(4), &clicks())),
        ("a buzz from a tetrahedron", all_playing(cube().filter(|to| to.element_product() > 0.0), &buzz())),
        ("noise from a cube", all_playing(cube(), &hiss[0])),
        ("a buzz from all around", all_playing(fibonacci_sphere(20), &buzz())),
        ("16 stems that share a bass note", stems.collect()),
        ("a buzz from places 1° to 10° apart", all_playing([0.0, 1.0, 4.0, 10.0].map(beside), &buzz())),
        ("a close pair in antiphase", vec![(place, buzz()), (beside(10.0), times(-0.9, &buzz()))]),
        ("tones that beat", vec![(place, tone(3000.0)), (beside(3.0), tone(3004.0)), (other, tone(2990.0))]),
        (
            "clicks over a faint close pair",
            close
                .iter()
                .map(|(from, sound)| (*from, times(0.003, sound)))
                .chain([(third, clicks())])
                .collect(),
        ),
    ];
    figures.into_iter().map(move |(name, waves)| (name, encode(order, &waves)))
}

fn encode(order: usize, waves: &Waves) -> Signals {
    let mut field = vec![vec![0.0; LEN]; channel_count(order)];
    for (from, sound) in waves {
        for (channel, gain) in field.iter_mut().zip(gains(order, *from)) {
            *channel = plus(channel, gain, sound);
        }
    }
    field
}

fn all_playing(places: impl IntoIterator<Item = Vec3>, sound: &[f32]) -> Waves {
    places.into_iter().map(|from| (from, sound.to_vec())).collect()
}

fn ring(count: usize) -> Vec<Vec3> {
    (0..count).map(|index| direction(360.0 * index as f32 / count as f32, 0.0)).collect()
}

fn cube() -> impl Iterator<Item = Vec3> {
    (0..8)
        .map(|corner| Vec3::from([1, 2, 4].map(|bit| if corner & bit == 0 { 1.0 } else { -1.0 })).normalize())
}

fn tone(frequency_hz: f32) -> Vec<f32> {
    times(0.2, &sine(frequency_hz, RATE_HZ, LEN))
}

/// A sawtooth of 150 Hz, with its harmonics up to 18 kHz.
fn buzz() -> Vec<f32> {
    const PERIOD: usize = 320;
    let sample =
        |n: usize| (1..=120).map(|k| (TAU * (k * n) as f32 / PERIOD as f32).sin() / (PI * k as f32)).sum();
    (0..PERIOD).map(sample).collect::<Vec<f32>>().repeat(LEN / PERIOD)
}

/// Each falls at another place in its frame.
fn clicks() -> Vec<f32> {
    (0..LEN).map(|n| f32::from(n % 4900 == 3000)).collect()
}

fn times(gain: f32, sound: &[f32]) -> Vec<f32> {
    sound.iter().map(|sample| gain * sample).collect()
}

fn plus(first: &[f32], gain: f32, second: &[f32]) -> Vec<f32> {
    first.iter().zip(second).map(|(first, second)| first + gain * second).collect()
}
