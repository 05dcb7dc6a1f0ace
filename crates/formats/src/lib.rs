//! Audio, SOFA, layout, EQ and scene files for Wavepair.

#![warn(missing_docs)]

pub mod audio;
mod contain;
mod draft;
mod error;
pub mod headphones;
pub mod layouts;
pub mod rooms;
pub mod scene;
pub mod sofa;
mod source;
pub mod text;
mod text_writer;
pub mod tracker;

pub use draft::write_bytes;
pub use error::{Error, Result};
pub use source::{Source, read_bytes, read_start};
pub use text_writer::TextWriter;

/// Shared with Wavepair's other packages, and free to change.
#[doc(hidden)]
pub mod internal {
    pub use crate::audio::comments::Comments;
    pub use crate::audio::quantise::Quantiser;
    pub use crate::contain::contain;
    pub use crate::draft::Draft;
}
