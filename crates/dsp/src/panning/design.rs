//! All that depends on the target: how sources reach the main bus, and how that becomes the output.

use glam::Vec3;
use nalgebra::DMatrix;

use super::Setup;
use super::ambisonic::{self, AmbisonicPan};
use super::binaural::{self, BinauralPan};
use super::ear_filters::EarFilters;
use super::ears::Ears;
use super::loudspeakers::{self, LoudspeakerPan};
use crate::frames::{Bus, Frame, LowPass, Matrix, Motion};
use crate::harmonics::Convention;
use crate::room::MAX_FOCUS;
use crate::simd::*;
use crate::{Processor, Series, Target, speakers};

/// A source's smoothed controls in one frame.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    /// A unit vector.
    pub direction: Vec3,
    pub distance_m: f32,
    pub divergence_rad: f32,
    /// sin θ / θ, and 1 less that, which is precise where the focus is nearly 1.
    pub focus: f32,
    pub blur: f32,
    pub gain: f32,
    /// How much of it takes the standard bus, from 0 to 1.
    pub standard_share: f32,
    pub motion: Motion,
}

impl Aim {
    /// The field's directions are too far apart for a narrow source. So a source is a point and a cap,
    /// whose energy vectors sum to its own. These are their amplitudes, and the cap's vector.
    #[inline(always)]
    pub fn point_and_cap(&self) -> (f32, f32, Vec3) {
        if self.blur == 0.0 {
            return (1.0, 0.0, self.direction);
        }
        let cap_focus = MAX_FOCUS * self.focus;
        let [point, cap] =
            [self.focus - cap_focus, self.blur].map(|energy| (energy / (1.0 - cap_focus)).sqrt());
        (point, cap, self.direction * cap_focus)
    }
}

/// One source's way into the main bus and the diffuse bus.
pub enum Pan {
    Ambisonic(AmbisonicPan),
    /// The same gains at each ear.
    BinauralB(AmbisonicPan, Ears, crate::hrtf::Hrtf),
    Loudspeakers(LoudspeakerPan),
    Binaural(BinauralPan),
}

impl Pan {
    /// The ears' delays, which must be given each frame before [`mix`](Self::mix).
    #[inline(always)]
    pub fn ears(&mut self) -> Option<&mut Ears> {
        match self {
            Self::BinauralB(_, ears, _) | Self::Binaural(BinauralPan { ears, .. }) => Some(ears),
            _ => None,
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
            Self::Ambisonic(AmbisonicPan { direct, spread, .. })
            | Self::Loudspeakers(LoudspeakerPan { direct, spread, .. }) => {
                direct.mix(simd, input, main, 0);
                spread.mix(simd, input, diffuse, 0);
            }
            Self::BinauralB(pan, ears, _) => {
                for (ear, frame) in ears.read(simd).iter().enumerate() {
                    pan.direct.mix(simd, frame, main, 4 * ear);
                }
                pan.spread.mix(simd, input, diffuse, 0);
            }
            Self::Binaural(pan) => pan.mix(simd, input, main, diffuse),
        }
    }
}

/// What is done to the main bus once the sources are in it.
pub enum Finish {
    Nothing,
    /// The second half of the rows holds the bass's gains less the treble's, and is added through these.
    Crossover(Vec<LowPass>, f32),
    Ears(EarFilters),
}

pub struct Design {
    /// Makes each source's [`Pan`].
    pub pan: Box<dyn Fn() -> Pan>,
    pub main_rows: usize,
    pub diffuse_rows: usize,
    pub field_directions: usize,
    pub outlet: Outlet,
}

/// The way from the buses to the output.
pub struct Outlet {
    /// From the decorrelators, and from the rooms' field, to the main bus.
    pub diffuse: Matrix,
    pub field: Matrix,
    /// The rows of the main bus that an LFE channel goes to, with their gains.
    pub effects: Vec<(usize, f32)>,
    pub finish: Finish,
    /// The row and the gain of each channel that leaves the bus.
    pub routes: Vec<(usize, f32)>,
    /// Turns those channels into the target's.
    pub last: Option<Box<dyn Processor>>,
    pub tail_samples: usize,
}

impl Design {
    pub fn new(setup: &Setup) -> Self {
        let through = |mut design: Self, last: Box<dyn Processor>| {
            design.outlet.last = Some(last);
            design
        };
        match &setup.target {
            Target::Ambisonics { order, convention } => ambisonic::design(*order, *convention),
            Target::Binaural => binaural::design(setup),
            Target::BinauralB => ambisonic::binaural_b_design(setup.head()),
            Target::Speakers(layout) => through(
                loudspeakers::design(layout, setup.law, setup.rate_hz),
                Box::new(speakers::Alignment::new(layout, &speakers::Settings::default(), setup.rate_hz)),
            ),
            Target::Uhj => through(
                ambisonic::design(1, Convention::AmbiX),
                Box::new(speakers::uhj_encoder(setup.rate_hz)),
            ),
            Target::Transaural => through(
                binaural::design(setup),
                Box::new(speakers::transaural(&setup.head(), setup.span_deg)),
            ),
            Target::TransauralQuad => {
                let head = setup.head();
                let halves = Box::new(speakers::binaural_b_front_and_rear(&head));
                let cancellers = Box::new(speakers::transaural_quad(&head, setup.span_deg));
                through(ambisonic::binaural_b_design(head), Box::new(Series::new(vec![halves, cancellers])))
            }
        }
    }
}

/// The matrix nearest to `gains` whose rows are orthogonal and have unit length. Incoherent signals of
/// equal level stay so through it.
pub fn orthonormal_rows(gains: DMatrix<f64>) -> DMatrix<f64> {
    let parts = gains.clone().svd(true, true);
    parts.u.zip(parts.v_t).map_or(gains, |(u, v_t)| u * v_t)
}
