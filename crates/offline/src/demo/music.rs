//! A short piece for four synthesised instruments.

use std::f32::consts::TAU;

pub const RATE_HZ: u32 = 48_000;
pub const SECONDS: f32 = 15.0;

const STEP_SECONDS: f32 = 0.1875;
const STEPS_IN_BAR: usize = 16;

/// Four bars: D, B minor, G and A, as MIDI notes. A last D chord rings out.
const CHORDS: [[u8; 4]; 4] = [[62, 66, 69, 76], [59, 62, 66, 73], [55, 62, 67, 71], [57, 64, 69, 71]];
const LAST_STEP: usize = CHORDS.len() * STEPS_IN_BAR;

/// The ratio to the fundamental, the amplitude and the decay time in seconds of each partial.
type Timbre<'a> = &'a [(f32, f32, f32)];

struct Stem(Vec<f32>);

impl Stem {
    fn new() -> Self {
        Self(vec![0.0; (SECONDS * RATE_HZ as f32) as usize])
    }

    /// Adds up to `seconds` of `sound`, which is asked for each time since the step.
    fn add(&mut self, step: usize, seconds: f32, mut sound: impl FnMut(f32) -> f32) {
        let start = (step as f32 * STEP_SECONDS * RATE_HZ as f32) as usize;
        for (index, sample) in
            self.0[start..].iter_mut().take((seconds * RATE_HZ as f32) as usize).enumerate()
        {
            *sample += sound(index as f32 / RATE_HZ as f32);
        }
    }

    /// A struck note: decaying partials, each of which fades in over a millisecond and out to nothing.
    fn strike(&mut self, step: usize, note: u8, level: f32, timbre: Timbre) {
        let fundamental_hz = 440.0 * ((f32::from(note) - 69.0) / 12.0).exp2();
        for &(ratio, amplitude, decay_seconds) in timbre {
            let seconds = (5.0 * decay_seconds).min(SECONDS - step as f32 * STEP_SECONDS);
            self.add(step, seconds, |time| {
                let envelope =
                    (1000.0 * time).min(1.0) * (-time / decay_seconds).exp() * (1.0 - time / seconds);
                level * amplitude * envelope * (TAU * (ratio * fundamental_hz * time).fract()).sin()
            });
        }
    }
}

/// Arpeggios from the first bar.
pub fn marimba() -> Vec<f32> {
    const TIMBRE: Timbre = &[(1.0, 1.0, 0.3), (3.98, 0.4, 0.09), (9.9, 0.2, 0.03), (17.5, 0.1, 0.012)];
    const PATTERN: [(usize, usize); 9] =
        [(0, 0), (2, 2), (3, 3), (5, 1), (6, 2), (8, 0), (10, 2), (12, 3), (14, 2)];
    let mut track = Stem::new();
    for (bar, chord) in CHORDS.iter().enumerate() {
        for (step, voice) in PATTERN {
            track.strike(
                bar * STEPS_IN_BAR + step,
                chord[voice],
                if step % 4 == 0 { 0.2 } else { 0.14 },
                TIMBRE,
            );
        }
    }
    CHORDS[0].iter().for_each(|&note| track.strike(LAST_STEP, note, 0.07, TIMBRE));
    track.0
}

/// A tune from the second bar.
pub fn bells() -> Vec<f32> {
    const TIMBRE: Timbre =
        &[(1.0, 1.0, 0.8), (2.0, 0.3, 0.5), (2.76, 0.2, 0.25), (5.4, 0.2, 0.15), (8.93, 0.15, 0.08)];
    const TUNE: [(usize, u8); 12] = [
        (16, 78),
        (22, 81),
        (26, 83),
        (32, 86),
        (38, 83),
        (42, 81),
        (44, 79),
        (48, 81),
        (54, 76),
        (58, 78),
        (60, 85),
        (64, 86),
    ];
    let mut track = Stem::new();
    TUNE.iter().for_each(|&(step, note)| track.strike(step, note, 0.1, TIMBRE));
    track.0
}

/// The roots of the chords.
pub fn bass() -> Vec<f32> {
    const TIMBRE: Timbre =
        &[(1.0, 1.0, 0.7), (2.0, 0.6, 0.45), (3.0, 0.35, 0.3), (4.0, 0.2, 0.2), (6.0, 0.1, 0.1)];
    let mut track = Stem::new();
    for (bar, chord) in CHORDS.iter().enumerate() {
        track.strike(bar * STEPS_IN_BAR, chord[0] - 12, 0.11, TIMBRE);
        track.strike(bar * STEPS_IN_BAR + 10, chord[0] - 12, 0.07, TIMBRE);
    }
    track.strike(LAST_STEP, CHORDS[0][0] - 24, 0.11, TIMBRE);
    track.0
}

/// Bursts of bright noise on every step, which are the easiest sound to locate.
pub fn shaker() -> Vec<f32> {
    let (mut track, mut random) = (Stem::new(), fastrand::Rng::with_seed(1));
    let (mut within, mut below) = (0.0, 0.0);
    for step in STEPS_IN_BAR / 2..=LAST_STEP {
        let level = [0.45, 0.2, 0.3, 0.2][step % 4];
        track.add(step, STEP_SECONDS, |time| {
            within += 0.6 * (random.f32() - 0.5 - within);
            below += 0.2 * (within - below);
            level * (time / 0.012) * (1.0 - time / 0.012).exp() * (within - below)
        });
    }
    track.0
}
