//! `wavepair pan`: the Panner, from file to file.

mod room_options;

use clap::Args;
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::{Doppler, Setup, Source};

use self::room_options::RoomOptions;
use crate::batch::Files;
use crate::failure::{Failure, Result};
use crate::feed::{Feed, FeedOptions};
use crate::playback_options::{PlaybackOptions, Player};
use crate::values::{Sweep, within};

const EXAMPLES: &str = "\
Examples:
  wavepair pan voice.wav out.wav --to ambix3 --azimuth -90 --divergence 30
  wavepair pan voice.wav out.wav --to binaural --azimuth 0:360 --distance 3 --room concert-hall
  wavepair pan voice.wav out.wav --to ambix3 --azimuth 40 --room church.amb --room-direct turn
  wavepair pan car.wav out.wav --to 7.1.4 --law hybrid --distance 80:2 --doppler

A:B moves steadily from A to B over the file.";

/// Places a mono or stereo sound, or a bed, and perhaps puts it in a room
#[derive(Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Pan {
    /// Counter-clockwise from the front: 90 is left
    #[arg(long, value_name = "DEG[:DEG]", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = Sweep::angle)]
    azimuth: Sweep,
    /// Upward from the horizon. Past 90 it goes over the top
    #[arg(long, value_name = "DEG[:DEG]", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = Sweep::within(-180.0..=180.0))]
    elevation: Sweep,
    /// The level falls beyond 1 m; at 0 the sound surrounds the listener
    #[arg(long, value_name = "M[:M]", default_value = "1", allow_hyphen_values = true)]
    #[arg(value_parser = Sweep::within(Source::DISTANCE_M))]
    distance: Sweep,
    /// The half-angle that the sound covers: 0 is a point, and 180 is all around
    #[arg(long, value_name = "DEG[:DEG]", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = Sweep::within(Source::DIVERGENCE_DEG))]
    divergence: Sweep,
    /// The angle between the channels of a stereo file
    #[arg(long, value_name = "DEG[:DEG]", default_value = "60", allow_hyphen_values = true)]
    #[arg(value_parser = Sweep::within(-360.0..=360.0))]
    width: Sweep,
    /// At 1, sound in the middle of a stereo file is as loud as a mono file; at 0, each channel is
    #[arg(long, value_name = "SHARE", default_value = "1", value_parser = within(0.0..=1.0))]
    centre_compensation: f32,
    /// Delays the sound by its distance, which shifts its pitch as that changes
    #[arg(long)]
    doppler: bool,
    #[command(flatten)]
    room: RoomOptions,
    #[command(flatten)]
    input: FeedOptions,
    #[command(flatten)]
    playback: PlaybackOptions,
    #[command(flatten)]
    files: Files,
}

impl Pan {
    pub fn run(self) -> Result {
        let range_m = if self.doppler { self.distance.from.max(self.distance.to).max(1.0) } else { 0.0 };
        if range_m > Setup::MAX_DOPPLER_RANGE_M {
            let limit_m = Setup::MAX_DOPPLER_RANGE_M;
            return Err(Failure::Usage(format!("--doppler reaches {limit_m} m. Give a shorter --distance.")));
        }
        let (playback, measured) = (self.playback.load()?, self.room.load()?);
        let files: Vec<_> = self.playback.files().into_iter().chain(self.room.file()).collect();
        self.files.for_each("pan", &files, |mut job| {
            let feed = self
                .input
                .feed(&mut job.input, "For B-format, use `wavepair decode` or `wavepair binaural`")?;
            let mut setup = playback.setup(job.input.info().sample_rate_hz);
            (setup.sources, setup.doppler_range_m) = (feed.channels(), range_m);
            setup.measured_rooms.extend(measured.clone().map(|room| (0, room)));
            let mut player = playback.player(&setup);
            self.room.apply(&mut player.inner);
            self.place(&feed, &mut player, 0.0);
            if [self.azimuth, self.elevation, self.distance, self.divergence, self.width]
                .iter()
                .all(Sweep::is_still)
            {
                return job.render(&mut player, playback.content());
            }
            job.render_moving(&mut player, playback.content(), |player, at| {
                self.place(&feed, player, at.fraction)
            })
        })
    }

    fn place(&self, feed: &Feed, player: &mut Player, fraction: f32) {
        let turn = Orientation::new(self.azimuth.at(fraction), self.elevation.at(fraction), 0.0);
        let mut source = Source::at(turn.yaw_deg, turn.pitch_deg, self.distance.at(fraction));
        source.divergence_deg = self.divergence.at(fraction);
        source.doppler = if self.doppler { Doppler::MovingSource } else { Doppler::Off };
        feed.place(&mut player.inner, 0, &source, turn, self.width.at(fraction), self.centre_compensation);
    }
}
