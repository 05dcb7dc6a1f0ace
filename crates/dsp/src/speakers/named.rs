//! The built-in layouts. Surround angles are the nominal ones of ITU-R BS.2051.

use super::{Layout, Speaker};

/// Name, azimuth and elevation.
type Entry = (&'static str, f32, f32);

const FRONT: &[Entry] = &[("L", 30.0, 0.0), ("R", -30.0, 0.0), ("C", 0.0, 0.0), ("LFE", 45.0, -30.0)];
const SURROUND_5: &[Entry] = &[("Ls", 110.0, 0.0), ("Rs", -110.0, 0.0)];
const SURROUND_7: &[Entry] =
    &[("Lrs", 135.0, 0.0), ("Rrs", -135.0, 0.0), ("Lss", 90.0, 0.0), ("Rss", -90.0, 0.0)];
const TOP_5: &[Entry] =
    &[("Ltf", 30.0, 30.0), ("Rtf", -30.0, 30.0), ("Ltr", 110.0, 30.0), ("Rtr", -110.0, 30.0)];
const TOP_7: &[Entry] =
    &[("Ltf", 45.0, 30.0), ("Rtf", -45.0, 30.0), ("Ltr", 135.0, 30.0), ("Rtr", -135.0, 30.0)];
const TOP_MIDDLE: &[Entry] = &[("Ltm", 90.0, 30.0), ("Rtm", -90.0, 30.0)];
const WIDE: &[Entry] = &[("Lw", 60.0, 0.0), ("Rw", -60.0, 0.0)];
const SCREEN: &[Entry] = &[("Lsc", 15.0, 0.0), ("Rsc", -15.0, 0.0)];
const QUADRAPHONIC: &[Entry] =
    &[("L", 45.0, 0.0), ("R", -45.0, 0.0), ("Ls", 135.0, 0.0), ("Rs", -135.0, 0.0)];

#[rustfmt::skip]
const SYSTEM_F: &[Entry] = &[
    ("C", 0.0, 0.0), ("L", 30.0, 0.0), ("R", -30.0, 0.0), ("Ltf", 45.0, 30.0), ("Rtf", -45.0, 30.0),
    ("Lss", 90.0, 0.0), ("Rss", -90.0, 0.0), ("Lrs", 135.0, 0.0), ("Rrs", -135.0, 0.0),
    ("Ctr", 180.0, 45.0), ("LFE1", 45.0, -30.0), ("LFE2", -45.0, -30.0),
];

#[rustfmt::skip]
const SYSTEM_H: &[Entry] = &[
    ("FL", 60.0, 0.0), ("FR", -60.0, 0.0), ("FC", 0.0, 0.0), ("LFE1", 45.0, -30.0),
    ("BL", 135.0, 0.0), ("BR", -135.0, 0.0), ("FLc", 30.0, 0.0), ("FRc", -30.0, 0.0),
    ("BC", 180.0, 0.0), ("LFE2", -45.0, -30.0), ("SiL", 90.0, 0.0), ("SiR", -90.0, 0.0),
    ("TpFL", 45.0, 30.0), ("TpFR", -45.0, 30.0), ("TpFC", 0.0, 30.0), ("TpC", 0.0, 90.0),
    ("TpBL", 135.0, 30.0), ("TpBR", -135.0, 30.0), ("TpSiL", 90.0, 30.0), ("TpSiR", -90.0, 30.0),
    ("TpBC", 180.0, 30.0), ("BtFC", 0.0, -30.0), ("BtFL", 45.0, -30.0), ("BtFR", -45.0, -30.0),
];

/// The elevation of a cube's corners, atan(1/√2).
const CUBE_ELEVATION_DEG: f32 = 35.264_39;

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "stereo", "quad", "hexagon", "octagon", "cube", "5.1", "7.1", "5.1.4", "7.1.4", "22.2", "5.1.2", "7.0.2",
    "7.1.2", "9.1.4", "9.1.6", "4+5+1", "3+7+0", "4+9+0", "0+7+0", "4+7+0", "quadraphonic", "lrcs", "5.0", "7.0",
];

