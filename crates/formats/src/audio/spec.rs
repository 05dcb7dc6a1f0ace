//! What an audio file is to hold.

use super::info::check_limits;
use super::{Broadcast, Container, Content, Encoding, Metadata};
use crate::{Error, Result};

/// The file to be written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spec {
    /// The kind of file.
    pub container: Container,
    /// 32-bit float, or 16- or 24-bit integers, which are dithered.
    pub encoding: Encoding,
    /// How many channels there are.
    pub channels: usize,
    /// Frames a second.
    pub sample_rate_hz: u32,
    /// What the file will say its channels mean.
    pub content: Option<Content>,
    /// The time stamp to carry over.
    pub broadcast: Option<Broadcast>,
    /// The tags, cues and notes to carry over.
    pub metadata: Metadata,
    /// The guess that the content rests on.
    pub(super) assumed: Option<Content>,
}

impl Spec {
    /// A file with the container's finest samples: 24 bits in FLAC, else float.
    pub fn new(container: Container, channels: usize, sample_rate_hz: u32) -> Self {
        let encoding = if container == Container::Flac { Encoding::Integer(24) } else { Encoding::Float(32) };
        Self { container, encoding, channels, sample_rate_hz, ..Self::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_limits(self.channels, self.sample_rate_hz)?;
        let refuse = |cause: &str, remedy: &str| Err(Error::new(cause, remedy));
        match (self.container, self.encoding) {
            _ if !self.container.is_wav() && !matches!(self.container, Container::Caf | Container::Flac) => {
                refuse(&format!("{} files cannot be written", self.container), "Write a .wav or .flac file")
            }
            (Container::Flac, Encoding::Float(_)) => {
                refuse("FLAC has no float samples", "Ask for 16 or 24 bits")
            }
            (Container::Flac, _) if self.channels > 8 => {
                let cause = format!("{} channels are over FLAC's limit of 8", self.channels);
                refuse(&cause, "Write a .wav or .caf file")
            }
            (Container::Amb, _) if self.content != Some(Content::Fuma) => {
                refuse("an AMB file can hold only FuMa B-format", "Write a .wav file, or convert to FuMa")
            }
            (_, Encoding::Integer(16 | 24) | Encoding::Float(32)) => Ok(()),
            (_, other) => refuse(&format!("{other} samples cannot be written"), "Ask for 16, 24 or 32 bits"),
        }
    }
}
