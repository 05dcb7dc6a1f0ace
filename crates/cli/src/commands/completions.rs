//! `wavepair completions`.

use clap::Args;
use clap_complete::Shell;
use wavepair_offline::Result;

use crate::console;

/// Print a script that completes commands and options in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell to write the script for
    shell: Shell,
}

const EXAMPLES: &str = "\
Examples:
  source <(wavepair completions bash)
  wavepair completions fish > ~/.config/fish/completions/wavepair.fish";

impl Completions {
    pub fn run(self, mut program: clap::Command) -> Result {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "wavepair", &mut script);
        console::print(String::from_utf8_lossy(&script))
    }
}
