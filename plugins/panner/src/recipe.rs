//! The settings that need a new renderer.

use wavepair_dsp::Target;
use wavepair_dsp::catalog::room::RoomChoice;
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::harmonics::order_within;
use wavepair_dsp::panning::Setup;
use wavepair_dsp::room::{DirectSound, MeasuredRoom};
use wavepair_dsp::speakers::Layout;
use wavepair_formats::layouts::LayoutFile;
use wavepair_host::{HeadRecipe, HostTrack, LawChoice};

use crate::PannerParams;
use crate::feed::Feed;
use crate::room::read_response;
use crate::routing::{Directions, Output};

/// The settings that need a new renderer. Those that do not apply can be `None`.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub(crate) feed: Feed,
    output: Output,
    /// 0 for the highest that fits.
    order: usize,
    speakers: Option<(Speakers, LawChoice)>,
    span_deg: Option<f32>,
    head: Option<HeadRecipe>,
    directions: Option<Directions>,
    /// A room's delay lines are most of a Panner's memory, and most Panners have none.
    room: Option<RoomKind>,
}

#[derive(Clone, Copy, PartialEq)]
enum RoomKind {
    Modelled,
    Measured { revision: u64, format: Option<Convention>, direct_sound: DirectSound },
}

#[derive(Clone, Copy, PartialEq)]
enum Speakers {
    Named(&'static str),
    File { revision: u64 },
}

impl Recipe {
    pub(crate) fn of(params: &PannerParams) -> Self {
        let (routing, measured) = (&params.routing, &params.room.measured);
        let named = params.more.layout().or(routing.layout.value().name());
        let speakers =
            named.map_or(Speakers::File { revision: params.layout_file.revision() }, Speakers::Named);
        Self {
            feed: params.feed(),
            output: routing.output.value(),
            order: routing.order.value() as usize,
            speakers: Some((speakers, routing.law.value())),
            span_deg: Some(routing.span.value()),
            head: Some(params.head.recipe()),
            directions: Some(routing.directions.value()),
            room: match params.room.choice.value().0 {
                _ if measured.on.value() => Some(RoomKind::Measured {
                    revision: measured.file.revision(),
                    format: measured.format.value().0,
                    direct_sound: measured.direct_sound.value().0,
                }),
                RoomChoice::Off => None,
                _ => Some(RoomKind::Modelled),
            },
        }
    }

    /// The same for all settings that give the same renderer on this track.
    pub(crate) fn on(self, track: HostTrack) -> Self {
        use Output::*;
        let output = self.output.on(track);
        let order = if self.order == 0 { order_within(track.outputs) } else { self.order };
        Self {
            feed: match self.feed.on(track) {
                Feed::Auto => Feed::Stereo,
                settled => settled,
            },
            output,
            order: output.convention().map_or(0, |convention| order.clamp(1, convention.max_order())),
            speakers: self.speakers.filter(|_| output == Loudspeakers),
            span_deg: self.span_deg.filter(|_| matches!(output, Transaural | TransauralQuad)),
            head: self.head.filter(|_| matches!(output, Binaural | BinauralB | Transaural | TransauralQuad)),
            directions: self.directions.filter(|_| matches!(output, Binaural | Transaural)),
            ..self
        }
    }

    /// Stereo stands in for a layout file that has not been chosen.
    pub(crate) fn target(self, track: HostTrack, file: Option<&LayoutFile>) -> Target {
        let Self { output, order, speakers, .. } = self.on(track);
        match output {
            Output::Auto | Output::AmbiX | Output::N3D | Output::FuMa => {
                Target::Ambisonics { order, convention: output.convention().unwrap_or_default() }
            }
            Output::Binaural => Target::Binaural,
            Output::Transaural => Target::Transaural,
            Output::TransauralQuad => Target::TransauralQuad,
            Output::Uhj => Target::Uhj,
            Output::BinauralB => Target::BinauralB,
            Output::Loudspeakers => {
                let layout = match speakers {
                    Some((Speakers::Named(name), _)) => Layout::named(name),
                    _ => file.map(|file| file.layout.clone()),
                };
                Target::Speakers(layout.or_else(|| Layout::named("stereo")).expect("it is built in"))
            }
        }
    }

    pub(crate) fn needs_layout_file(self, track: HostTrack) -> bool {
        matches!(self.on(track).speakers, Some((Speakers::File { .. }, _)))
    }

    /// Waits for files that are loading.
    pub(crate) fn setup(self, track: HostTrack, params: &PannerParams) -> Result<Setup, String> {
        let recipe = self.on(track);
        let mut setup =
            Setup::new(recipe.target(track, params.layout_file.get().as_deref()), track.sample_rate_hz);
        setup.sources = recipe.feed.channels();
        setup.rooms = usize::from(recipe.room.is_some());
        if let Some(RoomKind::Measured { format, direct_sound, .. }) = recipe.room
            && let Some(file) = params.room.measured.file.get()
        {
            let response =
                read_response(format, &file).map_err(|error| format!("The room's response: {error}"))?;
            setup.measured_rooms.push((0, MeasuredRoom::new(response, direct_sound)));
        }
        setup.span_deg = recipe.span_deg.unwrap_or(setup.span_deg);
        setup.law = recipe.speakers.map_or(setup.law, |(_, law)| law.into());
        setup.directions = recipe.directions.map_or(setup.directions, Into::into);
        setup.hrtf = recipe.head.map(|head| params.head.design(head, track.sample_rate_hz));
        Ok(setup)
    }
}
