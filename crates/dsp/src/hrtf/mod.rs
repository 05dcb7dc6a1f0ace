//! Head-related transfer functions: measurements, and the head that is made from them.

mod measurements;

pub use measurements::{HrirError, HrirSet, Measurement};
