//! A decoder as the commands run it.

use clap::Args;
use wavepair_dsp::engine::Engine;
use wavepair_dsp::geometry::Orientation;
use wavepair_formats::audio::Content;

use crate::failure::Result;
use crate::job::Job;
use crate::values::Sweep;

/// Three angles, each of which may move over the file.
#[derive(Args, Debug)]
pub struct TurnOptions {
    /// Turn the scene to the left. A:B moves steadily over the file
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    yaw: Sweep,
    /// Lift the front of the scene
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    pitch: Sweep,
    /// Lift the left of the scene
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    roll: Sweep,
}

impl TurnOptions {
    pub fn any(&self) -> bool {
        [self.yaw, self.pitch, self.roll] != [Sweep::default(); 3]
    }

    /// The turn, unless it moves.
    pub fn fixed(&self) -> Option<Orientation> {
        [self.yaw, self.pitch, self.roll].iter().all(Sweep::is_still).then(|| self.at(0.0))
    }

    fn at(&self, fraction: f32) -> Orientation {
        Orientation::new(self.yaw.at(fraction), self.pitch.at(fraction), self.roll.at(fraction))
    }

    /// Renders a job, with `turn` applying the angles whenever they change.
    pub fn render(
        &self,
        job: Job,
        mut chain: Engine,
        content: Option<Content>,
        turn: impl Fn(&mut Engine, Orientation),
    ) -> Result {
        turn(&mut chain, self.at(0.0));
        if self.fixed().is_some() {
            return job.render(&mut chain, content);
        }
        job.render_moving(&mut chain, content, |chain, now| turn(chain, self.at(now.fraction)))
    }
}
