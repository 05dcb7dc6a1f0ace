//! One file for each subcommand.

mod analyse;
mod binaural;
mod completions;
mod decode;
mod demo;
mod extract;
mod info;
mod layout;
mod pan;
mod render;
mod split;

use clap::Subcommand;
use wavepair_offline::Result;

use crate::typed::Typed;

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "only one is ever made")]
pub enum Command {
    Demo(demo::Demo),
    Binaural(binaural::Binaural),
    Decode(decode::Decode),
    Extract(extract::Extract),
    Split(split::Split),
    Pan(pan::Pan),
    Render(render::Render),
    Analyse(analyse::Analyse),
    Info(info::Info),
    Layout(layout::Inspect),
    Completions(completions::Completions),
}

impl Command {
    /// `program` describes the whole command line.
    pub fn run(self, typed: Typed, program: fn() -> clap::Command) -> Result {
        match self {
            Self::Demo(command) => command.run(),
            Self::Binaural(command) => command.run(typed),
            Self::Analyse(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Decode(command) => command.run(typed),
            Self::Extract(command) => command.run(typed),
            Self::Split(command) => command.run(),
            Self::Pan(command) => command.run(typed),
            Self::Render(command) => command.run(typed),
            Self::Layout(command) => command.run(typed),
            Self::Completions(command) => command.run(program()),
        }
    }
}
