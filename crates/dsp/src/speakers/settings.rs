//! What the user chooses about a loudspeaker decoder.

use std::f64::consts::PI;

use crate::catalog::choice;

/// Where hearing passes from velocity cues to energy cues (Jot et al. 1999, §1.2.2).
pub const CROSSOVER_HZ: f32 = 700.0;

choice! {
    /// How the decoding matrix is found.
    pub enum Method {
        /// Virtual microphones for a pair, mode matching for a regular layout, and otherwise AllRAD,
        /// optimised for even loudness and true directions.
        Auto = "auto" "Auto",
        /// A beam toward each loudspeaker (Malham).
        Sampling = "sampling" "Sampling",
        /// The regularised pseudo-inverse (Jot et al. 1999, eq. 14).
        ModeMatching = "mode-matching" "Mode matching",
        /// The same loudness in every direction (Zotter, Pomberger & Noisternig 2012).
        EnergyPreserving = "energy-preserving" "Energy-preserving",
        /// A dense virtual layout, panned onto the real one by VBAP (Zotter & Frank 2012).
        Allrad = "allrad" "AllRAD",
        /// The decoder that came with the layout, or Auto if none did.
        File = "file" "The file's own",
    }
}

choice! {
    /// How the higher degrees are tapered (Jot et al. 1999, Table 1).
    pub enum Weights {
        /// Basic below the crossover and max-rE above.
        DualBand = "dual-band" "Dual-band",
        /// No taper: the velocity vector has length 1.
        Basic = "basic" "Basic",
        /// The longest energy vector.
        MaxRe = "max-re" "Max-rE",
        /// No loudspeaker in opposite phase, for a large audience.
        InPhase = "in-phase" "In-phase",
    }
}

impl Weights {
    /// The gain of each degree from 0 to `order` (Daniel 2001). `DualBand` gives its upper band.
    pub(super) fn by_degree(self, order: usize, circular: bool) -> Vec<f64> {
        let factorial = |n: usize| (1..=n).product::<usize>() as f64;
        let extra = usize::from(!circular);
        let gain = |degree: usize| match self {
            Self::Basic => 1.0,
            Self::InPhase => {
                factorial(order) * factorial(order + extra)
                    / (factorial(order + degree + extra) * factorial(order - degree))
            }
            _ if circular => (degree as f64 * PI / (2 * order + 2) as f64).cos(),
            _ => legendre(degree, largest_legendre_root(order + 1)),
        };
        (0..=order).map(gain).collect()
    }
}

fn legendre(degree: usize, x: f64) -> f64 {
    let step =
        |(before, now): (f64, f64), n: f64| (now, ((2.0 * n + 1.0) * x * now - n * before) / (n + 1.0));
    (0..degree).map(|n| n as f64).fold((0.0, 1.0), step).1
}

/// Newton's method, from the estimate of Zotter & Frank 2012.
fn largest_legendre_root(degree: usize) -> f64 {
    let n = degree as f64;
    (0..4).fold((137.9f64.to_radians() / (n + 0.51)).cos(), |x, _| {
        x - legendre(degree, x) * (x * x - 1.0) / (n * (x * legendre(degree, x) - legendre(degree - 1, x)))
    })
}

/// A coincident pair of virtual microphones, which `Auto` uses for two loudspeakers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Microphones {
    /// The angle between them, 0 to 180°.
    pub angle_deg: f32,
    /// 0 is omnidirectional, 0.5 cardioid and 1 figure-of-eight.
    pub pattern: f32,
    /// Scales L − R by 0.7 above the crossover, so that high and low frequencies agree on a position
    /// (Malham, §4.2.1).
    pub sine_law_correction: bool,
}

impl Default for Microphones {
    /// Back-to-back cardioids: they hear every direction, and sum to W.
    fn default() -> Self {
        Self { angle_deg: 180.0, pattern: 0.5, sine_law_correction: false }
    }
}

/// Everything about decoding to a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// How the matrix is found.
    pub method: Method,
    /// How its higher degrees are tapered.
    pub weights: Weights,
    /// Where the two bands meet. A decoder from a file keeps its own.
    pub crossover_hz: f32,
    /// Makes the gains of the basic band sum to 1, and not their squares (Jot et al. 1999, eq. 3). Right
    /// for one listener in a dead room.
    pub amplitude_normalised: bool,
    /// The pair for two loudspeakers.
    pub microphones: Microphones,
    /// Undoes the bass boost that the loudspeakers' curved wavefronts give each degree (Daniel 2003).
    pub near_field: bool,
    /// Delays and attenuates the nearer loudspeakers to match the farthest.
    pub align_distances: bool,
    /// Sends what is below this frequency to the subwoofers, if the layout has any.
    pub bass_crossover_hz: Option<f32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            weights: Weights::DualBand,
            crossover_hz: CROSSOVER_HZ,
            amplitude_normalised: false,
            microphones: Microphones::default(),
            near_field: false,
            align_distances: true,
            bass_crossover_hz: None,
        }
    }
}
