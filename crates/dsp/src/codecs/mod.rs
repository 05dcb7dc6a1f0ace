//! Formats that carry a sound field in other channels.

mod binaural_b;
mod transaural;
mod uhj;

pub use binaural_b::binaural_b_decoder;
pub(crate) use binaural_b::binaural_b_front_and_rear;
pub use transaural::transaural;
pub(crate) use transaural::transaural_quad;
pub use uhj::{uhj_decoder, uhj_encoder};
