//! The whole path to headphones, which the plugin and the command share.

use glam::Quat;

use super::beside::{Beside, process_beside};
use super::ear_stage::EarStage;
use super::{Latency, Method, Settings, TwoWaveTuning, loudness_match, parametric, plain_stereo};
use crate::harmonics::{Convention, channel_count};
use crate::headphones::Headphones;
use crate::hrtf::Hrtf;
use crate::input::{Input, InputError, InputFormat, OrderFollower};
use crate::panning::ListeningRoom;
use crate::parametric::{Analyser, Scene};
use crate::runtime::series::Scratch;
use crate::speakers::Layout;
use crate::{Delay, Mixer, Processor, Series};

/// Why a [`Binaural`] cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BinauralError {
    /// The channel count does not fit the format.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A method cannot render a room response. All of today's can.
    #[error("the HRTF is a room response, which `{}` cannot render; use `magls` or `virtual`", .0.name())]
    Room(Method),
}

/// Renders a sound field or a bed for headphones: format conversion, one [`Method`], the listening room,
/// head-locked stereo and headphone EQ.
pub struct Binaural {
    inputs: usize,
    /// To AmbiX, and any delay for the sake of equal latency. That comes first so as not to hold up the head.
    start: Series,
    /// For methods that do not analyse by themselves, and whether it is running.
    analyser: Option<(Analyser, bool)>,
    stages: OrderFollower<EarStage>,
    listening_room: Option<Beside<ListeningRoom>>,
    head_locked: Option<Beside<Mixer>>,
    /// The headphone EQ, and the gain that makes up for it and the head.
    finish: Series,
    /// The gain for the head alone.
    plain_finish: Series,
    /// If not, the listening room and the headphone EQ are left out. Neither has latency.
    pub(super) is_monitoring: bool,
    scratch: Scratch,
}

impl Binaural {
    /// Designs it for the head's sample rate.
    ///
    /// # Errors
    /// If the channel count does not fit the format.
    pub fn new(hrtf: &Hrtf, settings: &Settings) -> Result<Self, BinauralError> {
        let stages = |order: usize| match &settings.bed {
            Some(layout) => vec![EarStage::for_bed(layout, hrtf)],
            None => field_stages(hrtf, order, settings),
        };
        let gains = match settings.match_loudness {
            true => loudness_match::gains(hrtf, settings.headphones.as_ref()),
            false => [1.0; 2],
        };
        Self::around(stages, hrtf, settings, hrtf.lead_samples(), gains)
    }

    /// The same input and headphones, with a downmix in place of the head. It has no latency.
    pub(super) fn plain_stereo(hrtf: &Hrtf, settings: &Settings) -> Result<Self, BinauralError> {
        let mut settings =
            Settings { listening_room: false, same_latency_for_all: false, ..settings.clone() };
        if settings.format == InputFormat::Uhj {
            settings.bed = settings.bed.or_else(|| Layout::named("stereo"));
        }
        let downmix = settings.bed.as_ref().map_or_else(plain_stereo::of_field, plain_stereo::of_bed);
        let eq = settings.headphones.as_ref().filter(|_| settings.match_loudness);
        let eq_gain = eq.map_or(1.0, |eq| loudness_match::gains(hrtf, Some(eq))[1]);
        Self::around(|_| vec![EarStage::for_downmix(downmix)], hrtf, &settings, 0, [1.0, eq_gain])
    }

