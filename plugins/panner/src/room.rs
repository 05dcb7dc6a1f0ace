//! The room's parameters.

use nice_plug::prelude::{BoolParam, Enum, EnumParam, FloatParam, Params};
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::room::{DirectSound, Preset, Response, Room};
use wavepair_formats::rooms::{self, RoomFile};
use wavepair_host::FileSlot;
use wavepair_host::params::{bearing, decibels, degrees, gain, milliseconds, percent, quantity};

/// After the first three, the IDs are the names of the presets.
#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum RoomChoice {
    #[id = "off"]
    Off,
    #[id = "custom"]
    Custom,
    #[id = "from-volume"]
    #[name = "From volume and decay"]
    FromVolume,
    #[id = "booth"]
    Booth,
    #[id = "studio"]
    Studio,
    #[id = "living-room"]
    #[name = "Living room"]
    LivingRoom,
    #[id = "bathroom"]
    Bathroom,
    #[id = "classroom"]
    Classroom,
    #[id = "corridor"]
    Corridor,
    #[id = "chamber-hall"]
    #[name = "Chamber hall"]
    ChamberHall,
    #[id = "theatre"]
    Theatre,
    #[id = "concert-hall"]
    #[name = "Concert hall"]
    ConcertHall,
    #[id = "church"]
    Church,
    #[id = "arena"]
    Arena,
    #[id = "cathedral"]
    Cathedral,
}

#[derive(Params)]
pub struct RoomParams {
    #[id = "room"]
    pub choice: EnumParam<RoomChoice>,
    /// Added to the level of any room.
    #[id = "room_level"]
    pub level: FloatParam,
    #[id = "volume"]
    pub volume: FloatParam,
    #[nested]
    pub custom: CustomRoom,
    #[nested(id_prefix = "reflections")]
    pub reflections_pan: Pan,
    #[nested(id_prefix = "reverb")]
    pub reverb_pan: Pan,
    #[nested]
    pub measured: MeasuredParams,
}

impl Default for RoomParams {
    fn default() -> Self {
        let usual = Room::from_volume(2500.0, 1.5);
        Self {
            choice: EnumParam::new("Room", RoomChoice::Off),
            level: gain("Room level", 0.0, 24.0),
            volume: quantity("Volume", usual.volume_m3, 10.0..=200_000.0, 2500.0, " m³"),
            custom: CustomRoom::new(&usual),
            reflections_pan: Pan::new("Reflections"),
            reverb_pan: Pan::new("Reverb"),
            measured: MeasuredParams::default(),
        }
    }
}

impl RoomParams {
    /// The chosen room, before the level and the panning that go with any room. A measured one is none.
    pub fn chosen(&self) -> Option<Room> {
        let sized = || Room::from_volume(self.volume.value(), self.custom.decay.value());
        match self.choice.value() {
            _ if self.measured.on.value() => None,
            RoomChoice::Off => None,
            RoomChoice::Custom => Some(self.custom.over(sized())),
            RoomChoice::FromVolume => Some(sized()),
            preset => Some(Preset::from_name(RoomChoice::ids()?[preset.to_index()])?.room()),
        }
    }

    /// Safe on the audio thread.
    pub fn room(&self) -> Option<Room> {
        let mut room = self.chosen()?;
        room.level_db += self.level.value();
        room.reflections_pan = self.reflections_pan.vector();
        room.reverb_pan = self.reverb_pan.vector();
        Some(room)
    }
}

#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum DirectChoice {
    #[id = "drop"]
    Drop,
    #[id = "turn"]
    Turn,
    #[id = "keep"]
    Keep,
}

impl From<DirectChoice> for DirectSound {
    fn from(choice: DirectChoice) -> Self {
        match choice {
            DirectChoice::Drop => Self::Drop,
            DirectChoice::Turn => Self::Turn,
            DirectChoice::Keep => Self::Keep,
        }
    }
}

#[derive(Clone, Copy, Debug, Enum, PartialEq)]
pub enum FormatChoice {
    #[id = "auto"]
    Auto,
    #[id = "ambix"]
    AmbiX,
    #[id = "fuma"]
    FuMa,
    #[id = "n3d"]
    #[name = "N3D"]
    N3d,
}

impl FormatChoice {
    /// Whether the convention reaches the response's order.
    pub fn fits(self, file: &RoomFile) -> bool {
        let order = file.response(None).map_or(0, |response| response.order());
        self.convention().is_none_or(|convention| order <= convention.max_order())
    }

    /// A convention that does not fit counts as Auto.
    pub fn read(self, file: &RoomFile) -> wavepair_formats::Result<Response> {
        file.response(self.convention().filter(|_| self.fits(file)))
    }

    pub fn convention(self) -> Option<Convention> {
        match self {
            Self::Auto => None,
            Self::AmbiX => Some(Convention::AmbiX),
            Self::FuMa => Some(Convention::FuMa),
            Self::N3d => Some(Convention::N3d),
        }
    }
}

/// A room from a file. The editor shows the switch as the last entry of the Room menu.
#[derive(Params)]
pub struct MeasuredParams {
    #[id = "measured_room"]
    pub on: BoolParam,
    #[id = "room_direct"]
    pub direct_sound: EnumParam<DirectChoice>,
    #[id = "room_format"]
    pub format: EnumParam<FormatChoice>,
    #[persist = "room_file"]
    pub file: FileSlot<RoomFile>,
}

