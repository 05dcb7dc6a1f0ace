//! The `wavepair` command.

mod batch;
mod commands;
mod console;
mod delivery;
mod design_options;
mod direction_plot;
mod equalised;
mod failure;
mod feed;
mod folder;
mod format_watch;
mod head_options;
mod input_options;
mod interrupt;
mod job;
mod map_picture;
mod output;
mod picture;
mod playback_options;
#[cfg(test)]
mod released;
mod results;
mod scene_sound;
mod stream;
mod target_option;
mod values;

use std::process::ExitCode;

use clap::Parser;

/// Spatial audio: B-format to headphones and loudspeakers, panning, and rooms.
#[derive(Parser)]
#[command(name = "wavepair", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  wavepair demo
  wavepair binaural recording.wav headphones.wav --format fuma
  wavepair info recording.wav

The exit status is 0 on success, 1 for a bad input and 2 for a bad command line.";

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            failure.report();
            failure.exit_code()
        }
    }
}
