//! One source's parameters. Their IDs end in `_1` to `_16`.

use nice_plug::prelude::{BoolParam, Enum, EnumParam, FloatParam, Params};
use wavepair_dsp::panning::{Doppler, Source};
use wavepair_host::params::{bearing, decibels, degrees, gain, milliseconds, percent, quantity};

use crate::routing::OBJECTS;

#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum DopplerChoice {
    #[id = "off"]
    Off,
    #[id = "moving-source"]
    #[name = "Source moves"]
    MovingSource,
    #[id = "moving-listener"]
    #[name = "Listener moves"]
    MovingListener,
}

#[derive(Params)]
pub struct SourceParams {
    #[id = "azimuth"]
    pub azimuth: FloatParam,
    #[id = "elevation"]
    pub elevation: FloatParam,
    #[id = "distance"]
    pub distance: FloatParam,
    #[id = "divergence"]
    pub divergence: FloatParam,
    #[id = "gain"]
    pub gain: FloatParam,
    #[id = "direct"]
    pub direct: FloatParam,
    #[id = "send"]
    pub send: FloatParam,
    #[id = "pre_delay"]
    pub pre_delay: FloatParam,
    #[id = "rolloff"]
    pub rolloff: FloatParam,
    #[id = "air"]
    pub air: FloatParam,
    #[id = "doppler"]
    pub doppler: EnumParam<DopplerChoice>,
    #[id = "directivity"]
    pub directivity: FloatParam,
    #[id = "facing"]
    pub facing: FloatParam,
    #[id = "obstruction"]
    pub obstruction: FloatParam,
    #[id = "occlusion"]
    pub occlusion: FloatParam,
    #[id = "exclusion"]
    pub exclusion: FloatParam,
    #[id = "shared_bus"]
    pub shared_bus: BoolParam,
}

impl SourceParams {
    /// The objects start in a ring, with the first in front.
    pub fn new(index: usize) -> Self {
        let name = |what: &str| format!("{what} {}", index + 1);
        let azimuth_deg = 360.0 * index as f32 / OBJECTS as f32;
        let usual = Source::default();
        Self {
            azimuth: bearing(
                name("Azimuth"),
                if azimuth_deg > 180.0 { azimuth_deg - 360.0 } else { azimuth_deg },
            ),
            elevation: degrees(name("Elevation"), 0.0, -90.0..=90.0),
            distance: quantity(name("Distance"), usual.distance_m, 0.0..=100.0, 6.25, " m"),
            divergence: degrees(name("Divergence"), usual.divergence_deg, Source::DIVERGENCE_DEG),
            gain: gain(name("Gain"), usual.gain_db, 24.0),
            direct: gain(name("Direct"), usual.direct_db, 24.0),
            send: gain(name("Send"), usual.room_db, 24.0),
            pre_delay: milliseconds(name("Pre-delay"), usual.pre_delay_seconds, Source::PRE_DELAY_SECONDS),
            rolloff: quantity(name("Roll-off"), usual.rolloff, Source::FACTOR, 1.0, "×"),
            air: quantity(name("Air"), usual.air_absorption, Source::FACTOR, 1.0, "×"),
            doppler: EnumParam::new(name("Doppler"), DopplerChoice::Off),
            directivity: percent(name("Directivity"), usual.directivity),
            facing: degrees(name("Facing"), usual.facing_deg, 0.0..=180.0),
            obstruction: decibels(name("Obstruction"), usual.obstruction_db, Source::LOSS_DB),
            occlusion: decibels(name("Occlusion"), usual.occlusion_db, Source::LOSS_DB),
            exclusion: decibels(name("Exclusion"), usual.exclusion_db, Source::LOSS_DB),
            shared_bus: BoolParam::new(name("Shared bus"), usual.standard_bus),
        }
    }

    /// Fills in all that a controller cannot move.
    pub fn describe(&self, source: &mut Source) {
        source.direct_db = self.direct.value();
        source.room_db = self.send.value();
        source.pre_delay_seconds = self.pre_delay.value();
        source.rolloff = self.rolloff.value();
        source.air_absorption = self.air.value();
        source.doppler = match self.doppler.value() {
            DopplerChoice::Off => Doppler::Off,
            DopplerChoice::MovingSource => Doppler::MovingSource,
            DopplerChoice::MovingListener => Doppler::MovingListener,
        };
        source.directivity = self.directivity.value();
        source.facing_deg = self.facing.value();
        source.obstruction_db = self.obstruction.value();
        source.occlusion_db = self.occlusion.value();
        source.exclusion_db = self.exclusion.value();
        source.standard_bus = self.shared_bus.value();
    }
}
