//! Runs sound through an engine into a file.

mod asked;
mod controls;
mod request;
pub mod stream;

pub use asked::Asked;
pub use controls::{Controls, Placement, Sweep};
pub use request::{Request, content};
