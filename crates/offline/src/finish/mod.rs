//! What happens to sound between a processor and its file.

mod finisher;
mod head_locked;
mod headroom;
mod sink;
mod spool;

pub use finisher::PEAK_MARGIN_DB;
pub use sink::Sink;
