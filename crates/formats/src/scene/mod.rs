//! Scene files: sources, rooms, openings and a listener, in TOML.
//!
//! ```
//! let text = "version = 1\n[[source]]\nfile = 'voice.wav'\nazimuth = 90\ndistance = 2";
//! let scene = wavepair_formats::scene::parse(text.as_bytes())?;
//! assert_eq!(scene.source_at(0, 0.0).0.distance_m, 2.0);
//! # Ok::<(), wavepair_formats::Error>(())
//! ```

mod motion;
mod path;
mod reader;
mod rooms;
mod sources;
mod table;

use wavepair_dsp::panning::Directions;

pub use path::MAX_SECONDS;
pub use reader::{parse, read};
pub use rooms::RoomFile;
pub use sources::{Signal, Sound, Track};

use path::Path;
use rooms::{Doorway, SceneRoom};

/// What a scene file says. Its methods give a renderer's controls at any time.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The output's sample rate, if the file sets one.
    pub rate_hz: Option<u32>,
    /// How long the sources play, if the file says.
    pub duration_seconds: Option<f64>,
    /// The file's sources, in order.
    pub tracks: Vec<Track>,
    /// Its measured rooms, which the caller loads into the renderer's setup.
    pub room_files: Vec<RoomFile>,
    directions: Directions,
    /// The loss at 5 kHz of direct sound from another room.
    wall_db: f32,
    /// With its yaw, pitch and roll.
    listener: Path<3>,
    rooms: Vec<SceneRoom>,
    doorways: Vec<Doorway>,
}