    /// Builds the chain round the stages for the input's order, whose sound comes `lead_samples` late.
    fn around(
        stages: impl FnOnce(usize) -> Vec<EarStage>,
        hrtf: &Hrtf,
        settings: &Settings,
        lead_samples: usize,
        [head_gain, eq_gain]: [f32; 2],
    ) -> Result<Self, BinauralError> {
        let rate_hz = hrtf.rate_hz();
        let mut start: Vec<Box<dyn Processor>> = Vec::new();
        let (inputs, stages) = if let Some(layout) = &settings.bed {
            (layout.channels(), stages(0))
        } else {
            let input = Input::new(&settings.format, settings.channels, rate_hz)?;
            let order = input.order();
            if settings.format != InputFormat::Ambisonic(Convention::AmbiX)
                || settings.channels != channel_count(order)
            {
                start.push(Box::new(input));
            }
            (settings.channels, stages(order))
        };
        let is_linear_field = |stage: &EarStage| stage.order > 0 && !stage.method.is_parametric();
        let analyser = stages.iter().any(is_linear_field).then(|| Analyser::new(rate_hz));
        let is_parametric = stages.iter().any(|stage| stage.method.is_parametric());
        let stages = OrderFollower::new(stages, rate_hz);
        if settings.same_latency_for_all && !is_parametric {
            let delay_samples = parametric::latency_samples(hrtf, settings.latency == Latency::Low);
            start.push(Box::new(Delay::new(stages.inputs(), delay_samples)));
        }
        let start = Series::new(start);
        let listening_room = settings.listening_room.then(|| {
            let bed = settings.bed.as_ref();
            let mut room = bed
                .map_or_else(|| ListeningRoom::for_ambisonics(hrtf), |bed| ListeningRoom::for_bed(bed, hrtf));
            room.set_level_db(Some(ListeningRoom::DEFAULT_LEVEL_DB));
            Beside::new(room, 0, stages.latency_samples())
        });
        let amplifier =
            |gain: f32| Mixer::from_fn(2, 2, |output, input| if output == input { gain } else { 0.0 });
        let head_locked = settings.head_locked_stereo.then(|| {
            let due_samples = start.latency_samples() + stages.latency_samples() + lead_samples;
            Beside::new(amplifier(head_gain.recip()), inputs, due_samples)
        });
        let make_up = |gain: f32| (gain != 1.0).then(|| Box::new(amplifier(gain)) as Box<dyn Processor>);
        let headphones = settings.headphones.iter().map(|eq| Box::new(Headphones::new(eq, rate_hz)) as _);
        Ok(Self {
            inputs: inputs + if settings.head_locked_stereo { 2 } else { 0 },
            start,
            analyser: analyser.map(|analyser| (analyser, false)),
            scratch: Scratch::new(stages.inputs().max(2)),
            stages,
            listening_room,
            head_locked,
            finish: Series::new(headphones.chain(make_up(head_gain * eq_gain)).collect()),
            plain_finish: Series::new(Vec::from_iter(make_up(head_gain))),
            is_monitoring: true,
        })
    }

    /// The method for the input's [`order`](Self::order). It is `Auto` only for a bed, which has no choice.
    pub fn method(&self) -> Method {
        self.stages.top().method
    }

    /// The Ambisonic order of the input; 0 for a bed.
    pub fn order(&self) -> usize {
        self.stages.top().order
    }

    /// The order and method that are heard now. They differ from the input's only if the settings
    /// [follow the order](Settings::follow_order).
    pub fn heard_now(&self) -> (usize, Method) {
        (self.stages.current().order, self.stages.current().method)
    }

    /// The highest order that has been heard since the last reset, and its method.
    pub fn highest_heard(&self) -> (usize, Method) {
        (self.stages.highest().order, self.stages.highest().method)
    }

    /// The head's pose, as an [`Orientation`](crate::geometry::Orientation) or a quaternion. One that is
    /// not finite is ignored.
    pub fn set_head(&mut self, pose: impl Into<Quat>) {
        let pose = pose.into().normalize();
        if pose.is_finite() {
            self.stages.each_mut().for_each(|stage| stage.set_head(pose));
            self.listening_room.iter_mut().for_each(|room| room.path.set_head(pose));
        }
    }

