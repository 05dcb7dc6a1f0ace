//! Channel elements: their loudspeakers, and the de-mixing of their layers (§3.6.2, §7.2).

use std::f32::consts::FRAC_1_SQRT_2;

use wavepair_formats::{Error, Result};

use super::Place;
use super::gain::decibels;
use super::recon_gain::ReconGain;
use crate::bytes::Fields;
use crate::routing::Routing;

/// The surround and top channels of `loudspeaker_layout` 0 to 9. The last is binaural.
const LAYOUTS: [(u8, u8); 10] =
    [(1, 0), (2, 0), (5, 0), (5, 2), (5, 4), (7, 0), (7, 2), (7, 4), (3, 2), (2, 0)];
const BINAURAL: u8 = 9;
const EXPANDED: u8 = 15;

type AnglesDeg = (f32, f32);

/// The left loudspeakers of each `expanded_loudspeaker_layout`'s pairs, and its single ones.
#[rustfmt::skip]
const EXPANDED_LAYOUTS: [(&[AnglesDeg], &[Place]); 13] = [
    (&[], &[None]), (&[(110.0, 0.0)], &[]), (&[(90.0, 0.0)], &[]), (&[(135.0, 0.0)], &[]),
    (&[(45.0, 30.0)], &[]), (&[(135.0, 30.0)], &[]), (&[(45.0, 30.0), (135.0, 30.0)], &[]),
    (&[(30.0, 0.0)], &[CENTRE]),
    (&[(30.0, 0.0), (60.0, 0.0), (90.0, 0.0), (135.0, 0.0), (45.0, 30.0), (90.0, 30.0), (135.0, 30.0)], &[CENTRE, None]),
    (&[(60.0, 0.0)], &[]), (&[(90.0, 0.0)], &[]), (&[(90.0, 30.0)], &[]),
    (&[(45.0, 30.0), (90.0, 30.0), (135.0, 30.0)], &[]),
];
const CENTRE: Place = Some((0.0, 0.0));

/// α, β, γ and δ of the three de-mixing modes.
const MODES: [[f32; 4]; 3] = [[1.0, 1.0, 0.707, 0.707], [0.707; 4], [1.0, 0.866, 0.866, 0.866]];
/// How much of the surrounds is in the tops of 3.1.2.
#[expect(clippy::approx_constant, reason = "0.4342 is the specification's, and no logarithm")]
const WEIGHTS: [f32; 11] = [0.0, 0.0179, 0.0391, 0.0658, 0.1038, 0.25, 0.3962, 0.4342, 0.4609, 0.4821, 0.5];

/// A channel, as gains on the decoded ones.
type Blend = [f32; 16];
type Pair = [Blend; 2];

#[derive(Clone, Copy)]
struct Layer {
    surround: u8,
    top: u8,
    /// Which channels were turned down against clipping, and the gain that undoes it.
    gain_flags: u8,
    gain: f32,
}

#[derive(Clone, Default)]
pub struct Layers {
    layers: Vec<Layer>,
    expanded: Option<usize>,
    pub binaural: bool,
    recon_gain: Option<ReconGain>,
    demixing_id: Option<usize>,
    mode: usize,
    weight: usize,
    /// Where the blocks have moved the weight, which starts at 0 whatever the default.
    moved_weight: usize,
}

