//! Rooms: the I3DL2/EAX model of Jot 2012 (§IV), with clustered reflections and a feedback delay network.
//!
//! A [`Room`] is only settings. A [`Renderer`](crate::panning::Renderer) makes it heard.

mod echo;
mod field;
mod house;
mod network;
mod presets;
mod reflections;
mod reverberator;
mod settings;
mod shelves;
mod timing;

pub(crate) use field::{FIELD_DIRECTIONS, MAX_FOCUS, cap_weights, field_directions};
pub(crate) use house::House;
pub use house::MAX_ROOMS;
pub use presets::Preset;
pub(crate) use reverberator::SEND_ROWS;
pub use settings::Room;
