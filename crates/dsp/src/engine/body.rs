//! The renderer in the middle of an engine, for each route.

use super::field_chain::FieldChain;
use super::plan::Route;
use super::{Kind, Plan, Spec};
use crate::ears::plain_stereo;
use crate::input::OrderFollower;
use crate::panning::{Bed, Renderer};
use crate::{Processor, codecs};

pub(super) enum Body {
    Field(Box<OrderFollower<FieldChain>>),
    Bed(Box<Bed>),
    Sources(Box<Renderer>),
    Fixed(Box<dyn Processor>),
}

impl Body {
    pub fn new(spec: &Spec, plan: &Plan) -> Self {
        match &plan.route {
            Route::Field(..) => {
                let chains = plan.steps.iter().map(|(order, way)| FieldChain::new(*order, way, spec));
                Self::Field(Box::new(OrderFollower::new(chains.collect(), spec.rate_hz)))
            }
            Route::Bed(layout) => Self::Bed(Box::new(Bed::new(layout, spec.setup()))),
            Route::Downmix(layout) => Self::Fixed(Box::new(plain_stereo::of_bed(layout))),
            Route::BinauralB if spec.output.kind() == Kind::TransauralQuad => {
                Self::Fixed(Box::new(codecs::binaural_b_front_and_rear(&spec.head())))
            }
            Route::BinauralB => Self::Fixed(Box::new(codecs::binaural_b_decoder(&spec.head()))),
            Route::Sources(setup) => Self::Sources(Box::new(Renderer::new(setup))),
        }
    }

    /// The crosstalk canceller that must follow it. A [`Renderer`] has its own.
    pub fn canceller(&self, spec: &Spec) -> Option<Box<dyn Processor>> {
        match (self, spec.output.kind()) {
            (Self::Bed(_) | Self::Sources(_), _) => None,
            (_, Kind::Transaural) => Some(Box::new(codecs::transaural(&spec.head(), spec.span_deg))),
            (_, Kind::TransauralQuad) => Some(Box::new(codecs::transaural_quad(&spec.head(), spec.span_deg))),
            _ => None,
        }
    }

    /// The chain that takes a field now.
    pub fn current(&self) -> Option<&FieldChain> {
        if let Self::Field(chains) = self { Some(chains.current()) } else { None }
    }

    /// A field's chains, from the lowest order up.
    pub fn chains(&self) -> impl Iterator<Item = &FieldChain> {
        if let Self::Field(chains) = self { Some(chains.each()) } else { None }.into_iter().flatten()
    }

    pub fn chains_mut(&mut self) -> impl Iterator<Item = &mut FieldChain> {
        if let Self::Field(chains) = self { Some(chains.each_mut()) } else { None }.into_iter().flatten()
    }

    pub fn processor(&self) -> &dyn Processor {
        match self {
            Self::Field(chains) => chains,
            Self::Bed(bed) => &bed.renderer,
            Self::Sources(renderer) => renderer,
            Self::Fixed(processor) => processor,
        }
    }

    pub fn processor_mut(&mut self) -> &mut dyn Processor {
        match self {
            Self::Field(chains) => chains,
            Self::Bed(bed) => &mut bed.renderer,
            Self::Sources(renderer) => renderer,
            Self::Fixed(processor) => processor,
        }
    }
}
