//! `--gain`, where a typed 0 holds the level and the default 0 does not.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use crate::values;

/// In decibels, if it was given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gain(pub Option<f32>);

const ID: &str = "gain";

impl Args for Gain {
    fn augment_args(command: Command) -> Command {
        let help = "A gain for the output, in decibels. Without it, a file that would clip is turned down";
        let arg = Arg::new(ID).long(ID).value_name("DB").default_value("0").allow_hyphen_values(true);
        command.arg(arg.value_parser(values::within(-120.0..=120.0)).help(help))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Gain {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let was_typed = matches.value_source(ID) == Some(ValueSource::CommandLine);
        Ok(Self(matches.get_one(ID).copied().filter(|_| was_typed)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|gain| *self = gain)
    }
}
