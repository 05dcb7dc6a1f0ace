//! The format and order of the input.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{BoolParam, Enum, EnumParam, IntParam, Params};
use wavepair_dsp::harmonics::{Convention, channel_count, order_within};
use wavepair_dsp::input::{InputFormat, Microphone};
use wavepair_dsp::speakers::Layout;

use super::{MicrophoneParams, Monitored, beds};
use crate::{HostTrack, params};

/// The formats that hold a sound field. The IDs are the command's spellings.
#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum FieldFormat {
    /// ACN order with SN3D weights.
    #[id = "ambix"]
    AmbiX,
    /// Furse-Malham.
    #[id = "fuma"]
    FuMa,
    /// ACN order with N3D weights.
    #[id = "n3d"]
    N3D,
    /// The capsules of a tetrahedral microphone.
    #[id = "a-format"]
    #[name = "A-format"]
    Tetrahedral,
    /// Two-channel UHJ.
    #[id = "uhj"]
    #[name = "UHJ"]
    Uhj,
}

const CONVENTIONS: [(FieldFormat, Convention); 3] = [
    (FieldFormat::AmbiX, Convention::AmbiX),
    (FieldFormat::FuMa, Convention::FuMa),
    (FieldFormat::N3D, Convention::N3d),
];

/// A plugin's menu of input formats, which are every [`FieldFormat`] in its order, and then any beds.
pub trait FormatMenu: Enum + Copy + PartialEq + Send + Sync + 'static {
    /// `None` for a bed, whose ID is its layout's name.
    fn field(self) -> Option<FieldFormat>;

    /// `None` unless it is B-format.
    fn convention(self) -> Option<Convention> {
        CONVENTIONS
            .iter()
            .find(|(format, _)| Some(*format) == self.field())
            .map(|&(_, convention)| convention)
    }
}

impl FormatMenu for FieldFormat {
    fn field(self) -> Option<FieldFormat> {
        Some(self)
    }
}

/// The input's format, as a `#[nested]` field of a plugin's parameters.
#[derive(Params)]
pub struct InputParams<F: FormatMenu = FieldFormat> {
    /// What the first channels hold.
    #[id = "format"]
    pub format: EnumParam<F>,
    /// A bed that takes the format's place, or 0. The released menu of formats cannot grow.
    #[id = "bed"]
    pub bed: IntParam,
    /// For B-format; 0 is Auto.
    #[id = "order"]
    pub order: IntParam,
    /// Whether Auto is the order that carries sound, or else the highest that fits the track.
    #[id = "follow_order"]
    pub follow_order: BoolParam,
    /// Whether two channels that do not turn come after the format's.
    #[id = "head_locked"]
    pub head_locked: BoolParam,
    /// For A-format.
    #[nested(group = "A-format")]
    pub microphone: MicrophoneParams,
    /// Places in the menu, or `usize::MAX`.
    suspects: [AtomicUsize; 2],
    /// 0 until it is known.
    order_heard: AtomicUsize,
}

impl<F: FormatMenu> Default for InputParams<F> {
    fn default() -> Self {
        Self {
            format: EnumParam::new("Format", F::from_index(0)),
            bed: beds::parameter(),
            order: params::order("Order"),
            follow_order: BoolParam::new("Follow order", true),
            head_locked: BoolParam::new("Head-locked stereo", false),
            microphone: MicrophoneParams::default(),
            suspects: [usize::MAX; 2].map(AtomicUsize::new),
            order_heard: 0.into(),
        }
    }
}

impl<F: FormatMenu> InputParams<F> {
    /// Safe on the audio thread.
    pub fn recipe(&self) -> InputRecipe<F> {
        let format = self.format.value();
        let own_bed = F::ids().filter(|_| format.field().is_none()).map(|ids| ids[format.to_index()]);
        let order = self.convention().map(|_| self.order.value() as usize);
        InputRecipe {
            format,
            bed: beds::at(self.bed.value()).or(own_bed),
            order: order.unwrap_or(0),
            follows_order: order == Some(0) && self.follow_order.value(),
            head_locked: self.head_locked.value(),
            microphone: (self.field() == Some(FieldFormat::Tetrahedral))
                .then(|| self.microphone.microphone()),
        }
    }

    /// `None` for a bed.
    pub fn field(&self) -> Option<FieldFormat> {
        self.format.value().field().filter(|_| beds::at(self.bed.value()).is_none())
    }

    /// `None` unless the input is B-format.
    pub fn convention(&self) -> Option<Convention> {
        self.field()?.convention()
    }