    /// The listening room's level against the direct sound, if the settings have one. It starts at
    /// [`ListeningRoom::DEFAULT_LEVEL_DB`]; `None` lets it ring out.
    pub fn set_listening_room_db(&mut self, level_db: Option<f32>) {
        self.listening_room.iter_mut().for_each(|room| room.path.set_level_db(level_db));
    }

    /// Blends a parametric method from MagLS (0) to itself (1, the default), with no change of level or
    /// delay.
    pub fn set_sharpness(&mut self, sharpness: f32) {
        for renderer in self.stages.each_mut().filter_map(EarStage::parametric_mut) {
            renderer.sharpness =
                if sharpness.is_nan() { renderer.sharpness } else { sharpness.clamp(0.0, 1.0) };
        }
    }

    /// The constants of the `TwoWave` method. Other methods ignore them.
    pub fn set_two_wave(&mut self, tuning: TwoWaveTuning) {
        self.stages
            .each_mut()
            .filter_map(EarStage::parametric_mut)
            .for_each(|stage| stage.set_tuning(tuning));
    }

    /// Runs the analysis beside a linear method too, so that [`scene`](Self::scene) has something to show.
    /// It is off at first, and does not change the sound.
    pub fn set_analysing(&mut self, on: bool) {
        if let Some((analyser, running)) = &mut self.analyser
            && std::mem::replace(running, on) != on
        {
            analyser.reset();
        }
    }

    /// What the last frame's analysis found. It does not allocate, and costs nothing unless it is called.
    pub fn scene(&self) -> Scene {
        match (self.stages.current().parametric(), &self.analyser) {
            (Some(renderer), _) => renderer.scene(),
            (_, Some((analyser, true))) => analyser.scene(),
            _ => Scene::default(),
        }
    }
}

/// One stage for the input's order, after one for each lower order if the settings follow the sound.
fn field_stages(hrtf: &Hrtf, top_order: usize, settings: &Settings) -> Vec<EarStage> {
    let tracks = |order: usize| match order {
        1 => settings.track_all_orders || !hrtf.is_room(),
        _ => settings.track_all_orders && settings.latency == Latency::Normal,
    };
    // A lower order must not bring latency that the input's own order does not have.
    let has_latency = settings.same_latency_for_all || tracks(top_order);
    let stage = |order: usize| {
        let method = match settings.method {
            Method::Auto if has_latency && tracks(order) => Method::Tracked,
            Method::Auto => Method::MagLs,
            asked @ (Method::Tracked | Method::TwoWave | Method::MagLs | Method::Virtual) => asked,
        };
        EarStage::for_field(hrtf, order, method, settings)
    };
    (if settings.follow_order { 1 } else { top_order }..=top_order).map(stage).collect()
}

impl Processor for Binaural {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        2
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        process_beside(&mut self.head_locked, channels, |channels| {
            self.scratch.widen(channels, |channels| {
                self.start.process(channels);
                if let Some((analyser, true)) = &mut self.analyser {
                    analyser.listen(channels);
                }
                let room = if self.is_monitoring { &mut self.listening_room } else { &mut None };
                process_beside(room, channels, |channels| self.stages.process(channels));
            });
        });
        if self.is_monitoring { &mut self.finish } else { &mut self.plain_finish }.process(channels);
    }

    fn latency_samples(&self) -> usize {
        self.start.latency_samples() + self.stages.latency_samples() + self.finish.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        let room_samples = self.listening_room.as_ref().map_or(0, |room| room.path.tail_samples());
        self.start.tail_samples() + self.stages.tail_samples().max(room_samples) + self.finish.tail_samples()
    }

    fn reset(&mut self) {
        self.start.reset();
        self.analyser.iter_mut().for_each(|(analyser, _)| analyser.reset());
        self.stages.reset();
        self.listening_room.iter_mut().for_each(Beside::reset);
        self.head_locked.iter_mut().for_each(Beside::reset);
        self.finish.reset();
        self.plain_finish.reset();
    }
}
