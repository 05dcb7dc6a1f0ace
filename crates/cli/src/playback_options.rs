//! What `pan` and `render` play their sources on.

use std::path::Path;

use clap::Args;
use wavepair_dsp::Target;
use wavepair_dsp::engine::Spec;
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::headphones::Headphones;
use wavepair_dsp::panning::{Renderer, Setup};
use wavepair_dsp::room::Response;
use wavepair_dsp::speakers::Law;
use wavepair_formats::audio::Content;
use wavepair_formats::rooms;

use crate::equalised::Equalised;
use crate::failure::{Failure, Result};
use crate::head_options::{HeadOptions, Listener};
use crate::target_option::{self, TargetOption};
use crate::{console, values};

#[derive(Args, Debug)]
pub struct PlaybackOptions {
    #[command(flatten)]
    target: TargetOption,
    /// How sources are panned between loudspeakers [default: vbap]
    #[arg(long, ignore_case = true, value_parser = values::law())]
    law: Option<Law>,
    /// For transaural: the angle between the loudspeakers [default: 60]
    #[arg(long, value_name = "DEG", value_parser = values::within(10.0..=180.0))]
    span: Option<f32>,
    #[command(flatten)]
    head: HeadOptions,
}

impl PlaybackOptions {
    /// The files that these options name.
    pub fn files(&self) -> Vec<&Path> {
        [self.target.files(), self.head.files()].concat()
    }

    /// Reads those files, and refuses options that the target has no use for.
    pub fn load(&self) -> Result<Playback> {
        let target = self.target.resolve()?;
        let transaural = target.is_transaural();
        let has_ears = target.needs_head();
        let head = has_ears.then(|| self.head.load()).transpose()?;
        let has_headphones = head.as_ref().is_some_and(|head| head.headphones.is_some());
        let misfits = [
            (self.law.is_some() && target.layout().is_none(), "--law needs a layout"),
            (self.span.is_some() && !transaural, "--span needs a transaural target"),
            (has_headphones && target != Target::Binaural, "--headphones needs --to binaural"),
            (!has_ears && !self.head.files().is_empty(), "a head needs a binaural or transaural target"),
        ];
        match misfits.iter().find(|(found, _)| *found) {
            Some((_, cause)) => Err(Failure::Usage(format!("{cause}, and the target is {target}."))),
            None => Ok(Playback { target, law: self.law.unwrap_or_default(), span_deg: self.span, head }),
        }
    }
}

/// Reads a B-format room response. `remedy` says how to give its convention, should that be in doubt.
pub fn load_response(path: &Path, convention: Option<Convention>, remedy: &str) -> Result<Response> {
    let file = rooms::read(path)?;
    if let (None, Some((doubt, _))) = (convention, file.doubt()) {
        console::warn(path, format_args!("{doubt}. If it is FuMa or N3D, {remedy}"));
    }
    Ok(file.response(convention).map_err(|error| error.in_file(path))?)
}

pub struct Playback {
    target: Target,
    law: Law,
    span_deg: Option<f32>,
    head: Option<Listener>,
}

impl Playback {
    pub fn setup(&self, rate_hz: u32) -> Setup {
        let mut setup = Setup::new(self.target.clone(), rate_hz as f32);
        (setup.law, setup.span_deg) = (self.law, self.span_deg.unwrap_or(setup.span_deg));
        setup.hrtf = self.head.as_ref().map(|head| head.hrtf(rate_hz));
        setup
    }

    pub fn spec(&self, setup: &Setup) -> Spec {
        Spec {
            rate_hz: setup.rate_hz,
            output: self.target.clone().into(),
            head: setup.hrtf.clone(),
            span_deg: setup.span_deg,
            headphones: self.head.as_ref().and_then(|head| head.headphones.clone()),
            ..Spec::default()
        }
    }

    pub fn player(&self, setup: &Setup) -> Player {
        Player { inner: Renderer::new(setup), headphones: self.headphones(setup.rate_hz) }
    }

    pub fn headphones(&self, rate_hz: f32) -> Option<Headphones> {
        self.head.as_ref()?.headphones.as_ref().map(|eq| Headphones::new(eq, rate_hz))
    }

    pub fn content(&self) -> Option<Content> {
        target_option::content(&self.target)
    }
}

pub type Player = Equalised<Renderer>;
