//! What the track's channels hold.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};

use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::Enum;
use wavepair_dsp::speakers::Layout;
use wavepair_host::HostTrack;

use crate::routing::{Input, OBJECTS, layout_label};

/// Forced by each new instance, so that the audio thread only reads it.
pub static LAYOUTS: LazyLock<Vec<(&str, Layout)>> =
    LazyLock::new(|| Layout::names().filter_map(|name| Some((name, Layout::named(name)?))).collect());

/// An entry of the whole Input menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feed {
    Auto,
    Mono,
    Stereo,
    Bed(&'static str),
    Objects,
}

impl From<Input> for Feed {
    fn from(input: Input) -> Self {
        match input {
            Input::Auto => Self::Auto,
            Input::Mono => Self::Mono,
            Input::Stereo => Self::Stereo,
            Input::Bed51 | Input::Bed71 | Input::Bed514 | Input::Bed714 => {
                Self::Bed(Input::variants()[input.to_index()])
            }
            Input::Objects => Self::Objects,
        }
    }
}

impl Feed {
    /// Settles `Auto` where the track's width does. A wider track is wide for its output's sake.
    pub fn on(self, track: HostTrack) -> Self {
        match (self, track.inputs) {
            (Self::Auto, 1) => Self::Mono,
            (Self::Auto, 2) => Self::Stereo,
            _ => self,
        }
    }

    pub fn label(self) -> String {
        match self {
            Self::Auto => "Auto".into(),
            Self::Mono => "Mono".into(),
            Self::Stereo => "Stereo".into(),
            Self::Bed(name) => layout_label(name),
            Self::Objects => format!("{OBJECTS} objects"),
        }
    }

    pub fn bed(self) -> Option<&'static Layout> {
        LAYOUTS.iter().find(|(name, _)| self == Self::Bed(name)).map(|(_, layout)| layout)
    }

    /// The most that it reads.
    pub fn channels(self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Auto | Self::Stereo => 2,
            Self::Bed(_) => self.bed().map_or(1, Layout::channels),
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
