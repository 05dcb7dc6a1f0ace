//! Files that the user chooses and the project keeps.

mod record;
mod slot;

pub use slot::{FileSlot, FileView};
