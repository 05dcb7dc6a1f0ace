//! Streams sound through a processor into a file, with the latency removed and the tail included.

use wavepair_dsp::Processor;
use wavepair_formats::audio::{Content, Info, Written};

use crate::console::Progress;
use crate::delivery::Sink;
use crate::failure::Result;
use crate::interrupt;
use crate::output::Output;

/// Moving controls are set this often, whatever the block size, so that the sound does not depend on it.
const CONTROL_FRAMES: usize = 64;

/// About this many frames are read and written at once.
const CHUNK_FRAMES: usize = 4096;

/// Sound of a known length.
pub trait Source {
    fn sample_rate_hz(&self) -> u32;

    fn frames(&self) -> u64;

    /// The file whose time stamp, tags and cues the output inherits.
    fn origin(&self) -> Option<&Info> {
        None
    }

    /// Writes the next frames into `channels`, which hold silence. It is never asked for more than it has.
    fn read(&mut self, channels: &mut [&mut [f32]]) -> Result;
}

/// A moment in the input. It stays at the end while the tail rings out.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub seconds: f64,
    /// From 0 at the start to 1 at the end.
    pub fraction: f32,
}

/// Sets the controls of a processor that change with time.
pub type Controls<'a, P> = &'a mut dyn FnMut(&mut P, Position);

/// Renders all of `source`. `content` is what the output will say that its channels are.
pub fn render<P: Processor + ?Sized>(
    source: &mut dyn Source,
    processor: &mut P,
    mut controls: Option<Controls<P>>,
    output: &Output,
    content: Option<Content>,
) -> Result<Written> {
    let (frames, rate_hz) = (source.frames(), source.sample_rate_hz());
    let mut sink = Sink::create(output, (processor.outputs(), rate_hz), content, source.origin())?;
    let mut progress = Progress::new(&output.path);

    let chunk_frames = CHUNK_FRAMES.next_multiple_of(output.block);
    let mut buffers = vec![vec![0.0; chunk_frames]; processor.inputs().max(processor.outputs())];
    let latency = processor.latency_samples() as u64;
    let (mut done, mut end) = (0, frames);
    loop {
        // Only now is the tail known, since it depends on the controls.
        if done == frames {
            end = frames + latency + processor.tail_samples().saturating_sub(output.smear_samples) as u64;
        }
        if done == end {
            break;
        }
        interrupt::check()?;
        let count = (end - done).min(chunk_frames as u64) as usize;
        let mut chunk = slices(&mut buffers, 0, count);
        chunk.iter_mut().for_each(|channel| channel.fill(0.0));
        if done < frames {
            source.read(&mut chunk)?;
        }
        let mut start = 0;
        while start < count {
            let mut length = (count - start).min(output.block - start % output.block);
            if let Some(controls) = &mut controls {
                let now = done + start as u64;
                let phase = (now % CONTROL_FRAMES as u64) as usize;
                if phase == 0 {
                    controls(processor, Position::at(now, frames, rate_hz));
                }
                length = length.min(CONTROL_FRAMES - phase);
            }
            processor.process(&mut slices(&mut buffers, start, start + length));
            start += length;
        }
        let early = latency.saturating_sub(done).min(count as u64) as usize;
        sink.write(&mut slices(&mut buffers[..processor.outputs()], early, count))?;
        done += count as u64;
        progress.show(done as f64 / end as f64);
    }
    sink.finish()
}

impl Position {
    fn at(frame: u64, frames: u64, rate_hz: u32) -> Self {
        let frame = frame.min(frames) as f64;
        Self { seconds: frame / f64::from(rate_hz), fraction: (frame / frames.max(1) as f64) as f32 }
    }
}

fn slices(buffers: &mut [Vec<f32>], start: usize, end: usize) -> Vec<&mut [f32]> {
    buffers.iter_mut().map(|buffer| &mut buffer[start..end]).collect()
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use wavepair_formats::audio::Reader;

    use super::*;
    use crate::output::OutputOptions;
    use crate::results::Origin;

    /// Counts 1, 2, 3 and so on, in steps of 2^-16.
    struct Ramp(u32);

    impl Source for Ramp {
        fn sample_rate_hz(&self) -> u32 {
            48_000
        }

        fn frames(&self) -> u64 {
            10_000
        }

        fn read(&mut self, channels: &mut [&mut [f32]]) -> Result {
            for sample in channels[0].iter_mut() {
                self.0 += 1;
                *sample = self.0 as f32 / 65_536.0;
            }
            Ok(())
        }
    }

    /// A delay that calls 5,000 samples latency and the other 7 tail. Its second output is its control.
    struct Delay(std::collections::VecDeque<f32>, f32);

    impl Processor for Delay {
        fn inputs(&self) -> usize {
            1
        }

        fn outputs(&self) -> usize {
            2
        }

        fn process(&mut self, channels: &mut [&mut [f32]]) {
            for sample in channels[0].iter_mut() {
                self.0.push_back(*sample);
                *sample = self.0.pop_front().unwrap();
            }
            channels[1].fill(self.1);
        }

        fn latency_samples(&self) -> usize {
            5000
        }

        fn tail_samples(&self) -> usize {
            7
        }

        fn reset(&mut self) {}
    }

    #[derive(Parser)]
    struct Options {
        #[command(flatten)]
        output: OutputOptions,
    }

    #[test]
    fn latency_goes_the_tail_stays_and_controls_ignore_the_block_size() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.wav");
        let origin = Origin::new("test", &path);
        let sound = [0; 7].into_iter().chain(1..=10_000).map(|step| step as f32 / 65_536.0).collect();
        let control = (5000..15_007).map(|frame| (frame / 64 * 64).min(10_000) as f32 / 10_000.0).collect();
        let expected: [Vec<f32>; 2] = [sound, control];
        for block in ["1", "17", "480", "65536"] {
            let output = Options::parse_from(["", "--block", block]).output.at(&path, origin).unwrap();
            let mut delay = Delay(vec![0.0; 5007].into(), 0.0);
            let mut controls = |delay: &mut Delay, position: Position| delay.1 = position.fraction;
            render(&mut Ramp(0), &mut delay, Some(&mut controls), &output, None).unwrap();
            assert!(Reader::open(&path).unwrap().read_all(1.0).unwrap() == expected, "block {block}");
        }
    }
}
