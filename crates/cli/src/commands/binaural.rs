//! `wavepair binaural`.

use clap::{Args, ValueEnum};
use wavepair_dsp::Target;
use wavepair_dsp::binaural::{self, Latency, Method, Settings, TwoWaveTuning, VirtualLayout};
use wavepair_dsp::engine::Part;
use wavepair_dsp::geometry::{Orientation, Quat};
use wavepair_dsp::panning::ListeningRoom;

use crate::batch::Files;
use crate::delivery::adm;
use crate::failure::Result;
use crate::head_options::{HeadOptions, Listener};
use crate::input_options::InputOptions;
use crate::job::Job;
use crate::values::{self, Sweep};

/// Render B-format, a microphone's capsules or a surround bed for headphones
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Binaural {
    /// How a sound field becomes two ears
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    method: MethodName,
    /// Turn the head to the left; here and below, A:B moves from A to B over the file
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    yaw: Sweep,
    /// Lift the nose
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    pitch: Sweep,
    /// Lift the left ear
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true, value_parser = Sweep::angle)]
    roll: Sweep,
    /// Add a control room's reflections, which help sounds out of the head
    #[arg(long)]
    listening_room: bool,
    /// That room's level against the direct sound, -40 to 0
    #[arg(long, value_name = "DB", default_value_t = ListeningRoom::DEFAULT_LEVEL_DB, requires = "listening_room")]
    #[arg(allow_hyphen_values = true, value_parser = values::within(-40.0..=0.0))]
    room_level: f32,
    /// Make the head and the headphone EQ as loud as the default head with none, as the plugin does
    #[arg(long)]
    match_loudness: bool,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    head: HeadOptions,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    files: Files,
}

const EXAMPLES: &str = "\
Examples:
  wavepair binaural recording.wav out.wav
  wavepair binaural choir.ogg out.flac --format fuma --yaw -30
  wavepair binaural film.wav out.wav --format 5.1 --hrtf my-head.sofa --headphones ParametricEQ.txt
  wavepair binaural takes/ rendered/ --format a-format --mounting inverted --bits 24";

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodName {
    /// tracked; with --low-latency, magls above first order
    #[default]
    Auto,
    /// Plane waves that persist, in a diffuse field
    Tracked,
    /// Two plane waves in every bin; reads first order
    TwoWave,
    /// Fixed filters, for any order
    Magls,
    /// A ring of virtual loudspeakers
    Virtual,
}

#[derive(Clone, Copy, ValueEnum)]
enum Ring {
    /// Dense at the sides
    NonUniform,
    /// The fewest that the order needs
    Uniform,
    /// Twice as many
    UniformDense,
}

#[derive(Args)]
#[command(next_help_heading = "Tuning")]
struct Tuning {
    /// tracked and two-wave: from 0, which is linear, to 1 [default: 1]
    #[arg(long, value_name = "AMOUNT", value_parser = values::within(0.0..=1.0))]
    sharpness: Option<f32>,
    /// tracked and two-wave: sound as the plugin does in its low-latency mode
    #[arg(long)]
    low_latency: bool,
    /// two-wave: the pole that smooths from bin to bin, 0 to 0.95
    #[arg(long, value_name = "POLE", value_parser = values::within(0.0..=0.95))]
    frequency_smoothing: Option<f32>,
    /// two-wave: the pole that smooths from frame to frame, 0 to 0.95
    #[arg(long, value_name = "POLE", value_parser = values::within(0.0..=0.95))]
    time_smoothing: Option<f32>,
    /// two-wave: switch off the suppression of phase noise
    #[arg(long, conflicts_with_all = ["suppression_frequency", "suppression_width"])]
    no_suppression: bool,
    /// two-wave: where the suppression of phase noise sets in, 200 to 20000
    #[arg(long, value_name = "HZ", value_parser = values::within(200.0..=20_000.0))]
    suppression_frequency: Option<f32>,
    /// two-wave: how gradually it sets in, 10 to 2000
    #[arg(long, value_name = "HZ", value_parser = values::within(10.0..=2000.0))]
    suppression_width: Option<f32>,
    /// virtual: where the loudspeakers stand [default: non-uniform]
    #[arg(long, value_name = "RING", ignore_case = true)]
    virtual_layout: Option<Ring>,
}