/// The systems of BS.2051 whose channels are in WAV's order too.
const ALIASES: [(&str, &str); 5] =
    [("0+2+0", "stereo"), ("0+5+0", "5.1"), ("2+5+0", "5.1.2"), ("4+5+0", "5.1.4"), ("9+10+3", "22.2")];

impl Layout {
    /// The name of every built-in layout.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        NAMES.iter().copied()
    }

    /// What every menu calls the built-in layout of this name.
    pub fn label(name: &str) -> &str {
        match name {
            "stereo" => "Stereo",
            "quad" => "Quad ring",
            "hexagon" => "Hexagon",
            "octagon" => "Octagon",
            "cube" => "Cube",
            "quadraphonic" => "Quadraphonic",
            "lrcs" => "LRCS",
            numbers => numbers,
        }
    }

    /// A built-in layout. Rings run counter-clockwise from front left; the cube's upper ring is first.
    ///
    /// Names such as `7.1.4` are in WAV's channel order, and names such as `4+7+0` in that of BS.2051.
    /// WAV has no wide loudspeakers, so `9.1.4` and `9.1.6` are in Dolby's order.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name.as_str(), |(_, name)| name);
        let (lrc, (rears, sides)) = (&FRONT[..3], SURROUND_7.split_at(2));
        let entries = match name {
            "stereo" => FRONT[..2].to_vec(),
            "quad" => ring(4, 0.0),
            "hexagon" => ring(6, 0.0),
            "octagon" => ring(8, 0.0),
            "cube" => [ring(4, CUBE_ELEVATION_DEG), ring(4, -CUBE_ELEVATION_DEG)].concat(),
            "5.1" => [FRONT, SURROUND_5].concat(),
            "7.1" => [FRONT, SURROUND_7].concat(),
            "5.1.4" => [FRONT, SURROUND_5, TOP_5].concat(),
            "7.1.4" => [FRONT, SURROUND_7, TOP_7].concat(),
            "22.2" => SYSTEM_H.to_vec(),
            "5.1.2" => [FRONT, SURROUND_5, &TOP_5[..2]].concat(),
            "7.0.2" => [lrc, SURROUND_7, TOP_MIDDLE].concat(),
            "7.1.2" => [FRONT, SURROUND_7, TOP_MIDDLE].concat(),
            "9.1.4" => [FRONT, sides, rears, WIDE, TOP_7].concat(),
            "9.1.6" => [FRONT, sides, rears, WIDE, &TOP_7[..2], TOP_MIDDLE, &TOP_7[2..]].concat(),
            "4+5+1" => [FRONT, SURROUND_5, TOP_5, &[("Cbf", 0.0, -30.0)]].concat(),
            "3+7+0" => SYSTEM_F.to_vec(),
            "4+9+0" => [FRONT, sides, rears, TOP_7, SCREEN].concat(),
            "0+7+0" => [FRONT, sides, rears].concat(),
            "4+7+0" => [FRONT, sides, rears, TOP_7].concat(),
            "quadraphonic" => QUADRAPHONIC.to_vec(),
            "lrcs" => [lrc, &[("Cs", 180.0, 0.0)]].concat(),
            "5.0" => [lrc, SURROUND_5].concat(),
            "7.0" => [lrc, SURROUND_7].concat(),
            _ => return None,
        };
        let speakers = entries.into_iter().enumerate().map(|(channel, (name, azimuth, elevation))| Speaker {
            name: name.into(),
            subwoofer: name.starts_with("LFE"),
            ..Speaker::new(channel, azimuth, elevation)
        });
        Self::new(name, speakers.collect()).ok()
    }
}

fn ring(count: usize, elevation_deg: f32) -> Vec<Entry> {
    let azimuths = (0..count).map(|index| (index as f32 + 0.5) * 360.0 / count as f32);
    azimuths
        .map(|azimuth| ("", if azimuth > 180.0 { azimuth - 360.0 } else { azimuth }, elevation_deg))
        .collect()
}
