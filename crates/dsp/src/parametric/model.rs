//! Explains each band's covariance as power from the tracked sources, from the band's own two waves,
//! and from a diffuse field. Ears, upmix and loudspeakers are all rendered from this.

use super::algebra::*;
use super::bands::Bands;
use super::frames::Frames;
use super::microphone::Microphone;
use super::pair::{Pair, mode};
use super::tracker::{SOURCES, Tracker};
use crate::simd::*;

/// The tracked sources, then the band's own pair.
pub(crate) const WAVES: usize = SOURCES + 2;

/// What is left of a band's covariance after a hop. Longer helps rooms a little, and blurs dry scenes.
const COVARIANCE_MEMORY: f32 = 0.23;
/// The share that a band of one bin would take from each neighbour. Wider bands take less.
const SPILL: f32 = 0.265;
/// Where the fit starts: a fixed share, plus so much of the last frame's result.
const SOURCE_PRIOR: (f32, f32) = (0.025, 4.0);
const DIFFUSE_PRIOR: (f32, f32) = (0.0005, 1.5);
/// The same for a wholly trusted wave of the band's own, which has no past, away from all sources.
const LOCAL_PRIOR: f32 = 0.004;
const LOCAL_DOUBT: f32 = 21.0;
/// Dry sound starts from those. In a room the diffuse prior grows by up to this, at this liveness.
const LIVE_DIFFUSE_PRIOR: f32 = 3.6;
const FULL_LIVENESS: f32 = 0.5;
/// Liveness is a mean over this many hops, of the groups up to 13 kHz.
const LIVENESS_HOPS: f32 = 20.0;
const LIVENESS_GROUPS: usize = 5;
/// Until the mean has this share of its hops, the tracker assumes a room. That costs dry sound little.
const LIVENESS_SETTLED: f32 = 0.4;
const ITERATIONS: usize = 6;
/// The least diffuse share, −48 dB, which keeps the model invertible in `f32`.
const FLOOR: f32 = 1.5e-5;

/// The model of sixteen bands. Powers are shares of a covariance of trace 1.
#[derive(Clone, Default)]
pub(crate) struct Group {
    /// Smoothed over time.
    covariance: Packed,
    /// The power that a share of 1 stands for, in one bin.
    pub scale: Lanes,
    /// The band's own pair.
    pub local: [[Lanes; 3]; 2],
    pub powers: [Lanes; WAVES],
    /// The diffuse power in each channel.
    pub diffuse: Lanes,
    /// The diffuse share of the whole.
    pub diffuseness: Lanes,
    /// The [`Whitener`] of the model's covariance.
    pub whitener: Packed,
    /// For each wave, its power times its whitened mode: its Wiener filter for whitened input.
    pub filters: [[Lanes; 4]; WAVES],
}

pub(crate) struct Model {
    bands: Bands,
    /// Of the covariance, for one frame.
    memory: f32,
    /// The diffuse share of the recent sound, over all bands: under 0.01 for dry scenes, 0.2 to 0.6 in rooms.
    pub liveness: f32,
    /// The frames in that mean so far, and at most.
    liveness_frames: [f32; 2],
    pub tracker: Tracker,
    /// Absent where the sound is not filtered as frames, so that correcting them would not reach it.
    microphone: Option<Microphone>,
    pub groups: Vec<Group>,
    /// This frame's covariance, [element][band], with a vector of zeros at each end.
    newest: [Aligned; 10],
}

impl Model {
    pub fn new(bands: &Bands, frames: &Frames) -> Self {
        let frames_per_hop = bands.hop_samples / frames.step_samples;
        Self {
            bands: bands.clone(),
            memory: COVARIANCE_MEMORY.powf(1.0 / frames_per_hop as f32),
            liveness: 0.0,
            liveness_frames: [0.0, LIVENESS_HOPS * frames_per_hop as f32],
            tracker: Tracker::new(bands.bins(), frames_per_hop),
            microphone: (frames_per_hop == 1).then(|| Microphone::new(bands)),
            groups: vec![Group::default(); bands.groups.len()],
            newest: std::array::from_fn(|_| Aligned::new((bands.groups.len() + 2) * LANES)),
        }
    }

    /// The waves that may have power in this frame.
    #[inline(always)]
    pub fn active_waves(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let present = self.tracker.sources.map(|source| source.presence > 0.0);
        (0..WAVES).filter(move |&wave| present.get(wave).is_none_or(|&present| present))
    }

    /// The radius of the tetrahedral microphone that the sound seems to come from.
    pub fn microphone_radius_m(&self) -> Option<f32> {
        self.microphone.as_ref().and_then(Microphone::radius_m)
    }

    /// Fits a new frame, whose rows it first corrects for a microphone's spacing, by `correction` at most.
    pub fn update(&mut self, level: Level, frames: &mut Frames, correction: f32) {
        let [so_far, most] = self.liveness_frames;
        let liveness = if so_far < LIVENESS_SETTLED * most { 1.0 } else { self.liveness };
        dispatch!(level, simd => self.tracker.update(simd, frames, liveness));
        if let Some(microphone) = &mut self.microphone {
            microphone.correct(level, &mut frames.rows, &self.tracker.sources, &self.groups, correction);
        }
        dispatch!(level, simd => self.measure(simd, frames));
        dispatch!(level, simd => {
            for group in 0..self.groups.len() {
                self.fit(simd, group);
            }
            self.follow_liveness(simd);
        });
    }

