//! A small room that helps headphone sound to leave the head.

use glam::{Quat, Vec3};

use super::bed::sources_of;
use super::{Bed, Setup, Source};
use crate::hrtf::Hrtf;
use crate::room::Room;
use crate::runtime::series::Scratch;
use crate::speakers::Layout;
use crate::{Mixer, Processor, Target, harmonics};

/// The reflections and reverb of a control room, at two ears, without the direct sound. Add them to a
/// binaural rendering of the same input. It starts off.
pub struct ListeningRoom {
    /// From B-format to the feeds of a tetrahedron, which sum to W.
    decoder: Option<(Mixer, Scratch)>,
    bed: Bed,
}

impl ListeningRoom {
    /// The usual level: clearly there, but far from wet.
    pub const DEFAULT_LEVEL_DB: f32 = -10.0;

    /// Takes the first four channels of AmbiX.
    pub fn for_ambisonics(head: &Hrtf) -> Self {
        let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]]
            .map(|corner| Vec3::from(corner).normalize());
        let gain = |corner: usize, acn: usize| {
            harmonics::gains(1, corners[corner])[acn] * if acn == 0 { 0.25 } else { 0.75 }
        };
        let sources = corners.map(|direction| Source { direction, ..without_direct_sound() });
        Self {
            decoder: Some((Mixer::from_fn(4, 4, gain), Scratch::new(4))),
            bed: in_room(sources.to_vec(), head),
        }
    }

    /// Takes a layout's channels.
    pub fn for_bed(layout: &Layout, head: &Hrtf) -> Self {
        Self { decoder: None, bed: in_room(sources_of(layout, without_direct_sound()), head) }
    }

    /// Sets the room's energy relative to the direct sound's. With `None` it rings out and stops.
    pub fn set_level_db(&mut self, level_db: Option<f32>) {
        self.bed.renderer.set_room(0, level_db.map(control_room).as_ref());
    }

    /// Mirrors the scene by these signs, and then turns it.
    pub fn set_turn(&mut self, turn: Quat, mirror: Vec3) {
        self.bed.set_turn(turn, mirror);
    }
}

fn in_room(sources: Vec<Source>, head: &Hrtf) -> Bed {
    Bed::of_sources(
        sources,
        Setup { hrtf: Some(head.clone()), ..Setup::new(Target::Binaural, head.rate_hz()) },
    )
}

fn without_direct_sound() -> Source {
    Source { direct_db: *Source::GAIN_DB.start(), ..Source::default() }
}

fn control_room(level_db: f32) -> Room {
    Room {
        level_db,
        reflections_db: -2.2,
        reverb_db: -4.0,
        high_decay_ratio: 0.8,
        low_db: -3.0,
        high_db: -3.0,
        ..Room::from_volume(120.0, 0.28)
    }
}

impl Processor for ListeningRoom {
    fn inputs(&self) -> usize {
        self.bed.renderer.inputs()
    }

    fn outputs(&self) -> usize {
        self.bed.renderer.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        match &mut self.decoder {
            Some((decoder, scratch)) => scratch.widen(channels, |channels| {
                decoder.process(channels);
                self.bed.renderer.process(channels);
            }),
            None => self.bed.renderer.process(channels),
        }
    }

    fn latency_samples(&self) -> usize {
        self.bed.renderer.latency_samples()
    }

    fn tail_samples(&self) -> usize {
        self.bed.renderer.tail_samples()
    }

    fn reset(&mut self) {
        self.decoder.iter_mut().for_each(|(decoder, _)| decoder.reset());
        self.bed.renderer.reset();
    }
}
