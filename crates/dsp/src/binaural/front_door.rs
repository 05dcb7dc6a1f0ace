//! The engine, for headphones.

use std::ops::{Deref, DerefMut};

use crate::Target;
use crate::engine::{Engine, Error, Spec};
use crate::hrtf::Hrtf;

/// An [`Engine`] that renders for headphones.
pub struct Binaural(Engine);

impl Binaural {
    /// Designs it with this head and at the head's rate, whatever the settings say of those and the output.
    ///
    /// # Errors
    /// If the channel count does not fit the format.
    pub fn new(hrtf: &Hrtf, settings: &Spec) -> Result<Self, Error> {
        let (head, rate_hz, output) = (Some(hrtf.clone()), hrtf.rate_hz(), Target::Binaural.into());
        Engine::new(&Spec { head, rate_hz, output, ..settings.clone() }).map(Self)
    }
}

impl Deref for Binaural {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.0
    }
}

impl DerefMut for Binaural {
    fn deref_mut(&mut self) -> &mut Engine {
        &mut self.0
    }
}
