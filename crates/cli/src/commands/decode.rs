//! `wavepair decode`.

mod chain;
mod edit_options;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use wavepair_dsp::engine::{Engine, Part, Spec};
use wavepair_dsp::speakers::{Law, Layout, Method};
use wavepair_dsp::{Processor, Target};
use wavepair_formats::audio::Content;

pub use self::chain::TurnOptions;
pub use self::edit_options::{EditOptions, azimuth_elevation, named};
use crate::batch::Files;
use crate::delivery::adm;
use crate::design_options::DesignOptions;
use crate::failure::{Failure, Result};
use crate::head_options::{HeadOptions, Listener};
use crate::input_options::InputOptions;
use crate::job::Job;
use crate::target_option::{self, TargetOption};
use crate::values;

/// Turn or edit B-format, and decode it to loudspeakers or convert it to another format
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Decode {
    #[command(flatten)]
    target: TargetOption,
    /// How to decode [default: the layout file's own decoder, else auto]
    #[arg(long, ignore_case = true, value_parser = method_parser())]
    method: Option<Way>,
    /// Tracked: from a linear decoder (0) to fully parametric (1) [default: 1]
    #[arg(long, value_name = "AMOUNT", value_parser = values::within(0.0..=1.0))]
    sharpness: Option<f32>,
    /// Tracked: how waves are panned onto a layout [default: vbap]
    #[arg(long, ignore_case = true, value_parser = values::law())]
    law: Option<Law>,
    #[command(flatten)]
    turn: TurnOptions,
    /// Mirror the scene before turning it; give several as x,y
    #[arg(long, value_name = "AXIS", ignore_case = true, value_delimiter = ',')]
    mirror: Vec<Axis>,
    /// Transaural: the angle between the loudspeakers [default: 60]
    #[arg(long, value_name = "DEG", value_parser = values::within(10.0..=180.0))]
    span: Option<f32>,
    #[command(flatten)]
    edits: EditOptions,
    #[command(flatten)]
    design: DesignOptions,
    #[command(flatten)]
    room: RoomOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    files: Files,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Listening room")]
struct RoomOptions {
    /// Compensate for the loudspeakers' near field
    #[arg(long)]
    near_field: bool,
    /// Put every loudspeaker at this distance [default: as in the file, else 2]
    #[arg(long, value_name = "M", value_parser = values::within(0.1..=100.0))]
    radius: Option<f32>,
    /// Leave out the delays and gains that make up for unequal distances
    #[arg(long)]
    no_align: bool,
    /// Send what is below this frequency to the subwoofers
    #[arg(long, value_name = "HZ", value_parser = values::within(20.0..=500.0))]
    bass_crossover: Option<f32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axis {
    /// Front and back
    X,
    /// Left and right
    Y,
    /// Up and down
    Z,
}

const EXAMPLES: &str = "\
Examples:
  wavepair decode scene.wav feeds.wav --to 7.1.4
  wavepair decode choir.amb choir.wav --to ambix1 --yaw -90
  wavepair decode scene.wav feeds.wav --to dome.json --near-field --bass-crossover 80
  wavepair decode choir.amb sharp.wav --to ambix3 --method tracked
  wavepair decode take.wav fixed.wav --to ambix1 --region 90,0=mute --ambience -6
  wavepair decode scene.wav desk.wav --to transaural --span 40";

/// A value of `--method`.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Linear(Method),
    Tracked,
}

fn method_parser() -> impl TypedValueParser<Value = Way> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()).chain(["tracked"]))
        .map(|name| Method::from_name(&name).map_or(Way::Tracked, Way::Linear))
}

/// Whether it is one pair of ear signals, for which tracking is best at every order.
fn is_ears(target: &Target) -> bool {
    matches!(target, Target::Binaural | Target::Transaural)
}

fn usage(text: impl std::fmt::Display) -> Failure {
    Failure::Usage(format!("{text}."))
}

impl Decode {
    pub fn run(self) -> Result {
        let mut target = self.target.resolve()?;
        let content = target_option::content(&target);
        let head = self.head.load()?;
        self.refuse_idle_options(&target, &head)?;
        self.edits.check()?;
        if let (Target::Speakers(layout), Some(distance_m)) = (&mut target, self.room.radius) {
            *layout = at_distance(layout, distance_m).map_err(usage)?;
        }
        self.files.for_each("decode", &[self.target.files(), self.head.files()].concat(), |job| {
            self.render(job, &target, &head, content)
        })
    }

    fn linear_method(&self) -> Option<Method> {
        if let Some(Way::Linear(method)) = self.method { Some(method) } else { None }
    }

