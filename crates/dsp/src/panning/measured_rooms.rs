//! The renderer's measured rooms: sends in, through B-format, to the target's channels.

use std::sync::Arc;

use glam::{Quat, Vec3};

use super::Setup;
use crate::convolution::{Convolver, LongConvolver};
use crate::geometry::{Orientation, azimuth_elevation_deg};
use crate::harmonics::{Rotator, channel_count, degree};
use crate::linear_binaural::filters;
use crate::linear_binaural::magls::Fit;
use crate::primitives::Bus;
use crate::primitives::block::Span;
use crate::room::{DirectSound, PreparedRoom};
use crate::runtime::series::Scratch;
use crate::speakers::{Band, Design, Layout, Settings};
use crate::{Mixer, Processor, Target};

/// For ears and loudspeakers, unless a response has more.
const USUAL_ORDER: usize = 3;

pub struct MeasuredRooms {
    rooms: Vec<Convolution>,
    /// From AmbiX to the first rows of the main bus, unless those are AmbiX.
    decoder: Option<Box<dyn Processor>>,
    channels: usize,
    one: Scratch,
    sum: Scratch,
}

struct Convolution {
    index: usize,
    /// Keeps the filters where other renderers can find them.
    _prepared: Arc<PreparedRoom>,
    convolver: LongConvolver,
    /// With the turn that takes the direct sound to the front.
    turning: Option<(Rotator, Quat)>,
}

impl MeasuredRooms {
    /// `None` if the first `rooms` have none.
    pub fn new(setup: &Setup, rooms: usize) -> Option<Self> {
        let measured: Vec<_> =
            (0..rooms).filter_map(|index| Some((index, setup.measured_room(index)?))).collect();
        let highest = measured.iter().map(|(_, room)| room.response.order()).max()?;
        let (order, decoder) = decoder(setup, highest.max(USUAL_ORDER));
        let convolutions = measured.into_iter().map(|(index, room)| {
            let prepared = room.prepare(order, setup.rate_hz);
            let convolver = LongConvolver::new(prepared.filters.clone());
            let turning = (room.direct_sound == DirectSound::Turn).then(|| {
                let rotator = Rotator::new(convolver.outputs().isqrt() - 1, setup.rate_hz);
                (rotator, facing(room.response.direction()).inverse())
            });
            Convolution { index, _prepared: prepared, convolver, turning }
        });
        let channels = channel_count(order);
        Some(Self {
            rooms: convolutions.collect(),
            one: Scratch::new(channels),
            sum: Scratch::new(channels.max(decoder.as_ref().map_or(0, Processor::outputs))),
            decoder,
            channels,
        })
    }

    /// `direction_in` gives the direction of the sources in a room.
    pub fn turn(&mut self, direction_in: impl Fn(usize) -> Vec3) {
        for room in &mut self.rooms {
            if let Some((rotator, to_front)) = &mut room.turning {
                rotator.set_rotation(facing(direction_in(room.index)) * *to_front);
            }
        }
    }

    /// Adds their sound in a span of this frame. `sends` has a row for each room.
    pub fn mix(&mut self, sends: &Bus, main: &mut Bus, span: Span) {
        self.sum.with_block(span.len, |sum| {
            sum.iter_mut().for_each(|channel| channel.fill(0.0));
            for room in &mut self.rooms {
                self.one.with_block(span.len, |field| {
                    field[0].copy_from_slice(&sends.rows()[room.index].0[span.in_period()]);
                    room.convolver.process(field);
                    room.turning.iter_mut().for_each(|(rotator, _)| rotator.process(field));
                    sum.iter_mut()
                        .zip(&field[..room.convolver.outputs()])
                        .for_each(|(to, from)| add(to, from));
                });
            }
            self.decoder.iter_mut().for_each(|decoder| decoder.process(sum));
            let rows = self.decoder.as_ref().map_or(self.channels, Processor::outputs);
            for (row, channel) in sum[..rows].iter().enumerate() {
                add(&mut main.row_mut(row).0[span.in_period()], channel);
            }
        });
    }

    pub fn tail_samples(&self) -> usize {
        let longest = self.rooms.iter().map(|room| room.convolver.tail_samples()).max();
        longest.unwrap_or(0) + self.decoder.as_ref().map_or(0, Processor::tail_samples)
    }

    pub fn clear(&mut self) {
        for room in &mut self.rooms {
            room.convolver.reset();
            room.turning.iter_mut().for_each(|(rotator, _)| rotator.reset());
        }
        self.decoder.iter_mut().for_each(Processor::reset);
    }
}

pub fn add(to: &mut [f32], from: &[f32]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += from);
}

/// Takes the front to `direction`, with no roll.
fn facing(direction: Vec3) -> Quat {
    let (azimuth_deg, elevation_deg) = azimuth_elevation_deg(direction);
    Orientation::new(azimuth_deg, elevation_deg, 0.0).into()
}

/// The order to convolve at, and the way from there to the target's main bus.
fn decoder(setup: &Setup, free_order: usize) -> (usize, Option<Box<dyn Processor>>) {
    match &setup.target {
        Target::Ambisonics { order, convention } => ((*order).clamp(1, convention.max_order()), None),
        Target::Uhj => (1, None),
        Target::BinauralB | Target::TransauralQuad => {
            (1, Some(Box::new(Mixer::from_fn(8, 4, |output, input| f32::from(output % 4 == input)))))
        }
        Target::Binaural | Target::Transaural => {
            let head = setup.head();
            let ears = filters::to_matrix(&Fit::new(&head, free_order).direct_filters(&head));
            (free_order, Some(Box::new(Convolver::new(ears))))
        }
        Target::Speakers(layout) => {
            let mixer = loudspeaker_decoder(layout, free_order);
            (mixer.inputs().isqrt() - 1, Some(Box::new(mixer)))
        }
    }
}

/// The energy decoder, scaled so that a diffuse field keeps its power, as a panned source does.
fn loudspeaker_decoder(layout: &Layout, order: usize) -> Mixer {
    let design = Design::new(layout, order, &Settings::default());
    let rows = design.rows(Band::High);
    let power = |(acn, gain): (usize, &f32)| gain * gain / (2 * degree(acn) + 1) as f32;
    let scale =
        rows.iter().flat_map(|row| row.iter().enumerate().map(power)).sum::<f32>().max(1e-6).sqrt().recip();
    Mixer::from_fn(layout.channels(), channel_count(design.order()), |channel, acn| {
        layout
            .mains()
            .position(|speaker| speaker.channel == channel)
            .map_or(0.0, |main| scale * rows[main][acn])
    })
}
