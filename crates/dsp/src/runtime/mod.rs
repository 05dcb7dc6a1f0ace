//! How processors are run: the trait, and ways to chain, replace and share them.

mod beside;
mod cache;
mod mixer;
mod processor;
pub(crate) mod series;
mod switch;

pub(crate) use beside::{Beside, process_beside};
pub use cache::Cache;
pub use mixer::Mixer;
pub use processor::Processor;
pub use series::{Delay, Series};
pub use switch::Switch;
