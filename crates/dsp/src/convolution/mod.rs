//! Convolution with a matrix of filters, with no latency. To change filters while sound is running,
//! hold the convolver in a [`Switch`](crate::Switch).

mod convolver;
mod long;
mod partitions;
mod product;
mod resample;
mod whole_blocks;

pub use convolver::{Convolver, FilterMatrix};
pub(crate) use long::{LongConvolver, LongFilters};
pub(crate) use product::convolve;
pub use resample::resample_response;
