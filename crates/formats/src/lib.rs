//! Audio, SOFA, layout, EQ and scene files for Wavepair.

mod error;
mod file;
pub mod text;

pub use error::{Error, Result};
pub use file::read_bytes;
