//! Publishes results, and tells the user of the earlier files that were kept.
//!
//! `wavepair binaural *.wav` on two takes reads as IN OUT. Refusing would break scripts that mean it.

use std::path::PathBuf;

use crate::console;
use crate::failure::Result;
use crate::results::{self, Kept, Origin};

/// Runs `write`, which puts finished files at `paths`.
pub fn around<T>(origin: Origin, paths: &[PathBuf], write: impl FnOnce() -> Result<T>) -> Result<T> {
    let (value, kept) = results::publish(origin, paths, write)?;
    for Kept { path, backup } in kept {
        let why = "the earlier file was no result of this command on this input";
        console::warn(&path, format_args!("{why}, and is kept as {}", backup.display()));
    }
    Ok(value)
}
