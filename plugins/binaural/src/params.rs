//! All that a project stores. IDs, keys and ranges never change.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::{BoolParam, EnumParam, FloatParam, Params};
use parking_lot::Mutex;
use wavepair_dsp::binaural::{Audition, TwoWaveTuning};
use wavepair_dsp::geometry::{Orientation, Quat};
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::loudness::Limiter;
use wavepair_dsp::panning::ListeningRoom;
use wavepair_host::params::{bearing, decibels, degrees, gain, percent, quantity};
use wavepair_host::{InputParams, Status, Tracker};

use crate::choices::{Format, RingChoice};
use crate::setup::SetupParams;

/// Full scale, less what the limiter may miss a peak by.
const MATCHED_EQ_CEILING_DBTP: f32 = -0.1;

/// Binaural's parameters and files.
#[derive(Params)]
pub struct BinauralParams {
    #[nested(group = "Set-up A")]
    pub(crate) a: SetupParams,
    #[nested(group = "Input")]
    pub(crate) input: InputParams<Format>,
    #[nested(group = "Head pose")]
    pub(crate) pose: PoseParams,
    #[nested(group = "Monitor")]
    pub(crate) monitor: MonitorParams,
    #[nested(group = "Listening room")]
    pub(crate) room: RoomParams,
    #[nested(group = "Rendering")]
    pub(crate) rendering: RenderingParams,
    #[nested(group = "Two-wave")]
    pub(crate) two_wave: TwoWaveParams,
    #[nested(id_prefix = "b", group = "Set-up B")]
    pub(crate) b: SetupParams,

    #[persist = "tracker"]
    pub(crate) tracker: Tracker,
    /// Whether the last design has a headphone EQ's file and makes up its loss, which undoes its preamp.
    pub(crate) has_matched_eq: AtomicBool,
    /// The heads of A and B in the last design, for the editor to draw.
    pub(crate) heads_in_use: Mutex<[Option<Arc<Hrtf>>; 2]>,
}

impl Default for BinauralParams {
    fn default() -> Self {
        Self {
            a: SetupParams::new(""),
            input: InputParams::default(),
            pose: PoseParams {
                yaw: bearing("Yaw", 0.0),
                pitch: degrees("Pitch", 0.0, -180.0..=180.0),
                roll: degrees("Roll", 0.0, -180.0..=180.0),
            },
            monitor: MonitorParams {
                gain: gain("Output gain", 0.0, 12.0),
                dim: BoolParam::new("Dim", false),
                hear_b: BoolParam::new("Set-up B", false),
                plain_stereo: BoolParam::new("Plain stereo", false),
                match_loudness: BoolParam::new("Match loudness", true),
                limiter: BoolParam::new("Limiter", false),
                ceiling: decibels("Ceiling", Limiter::DEFAULT_CEILING_DBTP, -24.0..=0.0),
                b_was_heard: false.into(),
            },
            room: RoomParams {
                on: BoolParam::new("Listening room", false),
                level: decibels("Listening room level", ListeningRoom::DEFAULT_LEVEL_DB, -30.0..=0.0),
            },
            rendering: RenderingParams {
                sharpness: percent("Sharpness", 1.0),
                low_latency: BoolParam::new("Low latency", false),
                same_latency: BoolParam::new("Same latency", true),
                track_all_orders: BoolParam::new("Track all orders", true),
                ring: EnumParam::new("Virtual layout", RingChoice::NonUniform),
            },
            two_wave: TwoWaveParams::default(),
            b: SetupParams::new(" B"),
            tracker: Tracker::for_head(),
            has_matched_eq: false.into(),
            heads_in_use: Mutex::default(),
        }
    }
}

impl BinauralParams {
    /// The set-up that is chosen, which is the one that the editor shows.
    pub(crate) fn setup(&self) -> &SetupParams {
        if self.monitor.hear_b.value() { &self.b } else { &self.a }
    }

    /// With the limiter off, a matched EQ's boost is still held at full scale. A bounce that leaves the EQ
    /// out keeps only the latency of that.
    pub(crate) fn ceiling_dbtp(&self, status: &Status) -> Option<f32> {
        if self.monitor.limiter.value() {
            return Some(self.monitor.ceiling.value());
        }
        let ceiling_dbtp =
            if self.tracker.is_monitoring(status) { MATCHED_EQ_CEILING_DBTP } else { f32::INFINITY };
        self.has_matched_eq.load(Relaxed).then_some(ceiling_dbtp)
    }

