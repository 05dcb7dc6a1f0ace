//! `wavepair demo`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use wavepair_dsp::Target;
use wavepair_offline::{Result, demo};

use crate::console;
use crate::head_options::HeadOptions;
use crate::output_options::OutputOptions;

/// Synthesise a short scene, and render it for headphones by every method
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Demo {
    /// The folder to write into
    #[arg(value_name = "DIR", default_value = "demo", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    output: OutputOptions,
}

const EXAMPLES: &str = "\
Examples:
  wavepair demo
  wavepair demo my-demo --hrtf my-head.sofa";

const SCENE: &str = "\
Put on headphones. A marimba plays on the left, a bass in front, and bells above on the right,
while a shaker circles you once, leftward. The first four are made from the same four channels:
";

impl Demo {
    pub fn run(self) -> Result {
        let (head, mut introduction) = (self.head.spec(Target::Binaural)?, Some(SCENE));
        let [first, third] =
            demo::write(&self.folder, &head, &self.output.delivery(), &console::reporter(), |path, hint| {
                introduction.take().map_or(Ok(()), console::print)?;
                console::print(format_args!("  {}\n      {hint}", path.display()))
            })?;
        console::print(format_args!(
            "\nThe four channels are in {}, and the sixteen in {},\nfor the Binaural plugin or `wavepair binaural`.",
            first.display(),
            third.display()
        ))
    }
}
