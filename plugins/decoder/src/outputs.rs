//! Every output: those of the released menu, which cannot grow, and those of a second parameter.

use std::sync::Arc;

use nice_plug::prelude::{Enum, IntParam, IntRange};
use wavepair_dsp::engine::Pickup;
use wavepair_dsp::harmonics::Convention;

use crate::choices::Output;

/// What comes out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AnyOutput {
    Released(Output),
    /// By the command's name.
    Layout(&'static str),
    Pickup(Pickup),
}

/// The values of `further_output`, from 1. Projects store the place, so new ones go at the end.
const FURTHER: [(&str, AnyOutput); 20] = [
    ("Microphones", AnyOutput::Pickup(Pickup::Microphones(1))),
    ("XY pair", AnyOutput::Pickup(Pickup::Xy)),
    ("MS pair", AnyOutput::Pickup(Pickup::Ms)),
    ("Blumlein pair", AnyOutput::Pickup(Pickup::Blumlein)),
    ("ORTF pair", AnyOutput::Pickup(Pickup::Ortf)),
    ("AB pair", AnyOutput::Pickup(Pickup::Ab)),
    ("LRCS", AnyOutput::Layout("lrcs")),
    ("Quadraphonic", AnyOutput::Layout("quadraphonic")),
    layout("5.0"),
    layout("7.0"),
    layout("5.1.2"),
    layout("7.0.2"),
    layout("7.1.2"),
    layout("9.1.4"),
    layout("9.1.6"),
    layout("0+7+0"),
    layout("4+5+1"),
    layout("3+7+0"),
    layout("4+7+0"),
    layout("4+9+0"),
];

/// The parameter's last value. Those past [`FURTHER`] are spare, and count as 0.
const LAST_PLACE: i32 = 63;

const fn layout(name: &'static str) -> (&'static str, AnyOutput) {
    (name, AnyOutput::Layout(name))
}

fn further(place: i32) -> Option<(&'static str, AnyOutput)> {
    FURTHER.get(usize::try_from(place - 1).ok()?).copied()
}

fn text(place: i32) -> String {
    match further(place) {
        Some((label, _)) => label.into(),
        None if place == 0 => "None".into(),
        None => format!("Spare {place}"),
    }
}

pub fn further_parameter() -> IntParam {
    let place_of =
        |typed: &str| (0..=LAST_PLACE).find(|&place| text(place).eq_ignore_ascii_case(typed.trim()));
    IntParam::new("Further output", 0, IntRange::Linear { min: 0, max: LAST_PLACE })
        .with_value_to_string(Arc::new(text))
        .with_string_to_value(Arc::new(place_of))
}

/// One entry of the menu that shows both parameters.
pub struct Entry {
    pub label: &'static str,
    /// `None` leaves that parameter as it is.
    pub output: Option<Output>,
    pub further_place: i32,
}

/// B-format and sound for two ears, then microphones, then loudspeakers.
pub fn entries() -> Vec<Entry> {
    let released = (0..).zip(Output::variants()).map(|(index, &label)| {
        let output = Output::from_index(index);
        (AnyOutput::Released(output), Entry { label, output: Some(output), further_place: 0 })
    });
    let further = (1..)
        .zip(FURTHER)
        .map(|(further_place, (label, any))| (any, Entry { label, output: None, further_place }));
    let mut all: Vec<_> = released.chain(further).collect();
    all.sort_by_key(|(any, _)| (any.is_layout(), matches!(any, AnyOutput::Pickup(_))));
    all.into_iter().map(|(_, entry)| entry).collect()
}

impl Entry {
    pub fn is_chosen(&self, output: Output, further_place: i32) -> bool {
        if further(further_place).is_some() {
            self.further_place == further_place
        } else {
            self.output == Some(output)
        }
    }
}

impl AnyOutput {
    pub const OWN: Self = Self::Released(Output::Own);

    pub fn of(output: Output, further_place: i32, microphones: usize) -> Self {
        match further(further_place) {
            Some((_, Self::Pickup(Pickup::Microphones(_)))) => Self::Pickup(Pickup::Microphones(microphones)),
            Some((_, further)) => further,
            None => Self::Released(output),
        }
    }

    /// `None` unless it is B-format.
    pub fn convention(self) -> Option<Convention> {
        match self {
            Self::Released(Output::AmbiX) => Some(Convention::AmbiX),
            Self::Released(Output::N3D) => Some(Convention::N3d),
            Self::Released(Output::FuMa) => Some(Convention::FuMa),
            _ => None,
        }
    }

    pub fn is_transaural(self) -> bool {
        matches!(self, Self::Released(Output::Transaural | Output::TransauralQuad))
    }

    pub fn needs_head(self) -> bool {
        self.is_transaural() || self == Self::Released(Output::Binaural)
    }

    /// Whether it is one pair of ear signals, which can be tracked.
    pub fn is_ears(self) -> bool {
        matches!(self, Self::Released(Output::Binaural | Output::Transaural))
    }

    pub fn is_layout(self) -> bool {
        let is_other = matches!(self, Self::Pickup(_) | Self::Released(Output::Uhj));
        !(is_other || self.needs_head() || self.convention().is_some())
    }

    /// How many virtual microphones it has.
    pub fn microphones(self) -> usize {
        if let Self::Pickup(Pickup::Microphones(count)) = self { count } else { 0 }
    }
}