    /// The knobs' pose, turned further by any tracker. Safe on the audio thread.
    pub(crate) fn head_pose(&self, status: &Status) -> Quat {
        let own = Orientation::new(self.pose.yaw.value(), self.pose.pitch.value(), self.pose.roll.value());
        Quat::from(own) * self.tracker.head_in_use(status).unwrap_or_default()
    }
}

#[derive(Params)]
pub struct PoseParams {
    #[id = "yaw"]
    pub yaw: FloatParam,
    #[id = "pitch"]
    pub pitch: FloatParam,
    #[id = "roll"]
    pub roll: FloatParam,
}

#[derive(Params)]
pub struct MonitorParams {
    #[id = "gain"]
    pub gain: FloatParam,
    #[id = "dim"]
    pub dim: BoolParam,
    #[id = "setup_b"]
    pub hear_b: BoolParam,
    #[id = "plain_stereo"]
    pub plain_stereo: BoolParam,
    #[id = "match_loudness"]
    pub match_loudness: BoolParam,
    #[id = "limiter"]
    pub limiter: BoolParam,
    #[id = "ceiling"]
    pub ceiling: FloatParam,
    b_was_heard: AtomicBool,
}

impl MonitorParams {
    /// B is designed when it is first chosen, and then kept, so that switching needs no design.
    pub fn has_b(&self) -> bool {
        self.b_was_heard.fetch_or(self.hear_b.value(), Relaxed) || self.hear_b.value()
    }

    pub fn audition(&self) -> Audition {
        match (self.plain_stereo.value(), self.hear_b.value()) {
            (true, _) => Audition::Stereo,
            (false, true) => Audition::B,
            (false, false) => Audition::A,
        }
    }
}

#[derive(Params)]
pub struct RoomParams {
    #[id = "listening_room"]
    pub on: BoolParam,
    #[id = "listening_room_level"]
    pub level: FloatParam,
}

#[derive(Params)]
pub struct RenderingParams {
    #[id = "sharpness"]
    pub sharpness: FloatParam,
    #[id = "low_latency"]
    pub low_latency: BoolParam,
    #[id = "same_latency"]
    pub same_latency: BoolParam,
    #[id = "track_all_orders"]
    pub track_all_orders: BoolParam,
    #[id = "virtual_layout"]
    pub ring: EnumParam<RingChoice>,
}

#[derive(Params)]
pub struct TwoWaveParams {
    #[id = "frequency_smoothing"]
    pub frequency_smoothing: FloatParam,
    #[id = "time_smoothing"]
    pub time_smoothing: FloatParam,
    #[id = "suppression"]
    pub suppression: BoolParam,
    #[id = "suppression_hz"]
    pub suppression_hz: FloatParam,
    #[id = "suppression_width"]
    pub suppression_width_hz: FloatParam,
}

impl Default for TwoWaveParams {
    fn default() -> Self {
        let usual = TwoWaveTuning::default();
        Self {
            frequency_smoothing: quantity(
                "Frequency smoothing",
                usual.frequency_smoothing,
                0.0..=0.95,
                0.475,
                "",
            ),
            time_smoothing: quantity("Time smoothing", usual.time_smoothing, 0.0..=0.95, 0.475, ""),
            suppression: BoolParam::new("Phase-noise suppression", usual.phase_noise_suppression),
            suppression_hz: quantity(
                "Suppression above",
                usual.suppression_hz,
                200.0..=20_000.0,
                2000.0,
                " Hz",
            ),
            suppression_width_hz: quantity(
                "Suppression width",
                usual.suppression_width_hz,
                10.0..=2000.0,
                150.0,
                " Hz",
            ),
        }
    }
}

impl TwoWaveParams {
    pub fn tuning(&self) -> TwoWaveTuning {
        let mut tuning = TwoWaveTuning::default();
        tuning.frequency_smoothing = self.frequency_smoothing.value();
        tuning.time_smoothing = self.time_smoothing.value();
        tuning.phase_noise_suppression = self.suppression.value();
        tuning.suppression_hz = self.suppression_hz.value();
        tuning.suppression_width_hz = self.suppression_width_hz.value();
        tuning
    }
}
