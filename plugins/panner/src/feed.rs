//! What the track's channels hold.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::params::persist::PersistentField;
use wavepair_dsp::speakers::Layout;
use wavepair_host::{HostTrack, routing, routing_menu};

/// How many separate sources one instance takes.
pub const OBJECTS: usize = 16;

/// An entry of the Input menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feed {
    Auto,
    Mono,
    Stereo,
    Objects,
    Bed(&'static Layout),
}

routing_menu!(Feed, {
    let sources = [
        ("auto", "Auto", Feed::Auto),
        ("mono", "Mono", Feed::Mono),
        ("stereo", "Stereo", Feed::Stereo),
        ("objects", "16 objects", Feed::Objects),
    ];
    sources.into_iter().chain(routing::layouts(Feed::Bed).filter(|bed| bed.0 != "stereo"))
});

impl Feed {
    /// Settles `Auto` where the track's width does. A wider track is wide for its output's sake.
    pub fn on(self, track: HostTrack) -> Self {
        match (self, track.inputs) {
            (Self::Auto, 1) => Self::Mono,
            (Self::Auto, 2) => Self::Stereo,
            _ => self,
        }
    }

    pub fn bed(self) -> Option<&'static Layout> {
        if let Self::Bed(layout) = self { Some(layout) } else { None }
    }

    /// The most that it reads.
    pub fn channels(self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Auto | Self::Stereo => 2,
            Self::Bed(layout) => layout.channels(),
            Self::Objects => OBJECTS,
        }
    }
}

/// What `Auto` makes of a wide track. It is stored as "listening", "stereo" or "mono".
#[derive(Default)]
pub struct AutoInput {
    /// The audio thread sets it.
    pub is_stereo: Arc<AtomicBool>,
    held_mono: AtomicBool,
}

impl AutoInput {
    /// For projects from before `Auto` listened, which were mixed with the first channel alone.
    const HELD_MONO: &str = "mono";
    const STEREO: &str = "stereo";

    pub fn is_held_mono(&self) -> bool {
        self.held_mono.load(Relaxed)
    }

    pub fn found(&self) -> Feed {
        if self.is_stereo.load(Relaxed) { Feed::Stereo } else { Feed::Mono }
    }

    pub fn listen_again(&self) {
        self.set(String::new());
    }
}

impl PersistentField<'_, String> for AutoInput {
    fn set(&self, word: String) {
        self.held_mono.store(word == Self::HELD_MONO, Relaxed);
        self.is_stereo.store(word == Self::STEREO, Relaxed);
    }

    fn map<F: Fn(&String) -> R, R>(&self, read: F) -> R {
        let word = match self.found() {
            Feed::Stereo => Self::STEREO,
            _ if self.is_held_mono() => Self::HELD_MONO,
            _ => "listening",
        };
        read(&word.into())
    }
}