impl Layers {
    /// Also gives each substream's channel count. `demixing` is the parameter's ID and its default.
    pub fn read(
        body: &mut Fields,
        demixing: Option<(usize, [u8; 2])>,
        recon_gain_id: Option<usize>,
    ) -> Result<Option<(Self, Vec<usize>)>> {
        let (mut all, mut widths) = (Self::default(), Vec::new());
        all.recon_gain = recon_gain_id.map(ReconGain::new);
        if let Some((id, [mode, weight])) = demixing {
            (all.demixing_id, all.mode, all.weight) =
                (Some(id), usize::from(mode >> 5), usize::from(weight >> 4));
        }
        let count = body.u8()? >> 5;
        for _ in 0..count {
            let [first, streams, coupled] = body.array()?;
            let (gain_flags, gain_db) =
                if first & 8 != 0 { (body.u8()? >> 2, decibels(body)?) } else { (0, 0.0) };
            widths.extend((0..streams).map(|index| 1 + usize::from(index < coupled)));
            all.binaural = first >> 4 == BINAURAL;
            all.recon_gain.iter_mut().for_each(|gain| gain.layers += usize::from(first & 4 != 0));
            if first >> 4 == EXPANDED && count == 1 {
                all.expanded = Some(body.u8()?.into());
                break;
            }
            let Some(&(surround, top)) = LAYOUTS.get(usize::from(first >> 4)) else { return Ok(None) };
            if all.layers.last().is_some_and(|last| last.surround > surround || last.top > top) {
                return Err(Error::damaged("the layers of an IAMF element do not grow"));
            }
            all.layers.push(Layer { surround, top, gain_flags, gain: 10f32.powf(gain_db / 20.0) });
        }
        if all.expanded >= Some(EXPANDED_LAYOUTS.len()) {
            return Ok(None);
        }
        if all.channels().len() != widths.iter().sum::<usize>() {
            return Err(Error::damaged("an IAMF element's substreams do not fill its layout"));
        }
        Ok(Some((all, widths)))
    }

    /// Takes a parameter block, if it is this element's de-mixing mode or recon gains.
    pub fn update(&mut self, id: usize, mut body: Fields) -> Result<()> {
        if self.demixing_id == Some(id) {
            self.mode = usize::from(body.u8()? >> 5);
            self.moved_weight =
                self.moved_weight.saturating_add_signed(if self.mode < 4 { -1 } else { 1 }).min(10);
            self.weight = self.moved_weight;
        }
        self.recon_gain
            .iter_mut()
            .filter(|gain| gain.parameter_id == id)
            .try_for_each(|gain| gain.update(body))
    }

    pub fn places(&self) -> Vec<Place> {
        self.channels().into_iter().map(|(place, _)| place).collect()
    }

    /// Turns a frame of the decoded channels into those of [`places`](Self::places).
    pub fn demix(&mut self, decoded: &[&Vec<f32>]) -> Vec<Vec<f32>> {
        let (places, blends): (Vec<Place>, Vec<Blend>) = self.channels().into_iter().unzip();
        let mut planes = vec![Vec::new(); places.len()];
        Routing::from_fn(places.len(), places.len(), |output, input| blends[output][input])
            .apply(decoded, &mut planes);
        self.recon_gain.iter_mut().for_each(|gain| gain.apply(&places, &mut planes));
        planes
    }

    fn channels(&self) -> Vec<(Place, Blend)> {
        if let Some(index) = self.expanded {
            let (pairs, singles) = EXPANDED_LAYOUTS[index];
            let places = pairs.iter().flat_map(|&left| both_sides(left)).chain(singles.iter().copied());
            return places.enumerate().map(|(index, place)| (place, decoded(index, 1.0))).collect();
        }
        let mut state = Demixer::default();
        let (mode, weight) = (MODES[(self.mode % 4).min(2)], WEIGHTS[self.weight.min(10)]);
        self.layers.iter().for_each(|layer| state.add(layer, mode, weight));
        state.channels()
    }
}

fn both_sides((azimuth, elevation): (f32, f32)) -> [Place; 2] {
    [Some((azimuth, elevation)), Some((-azimuth, elevation))]
}

fn decoded(index: usize, gain: f32) -> Blend {
    std::array::from_fn(|input| if input == index { gain } else { 0.0 })
}

/// (a − k·b) / divisor
fn less(a: Pair, k: f32, b: Pair, divisor: f32) -> Pair {
    [0, 1].map(|side| std::array::from_fn(|input| (a[side][input] - k * b[side][input]) / divisor))
}

