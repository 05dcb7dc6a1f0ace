//! Renders an ADM master straight to a target.

use std::path::Path;

use wavepair_delivery::adm::Renderer;
use wavepair_dsp::geometry::Quat;
use wavepair_dsp::headphones::Headphones;
use wavepair_dsp::panning::Setup;
use wavepair_dsp::{Processor, Series, Target};

use crate::failure::Result;
use crate::head_options::Listener;
use crate::job::{InputFile, Job};
use crate::output::{self, Output};
use crate::playback_options::Playback;
use crate::results::is_media;
use crate::target_option;

/// `turn` turns the scene.
pub fn render(job: Job, target: &Target, head: &Listener, turn: Quat) -> Result {
    let rate_hz = job.input.info().sample_rate_hz;
    let mut setup = Setup::new(target.clone(), rate_hz as f32);
    setup.hrtf = target.needs_head().then(|| head.hrtf(rate_hz));
    render_with(job, &setup, turn, head.headphones.as_ref().map(|eq| Headphones::new(eq, setup.rate_hz)))
}

fn render_with(job: Job, setup: &Setup, turn: Quat, headphones: Option<Headphones>) -> Result {
    let programme = job.input.programme()?;
    job.input.note(format_args!("ADM, {programme}; to {}", setup.target.to_string().escape_debug()));
    let renderer = Renderer::new(&programme, setup, turn)
        .map_err(|error| job.input.error(error.cause(), error.remedy()))?;
    let mut stages: Vec<Box<dyn Processor>> = vec![Box::new(renderer)];
    stages.extend(headphones.map(|eq| Box::new(eq) as _));
    job.render(&mut Series::new(stages), target_option::content(&setup.target))
}

/// For `wavepair render`, which takes a master in place of a scene. `None` if the file is not audio.
pub fn render_if_audio(path: &Path, output: &Output, playback: &Playback) -> Option<Result> {
    let run = || {
        output::protect(path, &output.path)?;
        let input = InputFile::open(path)?;
        if !input.is_adm() {
            let remedy = "Use `wavepair decode` for B-format and beds, or `wavepair pan` for a plain sound";
            return Err(input.error("this is audio with no ADM metadata, and not a scene", remedy));
        }
        let setup = playback.setup(input.info().sample_rate_hz);
        render_with(
            Job { input, output: output.clone() },
            &setup,
            Quat::IDENTITY,
            playback.headphones(setup.rate_hz),
        )
    };
    is_media(path).then(run)
}
