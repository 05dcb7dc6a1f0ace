//! Which loudspeaker is being tested. It is not a parameter, so that no project opens with noise.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Holds the channel plus one, or 0.
#[derive(Default)]
pub struct TestSignal(AtomicUsize);

impl TestSignal {
    pub fn channel(&self) -> Option<usize> {
        self.0.load(Relaxed).checked_sub(1)
    }

    pub fn set(&self, channel: Option<usize>) {
        self.0.store(channel.map_or(0, |channel| channel + 1), Relaxed);
    }
}
