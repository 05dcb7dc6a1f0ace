//! Improves a decoder on the high-frequency criteria, which have no closed form for an irregular layout
//! (Jot et al. 1999, end of §1.3.2).

use std::collections::VecDeque;

use glam::{DVec3, Vec3};
use nalgebra::DMatrix;

use super::basis::{Basis, ambix};
use super::goals::{Goals, HOLE_WEIGHT};

/// The cost of each fault. A loudness error of 0.5 dB, a direction error of 3°, an energy vector
/// shorter by 0.013 and 7 % of the energy in opposite phase all cost about the same.
const LOUDNESS: f64 = 1.0;
const DIRECTION: f64 = 5.0;
const SHARPNESS: f64 = 1.0;
const OPPOSITE_PHASE: f64 = 0.2;

/// A source at a loudspeaker reaches it with at least this share of any other's gain. The criteria alone
/// silence one whose neighbours give as long an energy vector as the order can.
const OWN_SHARE: f64 = 0.55;
/// The same for a loudspeaker straight ahead, which is there to hold dialogue in place.
const CENTRE_SHARE: f64 = 1.05;
/// The cost of falling short of those.
const NEGLECT: f64 = 5.0;

const STEPS: usize = 60;
const REMEMBERED_STEPS: usize = 6;

/// Improves an AmbiX `decoder` of unit energy.
pub(super) fn optimise(decoder: &DMatrix<f64>, goals: &Goals, order: usize) -> DMatrix<f64> {
    let basis = Basis { order, circular: false };
    let problem = Problem::new(basis, goals);
    // Orthonormal harmonics condition the descent better than AmbiX does.
    let scales = basis.to_ambix(&DMatrix::repeat(1, (order + 1).pow(2), 1.0));
    let start = DMatrix::from_fn(decoder.nrows(), scales.ncols(), |row, acn| {
        decoder.get((row, acn)).map_or(0.0, |gain| gain / scales[acn])
    });
    let criteria = |decoder: &DMatrix<f64>| problem.evaluate(decoder);
    let mut best = descend(start.clone(), criteria);
    if problem.neglect(&best).0 > 0.0 {
        best = descend(start, |decoder| {
            let ((cost, slope), (neglect, its_slope)) = (criteria(decoder), problem.neglect(decoder));
            (cost + neglect, slope + its_slope)
        });
    }
    basis.to_ambix(&best)
}

/// Limited-memory BFGS. `evaluate` gives the cost and its gradient.
fn descend(mut here: DMatrix<f64>, evaluate: impl Fn(&DMatrix<f64>) -> (f64, DMatrix<f64>)) -> DMatrix<f64> {
    let (mut cost, mut slope) = evaluate(&here);
    let mut history = VecDeque::new();
    'descent: for _ in 0..STEPS {
        let mut step = newton_step(&slope, &history);
        for _ in 0..12 {
            let there = &here + &step;
            let (new_cost, new_slope) = evaluate(&there);
            if new_cost < cost + 1e-4 * slope.dot(&step) {
                let turn = &new_slope - &slope;
                if turn.dot(&step) > 0.0 {
                    history.push_front((step, turn));
                    history.truncate(REMEMBERED_STEPS);
                }
                (here, cost, slope) = (there, new_cost, new_slope);
                continue 'descent;
            }
            step *= 0.3;
        }
        break;
    }
    here
}

/// The two-loop recursion (Nocedal 1980). `history` holds steps and changes of slope, newest first.
fn newton_step(slope: &DMatrix<f64>, history: &VecDeque<(DMatrix<f64>, DMatrix<f64>)>) -> DMatrix<f64> {
    let mut result = -slope;
    let mut amounts = Vec::new();
    for (step, turn) in history {
        let amount = step.dot(&result) / step.dot(turn);
        result -= turn * amount;
        amounts.push(amount);
    }
    result *= history.front().map_or(0.05, |(step, turn)| step.dot(turn) / turn.norm_squared());
    for ((step, turn), amount) in history.iter().zip(amounts).rev() {
        result += step * (amount - turn.dot(&result) / step.dot(turn));
    }
    result
}

/// A mirror that maps the layout onto itself: each loudspeaker's image, and each harmonic's sign.
struct Symmetry {
    images: Vec<usize>,
    signs: Vec<f64>,
}

impl Symmetry {
    fn find(speakers: &[Vec3], axis: Vec3) -> Option<Self> {
        let image =
            |speaker: &Vec3| speakers.iter().position(|other| other.distance(speaker.reflect(axis)) < 1e-4);
        let probe = Vec3::new(0.37, 0.59, 0.71).normalize();
        let signs = ambix(probe)
            .into_iter()
            .zip(ambix(probe.reflect(axis)))
            .map(|(a, b)| f64::from((a * b).signum()));
        Some(Self { images: speakers.iter().map(image).collect::<Option<_>>()?, signs: signs.collect() })
    }
}

