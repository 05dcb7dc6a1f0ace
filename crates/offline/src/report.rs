//! What the user is told while files are worked on.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};

/// News of one file.
#[derive(Clone, Debug)]
pub enum Event {
    /// What it was taken for, or what is being done to it.
    Note(String),
    /// Something that may make the result wrong.
    Warning(String),
    /// How far a pass over it has got, from 0 to 1. There is one before a file is created.
    Progress(f64),
    /// It failed, and the rest of its batch goes on.
    Failed(Error),
}

type Listen = dyn Fn(&Path, Event) -> ControlFlow<()> + Send + Sync;

/// Where events go. The default drops them.
#[derive(Clone, Default)]
pub struct Reporter {
    pub(crate) file: PathBuf,
    listen: Option<Arc<Listen>>,
}

impl Reporter {
    /// `listen` gets each event with the name of its file. It can stop the work at any [`Event::Progress`].
    pub fn new(listen: impl Fn(&Path, Event) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { file: PathBuf::new(), listen: Some(Arc::new(listen)) }
    }

    pub(crate) fn about(&self, file: &Path) -> Self {
        Self { file: file.to_owned(), listen: self.listen.clone() }
    }

    pub(crate) fn tell(&self, event: Event) -> ControlFlow<()> {
        self.listen.as_ref().map_or(ControlFlow::Continue(()), |listen| listen(&self.file, event))
    }

    pub(crate) fn note(&self, text: impl Display) {
        _ = self.tell(Event::Note(text.to_string()));
    }

    pub(crate) fn warn(&self, text: impl Display) {
        _ = self.tell(Event::Warning(text.to_string()));
    }

    pub(crate) fn progress(&self, done: u64, all: u64) -> Result {
        self.tell(Event::Progress(done as f64 / all.max(1) as f64)).continue_value().ok_or(Error::Stopped)
    }

    pub(crate) fn error(&self, cause: impl Display, remedy: impl Display) -> Error {
        self.name(wavepair_formats::Error::new(cause, remedy))
    }

    /// Puts the file's name on an error.
    pub(crate) fn name(&self, error: impl Into<wavepair_formats::Error>) -> Error {
        error.into().in_file(&self.file).into()
    }
}

/// `a, b or c`.
pub(crate) fn listed(words: &[&str]) -> String {
    match words {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => words.concat(),
    }
}
