//! `--format` and its companions: what the input's channels mean.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use wavepair_dsp::Processor;
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::input::{Capsules, Input, InputFormat, Microphone, Mounting};
use wavepair_formats::audio::Content;

use crate::failure::{Failure, Result};
use crate::job::InputFile;
use crate::values;

#[derive(Args, Debug, Default)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// What the channels are [default: what the file declares, else ambix]
    #[arg(long, ignore_case = true, value_parser = content_parser())]
    format: Option<Content>,
    /// A-format: where each channel's capsule points [default: FLU,FRD,BLD,BRU]
    #[arg(long, value_name = "ORDER")]
    capsules: Option<Capsules>,
    /// A-format: from the centre to a capsule, in metres; 0 for no filters [default: 0.0147]
    #[arg(long, value_name = "M", value_parser = values::within(0.0..=0.05))]
    capsule_radius: Option<f32>,
    /// A-format: the share of pressure in a capsule's pattern [default: 0.5, a cardioid]
    #[arg(long, value_name = "SHARE", value_parser = values::within(0.25..=0.75))]
    capsule_pattern: Option<f32>,
    /// A-format: how the microphone was held [default: upright]
    #[arg(long, ignore_case = true)]
    mounting: Option<Held>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Held {
    Upright,
    Inverted,
    EndFire,
}

/// What an input turned out to be.
pub enum Meaning {
    /// A sound field. The format fits the file's channel count.
    Field(InputFormat),
    /// Loudspeaker feeds in WAV order, by the name of their layout. The channel count fits.
    Bed(&'static str),
    /// The eight channels of binaural B-format.
    BinauralB,
}

fn content_parser() -> impl TypedValueParser<Value = Content> {
    PossibleValuesParser::new(Content::all().map(Content::name))
        .try_map(|name| Content::from_name(&name).ok_or("no such format"))
}

impl InputOptions {
    /// Settles the format, says which it is, and has the file watched for signs of another.
    pub fn resolve(&self, input: &mut InputFile) -> Result<Meaning> {
        let info = input.info().clone();
        let (content, why) = match (self.format, info.content) {
            (Some(asked), Some(declared)) if asked != declared => {
                (asked, format!("as asked, though the file says {declared}"))
            }
            (Some(asked), _) => (asked, "as asked".into()),
            (None, Some(declared)) => (declared, "as the file says".into()),
            (None, None) => (Content::Ambix, "by default; --format names another".into()),
        };
        let expect_channels = |expected: usize| {
            if info.channels != expected {
                let cause = format!(
                    "a channel count of {} does not fit {content}, which has {expected}",
                    info.channels
                );
                return Err(input.error(cause, remedy(info.channels)));
            }
            input.note(format_args!("{content}, {why}"));
            Ok(())
        };
        let format = match (content, info.adaptor) {
            (Content::AFormat, _) => InputFormat::AFormat(self.microphone()),
            _ if self.microphone() != Microphone::default() => {
                return Err(Failure::Usage("the microphone's options need --format a-format.".into()));
            }
            (Content::Bed(name), _) => {
                // A bed's name counts its channels.
                expect_channels(name.split('.').filter_map(|count| count.parse::<usize>().ok()).sum())?;
                input.use_bed_order();
                return Ok(Meaning::Bed(name));
            }
            (Content::BinauralB, _) => return expect_channels(8).map(|()| Meaning::BinauralB),
            (Content::Ambix, Some(rows)) => InputFormat::Adapted(rows),
            (Content::Fuma, _) => InputFormat::Ambisonic(Convention::FuMa),
            (Content::N3d, _) => InputFormat::Ambisonic(Convention::N3d),
            (Content::Uhj, _) => InputFormat::Uhj,
            _ => InputFormat::default(),
        };
        let stage = Input::new(&format, info.channels, info.sample_rate_hz as f32)
            .map_err(|error| input.error(error, remedy(info.channels)))?;
        input.note(format_args!("{content} of order {}, {why}", stage.order()));
        if stage.inputs() < info.channels {
            input.note(format_args!(
                "channels after the first {} are not ambisonic, and are left out",
                stage.inputs()
            ));
        }
        // Horizontal FuMa has no Z in its fourth channel, and no ACN format has its channel count.
        if let InputFormat::Ambisonic(convention) = format
            && stage.outputs() == info.channels
        {
            input.watch_format(convention);
        }
        Ok(Meaning::Field(format))
    }

    fn microphone(&self) -> Microphone {
        let mut microphone = Microphone::default();
        microphone.capsules = self.capsules.unwrap_or(microphone.capsules);
        microphone.radius_m = self.capsule_radius.unwrap_or(microphone.radius_m);
        microphone.pressure_share = self.capsule_pattern.unwrap_or(microphone.pressure_share);
        microphone.mounting = match self.mounting {
            None | Some(Held::Upright) => Mounting::Upright,
            Some(Held::Inverted) => Mounting::Inverted,
            Some(Held::EndFire) => Mounting::EndFire,
        };
        microphone
    }
}

/// The formats that do have this many channels.
fn remedy(channels: usize) -> &'static str {
    match channels {
        1 => "Place a mono sound with `wavepair pan`",
        2 => "Give --format uhj if it is UHJ, or place a stereo sound with `wavepair pan`",
        3 | 5 | 7 | 11 => "Give --format fuma if it is horizontal or mixed-order FuMa",
        4 => "Give --format ambix, fuma, n3d or a-format",
        6 => "Give --format 5.1, or fuma if it is of mixed order",
        8 => "Give --format 7.1, or fuma if it is of mixed order",
        9 | 16 => "Give --format ambix, fuma or n3d",
        10 => "Give --format 5.1.4",
        12 => "Give --format 7.1.4",
        25 | 36 | 49 | 64 => "Give --format ambix or n3d",
        _ => "Export it again without the spare channels",
    }
}
