//! What comes after decoding or panning: bass management, trims, and delays for unequal distances.

use std::f64::consts::FRAC_1_SQRT_2;

use super::cascades::Cascades;
use super::{Layout, Settings, Speaker};
use crate::primitives::biquad::Biquad;
use crate::primitives::block::{Grid, block_samples, clean};
use crate::{Processor, SPEED_OF_SOUND_M_PER_S};

struct Trim {
    gain: f32,
    line: Vec<f32>,
    grid: Grid,
}

/// A share of one channel's bass that goes to a subwoofer.
struct Send {
    channels: [usize; 2],
    share: f32,
}

/// Fits the feeds of a layout to the room, in place.
pub struct Alignment {
    sends: Vec<Send>,
    bass_filters: Cascades,
    trims: Vec<Trim>,
}

impl Alignment {
    /// Of the settings, `align_distances` and `bass_crossover_hz` matter. Delays are whole samples, and
    /// are not latency: the farthest loudspeaker has none.
    pub fn new(layout: &Layout, settings: &Settings, rate_hz: f32) -> Self {
        let subwoofers: Vec<&Speaker> = layout.subwoofers().collect();
        let crossover_hz = settings.bass_crossover_hz.filter(|hz| hz.is_finite() && !subwoofers.is_empty());
        let aligned =
            |speaker: &Speaker| settings.align_distances && (!speaker.subwoofer || crossover_hz.is_some());
        let farthest_m =
            layout.speakers().iter().filter(|s| aligned(s)).map(|s| s.distance_m).fold(0.0, f32::max);
        let trim = |channel: usize| {
            let speaker = layout.speakers().iter().find(|speaker| speaker.channel == channel);
            let distance_m = speaker.filter(|speaker| aligned(speaker)).map(|speaker| speaker.distance_m);
            let early_seconds =
                distance_m.map_or(0.0, |metres| (farthest_m - metres) / SPEED_OF_SOUND_M_PER_S);
            let delay_samples = (early_seconds * rate_hz).round() as usize;
            Trim {
                gain: speaker.map_or(0.0, |speaker| 10f32.powf(speaker.trim_db / 20.0))
                    * distance_m.map_or(1.0, |metres| metres / farthest_m),
                line: vec![0.0; delay_samples],
                grid: Grid::new(delay_samples.max(1)),
            }
        };
        // Fourth-order Linkwitz-Riley, so that mains and subwoofers add up flat.
        let bass_chain = |speaker: &Speaker| {
            let filter = if speaker.subwoofer { Biquad::low_pass } else { Biquad::high_pass };
            let section = filter(crossover_hz?.clamp(20.0, 500.0).into(), FRAC_1_SQRT_2, rate_hz.into());
            Some((speaker.channel, vec![section; 2]))
        };
        Self {
            sends: layout
                .mains()
                .filter(|_| crossover_hz.is_some())
                .flat_map(|main| sends(main, &subwoofers))
                .collect(),
            bass_filters: Cascades::new(&layout.speakers().iter().filter_map(bass_chain).collect::<Vec<_>>()),
            trims: (0..layout.channels()).map(trim).collect(),
        }
    }
}

/// Shares that sum to 1 and favour the subwoofers on the loudspeaker's side.
fn sends(main: &Speaker, subwoofers: &[&Speaker]) -> Vec<Send> {
    let nearness = |subwoofer: &&Speaker| 1.1 + subwoofer.direction().dot(main.direction());
    let total: f32 = subwoofers.iter().map(nearness).sum();
    subwoofers
        .iter()
        .map(|sub| Send { channels: [main.channel, sub.channel], share: nearness(sub) / total })
        .collect()
}

impl Processor for Alignment {
    fn inputs(&self) -> usize {
        self.trims.len()
    }

    fn outputs(&self) -> usize {
        self.trims.len()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for send in &self.sends {
            if let Ok([main, subwoofer]) = channels.get_disjoint_mut(send.channels) {
                subwoofer
                    .iter_mut()
                    .zip(main.iter())
                    .for_each(|(to, from)| *to = clean(*to) + send.share * clean(*from));
            }
        }
        self.bass_filters.process(channels);
        let len = block_samples(channels);
        for (trim, channel) in self.trims.iter_mut().zip(channels) {
            channel.iter_mut().for_each(|sample| *sample = clean(*sample) * trim.gain);
            if !trim.line.is_empty() {
                for span in trim.grid.spans(len) {
                    trim.line[span.in_period()].swap_with_slice(&mut channel[span.in_block()]);
                }
            }
        }
    }

    fn tail_samples(&self) -> usize {
        self.bass_filters.tail_samples() + self.trims.iter().map(|trim| trim.line.len()).max().unwrap_or(0)
    }

    fn reset(&mut self) {
        self.bass_filters.reset();
        self.trims.iter_mut().for_each(|trim| trim.line.fill(0.0));
    }
}
