//! A whole plugin, and the one that this crate's tests load: a gain for each channel from a text file,
//! an overall gain, and a delay.

use std::path::Path;
use std::sync::Arc;

use nice_plug::prelude::*;
use wavepair_dsp::{Delay, Processor};
use wavepair_formats::{Error, text};
use wavepair_host::{Effect, FileSlot, HostTrack, Status};

/// IDs, keys and ranges are for ever: projects hold them.
#[derive(Params)]
struct GainParams {
    /// A control. It needs no smoother here, as a real processor glides by itself.
    #[id = "gain"]
    gain: FloatParam,
    /// Part of the recipe.
    #[id = "delay"]
    delay_samples: IntParam,
    #[persist = "trims"]
    trims: FileSlot<Vec<f32>>,
}

impl Default for GainParams {
    fn default() -> Self {
        Self {
            gain: FloatParam::new("Gain", 1.0, FloatRange::Linear { min: 0.0, max: 2.0 }),
            delay_samples: IntParam::new("Delay", 0, IntRange::Linear { min: 0, max: 1000 }),
            trims: FileSlot::new(parse_trims),
        }
    }
}

fn parse_trims(_name: &Path, bytes: &[u8]) -> Result<Vec<f32>, Error> {
    let number = |word: &str| word.parse().map_err(|_| Error::new("a gain is not a number", "Correct it"));
    text::decode(bytes)?.split_whitespace().map(number).collect()
}

#[derive(Clone, Copy, PartialEq)]
struct Recipe {
    delay_samples: usize,
    trims: u64,
}

struct Gain {
    params: Arc<GainParams>,
}

impl Effect for Gain {
    const NAME: &'static str = "Wavepair Example";
    const DESCRIPTION: &'static str = "Gains and a delay";
    const CLAP_ID: &'static str = "wavepair.example";
    const VST3_CLASS_ID: [u8; 16] = *b"WavepairExample_";

    type Params = GainParams;
    type Recipe = Recipe;
    type Processor = Trimmer;
    type Editor = ();

    fn new(params: Arc<GainParams>, _status: Arc<Status>) -> Self {
        Self { params }
    }

    fn editor(&mut self) -> Option<()> {
        None
    }

    fn recipe(params: &GainParams, _: HostTrack) -> Recipe {
        Recipe { delay_samples: params.delay_samples.value() as usize, trims: params.trims.revision() }
    }

    fn design(recipe: Recipe, track: HostTrack, params: &GainParams) -> Result<Trimmer, String> {
        let trims = params.trims.get().unwrap_or_else(|| Arc::new(vec![1.0; track.inputs]));
        if trims.len() < track.inputs {
            return Err(format!("The file has {} gains for {} channels.", trims.len(), track.inputs));
        }
        Ok(Trimmer { trims, gain: 1.0, delay: Delay::new(track.inputs, recipe.delay_samples) })
    }

    fn control(&mut self, processor: &mut Trimmer) {
        processor.gain = self.params.gain.value();
    }
}

wavepair_host::export!(Gain);

/// In a real plugin this comes from `wavepair-dsp`.
struct Trimmer {
    trims: Arc<Vec<f32>>,
    gain: f32,
    delay: Delay,
}

impl Processor for Trimmer {
    fn inputs(&self) -> usize {
        self.delay.inputs()
    }

    fn outputs(&self) -> usize {
        self.delay.outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.delay.process(channels);
        for (channel, trim) in channels.iter_mut().zip(self.trims.iter()) {
            channel.iter_mut().for_each(|sample| *sample *= trim * self.gain);
        }
    }

    fn latency_samples(&self) -> usize {
        self.delay.latency_samples()
    }

    fn reset(&mut self) {
        self.delay.reset();
    }
}
