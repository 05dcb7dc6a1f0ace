//! One engine for every product: a [`Spec`] says what is wanted, a [`Plan`] how that is done, and an
//! [`Engine`] does it.
//!
//! ```
//! use wavepair_dsp::engine::{Engine, Feed, Spec};
//! use wavepair_dsp::{Processor, Target, geometry::Orientation};
//!
//! let spec = Spec {
//!     feed: Feed::ambix(1),
//!     output: Target::from_name("7.1.4").unwrap().into(),
//!     tracked: true,
//!     ..Spec::default()
//! };
//! let mut engine = Engine::new(&spec)?;
//! engine.set_rotation(Orientation::new(30.0, 0.0, 0.0));
//! let mut buffers = [[0.0; 256]; 12]; // W, Y, Z and X go in the first four.
//! engine.process(&mut buffers.each_mut().map(|channel| &mut channel[..]));
//! # Ok::<(), wavepair_dsp::engine::Error>(())
//! ```

mod body;
mod chain;
mod controls;
mod direct;
mod field_chain;
mod finish;
mod level;
mod map_analysis;
mod output;
mod pickup;
mod plan;
mod spec;
mod stage;

pub use chain::Engine;
pub use finish::Finish;
pub use output::{Kind, Output, Part};
pub use pickup::Pickup;
pub use plan::{Error, Note, Plan};
pub use spec::{Feed, Spec};
