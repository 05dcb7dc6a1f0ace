//! One file for each subcommand.

mod completions;
mod info;

use clap::Subcommand;

use crate::failure::Result;

#[derive(Subcommand)]
pub enum Command {
    Info(info::Info),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Info(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
