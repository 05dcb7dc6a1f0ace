//! The step from AmbiX of one order to two ears.

use glam::Quat;

use super::fixed_filters::{FilterKind, FixedFilters};
use super::parametric::Parametric;
use super::{Latency, Method};
use crate::Processor;
use crate::harmonics::channel_count;
use crate::hrtf::Hrtf;
use crate::linear_binaural::virtual_speakers::VirtualLayout;
use crate::runtime::{Beside, process_beside};

enum Renderer {
    Linear(Box<FixedFilters>),
    Parametric(Box<Parametric>),
}

impl Renderer {
    fn processor(&self) -> &dyn Processor {
        match self {
            Self::Linear(filters) => filters,
            Self::Parametric(renderer) => renderer,
        }
    }

    fn processor_mut(&mut self) -> &mut dyn Processor {
        match self {
            Self::Linear(filters) => filters,
            Self::Parametric(renderer) => renderer,
        }
    }
}

pub(crate) struct EarStage {
    order: usize,
    renderer: Renderer,
    /// A parametric method renders a room response's direct sound, and this the rest.
    room: Option<Beside<FixedFilters>>,
}

impl EarStage {
    pub fn new(hrtf: &Hrtf, order: usize, method: Method, latency: Latency, ring: VirtualLayout) -> Self {
        let low_latency = latency == Latency::Low;
        let linear = |kind| Renderer::Linear(Box::new(FixedFilters::new(hrtf, order, kind)));
        let renderer = match method {
            Method::Virtual => linear(FilterKind::Virtual(ring)),
            Method::Auto | Method::MagLs => linear(FilterKind::MagLs),
            Method::Tracked => Renderer::Parametric(Box::new(Parametric::tracked(hrtf, order, low_latency))),
            Method::TwoWave => Renderer::Parametric(Box::new(Parametric::two_wave(hrtf, low_latency))),
        };
        let room = (method.is_parametric() && hrtf.is_room()).then(|| {
            let latency_samples = renderer.processor().latency_samples();
            Beside::new(FixedFilters::new(hrtf, order, FilterKind::Room), latency_samples)
        });
        Self { order, renderer, room }
    }

    pub fn set_head(&mut self, pose: Quat) {
        match &mut self.renderer {
            Renderer::Linear(filters) => filters.set_head(pose),
            Renderer::Parametric(renderer) => renderer.head = pose,
        }
        self.room.iter_mut().for_each(|room| room.path.set_head(pose));
    }

    pub fn parametric(&self) -> Option<&Parametric> {
        if let Renderer::Parametric(renderer) = &self.renderer { Some(renderer) } else { None }
    }

    pub fn parametric_mut(&mut self) -> Option<&mut Parametric> {
        if let Renderer::Parametric(renderer) = &mut self.renderer { Some(renderer) } else { None }
    }
}

impl Processor for EarStage {
    fn inputs(&self) -> usize {
        self.renderer.processor().inputs().max(channel_count(self.order))
    }

    fn outputs(&self) -> usize {
        2
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        process_beside(&mut self.room, channels, |channels| self.renderer.processor_mut().process(channels));
    }

    fn latency_samples(&self) -> usize {
        self.renderer.processor().latency_samples()
    }

    fn tail_samples(&self) -> usize {
        let room_samples = self.room.as_ref().map_or(0, |room| room.path.tail_samples());
        self.renderer.processor().tail_samples().max(room_samples)
    }

    fn reset(&mut self) {
        self.renderer.processor_mut().reset();
        self.room.iter_mut().for_each(Beside::reset);
    }
}
