//! `--format` and its companions: what the input's channels mean.

mod advice;
mod channels;
mod microphone;
mod survey;

use clap::Args;
use wavepair_dsp::Processor;
use wavepair_dsp::engine::{Feed, Spec};
use wavepair_dsp::harmonics::{Convention, channel_count, order_within};
use wavepair_dsp::input::{Input, InputFormat};
use wavepair_dsp::speakers::Layout;
use wavepair_formats::audio::{Content, Info, Reader};

pub use self::advice::listed;
pub use self::channels::{ChannelOptions, Verdict, bed};
use self::microphone::MicrophoneOptions;
use self::survey::Survey;
use crate::failure::Result;
use crate::job::InputFile;

#[derive(Args, Debug, Default)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    #[command(flatten)]
    channels: ChannelOptions,
    /// Read a sound field up to this order [default: the highest that carries sound]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=7))]
    order: Option<u8>,
    #[command(flatten)]
    microphone: MicrophoneOptions,
}

/// What an input turned out to be. The file now gives just these channels.
pub struct Reading {
    pub signal: Signal,
    /// How many channels the signal has. They fit it.
    pub channels: usize,
    /// Whether two head-locked channels follow them.
    pub head_locked: bool,
    /// The order that was asked for.
    pub order: Option<usize>,
}

impl Reading {
    /// Has `input` give the sound field alone. Returns its format and its channel count.
    pub fn into_field(self, input: &mut InputFile) -> Result<(InputFormat, usize)> {
        let Signal::Field(format) = self.signal else {
            return Err(input.error("this is not a sound field", "Give B-format, A-format or UHJ"));
        };
        if self.head_locked {
            input.reader_mut().select_channels(&Vec::from_iter(0..self.channels))?;
        }
        Ok((format, self.channels))
    }
}

impl Reading {
    /// `rest`, with this as its input.
    pub fn spec(self, rest: Spec) -> Spec {
        let feed = match self.signal {
            Signal::Field(format) => Feed::Field(format, self.channels),
            Signal::Bed(layout) => Feed::Bed(layout),
            Signal::BinauralB => Feed::BinauralB,
        };
        Spec { feed, order: self.order, head_locked: self.head_locked, ..rest }
    }
}

pub enum Signal {
    Field(InputFormat),
    /// Loudspeaker feeds.
    Bed(Layout),
    /// The eight channels of binaural B-format.
    BinauralB,
}

/// Whether a file holds a sound field, by what it declares or else by its channel count.
pub fn is_field(info: &Info) -> bool {
    match info.content {
        Some(content) => content == Content::Adm || field_format(content.without_stereo()).is_some(),
        None => advice::fits(Content::Ambix, info.channels),
    }
}

/// A reader that gives the same channels as `input`, from the start.
pub fn restart(input: &mut InputFile) -> Result<Reader> {
    let mut reader = input.reopen()?;
    reader.arrange_like(input.reader_mut());
    Ok(reader)
}

/// How a word's sound field is converted, with the default microphone.
pub fn field_format(content: Content) -> Option<InputFormat> {
    Some(match content {
        Content::Ambix => InputFormat::Ambisonic(Convention::AmbiX),
        Content::Fuma => InputFormat::Ambisonic(Convention::FuMa),
        Content::N3d => InputFormat::Ambisonic(Convention::N3d),
        Content::AFormat => InputFormat::AFormat(Default::default()),
        Content::Uhj => InputFormat::Uhj,
        Content::Tbe => InputFormat::tbe(),
        _ => return None,
    })
}

impl InputOptions {
    /// The options of a command line that has `--format` at most.
    pub fn with_format(format: Option<Content>) -> Self {
        Self { channels: ChannelOptions::with_format(format), ..Self::default() }
    }

    /// Whether the file is an ADM master, and the user has not asked for its bare tracks.
    fn follows_adm(&self, input: &InputFile) -> bool {
        input.is_adm() && !self.channels.any()
    }

    /// Whether it is such a master, and no option here asks for a sound field.
    pub fn takes_adm_whole(&self, input: &InputFile) -> bool {
        self.follows_adm(input) && self.order.is_none()
    }

