//! Opus through digital silence.

use wavepair_formats::audio::Encoding;
use wavepair_testkit::{Signals, level_db};

use crate::{KINDS, Scratch, scene};

const ATTACK_FRAMES: usize = 1920;

#[test]
fn attacks_after_silence_keep_their_level() {
    // The gaps last from under one packet to half a second, and end anywhere in a packet.
    let (burst, mut starts) = (scene(1, true, 3 * ATTACK_FRAMES), Vec::new());
    let mut sound: Signals = vec![Vec::new(); burst.len()];
    for gap in [4800, 500, 2000, 3100, 5760, 6900, 7777, 24_000] {
        starts.push(sound[0].len() + gap);
        sound.iter_mut().zip(&burst).for_each(|(all, own)| all.extend([&vec![0.0; gap], &own[..]].concat()));
    }
    let scratch = Scratch::new();
    for kind in KINDS.into_iter().filter(|kind| kind.1 == Encoding::Opus) {
        let heard = scratch.read(&scratch.write(kind, &sound, None)).unwrap().1;
        for (heard, sound) in heard.iter().zip(&sound) {
            for &start in &starts {
                let [out, own] = [heard, sound].map(|channel| level_db(&channel[start..][..ATTACK_FRAMES]));
                assert!((out - own).abs() < 1.0, "{kind:?} at {start}: {out} dB for {own} dB");
            }
        }
    }
}

#[test]
fn silence_stays_silent_and_takes_little_room() {
    let scratch = Scratch::new();
    let bytes = scratch.write(KINDS[0], &vec![vec![0.0; 96_000]; 4], None);
    // Two seconds of sound would take 96,000 bytes.
    assert!(bytes.len() < 10_000, "{}", bytes.len());
    for channel in scratch.read(&bytes).unwrap().1 {
        assert!(channel.iter().all(|x| x.abs() < 1e-6) && channel[24_000..].iter().all(|x| x.abs() < 1e-9));
    }
}
