//! B-format to headphones.
//!
//! ```
//! use wavepair_dsp::binaural::{Binaural, Settings};
//! use wavepair_dsp::{Processor, geometry::Orientation, hrtf::Hrtf};
//!
//! let mut binaural = Binaural::new(&Hrtf::default_head(48_000.0), &Settings::default())?;
//! binaural.set_head(Orientation::new(30.0, 0.0, 0.0));
//! let [mut w, mut y, mut z, mut x] = [[0.0; 256]; 4];
//! binaural.process(&mut [&mut w, &mut y, &mut z, &mut x]); // The ears are now in `w` and `y`.
//! # Ok::<(), wavepair_dsp::binaural::BinauralError>(())
//! ```

mod front_door;
mod monitor;

pub use front_door::Binaural;
pub use monitor::{Audition, Monitor};

pub use crate::ears::{Latency, Method};
pub use crate::engine::{Error as BinauralError, Spec as Settings};
pub use crate::linear_binaural::virtual_speakers::VirtualLayout;
pub use crate::parametric::two_wave::TwoWaveTuning;