    /// The formats, and then the beds that are not among them, as one menu: each entry's label, its value
    /// of `format` if it has one, and its value of `bed`.
    pub fn menu() -> Vec<(String, Option<F>, i32)> {
        let formats = F::variants()
            .iter()
            .enumerate()
            .map(|(index, &label)| (label.into(), Some(F::from_index(index)), 0));
        let further = (1..).zip(beds::BEDS).filter(|(_, name)| !F::ids().unwrap_or(&[]).contains(name));
        formats.chain(further.map(|(place, name)| (beds::label(name), None, place))).collect()
    }

    /// The label of the chosen entry of the [`menu`](Self::menu).
    pub fn label(&self) -> String {
        beds::at(self.bed.value())
            .map_or_else(|| F::variants()[self.format.value().to_index()].into(), beds::label)
    }

    /// Tells the editor which order is being rendered. Safe on the audio thread.
    pub fn set_order_heard(&self, order: usize) {
        self.order_heard.store(order, Relaxed);
    }

    /// The order that is being rendered, if it follows the sound and is known.
    pub fn order_heard(&self) -> Option<usize> {
        Some(self.order_heard.load(Relaxed)).filter(|&order| order > 0 && self.recipe().follows_order())
    }

    /// Takes the detector's advice. Call it from [`Effect::observe`](crate::Effect::observe).
    pub fn observe<P>(&self, processor: &Monitored<P>) {
        let (detector, mut suspects) = (&processor.detector, [None; 2]);
        if let Some(taken_as) = self.convention() {
            suspects = [detector.suspect(taken_as), detector.second_suspect(taken_as)]
                .map(|seen| CONVENTIONS.iter().find(|entry| Some(entry.1) == seen).map(|entry| entry.0));
            suspects[0] = suspects[0].or(detector.suspects_a_format().then_some(FieldFormat::Tetrahedral));
        }
        for (stored, suspect) in self.suspects.iter().zip(suspects) {
            stored.store(suspect.map_or(usize::MAX, FieldFormat::to_index), Relaxed);
        }
    }

    /// What B-format input looked like when it was last observed, if not what it is taken as. The likelier
    /// format is first.
    pub fn suspects(&self) -> Vec<F> {
        let indices = self.suspects.iter().map(|stored| stored.load(Relaxed));
        let suspects: Vec<F> = indices.filter(|&index| index != usize::MAX).map(F::from_index).collect();
        let is_stale = self.convention().is_none() || suspects.contains(&self.format.value());
        if is_stale { Vec::new() } else { suspects }
    }
}

/// The part of a recipe that stands for [`InputParams`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputRecipe<F = FieldFormat> {
    /// The entry of the menu. A bed takes its place.
    pub format: F,
    bed: Option<&'static str>,
    order: usize,
    follows_order: bool,
    head_locked: bool,
    microphone: Option<Microphone>,
}

impl<F: FormatMenu> InputRecipe<F> {
    /// The format and its number of channels, which may be more than the track has. Head-locked stereo
    /// is not counted. Not for the audio thread.
    pub fn on(&self, track: HostTrack) -> (InputFormat, usize) {
        if let Some(bed) = self.bed() {
            return (InputFormat::bed(&bed), bed.channels());
        }
        match (self.format.convention(), self.microphone) {
            (Some(convention), _) => {
                let fitting = order_within(track.inputs.saturating_sub(self.head_locked_channels()));
                let order = if self.order == 0 { fitting } else { self.order };
                (InputFormat::Ambisonic(convention), channel_count(order.clamp(1, convention.max_order())))
            }
            (_, Some(microphone)) => (InputFormat::AFormat(microphone), 4),
            _ => (InputFormat::Uhj, 2),
        }
    }

    /// The loudspeakers, if the input is a bed. Not for the audio thread.
    pub fn bed(&self) -> Option<Layout> {
        Layout::named(self.bed?)
    }

    /// Whether the user has left the format and the order to the plugin.
    pub fn is_untouched(&self) -> bool {
        self.format.to_index() == 0 && self.bed.is_none() && self.order == 0 && !self.head_locked
    }

    /// Whether the order is to follow the sound.
    pub fn follows_order(&self) -> bool {
        self.follows_order
    }

    /// Whether two channels that do not turn follow those that [`on`](Self::on) counts.
    pub fn head_locked(&self) -> bool {
        self.head_locked
    }

    /// 2 with head-locked stereo, else 0.
    pub fn head_locked_channels(&self) -> usize {
        2 * usize::from(self.head_locked)
    }
}
