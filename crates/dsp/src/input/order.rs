//! Renders a sound field at the order that carries sound, which may be lower than its bus allows.

mod presence;

use self::presence::{Change, Presence};
use crate::harmonics::{channel_count, degree};
use crate::primitives::bands::hop_samples;
use crate::primitives::block::{Grid, Span, block_samples, clean, with_span};
use crate::primitives::smooth_step;
use crate::runtime::series::{SCRATCH_SAMPLES, Scratch};
use crate::{Delay, Processor};

const FADE_SECONDS: f32 = 0.03;

/// The renderer of one order.
struct Stage<P> {
    /// Makes up the latency of the slowest stage.
    padding: Option<Delay>,
    renderer: P,
    /// Its share of the input when the fade began.
    share: f32,
    /// While it is not the current stage, how much longer it must run. At 0 it sleeps, reset.
    ringing_samples: usize,
}

impl<P: Processor> Stage<P> {
    fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.padding.iter_mut().for_each(|padding| padding.process(channels));
        self.renderer.process(channels);
    }

    fn sleep(&mut self) {
        self.padding.iter_mut().for_each(Delay::reset);
        self.renderer.reset();
        (self.share, self.ringing_samples) = (0.0, 0);
    }
}

/// Holds a renderer for each order from 1 up, and runs the one that [`Presence`] chooses.
///
/// A change fades the *input* from one renderer to the next, and the old one rings out. Channels that
/// the old one does not read go to the new one whole, so an order that starts late loses nothing.
pub(crate) struct OrderFollower<P> {
    stages: Vec<Stage<P>>,
    presence: Presence,
    current: usize,
    fade_samples: usize,
    faded_samples: usize,
    grid: Grid,
    /// A stage wakes this far into its hop, so that its frames fall as if it had run all along.
    hop_phase: usize,
    hop_samples: usize,
    /// `None` if there is only one stage.
    wide: Option<Scratch>,
    copy: Scratch,
    /// The sum of the stages that are ringing out.
    ringing: Vec<[f32; SCRATCH_SAMPLES]>,
}

impl<P: Processor> OrderFollower<P> {
    /// `renderers[i]` reads AmbiX of order `i + 1`, and all have the same outputs. A single renderer may
    /// read anything, and is simply run.
    pub fn new(renderers: Vec<P>, rate_hz: f32) -> Self {
        let latency_samples = renderers.iter().map(P::latency_samples).max().unwrap_or(0);
        let (top, follows) = (renderers.last().expect("there is a renderer"), renderers.len() > 1);
        let (inputs, outputs) = if follows { (top.inputs(), top.outputs()) } else { (0, 0) };
        let stage = |renderer: P| {
            let early_samples = latency_samples - renderer.latency_samples();
            let padding = (early_samples > 0).then(|| Delay::new(renderer.inputs(), early_samples));
            Stage { padding, renderer, share: 0.0, ringing_samples: 0 }
        };
        let fade_samples = (FADE_SECONDS * rate_hz) as usize;
        Self {
            presence: Presence::new(renderers.len(), rate_hz),
            stages: renderers.into_iter().map(stage).collect(),
            current: 0,
            fade_samples,
            faded_samples: fade_samples,
            grid: Grid::new(SCRATCH_SAMPLES),
            hop_phase: 0,
            hop_samples: hop_samples(rate_hz),
            wide: follows.then(|| Scratch::new(inputs.max(outputs))),
            copy: Scratch::new(inputs.max(outputs)),
            ringing: vec![[0.0; SCRATCH_SAMPLES]; outputs],
        }
    }

    /// The renderer that takes the input now.
    pub fn current(&self) -> &P {
        &self.stages[self.current].renderer
    }

    /// The renderer of the bus's own order.
    fn top(&self) -> &P {
        &self.stages[self.stages.len() - 1].renderer
    }

    /// Every renderer, from the lowest order up.
    pub fn each(&self) -> impl Iterator<Item = &P> {
        self.stages.iter().map(|stage| &stage.renderer)
    }

    /// Every renderer, so that controls reach those that sleep too.
    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut P> {
        self.stages.iter_mut().map(|stage| &mut stage.renderer)
    }

    /// What is left of the old stages' shares, some samples from now.
    fn old_part(&self, later_samples: usize) -> f32 {
        1.0 - smooth_step((self.faded_samples + later_samples) as f32 / self.fade_samples as f32)
    }

