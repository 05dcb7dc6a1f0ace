//! All that a project stores. IDs, keys and ranges never change.

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, EnumParam, FloatParam, IntParam, Params};
use parking_lot::Mutex;
use wavepair_dsp::decoder::Options;
use wavepair_dsp::geometry::{Orientation, Quat};
use wavepair_dsp::speakers::{Design, Method, Settings, Weights};
use wavepair_formats::layouts::{self, LayoutFile};
use wavepair_host::{FileSlot, HeadParams, InputParams, LawChoice, Tracker};
use wavepair_ui::params::{bearing, decibels, degrees, order, percent, quantity};

use crate::Recipe;
use crate::choices::{MethodChoice, Output, WeightsChoice, spelling};
use crate::test_signal::TestSignal;

/// What the last design chose, for the editor to show.
pub struct InUse {
    pub summary: String,
    pub design: Option<Design>,
}

/// The Decoder's parameters and files.
#[derive(Params)]
pub struct DecoderParams {
    #[id = "yaw"]
    pub(crate) yaw: FloatParam,
    #[id = "pitch"]
    pub(crate) pitch: FloatParam,
    #[id = "roll"]
    pub(crate) roll: FloatParam,
    #[id = "mirror_x"]
    pub(crate) mirror_x: BoolParam,
    #[id = "mirror_y"]
    pub(crate) mirror_y: BoolParam,
    #[id = "mirror_z"]
    pub(crate) mirror_z: BoolParam,
    #[id = "gain"]
    pub(crate) gain: FloatParam,
    #[nested]
    pub(crate) input: InputParams,
    #[id = "output"]
    pub(crate) output: EnumParam<Output>,
    #[id = "output_order"]
    pub(crate) output_order: IntParam,
    #[id = "tracked"]
    pub(crate) tracked: BoolParam,
    #[id = "sharpness"]
    pub(crate) sharpness: FloatParam,
    #[id = "law"]
    pub(crate) law: EnumParam<LawChoice>,
    #[nested(group = "Loudspeakers")]
    pub(crate) speakers: SpeakerParams,
    #[id = "span"]
    pub(crate) span: FloatParam,
    #[nested]
    pub(crate) head: HeadParams,
    #[persist = "layout"]
    pub(crate) layout: FileSlot<LayoutFile>,
    #[persist = "tracker"]
    pub(crate) tracker: Tracker,
    pub(crate) test_signal: TestSignal,
    pub(crate) in_use: Mutex<Option<Arc<InUse>>>,
}

impl Default for DecoderParams {
    fn default() -> Self {
        Self {
            yaw: bearing("Yaw", 0.0),
            pitch: degrees("Pitch", 0.0, -180.0..=180.0),
            roll: degrees("Roll", 0.0, -180.0..=180.0),
            mirror_x: BoolParam::new("Mirror front-back", false),
            mirror_y: BoolParam::new("Mirror left-right", false),
            mirror_z: BoolParam::new("Mirror up-down", false),
            gain: decibels("Gain", 0.0, -60.0..=12.0),
            input: InputParams::default(),
            output: EnumParam::new("Output", Output::AmbiX),
            output_order: order("Output order"),
            tracked: BoolParam::new("Track sources", false),
            sharpness: percent("Sharpness", 1.0),
            law: EnumParam::new("Law", LawChoice::Vbap),
            speakers: SpeakerParams::default(),
            span: degrees("Span", Options::default().span_deg, 10.0..=180.0),
            head: HeadParams::default(),
            layout: FileSlot::new(layouts::parse),
            tracker: Tracker::for_head(),
            test_signal: TestSignal::default(),
            in_use: Mutex::default(),
        }
    }
}

impl DecoderParams {
    pub(crate) fn recipe(&self) -> Recipe {
        let output = self.output.value();
        Recipe {
            input: self.input.recipe(),
            output,
            output_order: self.output_order.value() as usize,
            tracked: self.tracked.value() && output.can_track(),
            law: self.law.value().into(),
            speakers: self.speakers.settings(),
            span_deg: self.span.value(),
            head: output.needs_head().then(|| self.head.recipe()),
            layout_revision: self.layout.revision(),
            head_tracking: self.tracker.head().is_some(),
        }
    }

    pub(crate) fn mirror(&self) -> [bool; 3] {
        [&self.mirror_x, &self.mirror_y, &self.mirror_z].map(BoolParam::value)
    }

    /// The knobs' turn of the scene, and then the opposite of a tracked head's. Safe on the audio thread.
    pub(crate) fn rotation(&self) -> Quat {
        let own = Orientation::new(self.yaw.value(), self.pitch.value(), self.roll.value());
        self.tracker.head().unwrap_or_default().inverse() * Quat::from(own)
    }
}

#[derive(Params)]
pub struct SpeakerParams {
    #[id = "method"]
    pub method: EnumParam<MethodChoice>,
    #[id = "weights"]
    pub weights: EnumParam<WeightsChoice>,
    #[id = "crossover"]
    pub crossover: FloatParam,
    #[id = "amplitude_normalised"]
    pub amplitude_normalised: BoolParam,
    #[id = "mic_angle"]
    pub mic_angle: FloatParam,
    #[id = "mic_pattern"]
    pub mic_pattern: FloatParam,
    #[id = "sine_law"]
    pub sine_law: BoolParam,
    #[id = "near_field"]
    pub near_field: BoolParam,
    #[id = "align"]
    pub align: BoolParam,
    #[id = "bass"]
    pub bass: BoolParam,
    #[id = "bass_crossover"]
    pub bass_crossover: FloatParam,
}

impl Default for SpeakerParams {
    fn default() -> Self {
        let usual = Settings::default();
        Self {
            method: EnumParam::new("Method", MethodChoice::Auto),
            weights: EnumParam::new("Weights", WeightsChoice::DualBand),
            crossover: quantity("Crossover", usual.crossover_hz, 100.0..=4000.0, 700.0, " Hz"),
            amplitude_normalised: BoolParam::new("Unit pressure", usual.amplitude_normalised),
            mic_angle: degrees("Microphone angle", usual.microphones.angle_deg, 0.0..=180.0),
            mic_pattern: quantity("Microphone pattern", usual.microphones.pattern, 0.0..=1.0, 0.5, ""),
            sine_law: BoolParam::new("Narrow treble", usual.microphones.sine_law_correction),
            near_field: BoolParam::new("Near field", usual.near_field),
            align: BoolParam::new("Align distances", usual.align_distances),
            bass: BoolParam::new("Subwoofers", false),
            bass_crossover: quantity("Bass crossover", 80.0, 20.0..=500.0, 100.0, " Hz"),
        }
    }
}

impl SpeakerParams {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.method = Method::from_name(spelling(self.method.value())).unwrap_or_default();
        settings.weights = Weights::from_name(spelling(self.weights.value())).unwrap_or_default();
        settings.crossover_hz = self.crossover.value();
        settings.amplitude_normalised = self.amplitude_normalised.value();
        settings.microphones.angle_deg = self.mic_angle.value();
        settings.microphones.pattern = self.mic_pattern.value();
        settings.microphones.sine_law_correction = self.sine_law.value();
        settings.near_field = self.near_field.value();
        settings.align_distances = self.align.value();
        settings.bass_crossover_hz = self.bass.value().then(|| self.bass_crossover.value());
        settings
    }
}
