//! Where results go, and what becomes of the files that are there already.

mod delivery;
pub mod folder;
mod kind;
pub mod results;

pub use delivery::{Codec, Delivery, Output};
pub use kind::{Kind, names_audio};
