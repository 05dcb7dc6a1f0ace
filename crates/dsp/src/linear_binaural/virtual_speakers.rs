//! A ring of virtual loudspeakers, folded into one filter pair a channel (Collins 2013).

use glam::Vec3;
use nalgebra::DMatrix;

use super::filters::{self, EarFilters};
use crate::catalog::choice;
use crate::geometry::{direction, fibonacci_sphere};
use crate::harmonics::{self, channel_count, degree, index};
use crate::hrtf::Hrtf;
use crate::primitives::fft::Complex32;

/// Above this, hearing no longer takes the interaural delay from the waveform.
const SIZE_CORNER_HZ: f32 = 1500.0;

choice! {
    /// Where the virtual loudspeakers stand, on the horizon (§5.1).
    pub enum VirtualLayout {
        /// Dense at the sides, and sparse in front and behind: 16 at third order.
        NonUniform = "non-uniform" "Non-uniform",
        /// The fewest that the order needs, evenly spaced: 8 at third order. The sides are vague.
        Uniform = "uniform" "Uniform",
        /// Twice as many, evenly spaced. The front is dull.
        UniformDense = "uniform-dense" "Dense uniform",
    }
}

impl VirtualLayout {
    fn directions(self, order: usize) -> Vec<Vec3> {
        let count = if self == Self::Uniform { 2 * order + 2 } else { 4 * order + 4 };
        let azimuth_deg = |speaker: usize| {
            let even_deg = speaker as f32 * 360.0 / count as f32;
            // The paper names a cubic but not its terms. With these, the spacing in front tends to that
            // of the smallest even ring.
            let from_side = even_deg % 180.0 / 90.0 - 1.0;
            even_deg + if self == Self::NonUniform { 45.0 * (from_side.powi(3) - from_side) } else { 0.0 }
        };
        (0..count).map(|speaker| direction(azimuth_deg(speaker), 0.0)).collect()
    }
}

/// Decodes the horizontal harmonics by the pseudo-inverse (§5.2), at the loudness of the other methods.
pub(crate) fn filters(hrtf: &Hrtf, order: usize, layout: VirtualLayout) -> EarFilters {
    let directions = layout.directions(order);
    let basis = DMatrix::from_fn(directions.len(), channel_count(order), |speaker, channel| {
        let horizontal = index(channel).unsigned_abs() == degree(channel);
        if horizontal { f64::from(harmonics::gains(order, directions[speaker])[channel]) } else { 0.0 }
    });
    let gains = basis
        .pseudo_inverse(1e-9)
        .expect("the tolerance is positive")
        .map(|g| if g.abs() < 1e-9 { 0.0 } else { g as f32 });
    let splits: Vec<_> = directions.iter().map(|&direction| hrtf.decomposition(direction)).collect();
    let frequencies_hz: Vec<f32> = hrtf.frequencies_hz(&hrtf.design_fft()).collect();
    let size_delays: Vec<f32> =
        directions.iter().map(|&direction| hrtf.size_delay_seconds(direction)).collect();
    let value = |channel: usize, ear: usize, hz: f32| -> Complex32 {
        let unsized_hz = filters::sizing_hz(hz, SIZE_CORNER_HZ) - hz;
        splits
            .iter()
            .enumerate()
            .map(|(speaker, split)| {
                split.value(ear, hz, 0.0)
                    * filters::delay_phasor(ear, size_delays[speaker], unsized_hz)
                    * gains[(channel, speaker)]
            })
            .sum()
    };

    // The power of a diffuse field of pink noise from 100 Hz to 8 kHz: the head's, and the ring's.
    let all_round: Vec<_> =
        fibonacci_sphere(100).into_iter().map(|direction| hrtf.decomposition(direction)).collect();
    let (mut wanted, mut rendered) = (0.0, 1e-30);
    for (ear, &hz) in
        frequencies_hz.iter().filter(|hz| (50.0..8000.0).contains(*hz)).flat_map(|hz| [(0, hz), (1, hz)])
    {
        wanted +=
            all_round.iter().map(|split| split.at(ear, hz).magnitude.powi(2)).sum::<f32>() / (100.0 * hz);
        rendered += (0..gains.nrows())
            .map(|c| value(c, ear, hz).norm_sqr() / (2 * degree(c) + 1) as f32)
            .sum::<f32>()
            / hz;
    }
    let level = (wanted / rendered).sqrt();

    let filter = |channel, ear| {
        filters::from_spectrum(hrtf, frequencies_hz.iter().map(|&hz| value(channel, ear, hz) * level))
    };
    let mut filters = (0..gains.nrows()).map(|channel| [0, 1].map(|ear| filter(channel, ear))).collect();
    filters::add_room(&mut filters, hrtf, &directions, &gains);
    filters
}
