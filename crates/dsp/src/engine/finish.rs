//! What follows a renderer on headphones.

use super::{Kind, Part, Spec};
use crate::ears::loudness_match;
use crate::headphones::Headphones;
use crate::{Mixer, Processor, Series};

/// The headphone EQ, and the gain that makes up for it and the head. An [`Engine`](super::Engine) ends with
/// one; use it by itself after another renderer. It has no latency.
pub struct Finish {
    whole: Series,
    /// With no EQ.
    plain: Series,
    pub(super) head_gain: f32,
    pub(super) is_monitoring: bool,
    channels: usize,
}

impl Finish {
    /// It does nothing unless the output is for headphones.
    pub fn new(spec: &Spec) -> Self {
        let kind = spec.output.kind();
        let eq = spec.headphones.as_ref().filter(|_| kind.uses(Part::Headphones));
        let [head_gain, eq_gain] = match (kind, spec.match_loudness) {
            (Kind::Binaural, true) => loudness_match::gains(&spec.head(), eq),
            (Kind::PlainStereo, true) if eq.is_some() => [1.0, loudness_match::gains(&spec.head(), eq)[1]],
            _ => [1.0; 2],
        };
        let amplifier = |gain: f32| {
            let mixer = Mixer::from_fn(2, 2, |output, input| if output == input { gain } else { 0.0 });
            (gain != 1.0).then(|| Box::new(mixer) as Box<dyn Processor>)
        };
        let headphones = eq.map(|eq| Box::new(Headphones::new(eq, spec.rate_hz)) as _);
        Self {
            whole: Series::new(headphones.into_iter().chain(amplifier(head_gain * eq_gain)).collect()),
            plain: Series::new(Vec::from_iter(amplifier(head_gain))),
            head_gain,
            is_monitoring: true,
            channels: spec.output.channels(),
        }
    }
}

impl Processor for Finish {
    fn inputs(&self) -> usize {
        self.channels
    }

    fn outputs(&self) -> usize {
        self.channels
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        if self.is_monitoring { &mut self.whole } else { &mut self.plain }.process(channels);
    }

    fn tail_samples(&self) -> usize {
        self.whole.tail_samples()
    }

    fn reset(&mut self) {
        self.whole.reset();
    }
}