    /// Settles the format, says which it is, and has the file watched for signs of another.
    pub fn read(&self, input: &mut InputFile) -> Result<Reading> {
        if self.follows_adm(input) {
            input.render_adm_as_ambix()?;
        }
        let verdict = self.channels.settle(input)?.unwrap_or_else(|| Verdict::by_default(input));
        let microphone = self.microphone.resolve(verdict.content, input)?;
        let field = verdict.content.without_stereo();
        let format = match (microphone, input.info().adaptor.clone()) {
            (Some(microphone), _) => Some(InputFormat::AFormat(microphone)),
            (None, Some(rows)) if field == Content::Ambix => Some(InputFormat::Adapted(rows)),
            (None, _) => field_format(field),
        };
        if let Some(format) = format {
            return self.read_as(format, &verdict, input);
        }
        let signal = match verdict.content {
            Content::BinauralB if input.info().channels != 8 => {
                return Err(advice::misfit(input, "binaural-b", 8));
            }
            Content::BinauralB => {
                input.note(format_args!("binaural-b, {}", verdict.why));
                Signal::BinauralB
            }
            _ => Signal::Bed(bed(&verdict, input)?),
        };
        if self.order.is_some() {
            input.note("--order has no effect here");
        }
        Ok(Reading { signal, channels: input.info().channels, head_locked: false, order: None })
    }

    /// The same for a command that needs a sound field. Returns its format and its channel count.
    pub fn read_field(&self, input: &mut InputFile) -> Result<(InputFormat, usize)> {
        let reading = self.read(input)?;
        if reading.head_locked {
            input.note("its head-locked stereo is no part of the field, and is left out");
        }
        reading.into_field(input)
    }

    fn read_as(&self, mut format: InputFormat, verdict: &Verdict, input: &mut InputFile) -> Result<Reading> {
        let head_locked = verdict.content != verdict.content.without_stereo();
        channels::keep_field(input, head_locked)?;
        let all = input.info().channels;
        let beside = if head_locked { all.min(2) } else { 0 };
        let (mut count, rate_hz) = (all - beside, input.info().sample_rate_hz as f32);
        let stage = match Input::new(&format, count, rate_hz) {
            Ok(stage) if verdict.content.without_stereo() == Content::Tbe && stage.inputs() < count => None,
            stage => stage.ok(),
        };
        let stage = match stage {
            Some(stage) => stage,
            None => {
                count = survey::without_spares(input, verdict)?;
                Input::new(&format, count, rate_hz)?
            }
        };
        if stage.inputs() < count {
            count = stage.inputs();
            input.note(format_args!("channels after the first {count} are not ambisonic, and are left out"));
        }

        let asked = self.order.map(usize::from);
        let order = match asked {
            Some(order) if order > stage.order() => {
                let cause = format!("it is of order {}, and has no order {order}", stage.order());
                return Err(input.error(cause, "Leave out --order"));
            }
            Some(order) => order,
            None => sounding_order(input, &format, count)?.unwrap_or(stage.order()),
        };
        input.note(format_args!("{} of order {}, {}", verdict.content, stage.order(), verdict.why));
        if order < stage.order() {
            let reason = if asked.is_some() { "as asked" } else { "since the higher ones are silent" };
            input.note(format_args!("read up to order {order}, {reason}"));
            count = cut(&mut format, count, order);
        }
        input.reader_mut().select_channels(&Vec::from_iter((0..count).chain(all - beside..all)))?;
        if verdict.is_guess {
            input.reader_mut().assume(verdict.content);
        }
        // Horizontal FuMa has no Z in its fourth channel, and no ACN format has its channel count.
        if let InputFormat::Ambisonic(convention) = format
            && count == channel_count(order)
        {
            input.watch_format(convention);
        }
        Ok(Reading { signal: Signal::Field(format), channels: count, head_locked, order: asked })
    }
}

/// The highest order with any sound in it, if that is below the order of the first `count` channels.
fn sounding_order(input: &InputFile, format: &InputFormat, count: usize) -> Result<Option<usize>> {
    let order = order_within(count);
    if !matches!(format, InputFormat::Ambisonic(_)) || order < 2 || channel_count(order) != count {
        return Ok(None);
    }
    let survey = Survey::if_silent(input, channel_count(order - 1)..count)?;
    Ok(survey.map(|survey| (survey.sounding(count) - 1).isqrt().max(1)))
}

/// Lowers a format of `count` channels to `order`, and returns how many channels it then reads.
fn cut(format: &mut InputFormat, count: usize, order: usize) -> usize {
    match (format, count, order) {
        (InputFormat::Adapted(rows), ..) => {
            rows.truncate(channel_count(order));
            count
        }
        // FuMa of horizontal and mixed orders.
        (_, 5 | 7, 1) => 3,
        (_, 7 | 8, 2) => count - 2,
        _ => channel_count(order),
    }
}
