//! Loudness and true peak (ITU-R BS.1770), and a limiter.

mod gating;
mod k_weighting;
mod limiter;
mod meter;
mod output_limiter;
mod true_peak;

pub(crate) use k_weighting::KWeighting;
pub use limiter::Limiter;
pub use meter::LoudnessMeter;
pub use output_limiter::OutputLimiter;
pub use true_peak::TruePeakMeter;
