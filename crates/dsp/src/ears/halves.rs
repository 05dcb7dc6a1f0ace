//! Renders the front and the rear of a scene to ear signals of their own, for four-loudspeaker transaural
//! (Jot et al. 1999, Fig. 19). The halves sum to the whole scene.

use super::fixed_filters::{FilterKind, FixedFilters};
use crate::geometry::fibonacci_sphere;
use crate::harmonics::{self, channel_count, degree};
use crate::hrtf::Hrtf;
use crate::primitives::block::{Grid, block_samples};
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{Mixer, Processor, Series};

pub(crate) struct FrontAndRear {
    halves: [Series; 2],
    scratch: Scratch,
}

impl FrontAndRear {
    pub fn new(head: &Hrtf, order: usize) -> Self {
        let channels = channel_count(order);
        let frontness = frontness(order);
        let half = |sign: f32| {
            let gain = |to: usize, from: usize| 0.5 * (f32::from(to == from) + sign * frontness[to][from]);
            let ears = FixedFilters::new(head, order, FilterKind::MagLs);
            Series::new(vec![Box::new(Mixer::from_fn(channels, channels, gain)), Box::new(ears)])
        };
        Self { halves: [half(1.0), half(-1.0)], scratch: Scratch::new(channels) }
    }
}

/// The matrix that scales each plane wave by its x. First order cannot hold that, and swaps W with X,
/// which is exact for sources straight ahead and behind.
fn frontness(order: usize) -> Vec<Vec<f32>> {
    const POINTS: usize = 2000;
    let channels = channel_count(order);
    let mut matrix = vec![vec![0.0; channels]; channels];
    if order == 1 {
        (matrix[0][3], matrix[3][0]) = (1.0, 1.0);
        return matrix;
    }
    for direction in fibonacci_sphere(POINTS) {
        let gains = harmonics::gains(order, direction);
        for (row, to) in matrix.iter_mut().zip(gains) {
            for (from, sum) in row.iter_mut().enumerate() {
                *sum += to * direction.x * gains[from] * (2 * degree(from) + 1) as f32 / POINTS as f32;
            }
        }
    }
    // Most entries are truly 0, and the rest are far larger than the error of the sum.
    matrix.iter_mut().flatten().filter(|gain| gain.abs() < 0.02).for_each(|gain| *gain = 0.0);
    matrix
}

impl Processor for FrontAndRear {
    fn inputs(&self) -> usize {
        self.halves[0].inputs()
    }

    fn outputs(&self) -> usize {
        4
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for span in Grid::new(SCRATCH_SAMPLES).spans(block_samples(channels)) {
            let mut ears = [[0.0; SCRATCH_SAMPLES]; 4];
            for (half, ears) in self.halves.iter_mut().zip(ears.chunks_mut(2)) {
                self.scratch.with_block(span.len, |copy| {
                    for (index, channel) in copy.iter_mut().enumerate() {
                        span.read(channels, index, channel);
                    }
                    half.process(copy);
                    ears.iter_mut()
                        .zip(copy)
                        .for_each(|(ear, rendered)| ear[..span.len].copy_from_slice(rendered));
                });
            }
            ears.iter().enumerate().for_each(|(index, ear)| span.write(&ear[..span.len], channels, index));
        }
    }

    fn latency_samples(&self) -> usize {
        self.halves[0].latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.halves[0].tail_samples()
    }

    fn reset(&mut self) {
        self.halves.iter_mut().for_each(Processor::reset);
    }
}