/// The layout so far.
#[derive(Default)]
struct Demixer {
    surround: u8,
    top: u8,
    used: usize,
    front: Pair,
    side: Pair,
    rear: Pair,
    top_front: Pair,
    top_rear: Pair,
    centre: Blend,
    lfe: Blend,
}

impl Demixer {
    fn add(&mut self, layer: &Layer, [alpha, beta, gamma, delta]: [f32; 4], weight: f32) {
        const FRONT: u8 = 5;
        const SURROUND: u8 = 3;
        const TOP: u8 = 1;
        const UNSCALED: u8 = 7;
        let (had, had_top, used) = (self.surround, self.top, &mut self.used);
        // `bit` is the channel's place among the gain flags.
        let mut one = |present: bool, bit: u8| {
            *used += usize::from(present);
            present
                .then(|| decoded(*used - 1, if layer.gain_flags >> bit & 1 == 1 { layer.gain } else { 1.0 }))
        };
        let mut pair = |present: bool, bit: u8| one(present, bit).zip(one(present, bit - 1)).map(Pair::from);
        let (is_first, passes) = (had == 0, |count: u8| had < count && count <= layer.surround);

        // A channel group's order (§3.6.3.3).
        let front = pair(if is_first { passes(2) } else { passes(5) }, FRONT);
        let side = pair(passes(7), UNSCALED);
        let rear = pair(is_first && passes(5), SURROUND);
        let top_front = pair(layer.top > had_top, TOP);
        let top_rear = pair(layer.top == had_top + 4, UNSCALED);
        let (centre, lfe) = (one(passes(3), UNSCALED), one(passes(3), UNSCALED));
        let lone = one(if is_first { layer.surround == 1 } else { passes(2) }, FRONT);

        (self.centre, self.lfe) = (centre.unwrap_or(self.centre), lfe.unwrap_or(self.lfe));
        self.side = side.unwrap_or(self.side);
        if is_first {
            (self.front, self.rear) =
                (front.or(lone.map(|mono| [mono; 2])).unwrap_or_default(), rear.unwrap_or_default());
        } else {
            if let Some(left) = lone {
                self.front = [left, less(self.front, 0.5, [left; 2], 0.5)[1]];
            }
            if passes(3) {
                self.front = less(self.front, FRAC_1_SQRT_2, [self.centre; 2], 1.0);
            }
            if let Some(front) = front {
                (self.rear, self.front) = (less(self.front, 1.0, front, delta), front);
                if had_top > 0 {
                    self.top_front = less(self.top_front, weight * delta, self.rear, 1.0);
                }
            }
            if passes(7) {
                self.rear = less(self.rear, alpha, self.side, beta);
            }
        }
        if let Some(top_front) = top_front {
            self.top_rear = top_rear.unwrap_or(less(self.top_front, 1.0, top_front, gamma));
            self.top_front = top_front;
        }
        (self.surround, self.top) = (layer.surround, layer.top);
    }

    fn channels(&self) -> Vec<(Place, Blend)> {
        let (front_deg, rear_deg) = if self.surround == 5 { (30.0, 110.0) } else { (45.0, 135.0) };
        let pairs = [
            (self.surround >= 2, (30.0, 0.0), self.front),
            (self.surround == 7, (90.0, 0.0), self.side),
            (self.surround >= 5, (rear_deg, 0.0), self.rear),
            (self.top >= 2, (front_deg, 30.0), self.top_front),
            (self.top == 4, (rear_deg, 30.0), self.top_rear),
        ];
        let pairs = pairs
            .into_iter()
            .filter(|pair| pair.0)
            .flat_map(|(_, left, pair)| both_sides(left).into_iter().zip(pair));
        let singles = match self.surround {
            1 => vec![(CENTRE, self.front[0])],
            3.. => vec![(CENTRE, self.centre), (None, self.lfe)],
            _ => Vec::new(),
        };
        pairs.chain(singles).collect()
    }
}
