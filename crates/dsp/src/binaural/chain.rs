//! The whole path to headphones, which the plugin and the command share.

use glam::Quat;

use super::magls::Fit;
use super::parametric::{self, Parametric};
use super::{Latency, Method, Settings, TwoWaveTuning, filters, virtual_speakers};
use crate::convolution::Convolver;
use crate::harmonics::{Convention, Rotator, channel_count};
use crate::headphones::Headphones;
use crate::hrtf::Hrtf;
use crate::input::{Input, InputError, InputFormat};
use crate::parametric::Scene;
use crate::series::Scratch;
use crate::{Delay, Processor, Series};

/// Why a [`Binaural`] cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BinauralError {
    /// The channel count does not fit the format.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A parametric method was asked to render a room response.
    #[error("the HRTF is a room response, which `{}` cannot render; use `magls` or `virtual`", .0.name())]
    Room(Method),
}

enum Renderer {
    Linear(Box<Rotator>, Box<Convolver>),
    Parametric(Box<Parametric>),
}

/// Renders a sound field for headphones: format conversion, one [`Method`], and headphone EQ.
pub struct Binaural {
    method: Method,
    inputs: usize,
    order: usize,
    /// Absent for AmbiX.
    input: Option<Input>,
    renderer: Renderer,
    finish: Series,
    scratch: Scratch,
}

impl Binaural {
    /// Designs it for the head's sample rate.
    ///
    /// # Errors
    /// If the channel count does not fit the format, or a parametric method is given a room response.
    pub fn new(hrtf: &Hrtf, settings: &Settings) -> Result<Self, BinauralError> {
        let rate_hz = hrtf.rate_hz();
        let input = Input::new(&settings.format, settings.channels, rate_hz)?;
        let order = input.order();
        let method = match settings.method {
            Method::Auto if order == 1 && !hrtf.is_room() => Method::Tracked,
            Method::Auto => Method::MagLs,
            chosen if chosen.is_parametric() && hrtf.is_room() => return Err(BinauralError::Room(chosen)),
            chosen => chosen,
        };
        let low_latency = settings.latency == Latency::Low;
        let mut finish: Vec<Box<dyn Processor>> = Vec::new();
        let renderer = if method.is_parametric() {
            Renderer::Parametric(Box::new(Parametric::new(hrtf, method, low_latency)))
        } else {
            if settings.same_latency_for_all {
                finish.push(Box::new(Delay::new(2, parametric::latency_samples(hrtf, low_latency))));
            }
            let filters = match method {
                Method::Virtual => virtual_speakers::filters(hrtf, order, settings.virtual_layout),
                _ => Fit::new(hrtf, order).filters(hrtf),
            };
            let rotator = Rotator::for_head_tracking(order, rate_hz);
            Renderer::Linear(Box::new(rotator), Box::new(Convolver::new(filters::to_matrix(&filters))))
        };
        if let Some(eq) = &settings.headphones {
            finish.push(Box::new(Headphones::new(eq, rate_hz)));
        }
        let is_ambix = settings.format == InputFormat::Ambisonic(Convention::AmbiX)
            && settings.channels == channel_count(order);
        Ok(Self {
            method,
            inputs: settings.channels,
            order,
            input: (!is_ambix).then_some(input),
            renderer,
            finish: Series::new(finish),
            scratch: Scratch::new(channel_count(order)),
        })
    }

    /// The method in use, which is never `Auto`.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The Ambisonic order of the input.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The head's pose, as an [`Orientation`](crate::geometry::Orientation) or a quaternion. One that is
    /// not finite is ignored.
    pub fn set_head(&mut self, pose: impl Into<Quat>) {
        let pose = pose.into().normalize();
        match &mut self.renderer {
            _ if !pose.is_finite() => {}
            Renderer::Linear(rotator, _) => rotator.set_rotation(pose.inverse()),
            Renderer::Parametric(renderer) => renderer.head = pose,
        }
    }

    /// Blends a parametric method from first-order MagLS (0) to itself (1, the default), with no change
    /// of level or delay.
    pub fn set_sharpness(&mut self, sharpness: f32) {
        if let (Renderer::Parametric(renderer), false) = (&mut self.renderer, sharpness.is_nan()) {
            renderer.sharpness = sharpness.clamp(0.0, 1.0);
        }
    }

    /// The constants of the `TwoWave` method. Other methods ignore them.
    pub fn set_two_wave(&mut self, tuning: TwoWaveTuning) {
        if let Renderer::Parametric(renderer) = &mut self.renderer {
            renderer.set_tuning(tuning);
        }
    }

    /// What the last frame's analysis found; nothing for a linear method. It does not allocate, and costs
    /// nothing unless it is called.
    pub fn scene(&self) -> Scene {
        match &self.renderer {
            Renderer::Linear(..) => Scene::default(),
            Renderer::Parametric(renderer) => renderer.scene(),
        }
    }

    fn stages(&self) -> impl Iterator<Item = &dyn Processor> {
        let renderer: &dyn Processor = match &self.renderer {
            Renderer::Linear(_, convolver) => convolver,
            Renderer::Parametric(renderer) => renderer,
        };
        self.input.iter().map(|input| input as &dyn Processor).chain([renderer, &self.finish])
    }
}

/// Calls `action` on each stage in turn.
fn each_stage(
    input: &mut Option<Input>,
    renderer: &mut Renderer,
    finish: &mut Series,
    mut action: impl FnMut(&mut dyn Processor),
) {
    if let Some(input) = input {
        action(input);
    }
    match renderer {
        Renderer::Linear(rotator, convolver) => {
            action(rotator);
            action(convolver);
        }
        Renderer::Parametric(renderer) => action(renderer),
    }
    action(finish);
}

impl Processor for Binaural {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        2
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.scratch.widen(channels, |channels| {
            each_stage(&mut self.input, &mut self.renderer, &mut self.finish, |stage| {
                stage.process(channels)
            });
        });
    }

    fn latency_samples(&self) -> usize {
        self.stages().map(Processor::latency_samples).sum()
    }

    fn tail_samples(&self) -> usize {
        self.stages().map(Processor::tail_samples).sum()
    }

    fn reset(&mut self) {
        each_stage(&mut self.input, &mut self.renderer, &mut self.finish, |stage| stage.reset());
    }
}