impl Default for MeasuredParams {
    fn default() -> Self {
        Self {
            on: BoolParam::new("Measured room", false),
            direct_sound: EnumParam::new("Room's direct sound", DirectChoice::Drop),
            format: EnumParam::new("Room's format", FormatChoice::Auto),
            file: FileSlot::new(|_, bytes| rooms::parse(bytes)),
        }
    }
}

/// Where the reflections or the reverb come from.
#[derive(Params)]
pub struct Pan {
    #[id = "azimuth"]
    pub azimuth: FloatParam,
    #[id = "elevation"]
    pub elevation: FloatParam,
    #[id = "focus"]
    pub focus: FloatParam,
}

impl Pan {
    fn new(part: &str) -> Self {
        Self {
            azimuth: bearing(format!("{part} azimuth"), 0.0),
            elevation: degrees(format!("{part} elevation"), 0.0, -90.0..=90.0),
            focus: percent(format!("{part} focus"), 0.0),
        }
    }

    pub fn direction(&self) -> Vec3 {
        direction(self.azimuth.value(), self.elevation.value())
    }

    fn vector(&self) -> Vec3 {
        self.focus.value() * self.direction()
    }
}

/// The parameters that a preset stands in for.
#[derive(Params)]
pub struct CustomRoom {
    #[id = "decay"]
    pub decay: FloatParam,
    #[id = "low_decay"]
    pub low_decay: FloatParam,
    #[id = "high_decay"]
    pub high_decay: FloatParam,
    #[id = "low_level"]
    pub low_level: FloatParam,
    #[id = "high_level"]
    pub high_level: FloatParam,
    #[id = "reflections_level"]
    pub reflections_level: FloatParam,
    #[id = "reflections_delay"]
    pub reflections_delay: FloatParam,
    #[id = "reverb_level"]
    pub reverb_level: FloatParam,
    #[id = "reverb_delay"]
    pub reverb_delay: FloatParam,
    #[id = "diffusion"]
    pub diffusion: FloatParam,
    #[id = "density"]
    pub density: FloatParam,
    #[id = "echo_time"]
    pub echo_time: FloatParam,
    #[id = "echo_depth"]
    pub echo_depth: FloatParam,
    #[id = "modulation_time"]
    pub modulation_time: FloatParam,
    #[id = "modulation_depth"]
    pub modulation_depth: FloatParam,
}

impl CustomRoom {
    /// Parameters whose defaults sound like `room`.
    pub fn new(room: &Room) -> Self {
        Self {
            decay: quantity("Decay", room.decay_seconds, Room::DECAY_SECONDS, 2.0, " s"),
            low_decay: quantity("Low decay", room.low_decay_ratio, Room::DECAY_RATIO, 1.0, "×"),
            high_decay: quantity("High decay", room.high_decay_ratio, Room::DECAY_RATIO, 1.0, "×"),
            low_level: decibels("Low level", room.low_db, Room::FILTER_DB),
            high_level: decibels("High level", room.high_db, Room::FILTER_DB),
            reflections_level: gain("Reflections level", room.reflections_db + room.level_db, 30.0),
            reflections_delay: milliseconds(
                "Reflections delay",
                room.reflections_delay_seconds,
                Room::REFLECTIONS_DELAY_SECONDS,
            ),
            reverb_level: gain("Reverb level", room.reverb_db + room.level_db, 30.0),
            reverb_delay: milliseconds("Reverb delay", room.reverb_delay_seconds, Room::REVERB_DELAY_SECONDS),
            diffusion: percent("Diffusion", room.diffusion),
            density: percent("Density", room.density),
            echo_time: milliseconds("Echo time", room.echo_seconds, Room::ECHO_SECONDS),
            echo_depth: percent("Echo depth", room.echo_depth),
            modulation_time: quantity(
                "Modulation time",
                room.modulation_seconds,
                Room::MODULATION_SECONDS,
                0.8,
                " s",
            ),
            modulation_depth: percent("Modulation depth", room.modulation_depth),
        }
    }

    pub fn all(&self) -> [&FloatParam; 15] {
        [
            &self.decay,
            &self.low_decay,
            &self.high_decay,
            &self.low_level,
            &self.high_level,
            &self.reflections_level,
            &self.reflections_delay,
            &self.reverb_level,
            &self.reverb_delay,
            &self.diffusion,
            &self.density,
            &self.echo_time,
            &self.echo_depth,
            &self.modulation_time,
            &self.modulation_depth,
        ]
    }

    fn over(&self, mut room: Room) -> Room {
        [
            room.decay_seconds,
            room.low_decay_ratio,
            room.high_decay_ratio,
            room.low_db,
            room.high_db,
            room.reflections_db,
            room.reflections_delay_seconds,
            room.reverb_db,
            room.reverb_delay_seconds,
            room.diffusion,
            room.density,
            room.echo_seconds,
            room.echo_depth,
            room.modulation_seconds,
            room.modulation_depth,
        ] = self.all().map(FloatParam::value);
        room
    }
}
