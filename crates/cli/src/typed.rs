//! What was typed on the command line, as against left at its default.

use std::path::PathBuf;

use clap::ArgMatches;
use clap::parser::ValueSource;
use wavepair_dsp::Target;
use wavepair_dsp::room::Preset;
use wavepair_offline::Asked;

/// These options may name a file that is read.
const FILES: [&str; 5] = ["hrtf", "headphones", "speakers", "to", "room"];

pub struct Typed {
    pub command: String,
    pub asked: Asked,
    /// No output may replace one of these.
    pub files: Vec<PathBuf>,
}

impl Typed {
    pub fn new(matches: &ArgMatches) -> Self {
        let (command, matches) = matches.subcommand().expect("a command is required");
        let ids = || {
            let all = matches.ids().map(|id| id.as_str());
            all.filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine))
        };
        let is_name = |word: &str| Target::from_name(word).is_some() || Preset::from_name(word).is_some();
        let words = ids().filter(|id| FILES.contains(id)).filter_map(|id| matches.get_raw(id)).flatten();
        let files = words.filter(|word| !word.to_str().is_some_and(is_name)).map(PathBuf::from).collect();
        Self { command: command.into(), asked: Asked(ids().map(|id| id.replace('_', "-")).collect()), files }
    }
}
