//! Notices a low-order signal on a wide track, which a high-order decoder renders badly.

use wavepair_dsp::harmonics::{degree, order_within};

/// About two seconds of sound.
const FRAMES_TO_BE_SURE: u32 = 60;
/// −60 dB.
const AUDIBLE: f32 = 1e-3;

#[derive(Default)]
pub struct SpareOrders {
    channels: usize,
    highest_heard: usize,
    frames_of_sound: u32,
}

impl SpareOrders {
    /// Takes one frame's peaks of the channels in use.
    pub fn listen(&mut self, peaks: &[f32]) {
        if peaks.len() != self.channels {
            *self = Self { channels: peaks.len(), ..Self::default() };
        }
        if peaks.first().is_some_and(|&omni| omni > AUDIBLE) {
            let order = peaks.iter().rposition(|&peak| peak > 0.0).map_or(0, degree).max(1);
            // While the top order sounds the count starts over, so that a change of material is noticed.
            (self.highest_heard, self.frames_of_sound) = match order >= order_within(self.channels) {
                true => (0, 0),
                false => (self.highest_heard.max(order), self.frames_of_sound.saturating_add(1)),
            };
        }
    }

    /// The order that has had sound, if it is lower than the channels allow.
    pub fn order_heard(&self) -> Option<usize> {
        (self.frames_of_sound >= FRAMES_TO_BE_SURE).then_some(self.highest_heard)
    }
}
