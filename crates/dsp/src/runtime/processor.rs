//! The one trait that all real-time processing goes through.

use std::ops::DerefMut;

/// Processes planar `f32` audio in place, on the audio thread.
///
/// No method allocates, frees, locks or panics. Output does not depend on how the stream is cut into
/// blocks. A NaN or infinity in the input is heard as silence and never enters the state.
///
/// Controls are set through each processor's own methods. They glide, except before the first block
/// after `new` or [`reset`](Processor::reset), when they jump.
pub trait Processor: Send {
    /// How many channels are read.
    fn inputs(&self) -> usize;

    /// How many channels are written.
    fn outputs(&self) -> usize;

    /// Reads the first [`inputs`](Processor::inputs) channels and overwrites the first
    /// [`outputs`](Processor::outputs). All channels have the same length, which may be anything.
    /// Missing inputs count as silent, and missing outputs are dropped. Channels past the outputs may be
    /// used as scratch space.
    fn process(&mut self, channels: &mut [&mut [f32]]);

    /// The delay that a host should compensate.
    fn latency_samples(&self) -> usize {
        0
    }

    /// How long the output can go on after the input has ended, not counting the latency.
    fn tail_samples(&self) -> usize {
        0
    }

    /// Forgets all past sound, and keeps the controls' targets.
    fn reset(&mut self);
}

/// A box, and any type that only wraps a processor.
impl<P: DerefMut<Target: Processor> + Send> Processor for P {
    fn inputs(&self) -> usize {
        (**self).inputs()
    }

    fn outputs(&self) -> usize {
        (**self).outputs()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        (**self).process(channels);
    }

    fn latency_samples(&self) -> usize {
        (**self).latency_samples()
    }

    fn tail_samples(&self) -> usize {
        (**self).tail_samples()
    }

    fn reset(&mut self) {
        (**self).reset();
    }
}
