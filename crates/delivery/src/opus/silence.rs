//! Keeps the encoder in step with decoders through digital silence.
//!
//! A band's energy is coded as a step from that of the frame before (RFC 6716 §4.3.2). After a frame that is
//! flagged as silent, decoders step from the floor, but `opus-pure` 0.2.2's encoder steps from higher up, and the
//! next attack comes out up to 15 dB too quiet. So that encoder is never shown silence. Faint noise takes its
//! energies to the floor, and the silent packets are made here.

/// −138 dBFS, twice the level up to which the encoder finds a frame silent.
const NOISE: f32 = 1.0 / (1 << 23) as f32;

/// The encoder's energies fall by a limited step in each frame. This many reach the floor at any bit rate.
const SETTLING_FRAMES: usize = 5;

/// A CELT frame that holds only the silence flag.
const SILENT_FRAME: [u8; 2] = [0xFF, 0xFE];

/// The bits of a packet's first byte that count its frames.
const FRAME_COUNT_CODE: u8 = 3;

pub struct Silence {
    noise: fastrand::Rng,
    silent_frames: usize,
}

impl Silence {
    pub fn new(seed: u64) -> Self {
        Self { noise: fastrand::Rng::with_seed(seed), silent_frames: 0 }
    }

    /// Prepares a frame for the encoder. Every frame gets the noise, since the encoder turns DC into silence.
    pub fn mask(&mut self, frame: &mut [f32]) {
        let is_silent = frame.iter().all(|sample| sample.abs() <= 0.5 * NOISE);
        self.silent_frames = if is_silent { self.silent_frames + 1 } else { 0 };
        frame.iter_mut().for_each(|sample| *sample += if self.noise.bool() { NOISE } else { -NOISE });
    }

    /// The packet to store, given the one that the encoder made of that frame.
    pub fn restore(&self, coded: &[u8]) -> Vec<u8> {
        if self.silent_frames <= SETTLING_FRAMES {
            return coded.to_vec();
        }
        [&[coded[0] & !FRAME_COUNT_CODE][..], &SILENT_FRAME].concat()
    }
}
