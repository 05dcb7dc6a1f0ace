//! A sound field to any target.
//!
//! ```
//! use wavepair_dsp::decoder::{Decoder, Options};
//! use wavepair_dsp::geometry::Orientation;
//! use wavepair_dsp::input::{Input, InputFormat};
//! use wavepair_dsp::{Processor, Target};
//!
//! let input = Input::new(&InputFormat::default(), 16, 48_000.0)?;
//! let target = Target::from_name("7.1.4").unwrap();
//! let mut decoder = Decoder::new(input, &target, &Options::default(), 48_000.0)?;
//! decoder.set_rotation(Orientation::new(30.0, 0.0, 0.0));
//! assert_eq!((decoder.inputs(), decoder.outputs()), (16, 12));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::ops::{Deref, DerefMut};

use crate::Target;
pub use crate::engine::Spec as Options;
use crate::engine::{Engine, Error, Feed};
use crate::input::Input;

/// An [`Engine`] that edits, turns and decodes a sound field.
pub struct Decoder(Engine);

impl Decoder {
    /// Designs it for this input, target and rate, whatever the options say of those.
    ///
    /// # Errors
    /// If the target cannot be made from a sound field.
    pub fn new(input: Input, target: &Target, options: &Options, rate_hz: f32) -> Result<Self, Error> {
        let (feed, output) = (Feed::Field(input.format, input.channels), target.clone().into());
        Engine::new(&Options { feed, output, rate_hz, ..options.clone() }).map(Self)
    }
}

impl Deref for Decoder {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.0
    }
}

impl DerefMut for Decoder {
    fn deref_mut(&mut self) -> &mut Engine {
        &mut self.0
    }
}
