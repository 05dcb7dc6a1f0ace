//! The analysis that runs on the side, for the editor's map.

use crate::harmonics::channel_count;
use crate::parametric::{Analyser, Scene};
use crate::primitives::block::block_samples;

/// Higher orders cost more, and add little to a picture.
const HIGHEST_ORDER: usize = 3;
/// An order has sound while it has passed −80 dBFS within this time.
const HOLD_SECONDS: f32 = 2.0;
const SOUND: f32 = 1e-4;

/// Runs the analyser of the highest order that has sound. Nothing that is heard depends on it.
pub(super) struct MapAnalysis {
    /// For each order from 1, with the samples for which it still counts as sounding.
    orders: Vec<(Analyser, usize)>,
    /// An index into those, while it runs.
    running: Option<usize>,
    hold_samples: usize,
}

impl MapAnalysis {
    pub fn new(order: usize, rate_hz: f32) -> Self {
        let orders = (1..=order.min(HIGHEST_ORDER)).map(|order| (Analyser::new(order, rate_hz), 0)).collect();
        Self { orders, running: None, hold_samples: (HOLD_SECONDS * rate_hz) as usize }
    }

    pub fn set_running(&mut self, on: bool) {
        if self.running.is_some() != on {
            self.running = on.then_some(0);
            self.reset();
        }
    }

    /// `channels` are at least the order's.
    pub fn listen(&mut self, channels: &[&mut [f32]]) {
        let Some(running) = &mut self.running else { return };
        for (index, (_, held_samples)) in self.orders.iter_mut().enumerate().skip(1) {
            let own = &channels[channel_count(index)..channel_count(index + 1)];
            let sounds = own.iter().any(|channel| channel.iter().any(|sample| sample.abs() > SOUND));
            *held_samples =
                if sounds { self.hold_samples } else { held_samples.saturating_sub(block_samples(channels)) };
        }
        let highest = self.orders.iter().rposition(|&(_, held_samples)| held_samples > 0).unwrap_or(0);
        let analyser = &mut self.orders[highest].0;
        if std::mem::replace(running, highest) != highest {
            analyser.reset();
        }
        analyser.listen(channels);
    }

    pub fn scene(&self) -> Scene {
        self.running.map_or_else(Scene::default, |running| self.orders[running].0.scene())
    }

    pub fn reset(&mut self) {
        if let Some(running) = self.running {
            self.orders[running].0.reset();
        }
    }
}
