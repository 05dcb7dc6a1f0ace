//! The presets that come with the Decoder.

use wavepair_host::FactoryPreset;

pub const PRESETS: &[FactoryPreset] = &[
    FactoryPreset { name: "Turn only", settings: &[("routing_output", "AmbiX")] },
    FactoryPreset {
        name: "Upmix to fill the track",
        settings: &[("routing_output", "AmbiX"), ("tracked", "On")],
    },
    FactoryPreset { name: "Recording to 7.1.4", settings: &[("routing_output", "7.1.4"), ("tracked", "On")] },
    FactoryPreset { name: "Stereo, as ORTF", settings: &[("routing_output", "ORTF pair")] },
    FactoryPreset {
        name: "Follow the talker",
        settings: &[("routing_output", "Microphones"), ("spot_follow_1", "On")],
    },
    FactoryPreset { name: "Less ambience", settings: &[("edit", "On"), ("ambience", "-9 dB")] },
];
