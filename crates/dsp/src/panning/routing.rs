//! Chooses the panner and the buses for a target.

use super::Setup;
use super::aim::Aim;
use super::ambisonic::{self, AmbisonicPan};
use super::binaural::{self, BinauralPan};
use super::itd::InterauralDelay;
use super::loudspeakers::{self, LoudspeakerPan};
use super::outlet::Buses;
use crate::harmonics::Convention;
use crate::hrtf::Hrtf;
use crate::primitives::simd::*;
use crate::primitives::{Bus, Frame};
use crate::{Processor, Series, Target, codecs, speakers};

/// One source's way into the main bus and the diffuse bus.
pub enum Pan {
    Ambisonic(AmbisonicPan),
    /// The same gains at each ear.
    BinauralB(AmbisonicPan, InterauralDelay, Hrtf),
    Loudspeakers(LoudspeakerPan),
    Binaural(BinauralPan),
}

impl Pan {
    /// The ears' delays, which must be given each frame before [`mix`](Self::mix).
    #[inline(always)]
    pub fn ears(&mut self) -> Option<&mut InterauralDelay> {
        match self {
            Self::BinauralB(_, ears, _) | Self::Binaural(BinauralPan { ears, .. }) => Some(ears),
            _ => None,
        }
    }

    /// Moves on a frame, and returns whether it would ring on without input.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        self.ears().into_iter().for_each(|ears| ears.line.advance());
        if let Self::Binaural(BinauralPan { tails: Some(tails), .. }) = self {
            tails.advance();
        }
        if let Self::Loudspeakers(pan) = self { pan.advance() } else { false }
    }

    pub fn clear(&mut self) {
        self.ears().into_iter().for_each(|ears| ears.line.clear());
        if let Self::Loudspeakers(pan) = self {
            pan.clear();
        }
    }

    #[inline(always)]
    pub fn aim(&mut self, aim: &Aim) {
        match self {
            Self::Ambisonic(pan) => pan.aim(aim),
            Self::BinauralB(pan, ears, head) => {
                pan.aim(aim);
                ears.aim(head.interaural_delay_samples(aim.direction) * aim.focus, aim.motion);
            }
            Self::Loudspeakers(pan) => pan.aim(aim),
            Self::Binaural(pan) => pan.aim(aim),
        }
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&mut self, simd: S, input: &Frame, main: &mut Bus, diffuse: &mut Bus) {
        match self {
            Self::Ambisonic(AmbisonicPan { direct, spread, .. }) => {
                direct.mix(simd, input, main, 0);
                spread.mix(simd, input, diffuse, 0);
            }
            Self::BinauralB(pan, ears, _) => {
                for (ear, frame) in ears.read(simd).iter().enumerate() {
                    pan.direct.mix(simd, frame, main, 4 * ear);
                }
                pan.spread.mix(simd, input, diffuse, 0);
            }
            Self::Loudspeakers(pan) => pan.mix(simd, input, main, diffuse),
            Self::Binaural(pan) => pan.mix(simd, input, main, diffuse),
        }
    }
}

pub struct Routing {
    /// Makes each source's [`Pan`].
    pub pan: Box<dyn Fn() -> Pan>,
    pub buses: Buses,
}

impl Routing {
    pub fn new(setup: &Setup) -> Self {
        let rate_hz = setup.rate_hz;
        match &setup.target {
            &Target::Ambisonics { order, convention } => {
                Self::of(ambisonic::design(order, convention), Pan::Ambisonic)
            }
            Target::Binaural => Self::of(binaural::design(setup), Pan::Binaural),
            Target::BinauralB => Self::binaural_b(setup.head()),
            Target::Speakers(layout) => {
                let routing = Self::of(loudspeakers::design(layout, setup.law, rate_hz), Pan::Loudspeakers);
                let alignment = speakers::Alignment::new(layout, &speakers::Settings::default(), rate_hz);
                if setup.aligns_speakers { routing.through(alignment) } else { routing }
            }
            Target::Uhj => Self::of(ambisonic::design(1, Convention::AmbiX), Pan::Ambisonic)
                .through(codecs::uhj_encoder(rate_hz)),
            Target::Transaural => Self::of(binaural::design(setup), Pan::Binaural)
                .through(codecs::transaural(&setup.head(), setup.span_deg)),
            Target::TransauralQuad => {
                let head = setup.head();
                let halves = Box::new(codecs::binaural_b_front_and_rear(&head));
                let cancellers = Box::new(codecs::transaural_quad(&head, setup.span_deg));
                Self::binaural_b(head).through(Series::new(vec![halves, cancellers]))
            }
        }
    }

    fn of<P>((buses, make): (Buses, impl Fn() -> P + 'static), wrap: impl Fn(P) -> Pan + 'static) -> Self {
        Self { pan: Box::new(move || wrap(make())), buses }
    }

    /// First order at each ear, after that ear's delay (Jot et al. 1999, §2.3).
    fn binaural_b(head: Hrtf) -> Self {
        let mut buses = ambisonic::repeated(1, 2);
        buses.outlet.tail_samples = 2 * InterauralDelay::middle_samples(head.rate_hz()) + 2;
        let pan =
            move || Pan::BinauralB(AmbisonicPan::new(1), InterauralDelay::new(head.rate_hz()), head.clone());
        Self { pan: Box::new(pan), buses }
    }

    fn through(mut self, last: impl Processor + 'static) -> Self {
        self.buses.outlet.last = Some(Box::new(last));
        self
    }
}