    /// Whether an option is given that a master's objects could not follow.
    fn works_on_field(&self) -> bool {
        self.method.is_some()
            || self.sharpness.is_some()
            || self.span.is_some()
            || !self.mirror.is_empty()
            || self.edits.any()
            || self.design.any()
            || self.room != RoomOptions::default()
    }

    /// An option that would do nothing is a mistake.
    fn refuse_idle_options(&self, target: &Target, head: &Listener) -> Result {
        let layout = target.layout();
        let transaural = target.is_transaural();
        let for_speakers = self.design.any()
            || self.room != RoomOptions::default()
            || self.law.is_some()
            || self.linear_method().is_some_and(|method| method != Method::Auto);
        let tracked = self.method == Some(Way::Tracked);
        layout.map_or(Ok(()), |layout| self.design.check(self.linear_method(), layout))?;
        let has_subwoofer = layout.is_some_and(|layout| layout.mains().count() < layout.speakers().len());
        let faults = [
            (
                !tracked && ((self.sharpness.is_some() && !is_ears(target)) || self.law.is_some()),
                "--sharpness and --law need --method tracked",
            ),
            (
                tracked && (self.design.any() || self.room.near_field),
                "--method tracked has no weights, microphones or near-field compensation",
            ),
            (
                for_speakers && layout.is_none(),
                "the loudspeaker methods and options need a layout as the target",
            ),
            (
                self.room.bass_crossover.is_some() && !has_subwoofer,
                "--bass-crossover needs a layout with a subwoofer",
            ),
            (self.span.is_some() && !transaural, "--span needs a transaural target"),
            (head.headphones.is_some() && *target != Target::Binaural, "--headphones needs --to binaural"),
            (
                !self.head.files().is_empty() && !target.needs_head(),
                "--hrtf needs a binaural or transaural target",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(usage(fault.1)))
    }

    fn spec(&self, target: &Target, head: &Listener, rate_hz: u32) -> Spec {
        let mut speakers = self.design.settings(self.linear_method());
        speakers.near_field = self.room.near_field;
        speakers.align_distances = !self.room.no_align;
        speakers.bass_crossover_hz = self.room.bass_crossover;
        let usual = Spec::default();
        Spec {
            rate_hz: rate_hz as f32,
            output: target.clone().into(),
            speakers,
            tracked: self.method == Some(Way::Tracked),
            law: self.law.unwrap_or(usual.law),
            span_deg: self.span.unwrap_or(usual.span_deg),
            head: target.needs_head().then(|| head.hrtf(rate_hz)),
            headphones: head.headphones.clone(),
            regions: self.edits.any(),
            ..usual
        }
    }

    fn render(&self, mut job: Job, target: &Target, head: &Listener, content: Option<Content>) -> Result {
        if self.input.takes_adm_whole(&job.input)
            && !self.works_on_field()
            && let Some(turn) = self.turn.fixed()
        {
            return adm::render(job, target, head, turn.into());
        }
        let reading = self.input.read(&mut job.input)?;
        let spec = reading.spec(self.spec(target, head, job.input.info().sample_rate_hz));
        let mut engine = Engine::new(&spec).map_err(usage)?;
        let plan = engine.plan();
        if !plan.uses(Part::Turn) && (self.turn.any() || !self.mirror.is_empty()) {
            return Err(usage("binaural B-format cannot be turned, mirrored, edited or tracked"));
        }
        plan.notes.iter().for_each(|note| job.input.note(note));
        job.input.note(format_args!(
            "to {}: {}",
            target.to_string().escape_debug(),
            engine.summary_at(plan.order())
        ));
        job.output.smear_samples = engine.tail_samples() - engine.ringing_samples();
        engine.set_sharpness(self.sharpness.unwrap_or(1.0));
        engine.set_mirror([Axis::X, Axis::Y, Axis::Z].map(|axis| self.mirror.contains(&axis)));
        self.edits.apply(&mut engine);
        let content = if spec.head_locked { content.map(Content::with_stereo) } else { content };
        self.turn.render(job, engine, content, |engine, turn| engine.set_rotation(turn))
    }
}

fn at_distance(layout: &Layout, distance_m: f32) -> std::result::Result<Layout, impl std::fmt::Display> {
    let mut speakers = layout.speakers().to_vec();
    speakers.iter_mut().for_each(|speaker| speaker.distance_m = distance_m);
    let moved = Layout::new(layout.name(), speakers)?;
    layout.preset().map_or(Ok(moved.clone()), |preset| moved.with_preset(preset.clone()))
}
