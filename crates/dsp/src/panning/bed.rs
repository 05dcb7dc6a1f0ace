//! Loudspeaker feeds as sources that turn together.

use glam::{Quat, Vec3};

use super::{Renderer, Setup, Source};
use crate::geometry::Orientation;
use crate::speakers::Layout;

/// Short, so that a turn of the head is heard within 15 ms.
const HEAD_GLIDE_SECONDS: f32 = 0.004;

/// Renders a bed, such as 5.1 or 7.1.4, to any target. Each loudspeaker is a source (Jot 2012, §III). At the
/// ears an LFE channel is heard as it is, and a head that was measured in a room brings that room: each
/// loudspeaker has the one measured nearest to where it is from the turned head.
pub(crate) struct Bed {
    pub renderer: Renderer,
    /// Each channel's source, before any turn.
    sources: Vec<Source>,
}

impl Bed {
    /// The channels are in the layout's order. Loudspeakers are left for the caller to align.
    pub fn new(layout: &Layout, setup: Setup) -> Self {
        Self::of_sources(
            sources_of(layout, Source::default()),
            Setup { rooms: 0, aligns_speakers: false, ..setup },
        )
    }

    pub(super) fn of_sources(sources: Vec<Source>, setup: Setup) -> Self {
        let setup = Setup {
            sources: sources.len(),
            doppler_range_m: 0.0,
            plays_room_of_head: setup.rooms == 0,
            ..setup
        };
        let renderer = match setup.target.needs_head() {
            true => Renderer::with_glide(&setup, HEAD_GLIDE_SECONDS),
            false => Renderer::new(&setup),
        };
        let mut bed = Self { renderer, sources };
        bed.set_turn(Quat::IDENTITY, Vec3::ONE);
        bed
    }

    /// Mirrors the loudspeakers by these signs, and then turns them.
    pub fn set_turn(&mut self, turn: Quat, mirror: Vec3) {
        for (index, source) in self.sources.iter().enumerate() {
            self.renderer
                .set_source(index, &Source { direction: turn * (source.direction * mirror), ..*source });
        }
    }
}

/// A source for each of the layout's channels. Unused ones are silent.
pub(super) fn sources_of(layout: &Layout, like: Source) -> Vec<Source> {
    let mut sources = vec![Source { gain_db: *Source::GAIN_DB.start(), ..like }; layout.channels()];
    for speaker in layout.speakers() {
        sources[speaker.channel] = like.bed_channel(Orientation::default(), speaker);
    }
    sources
}
