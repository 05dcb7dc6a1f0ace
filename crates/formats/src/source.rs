//! The bytes of a file, on a disk, in memory or anywhere else that can be read and sought.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

trait Stream: Read + Seek + Send {}
impl<T: Read + Seek + Send> Stream for T {}

/// What every reader reads. Each clone has its own position, so one file can be read in several passes,
/// or by several readers at once.
#[derive(Clone)]
pub struct Source {
    name: PathBuf,
    stream: Arc<Mutex<dyn Stream>>,
    length: u64,
    position: u64,
}

impl Source {
    /// `name` stands for the file in messages. It is never opened.
    pub fn new(name: impl Into<PathBuf>, mut stream: impl Read + Seek + Send + 'static) -> Result<Self> {
        let name = name.into();
        let length = stream.seek(SeekFrom::End(0)).map_err(|error| Error::from(error).in_file(&name))?;
        Ok(Self { name, stream: Arc::new(Mutex::new(stream)), length, position: 0 })
    }

    /// A file that is held in memory. With an empty `name`, errors name no file.
    pub fn from_bytes(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self { name: name.into(), stream: Arc::new(Mutex::new(Cursor::new(bytes))), length, position: 0 }
    }

    /// Opens a regular file. Pipes and devices are refused, because they may never end.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || match fs::metadata(path)?.file_type() {
            kind if kind.is_file() => Self::new(path, File::open(path)?),
            kind if kind.is_dir() => Err(io::Error::from(ErrorKind::IsADirectory).into()),
            _ => Err(Error::new("this is a pipe or a device", "Save it as a file first")),
        };
        open().map_err(|error| error.in_file(path))
    }

    /// The path, or the name that was given.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The size in bytes.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// A clone that reads from this byte on.
    #[must_use]
    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// The header of a file that is too large to make.
    #[cfg(test)]
    pub(crate) fn claiming(self, length: u64) -> Self {
        Self { length, ..self }
    }

    /// The `count` bytes from `position` on, or as many of them as there are.
    pub fn bytes_at(&self, position: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count.min(self.length.saturating_sub(position)) as usize];
        self.at(position).read_exact(&mut bytes).map_err(|error| Error::from(error).in_file(&self.name))?;
        Ok(bytes)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut stream = self.stream.lock().unwrap_or_else(PoisonError::into_inner);
        stream.seek(SeekFrom::Start(self.position))?;
        stream.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// Refuses `length` bytes if they are more than `max_bytes`.
pub(crate) fn check_size(length: u64, max_bytes: usize) -> Result<()> {
    if length <= max_bytes as u64 {
        return Ok(());
    }
    let cause =
        format!("the file has {length} bytes, over the limit of {} MiB for its kind", max_bytes >> 20);
    Err(Error::new(cause, "Check that it is the right file"))
}

/// Reads a whole file of at most `max_bytes`, such as a reader's `MAX_BYTES`.
pub fn read_bytes(path: &Path, max_bytes: usize) -> Result<Vec<u8>> {
    let source = Source::open(path)?;
    check_size(source.length, max_bytes).map_err(|error| error.in_file(path))?;
    source.bytes_at(0, source.length)
}

/// Reads the first `count` bytes of a file, or all of a shorter one, to tell its kind.
pub fn read_start(path: &Path, count: u64) -> Result<Vec<u8>> {
    Source::open(path)?.bytes_at(0, count)
}
