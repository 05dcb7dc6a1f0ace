//! A file that appears under its name only when it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::{Error, Result};

/// A hidden file beside its destination, which stays as it is until [`finish`](Self::finish).
/// It is deleted if it is dropped.
pub struct Draft {
    // Dropped in this order: Windows cannot delete an open file.
    file: BufWriter<File>,
    hidden: TempPath,
    path: PathBuf,
    destination: PathBuf,
}

impl Draft {
    /// Starts the file that will become `path`.
    pub fn create(path: &Path) -> Result<Self> {
        Self::start(path).map_err(|error| error.in_file(path))
    }

    /// Starts a file whose bytes are all known.
    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut draft = Self::create(path)?;
        draft.append(bytes).map(|()| draft)
    }

    fn start(path: &Path) -> Result<Self> {
        // Write through a link, as opening the file would.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let earlier = fs::metadata(&destination).ok();
        match &earlier {
            Some(earlier) if earlier.is_dir() => return Err(io::Error::from(ErrorKind::IsADirectory).into()),
            Some(earlier) if !earlier.is_file() => {
                return Err(Error::new("this is a pipe or a device", "Name a file"));
            }
            Some(earlier) if earlier.permissions().readonly() => {
                return Err(io::Error::from(ErrorKind::PermissionDenied).into());
            }
            _ => {}
        }
        let folder =
            destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Error::new(format!("there is no folder {}", folder.display()), "Create it first"));
        }
        // `create_new` gives the usual permissions, where a temporary file's would be private.
        let made = Builder::new()
            .prefix(".wavepair-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path));
        let (file, hidden) = made?.into_parts();
        if let Some(earlier) = earlier {
            // Not every file system has permissions.
            file.set_permissions(earlier.permissions()).ok();
        }
        Ok(Self { file: BufWriter::with_capacity(1 << 16, file), hidden, path: path.to_owned(), destination })
    }

    /// The name that it will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Another handle on the file, for a writer that keeps the one that it is given.
    pub(crate) fn handle(&self) -> io::Result<File> {
        self.file.get_ref().try_clone()
    }

    /// Writes bytes or text.
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(bytes.as_ref()).map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// Gives the file its name, once its bytes are on the disk.
    pub fn finish(self) -> Result<()> {
        let commit = || {
            self.file.into_inner()?.sync_data()?;
            self.hidden.persist(self.destination).map_err(io::Error::from)
        };
        commit().map_err(|error| Error::from(error).in_file(self.path))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Draft {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

/// Writes a whole file. If that fails, an earlier file of the same name is left as it was.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    Draft::with_bytes(path, bytes)?.finish()
}
