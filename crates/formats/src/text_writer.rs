//! Long text that is written bit by bit.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::draft::Draft;
use crate::{Error, Result};

/// Streams text to a file, which appears under its name only once it is finished.
pub struct TextWriter {
    path: PathBuf,
    file: BufWriter<File>,
    draft: Draft,
}

impl TextWriter {
    /// An earlier file of the same name stays as it is until [`finish`](Self::finish).
    pub fn create(path: &Path) -> Result<Self> {
        let (draft, file) = Draft::create(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), draft })
    }

    /// Starts a file whose bytes are all known.
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut writer = Self::create(path)?;
        writer.append(bytes).map(|()| writer)
    }

    /// Appends the text as UTF-8.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.append(text.as_bytes())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// Gives the file its name.
    pub fn finish(self) -> Result<()> {
        let file = self.file.into_inner().map_err(|error| Error::from(error.into_error()));
        file.and_then(|file| self.draft.commit(file)).map_err(|error| error.in_file(&self.path))
    }
}
