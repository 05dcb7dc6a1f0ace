//! Changes the sample rate of a stream, with no delay and to an exact length.

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

use crate::source::Planes;

/// About the length of the filter, at the lower rate.
const FILTER_FRAMES: usize = 1024;

/// How many frames last as long at another rate.
pub fn nearest_frames(frames: u64, from_hz: u32, to_hz: u32) -> u64 {
    (frames * u64::from(to_hz) + u64::from(from_hz / 2)) / u64::from(from_hz)
}

pub struct Resampler {
    fft: Fft<f32>,
    rates_hz: (u32, u32),
    pending: Planes,
    delay_left: usize,
    /// The frames that have come in, and gone out.
    frames: (u64, u64),
}

impl Resampler {
    /// `None` if the rates are the same.
    pub fn new(from_hz: u32, to_hz: u32, channels: usize) -> Option<Self> {
        if from_hz == to_hz {
            return None;
        }
        let (rates_hz, from, to) = ((from_hz, to_hz), from_hz as usize, to_hz as usize);
        // The delay is half a chunk, which must be whole at both rates.
        let half = (FILTER_FRAMES / 2 * from.div_ceil(to)..).find(|half| (half * to).is_multiple_of(from));
        let chunk = 2 * half.unwrap_or(from);
        let fft =
            Fft::new_custom(from, to, chunk, 1, channels, WindowFunction::BlackmanHarris2, FixedSync::Both)
                .expect("no rate is zero");
        let (delay_left, pending) = (fft.output_delay(), vec![Vec::new(); channels]);
        Some(Self { fft, rates_hz, pending, delay_left, frames: (0, 0) })
    }

    /// Takes more sound, and gives what is ready.
    pub fn push(&mut self, channels: &[&mut [f32]]) -> Planes {
        self.frames.0 += channels[0].len() as u64;
        for (pending, channel) in self.pending.iter_mut().zip(channels) {
            // One bad sample would spread over the whole transform.
            pending.extend(channel.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
        }
        self.convert()
    }

    /// Gives the rest, so that the whole lasts as long as the input, to the nearest frame.
    pub fn finish(&mut self) -> Planes {
        let owed = (nearest_frames(self.frames.0, self.rates_hz.0, self.rates_hz.1) - self.frames.1) as usize;
        let padded = 3 * self.fft.input_frames_next();
        self.pending.iter_mut().for_each(|pending| pending.resize(padded, 0.0));
        let mut rest = self.convert();
        rest.iter_mut().for_each(|channel| channel.truncate(owed));
        rest
    }

    fn convert(&mut self) -> Planes {
        let (channels, taken, made) =
            (self.pending.len(), self.fft.input_frames_next(), self.fft.output_frames_next());
        let (mut ready, mut chunk) = (vec![Vec::new(); channels], vec![vec![0.0; made]; channels]);
        while self.pending[0].len() >= taken {
            let sized = "the buffers have the sizes that the resampler asks for";
            let input = SequentialSliceOfVecs::new(&self.pending, channels, taken).expect(sized);
            let mut output = SequentialSliceOfVecs::new_mut(&mut chunk, channels, made).expect(sized);
            self.fft.process_into_buffer(&input, &mut output, None).expect(sized);
            self.pending.iter_mut().for_each(|pending| drop(pending.drain(..taken)));
            let early = self.delay_left.min(made);
            self.delay_left -= early;
            ready.iter_mut().zip(&chunk).for_each(|(ready, chunk)| ready.extend(&chunk[early..]));
        }
        self.frames.1 += ready[0].len() as u64;
        ready
    }
}
