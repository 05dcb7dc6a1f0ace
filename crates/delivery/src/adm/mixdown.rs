//! Follows a channel's blocks through time, and mixes its track with gains that glide between them.

use super::block::Block;
use super::document::Kind;
use super::programme::Item;

/// Times are written to five decimals, so blocks that are this close are taken to touch.
const GAP_SECONDS: f64 = 2.5e-5;

/// A block in frames.
#[derive(Clone, Copy)]
struct Span {
    start: u64,
    ramp_end: u64,
    end: u64,
}

/// Some value of the present block, and of the one that it glides from.
pub struct Cursor<T> {
    item: Item,
    rate_hz: f64,
    next_block: usize,
    span: Span,
    from: Option<T>,
    to: Option<T>,
}

/// A stretch in which a value glides evenly, or rests.
pub struct Stretch<'a, T> {
    /// The frame after it.
    pub end: u64,
    pub from: &'a T,
    pub to: &'a T,
    /// How far the glide has got, and what each frame adds.
    pub fraction: f32,
    pub step: f32,
    /// It lies before a block, and so is silent.
    pub is_gap: bool,
}

impl<T> Cursor<T> {
    pub fn new(item: &Item, rate_hz: f32) -> Self {
        let span = Span { start: 0, ramp_end: 0, end: 0 };
        Self { item: item.clone(), rate_hz: rate_hz.into(), next_block: 0, span, from: None, to: None }
    }

    /// Frames must not go back. Gives `None` after the last block.
    pub fn at(&mut self, frame: u64, value: impl Fn(&Item, &Block) -> T) -> Option<Stretch<'_, T>> {
        let (blocks, (begin, finish)) = (&self.item.channel.blocks, self.item.seconds);
        let in_frames = |seconds: f64| ((begin + seconds).min(finish) * self.rate_hz - 1e-6).ceil() as u64;
        while frame >= self.span.end {
            let block = blocks.get(self.next_block)?;
            let follows = self.next_block > 0
                && block.start_seconds < blocks[self.next_block - 1].end_seconds + GAP_SECONDS;
            self.next_block += 1;
            let end_seconds = match blocks.get(self.next_block) {
                Some(next) if next.start_seconds < block.end_seconds + GAP_SECONDS => next.start_seconds,
                _ => block.end_seconds,
            };
            // Only objects glide, and never through a block with no end.
            let glides = follows && self.item.channel.kind == Kind::Objects;
            let ramp_seconds = (block.start_seconds + f64::from(block.ramp_seconds)).min(end_seconds);
            let ramp_seconds =
                if glides && ramp_seconds.is_finite() { ramp_seconds } else { block.start_seconds };
            let [start, ramp_end, end] = [block.start_seconds, ramp_seconds, end_seconds].map(in_frames);
            self.span = Span { start, ramp_end, end };
            self.from = self.to.replace(value(&self.item, block));
        }
        let (Span { start, ramp_end, end }, to) = (self.span, self.to.as_ref()?);
        let rest = |end, is_gap| Stretch { end, from: to, to, fraction: 0.0, step: 0.0, is_gap };
        Some(match &self.from {
            _ if frame < start => rest(start, true),
            Some(from) if frame < ramp_end => {
                let step = ((ramp_end - start) as f32).recip();
                Stretch {
                    end: ramp_end,
                    from,
                    to,
                    fraction: (frame - start) as f32 * step,
                    step,
                    is_gap: false,
                }
            }
            _ => rest(end, false),
        })
    }
}

impl Cursor<Vec<f32>> {
    /// Adds `input`, which starts at frame `first`, to one row for each gain.
    pub fn mix(
        &mut self,
        first: u64,
        input: &[f32],
        rows: &mut [Vec<f32>],
        gains: impl Fn(&Item, &Block) -> Vec<f32>,
    ) {
        let mut done = 0;
        while done < input.len() {
            let Some(stretch) = self.at(first + done as u64, &gains) else { return };
            let end = (stretch.end - first).min(input.len() as u64) as usize;
            for ((row, &from), &to) in rows.iter_mut().zip(stretch.from).zip(stretch.to) {
                if !stretch.is_gap && (from != 0.0 || to != 0.0) {
                    let (start, step) = (from + (to - from) * stretch.fraction, (to - from) * stretch.step);
                    let (row, input) = (&mut row[done..end], &input[done..end]);
                    for index in 0..input.len() {
                        row[index] += (start + step * index as i32 as f32) * input[index];
                    }
                }
            }
            done = end;
        }
    }
}
