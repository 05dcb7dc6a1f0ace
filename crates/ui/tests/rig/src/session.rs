//! A whole plugin under test.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use wavepair_host::{Effect, HostTrack, Presets, Status};
use wavepair_ui::View;

use crate::Rig;

/// A new instance at 48 kHz with its editor open. It dereferences to the editor's [`Rig`].
pub struct Session<E: Effect> {
    /// The instance's parameters and files.
    pub params: Arc<E::Params>,
    effect: E,
    status: Arc<Status>,
    rig: Rig,
}

impl<E: Effect> Session<E> {
    /// Puts it on a track with these channels. `view` gives the instance's editor.
    pub fn new<V: View>(inputs: usize, outputs: usize, view: impl FnOnce(&E) -> V) -> Self {
        let (params, track) =
            (Arc::<E::Params>::default(), HostTrack { sample_rate_hz: 48_000.0, inputs, outputs });
        let status = Arc::new(Status::new(track));
        wavepair_host::attach_presets::<E>(&params, &status, None);
        let effect = E::new(params.clone(), status.clone());
        Self { rig: Rig::new(view(&effect), params.clone()), params, effect, status }
    }

    /// The plugin's IDs and all that stored automation relies on, a fact to a line.
    pub fn released_facts(&self) -> Vec<String> {
        let ids = [format!("CLAP {}", E::CLAP_ID), format!("VST3 {}", E::VST3_CLASS_ID.escape_ascii())];
        ids.into_iter().chain(self.rig.host.automation_facts()).collect()
    }

    /// Fails unless each factory preset loads from the menu, raises no error, and plays.
    pub fn assert_presets_play(&mut self) {
        assert!(!E::PRESETS.is_empty());
        let input = vec![vec![0.1; 256]; self.status.track().inputs];
        for preset in E::PRESETS {
            self.rig.choose("Presets", preset.name);
            assert_eq!(self.status.presets().and_then(Presets::error), None);
            self.render(&input).unwrap_or_else(|error| panic!("{}: {error}", preset.name));
        }
    }

    /// The latency of the last [`render`](Self::render).
    pub fn latency_samples(&self) -> u32 {
        self.status.latency_samples()
    }

    /// Designs a processor from the present settings, and returns what it makes of `input`.
    ///
    /// # Errors
    /// The reason that the design gives.
    pub fn render(&mut self, input: &[Vec<f32>]) -> Result<Vec<Vec<f32>>, String> {
        let recipe = E::recipe(&self.params, self.status.track());
        let mut processor = E::design(recipe, self.status.track(), &self.params)?;
        E::publish(recipe, self.status.track(), &processor, &self.params);
        let mut sound = input.to_vec();
        sound.resize(self.status.track().width(), vec![0.0; input[0].len()]);
        self.rig.play(&mut self.effect, &mut processor, &mut sound);
        sound.truncate(wavepair_dsp::Processor::outputs(&processor));
        Ok(sound)
    }
}

impl<E: Effect> Deref for Session<E> {
    type Target = Rig;

    fn deref(&self) -> &Rig {
        &self.rig
    }
}

impl<E: Effect> DerefMut for Session<E> {
    fn deref_mut(&mut self) -> &mut Rig {
        &mut self.rig
    }
}
