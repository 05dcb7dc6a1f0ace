//! Equalisation for headphones: parametric filters, graphic curves and impulse responses.

mod eq;
mod fir;
mod processor;

pub use eq::{EqError, HeadphoneEq, Shape, Stage};
pub use processor::Headphones;
