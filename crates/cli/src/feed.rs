//! How the channels of a file become sources, for `pan` and `render`.

use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::{Renderer, Source};
use wavepair_dsp::speakers::Layout;
use wavepair_formats::audio::Content;

use crate::failure::Result;
use crate::job::InputFile;

pub enum Feed {
    Mono,
    Stereo,
    Bed(Layout),
}

impl Feed {
    /// By what the file declares, or else by its channel count. `remedy` is for B-format and the like.
    pub fn of(input: &mut InputFile, remedy: &str) -> Result<Self> {
        let name = match (input.info().content, input.info().channels) {
            (Some(Content::Bed(name)), _) => name,
            (_, 1) => return Ok(Self::Mono),
            (_, 2) => return Ok(Self::Stereo),
            (None, 6) => "5.1",
            (None, 8) => "7.1",
            (None, 10) => "5.1.4",
            (None, 12) => "7.1.4",
            (None, 24) => "22.2",
            _ => "",
        };
        let Some(layout) = Layout::named(name) else {
            let channels = input.info().channels;
            return Err(
                input.error(format_args!("its {channels} channels are not mono, stereo or a bed"), remedy)
            );
        };
        input.note(format_args!("taken as a {name} bed"));
        input.use_bed_order();
        Ok(Self::Bed(layout))
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Bed(layout) => layout.channels(),
        }
    }

    /// Sets the sources from `first` on. `turn` takes the front of a stereo pair or a bed to its place.
    pub fn place(
        &self,
        renderer: &mut Renderer,
        first: usize,
        source: &Source,
        turn: Orientation,
        width_deg: f32,
    ) {
        match self {
            Self::Mono => renderer.set_source(first, source),
            Self::Stereo => {
                for (index, side) in source.stereo_pair(turn, width_deg).iter().enumerate() {
                    renderer.set_source(first + index, side);
                }
            }
            Self::Bed(layout) => {
                for speaker in layout.speakers() {
                    renderer.set_source(first + speaker.channel, &source.bed_channel(turn, speaker));
                }
            }
        }
    }
}
