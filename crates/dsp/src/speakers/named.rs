//! The built-in layouts. Surround angles are the nominal ones of ITU-R BS.2051, in WAV channel order.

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

impl Layout {
    /// The names that [`named`](Self::named) knows.
    pub const NAMES: &[&str] =
        &["stereo", "quad", "hexagon", "octagon", "cube", "5.1", "7.1", "5.1.4", "7.1.4", "22.2"];

    /// A built-in layout. Rings run counter-clockwise from front left; the cube's upper ring is first.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let entries = match name.as_str() {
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
