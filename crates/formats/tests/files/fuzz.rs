//! Damaged files must give an error or usable data, and never a panic. `FUZZ_ROUNDS` makes a run longer.

use std::fs;

use fastrand::Rng;
use wavepair_dsp::headphones::Headphones;
use wavepair_formats::audio::{Broadcast, Container, Content, Spec};
use wavepair_formats::{headphones, sofa};
use wavepair_testkit::{noise, render};

use crate::{decode, fixture_bytes};

/// Calls `accepts` on damaged copies of `original`, with the damage in its first `reach` bytes.
pub fn fuzz(original: &[u8], reach: usize, rounds: u64, accepts: impl Fn(&[u8]) -> bool) {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(rounds, |rounds| rounds.parse().unwrap());
    let accepted =
        (0..rounds).filter(|&seed| accepts(&damage(original, reach, &mut Rng::with_seed(seed)))).count();
    assert!(accepted > 0 && (accepted as u64) < rounds, "the damage is too heavy or too light to test much");
}

fn damage(original: &[u8], reach: usize, random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..reach.min(bytes.len()));
        let end = (at + random.usize(1..9)).min(bytes.len());
        match random.u8(..12) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.drain(at + 1..end)),
            2 => {
                drop(bytes.splice(at..at, original[random.usize(..original.len())..].iter().copied().take(9)))
            }
            3 => bytes[at..end].fill(0xFF),
            4 => bytes[at..end].fill(0),
            5..8 => bytes[at] = random.choice(*b"0123456789.,-e :;").unwrap(),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

#[test]
fn audio_headers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("seed");
    let ours = [Container::Wav, Container::Rf64, Container::Caf].map(|container| {
        let mut spec = Spec::new(container, 4, 48_000);
        (spec.content, spec.broadcast) = (Some(Content::N3d), Some(Broadcast::at(7)));
        crate::audio_write::write(&path, spec, &noise(4, 3, 1));
        fs::read(&path).unwrap()
    });
    let check = |bytes: &[u8]| {
        decode(bytes).is_ok_and(|(info, sound)| {
            assert!(
                sound.len() == info.channels
                    && sound.iter().all(|channel| channel.len() as u64 == info.frames)
            );
            true
        })
    };
    ours.iter().for_each(|seed| fuzz(seed, usize::MAX, 2000, check));
    for name in ["u8.wav", "s24be.caf", "piped.flac"] {
        fuzz(&fixture_bytes(&format!("audio/{name}")), 120, 300, check);
    }
}

#[test]
fn sofa_files() {
    for name in ["netcdf", "delay", "turning", "solver"] {
        fuzz(&fixture_bytes(&format!("sofa/{name}.sofa")), usize::MAX, 400, |bytes| {
            sofa::parse(bytes).is_ok()
        });
    }
}

#[test]
fn headphone_text() {
    let text =
        crate::headphones::CLEAN.replace("GraphicEQ", "Filter: ON HS 6dB Fc 9000 Hz Gain 2 dB\nGraphicEQ");
    fuzz(text.as_bytes(), usize::MAX, 2000, |bytes| {
        headphones::parse(bytes).is_ok_and(|eq| {
            let output = render(&mut Headphones::new(&eq, 8000.0), &noise(2, 64, 1), 64);
            assert!(output.iter().flatten().all(|sample| sample.is_finite()));
            true
        })
    });
}
