//! Publishes results, and tells the user of the earlier files that were kept.
//!
//! `wavepair binaural *.wav` on two takes reads as IN OUT. Refusing would break scripts that mean it.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use crate::console;
use crate::failure::Result;
use crate::results::{self, Kept, Origin};

/// Where a result goes, and whose result it is.
#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    pub origin: Origin,
}

impl Deref for Destination {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}

impl AsRef<Path> for Destination {
    fn as_ref(&self) -> &Path {
        self
    }
}

/// Runs `write`, which puts a finished file at `destination`.
pub fn around<T>(destination: &Destination, write: impl FnOnce() -> Result<T>) -> Result<T> {
    around_all(destination.origin, std::slice::from_ref(&destination.path), write)
}

/// The same for files that belong together.
pub fn around_all<T>(origin: Origin, paths: &[PathBuf], write: impl FnOnce() -> Result<T>) -> Result<T> {
    let (value, kept) = results::publish(origin, paths, write)?;
    for Kept { path, backup } in kept {
        let why = "the earlier file was no result of this command on this input";
        console::warn(&path, format_args!("{why}, and is kept as {}", backup.display()));
    }
    Ok(value)
}
