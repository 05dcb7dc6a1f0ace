//! One source's parameters. Their IDs end in `_1` to `_16`.

use nice_plug::prelude::{BoolParam, FloatParam};
use wavepair_dsp::catalog::source;
use wavepair_dsp::panning::{Doppler, Source};
use wavepair_host::parameters;
use wavepair_host::params::{ChoiceParam, starting_at};

use crate::feed::OBJECTS;

parameters! {
    pub struct SourceParams {
        azimuth: FloatParam = source::AZIMUTH,
        elevation: FloatParam = source::ELEVATION,
        distance: FloatParam = source::DISTANCE,
        divergence: FloatParam = source::DIVERGENCE,
        gain: FloatParam = source::GAIN,
        direct: FloatParam = source::DIRECT,
        send: FloatParam = source::SEND,
        pre_delay: FloatParam = source::PRE_DELAY,
        rolloff: FloatParam = source::ROLLOFF,
        air: FloatParam = source::AIR,
        doppler: ChoiceParam<Doppler> = source::DOPPLER,
        directivity: FloatParam = source::DIRECTIVITY,
        facing: FloatParam = source::FACING,
        obstruction: FloatParam = source::OBSTRUCTION,
        occlusion: FloatParam = source::OCCLUSION,
        exclusion: FloatParam = source::EXCLUSION,
        shared_bus: BoolParam = source::SHARED_BUS,
    }
}

impl SourceParams {
    /// The objects start in a ring, with the first in front.
    pub fn new(index: usize) -> Self {
        let mut params = Self::named(|label| format!("{label} {}", index + 1));
        let azimuth_deg = 360.0 * index as f32 / OBJECTS as f32;
        let azimuth_deg = if azimuth_deg > 180.0 { azimuth_deg - 360.0 } else { azimuth_deg };
        starting_at(&mut params.azimuth, &source::AZIMUTH, azimuth_deg);
        params
    }

    /// Fills in all that a controller cannot move.
    pub fn describe(&self, source: &mut Source) {
        source.direct_db = self.direct.value();
        source.room_db = self.send.value();
        source.pre_delay_seconds = self.pre_delay.value();
        source.rolloff = self.rolloff.value();
        source.air_absorption = self.air.value();
        source.doppler = self.doppler.value().0;
        source.directivity = self.directivity.value();
        source.facing_deg = self.facing.value();
        source.obstruction_db = self.obstruction.value();
        source.occlusion_db = self.occlusion.value();
        source.exclusion_db = self.exclusion.value();
        source.standard_bus = self.shared_bus.value();
    }
}
