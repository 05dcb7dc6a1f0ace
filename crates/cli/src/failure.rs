//! Why the command stopped, and its exit status.

use std::process::ExitCode;

use crate::console;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    /// A file is wrong, or cannot be read or written. Any error converts to this.
    Input(String),
    /// The command line is wrong, whatever the files hold.
    Usage(String),
    /// A signal with this number asked the command to stop.
    Interrupted(u8),
}

impl Failure {
    pub fn report(&self) {
        match self {
            Self::Input(message) | Self::Usage(message) => console::say(format_args!("error: {message}")),
            Self::Interrupted(_) => console::say("Interrupted. Unfinished output was removed."),
        }
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Input(_) => 1,
            Self::Usage(_) => 2,
            Self::Interrupted(signal) => 128 + signal,
        })
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Input(error.to_string())
    }
}
