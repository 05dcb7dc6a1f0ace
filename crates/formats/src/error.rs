//! The one error of this crate: which file, what is wrong with it, and what to do.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The result of reading or writing a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or written. Prints as `FILE:LINE: cause. Remedy.`
///
/// A parser gives the cause, the remedy and perhaps a line; whoever opened the file adds its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
    remedy: String,
}

impl Error {
    /// `cause` is a lower-case clause and `remedy` a capitalised one, both without a full stop.
    pub fn new(cause: impl Display, remedy: impl Display) -> Self {
        Self { file: None, line: None, cause: cause.to_string(), remedy: remedy.to_string() }
    }

    /// For a file that breaks its format's rules.
    pub fn damaged(detail: impl Display) -> Self {
        Self::new(format!("the file is damaged: {detail}"), "Copy or export it again")
    }

    /// Names the file, unless one is named already or the name is empty.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        if self.file.is_none() && file.as_ref() != "" {
            self.file = Some(file.as_ref().to_owned());
        }
        self
    }

    /// Names the line, counted from 1.
    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// The file at fault, if known.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line at fault, counted from 1, if known.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> &str {
        &self.remedy
    }
}

/// Puts the system's errors in a user's words.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new("no such file or folder", "Check the path"),
            ErrorKind::IsADirectory => Self::new("this is a folder", "Name a file"),
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                Self::new("permission denied", "Change the permissions, or use another place")
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Self::new("the disk has no room for the file", "Free some space, or write to another disk")
            }
            ErrorKind::UnexpectedEof => Self::new("the file is truncated", "Copy or export it again"),
            _ => Self::new(error, "Check the path and the disk"),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        write!(f, "{}. {}.", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}