impl Tuning {
    fn two_wave(&self) -> TwoWaveTuning {
        let mut tuning = TwoWaveTuning::default();
        tuning.frequency_smoothing = self.frequency_smoothing.unwrap_or(tuning.frequency_smoothing);
        tuning.time_smoothing = self.time_smoothing.unwrap_or(tuning.time_smoothing);
        tuning.phase_noise_suppression = !self.no_suppression;
        tuning.suppression_hz = self.suppression_frequency.unwrap_or(tuning.suppression_hz);
        tuning.suppression_width_hz = self.suppression_width.unwrap_or(tuning.suppression_width_hz);
        tuning
    }
}

impl Binaural {
    pub fn run(self) -> Result {
        let head = self.head.load()?;
        self.files.for_each("binaural", &self.head.files(), |job| self.render(job, &head))
    }

    fn settings(&self, head: &Listener) -> Settings {
        let mut settings = Settings { headphones: head.headphones.clone(), ..Settings::default() };
        settings.method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Tracked => Method::Tracked,
            MethodName::TwoWave => Method::TwoWave,
            MethodName::Magls => Method::MagLs,
            MethodName::Virtual => Method::Virtual,
        };
        settings.latency = if self.tuning.low_latency { Latency::Low } else { Latency::Normal };
        settings.virtual_layout = match self.tuning.virtual_layout {
            None | Some(Ring::NonUniform) => VirtualLayout::NonUniform,
            Some(Ring::Uniform) => VirtualLayout::Uniform,
            Some(Ring::UniformDense) => VirtualLayout::UniformDense,
        };
        settings.match_loudness = self.match_loudness;
        settings.listening_room = self.listening_room;
        settings
    }

    /// At a fraction of the file.
    fn pose(&self, fraction: f32) -> Orientation {
        Orientation::new(self.yaw.at(fraction), self.pitch.at(fraction), self.roll.at(fraction))
    }

    fn is_still(&self) -> bool {
        [self.yaw, self.pitch, self.roll].iter().all(Sweep::is_still)
    }

    /// Whether an option is given that a master's objects could not follow.
    fn works_on_field(&self) -> bool {
        !matches!(self.method, MethodName::Auto)
            || !self.is_still()
            || self.listening_room
            || self.match_loudness
    }

    fn render(&self, mut job: Job, head: &Listener) -> Result {
        if self.input.takes_adm_whole(&job.input) && !self.works_on_field() {
            self.note_unused(&job, |_| false);
            return adm::render(job, &Target::Binaural, head, Quat::from(self.pose(0.0)).conjugate());
        }
        let reading = self.input.read(&mut job.input)?;
        let hrtf = head.hrtf(job.input.info().sample_rate_hz);
        let mut engine = binaural::Binaural::new(&hrtf, &reading.spec(self.settings(head)))?;
        let plan = engine.plan();
        if !plan.uses(Part::Turn)
            && ([self.yaw, self.pitch, self.roll] != [Sweep::default(); 3] || self.listening_room)
        {
            let cause = "binaural B-format cannot be turned or put in a room";
            return Err(job.input.error(cause, "Leave out --yaw, --pitch, --roll and --listening-room"));
        }
        if plan.uses(Part::Method) && plan.notes.is_empty() {
            job.input.note(format_args!("method {}", engine.method().name()));
        }
        plan.notes.iter().for_each(|note| job.input.note(note));
        self.note_unused(&job, |part| plan.uses(part));
        engine.set_head(self.pose(0.0));
        engine.set_sharpness(self.tuning.sharpness.unwrap_or(1.0));
        engine.set_two_wave(self.tuning.two_wave());
        engine.set_listening_room_db(Some(self.room_level));
        if self.is_still() {
            return job.render(&mut engine, None);
        }
        job.render_moving(&mut engine, None, |engine, now| engine.set_head(self.pose(now.fraction)))
    }

    fn note_unused(&self, job: &Job, uses: impl Fn(Part) -> bool) {
        let tuning = &self.tuning;
        for (option, given, part) in [
            ("--method", !matches!(self.method, MethodName::Auto), Part::Method),
            ("--sharpness", tuning.sharpness.is_some(), Part::Sharpness),
            ("--low-latency", tuning.low_latency, Part::Latency),
            ("the tuning of two-wave", tuning.two_wave() != TwoWaveTuning::default(), Part::TwoWave),
            ("--virtual-layout", tuning.virtual_layout.is_some(), Part::VirtualLayout),
        ] {
            if given && !uses(part) {
                job.input.note(format_args!("{option} has no effect here"));
            }
        }
    }
}