    fn change(&mut self, Change { order, fades }: Change) {
        let (next, old_part) = (order - 1, self.old_part(0));
        self.stages.iter_mut().for_each(|stage| stage.share *= old_part);
        self.stages[self.current].share = 1.0 - self.stages.iter().map(|stage| stage.share).sum::<f32>();
        if self.stages[next].ringing_samples == 0 {
            for span in Grid::new(SCRATCH_SAMPLES).spans(self.hop_phase) {
                self.copy.with_block(span.len, |silence| {
                    silence.iter_mut().for_each(|channel| channel.fill(0.0));
                    self.stages[next].process(silence);
                });
            }
        }
        let ringing_samples = self.fade_samples + self.latency_samples() + self.tail_samples();
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if index == self.current || stage.share > 0.0 {
                stage.ringing_samples = ringing_samples;
            }
        }
        (self.stages[next].share, self.stages[next].ringing_samples) = (0.0, 0);
        self.faded_samples = if fades { 0 } else { self.fade_samples };
        self.current = next;
    }

    /// Runs a stretch in which the order does not change.
    fn run(&mut self, channels: &mut [&mut [f32]], len: usize) {
        if self.stages.iter().all(|stage| stage.ringing_samples == 0) {
            return self.stages[self.current].process(channels);
        }
        let old_parts: [f32; SCRATCH_SAMPLES] = std::array::from_fn(|later| self.old_part(later));
        self.ringing.iter_mut().for_each(|sum| sum[..len].fill(0.0));
        for stage in self.stages.iter_mut().filter(|stage| stage.ringing_samples > 0) {
            self.copy.with_block(len, |copy| {
                for (to, from) in copy.iter_mut().zip(channels.iter()).take(stage.renderer.inputs()) {
                    for ((to, &from), old_part) in to.iter_mut().zip(from.iter()).zip(&old_parts) {
                        *to = clean(from) * stage.share * old_part;
                    }
                }
                stage.process(copy);
                for (sum, output) in self.ringing.iter_mut().zip(copy) {
                    sum.iter_mut().zip(output.iter()).for_each(|(to, from)| *to += from);
                }
            });
        }
        for (index, channel) in channels.iter_mut().enumerate().take(channel_count(self.current + 1)) {
            let taken: f32 = self.stages[degree(index).max(1) - 1..].iter().map(|stage| stage.share).sum();
            for (sample, old_part) in channel.iter_mut().zip(&old_parts) {
                *sample = clean(*sample) * (1.0 - taken * old_part);
            }
        }
        self.stages[self.current].process(channels);
        for (output, sum) in channels.iter_mut().zip(&self.ringing) {
            output.iter_mut().zip(sum).for_each(|(to, from)| *to += from);
        }
    }

    fn follow(&mut self, channels: &mut [&mut [f32]]) {
        for span in self.grid.spans(block_samples(channels)) {
            let mut rest = span.in_block();
            while !rest.is_empty() {
                let (len, rise) = self.presence.listen(channels, rest.clone());
                if len > 0 {
                    with_span(channels, Span { start: rest.start, phase: 0, len }, |part| {
                        self.run(part, len)
                    });
                }
                self.faded_samples = (self.faded_samples + len).min(self.fade_samples);
                self.hop_phase = (self.hop_phase + len) % self.hop_samples;
                rest.start += len;
                rise.into_iter().for_each(|rise| self.change(rise));
            }
            if span.in_period().end == SCRATCH_SAMPLES {
                self.end_period();
            }
        }
    }

    fn end_period(&mut self) {
        for stage in self.stages.iter_mut().filter(|stage| stage.ringing_samples > 0) {
            // The first period may have been a part of one, so the count ends one late.
            match stage.ringing_samples {
                1 => stage.sleep(),
                left => stage.ringing_samples = left.saturating_sub(SCRATCH_SAMPLES).max(1),
            }
        }
        if let Some(fall) = self.presence.end_period() {
            self.change(fall);
        }
    }
}

impl<P: Processor> Processor for OrderFollower<P> {
    fn inputs(&self) -> usize {
        self.top().inputs()
    }

    fn outputs(&self) -> usize {
        self.top().outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        match self.wide.take() {
            Some(mut wide) => {
                wide.widen(channels, |channels| self.follow(channels));
                self.wide = Some(wide);
            }
            None => self.stages[0].process(channels),
        }
    }

    fn latency_samples(&self) -> usize {
        self.stages.iter().map(|stage| stage.renderer.latency_samples()).max().unwrap_or(0)
    }

    fn tail_samples(&self) -> usize {
        self.stages.iter().map(|stage| stage.renderer.tail_samples()).max().unwrap_or(0)
    }

    fn reset(&mut self) {
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if index == self.current || stage.ringing_samples > 0 {
                stage.sleep();
            }
        }
        self.presence.reset();
        self.grid.reset();
        (self.current, self.faded_samples, self.hop_phase) = (0, self.fade_samples, 0);
    }
}