struct Problem<'a> {
    goals: &'a Goals,
    speakers: Vec<DVec3>,
    encoded: DMatrix<f64>,
    encoded_transposed: DMatrix<f64>,
    /// The harmonics of each loudspeaker's direction.
    at_speakers: DMatrix<f64>,
    symmetries: Vec<Symmetry>,
}

impl<'a> Problem<'a> {
    fn new(basis: Basis, goals: &'a Goals) -> Self {
        let encoded = basis.sample(goals.points.iter().map(|goal| goal.direction));
        Self {
            goals,
            speakers: goals.speakers.iter().map(|speaker| speaker.as_dvec3()).collect(),
            encoded_transposed: encoded.transpose(),
            encoded,
            at_speakers: basis.sample(goals.speakers.iter().copied()),
            symmetries: Vec3::AXES
                .into_iter()
                .filter_map(|axis| Symmetry::find(&goals.speakers, axis))
                .collect(),
        }
    }

    /// The cost and its gradient.
    fn evaluate(&self, decoder: &DMatrix<f64>) -> (f64, DMatrix<f64>) {
        let mut gains = decoder * &self.encoded;
        let mut cost = 0.0;
        for (goal, gains) in
            self.goals.points.iter().zip(gains.as_mut_slice().chunks_mut(self.speakers.len()))
        {
            let (mut energy, mut opposed, mut vector) = (1e-9, 0.0, DVec3::ZERO);
            for (gain, speaker) in gains.iter().zip(&self.speakers) {
                energy += gain * gain;
                opposed += gain.min(0.0).powi(2);
                vector += speaker * (gain * gain);
            }
            // Eq. 4, whose q should read g₁², g₂², and so on.
            let vector = vector / energy;
            let reachable = goal.reachable.as_dvec3();
            let aim = reachable.normalize_or_zero();
            let (aside, astray) = (vector - aim * vector.dot(aim), vector - reachable);
            let hole = HOLE_WEIGHT * goal.uncovered;
            // The fourth power keeps even a hole from straying far in level.
            let (weight, level) = (goal.covered + hole, energy.ln());
            cost += goal.covered * (DIRECTION * aside.length_squared() + SHARPNESS * (1.0 - vector.dot(aim)))
                + hole * DIRECTION * astray.length_squared()
                + weight * (LOUDNESS * (level.powi(2) + 2.0 * level.powi(4)) + OPPOSITE_PHASE * opposed);

            let by_vector =
                (aside * 2.0 * DIRECTION - aim * SHARPNESS) * goal.covered + astray * 2.0 * hole * DIRECTION;
            let common = weight * LOUDNESS * (2.0 * level + 8.0 * level.powi(3)) - by_vector.dot(vector);
            let scale = 2.0 / energy;
            for (gain, speaker) in gains.iter_mut().zip(&self.speakers) {
                *gain = scale * *gain * (common + by_vector.dot(*speaker))
                    + 2.0 * weight * OPPOSITE_PHASE * gain.min(0.0);
            }
        }
        (cost, self.symmetric(gains * &self.encoded_transposed))
    }

    /// The cost of loudspeakers that play too little of a source in their own direction, and its gradient.
    fn neglect(&self, decoder: &DMatrix<f64>) -> (f64, DMatrix<f64>) {
        let gains = decoder * &self.at_speakers;
        let (mut cost, mut slope) = (0.0, DMatrix::<f64>::zeros(gains.nrows(), gains.ncols()));
        for (own, speaker) in self.speakers.iter().enumerate() {
            let share = if speaker.x > 0.999 { CENTRE_SHARE } else { OWN_SHARE };
            for other in (0..self.speakers.len()).filter(|&other| other != own) {
                let lack = (share * gains[(other, own)] - gains[(own, own)]).max(0.0);
                cost += NEGLECT * lack * lack;
                slope[(other, own)] += 2.0 * NEGLECT * lack * share;
                slope[(own, own)] -= 2.0 * NEGLECT * lack;
            }
        }
        (cost, self.symmetric(slope * self.at_speakers.transpose()))
    }

    /// Rounding must not grow into an asymmetry.
    fn symmetric(&self, slope: DMatrix<f64>) -> DMatrix<f64> {
        self.symmetries.iter().fold(slope, |slope, Symmetry { images, signs }| {
            slope.map_with_location(|row, acn, value| 0.5 * (value + signs[acn] * slope[(images[row], acn)]))
        })
    }
}