    #[inline(always)]
    fn follow_liveness<S: Simd>(&mut self, simd: S) {
        let (mut diffuse, mut total) = (splat(simd, 0.0), splat(simd, TINY));
        for group in self.groups.iter().take(LIVENESS_GROUPS) {
            // Loudness grows about as the fourth root of power.
            let loudness = group.scale.load(simd).sqrt().sqrt();
            (diffuse, total) = (group.diffuseness.load(simd).mul_add(loudness, diffuse), total + loudness);
        }
        let [frames, most] = &mut self.liveness_frames;
        *frames = (*frames + 1.0).min(*most);
        self.liveness += (diffuse.reduce_sum() / total.reduce_sum() - self.liveness) / *frames;
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, frames: &Frames) {
        for (index, rows) in self.bands.groups.iter().enumerate() {
            let mut sum = [splat(simd, 0.0); 10];
            for row in &frames.rows[rows.clone()] {
                let products = outer(Complex::load_four(simd, row));
                sum = each!(i in 10 => sum[i] + products[i]);
            }
            for i in 0..10 {
                store(sum[i] / rows.len() as f32, &mut self.newest[i], (index + 1) * LANES);
            }
        }
        for (index, group) in self.groups.iter_mut().enumerate() {
            let spill = (SPILL / self.bands.groups[index].len() as f32).min(0.33);
            for i in 0..10 {
                let (all, at) = (&self.newest[i], (index + 1) * LANES);
                let now = load(simd, all, at) * (1.0 - 2.0 * spill)
                    + (load(simd, all, at - 1) + load(simd, all, at + 1)) * spill;
                let before = group.covariance[i].load(simd);
                group.covariance[i].store((before - now).mul_add(self.memory, now));
            }
        }
    }

    /// Maximum-likelihood powers by multiplicative updates. Stopping early keeps the prior in play.
    #[inline(always)]
    fn fit<S: Simd>(&mut self, simd: S, index: usize) {
        let (active, live) = (self.active_waves(), (self.liveness / FULL_LIVENESS).min(1.0).powi(2));
        let group = &mut self.groups[index];
        let measured = load_all(simd, &group.covariance);
        let scale = trace(&unpack(measured)) + TINY;
        let mut covariance = unpack(scaled(measured, scale.recip()));
        let pair = Pair::of(simd, &covariance);
        for i in 0..4 {
            covariance[i][i] += FLOOR;
        }

        let (mut modes, mut powers) = ([[splat(simd, 0.0); 4]; WAVES], [splat(simd, 0.0); WAVES]);
        for wave in active.clone() {
            if let Some(source) = self.tracker.sources.get(wave) {
                modes[wave] = mode(simd, each!(i in 3 => splat(simd, source.direction[i])));
                powers[wave] =
                    group.powers[wave].load(simd).mul_add(SOURCE_PRIOR.1, SOURCE_PRIOR.0) * source.presence;
            } else {
                let trust = pair.trust(wave - SOURCES, LOCAL_DOUBT);
                modes[wave] = mode(simd, pair.directions[wave - SOURCES]);
                powers[wave] =
                    trust * trust * self.tracker.novelty(simd, pair.directions[wave - SOURCES]) * LOCAL_PRIOR;
                store_all(pair.directions[wave - SOURCES], &mut group.local[wave - SOURCES]);
            }
        }
        let mut diffuse =
            group.diffuse.load(simd).mul_add(DIFFUSE_PRIOR.1, DIFFUSE_PRIOR.0 + live * LIVE_DIFFUSE_PRIOR);
        let mut iteration = 0;
        let whitener = loop {
            let mut model = [splat(simd, 0.0); 10];
            for wave in active.clone() {
                let weighted = scaled(modes[wave], powers[wave]);
                model = each!(i in 10 => weighted[PACKING[i].0].mul_add(modes[wave][PACKING[i].1], model[i]));
            }
            for i in [0, 2, 5, 9] {
                model[i] += diffuse;
            }
            let whitener = Whitener::of(model, FLOOR / 4.0);
            if iteration == ITERATIONS {
                break whitener;
            }
            iteration += 1;
            let seen = whitener.whiten(&covariance);
            for wave in active.clone() {
                let white = whitener.apply(modes[wave]);
                powers[wave] =
                    (powers[wave] * damped(dot(white, apply(&seen, white)) / dot(white, white))).max(1e-12);
            }
            let (mut found, mut expected) = (splat(simd, 0.0), splat(simd, 0.0));
            for column in whitener.columns(simd) {
                (found, expected) =
                    (found + dot(column, apply(&seen, column)), expected + dot(column, column));
            }
            diffuse = (diffuse * damped(found / expected)).max(FLOOR);
        };
        for wave in active {
            store_all(scaled(whitener.apply(modes[wave]), powers[wave]), &mut group.filters[wave]);
        }
        let mut total = diffuse;
        for power in powers {
            total += power;
        }
        store_all(powers, &mut group.powers);
        store_all(whitener.0, &mut group.whitener);
        group.diffuse.store(diffuse);
        group.diffuseness.store(diffuse / total);
        group.scale.store(scale / (total * 4.0));
    }

    pub fn reset(&mut self) {
        (self.liveness, self.liveness_frames[0]) = (0.0, 0.0);
        self.tracker.reset();
        self.microphone.iter_mut().for_each(Microphone::reset);
        self.groups.fill(Group::default());
    }
}

/// The power 3/4, which converges faster than the safe square root and still does not overshoot.
#[inline(always)]
fn damped<S: Simd>(ratio: Wide<S>) -> Wide<S> {
    let root = ratio.max(1e-4).sqrt();
    root * root.sqrt()
}
