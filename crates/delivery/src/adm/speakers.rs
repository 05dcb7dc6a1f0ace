//! Loudspeaker gains for objects and bed channels, after BS.2127 §7 and §8.

use wavepair_dsp::geometry::{Quat, Vec3, direction};
use wavepair_dsp::speakers::{BedChannel, BedRules, Law, Layout, Panning, Speaker, place_of};

use super::block::Block;
use super::cloud::{self, Cloud};
use super::document::Kind;
use super::programme::Item;
use super::room::Room;

pub struct Speakers {
    layout: Layout,
    panning: Panning,
    bed_rules: BedRules,
    law: Law,
    turn: Quat,
    /// `None` if the scene is turned, or the layout is no standard one.
    room: Option<Room>,
}

impl Speakers {
    pub fn new(layout: &Layout, law: Law, turn: Quat) -> Self {
        let room = Room::of(layout).filter(|_| turn.is_near_identity());
        let panning = Panning::new(layout);
        let bed_rules = BedRules::new(layout, &panning, law);
        Self { layout: layout.clone(), panning, bed_rules, law, turn, room }
    }

    /// A gain for each channel.
    pub fn gains(&self, item: &Item, block: &Block) -> Vec<f32> {
        let mut gains = vec![0.0; self.layout.channels()];
        if let Some(channel) = bed_channel(item) {
            let place = if let BedChannel::Main { place, .. } = channel { place } else { Vec3::X };
            self.panning.gains(self.law, self.turn * place, &mut gains);
            self.bed_rules.apply(channel, self.turn * place, &mut gains);
            return gains;
        }
        let chosen = match item.channel.kind {
            Kind::Objects => self.locked(block),
            _ => self.labelled_or_bounded(item, block).filter(|_| self.turn.is_near_identity()),
        };
        if let Some(channel) = chosen {
            gains[channel] = 1.0;
            return gains;
        }
        match &self.room {
            Some(room) if block.cartesian => {
                sum(&cloud::places(block), &mut gains, |place, own| room.gains(place, own))
            }
            _ => sum(&cloud::directions(block), &mut gains, |toward, own| self.pan(self.turn * toward, own)),
        }
        gains
    }

    /// Where a layout has nothing above or below its ring, BS.2127 §6.1.3 repeats the ring 30° that way, and
    /// closes it with a pole that all of the ring plays.
    fn pan(&self, toward: Vec3, gains: &mut [f32]) {
        const RING_HEIGHT: f32 = 0.17;
        let (toward, mains) = (toward.normalize(), self.layout.mains());
        let ring = mains.clone().filter(|speaker| speaker.elevation_deg.abs() < 10.0);
        let is_open = mains.clone().all(|speaker| speaker.direction().z * toward.z.signum() < RING_HEIGHT);
        if !is_open || ring.clone().count() < 4 {
            return self.panning.gains(self.law, toward, gains);
        }
        let level = toward.with_z(0.0);
        self.panning.gains(self.law, level.normalize_or(Vec3::X), gains);
        let reach: Vec3 = mains.map(|speaker| speaker.direction() * gains[speaker.channel]).sum();
        let scale = level.length() / (reach.length().max(0.1) * 30f32.to_radians().cos());
        let pole = (toward.z.abs() - 0.5 * scale * gains.iter().sum::<f32>()).max(0.0);
        gains.iter_mut().for_each(|gain| *gain *= scale);
        let share = pole / (ring.clone().count() as f32).sqrt();
        ring.for_each(|speaker| gains[speaker.channel] += share);
        let norm = gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt();
        gains.iter_mut().for_each(|gain| *gain /= norm);
    }

    fn locked(&self, block: &Block) -> Option<usize> {
        let reach = block.lock_distance?;
        let distances: Vec<(usize, f32)> = match &self.room {
            Some(room) if block.cartesian => {
                // BS.2127 §7.3.6 weighs height most, and width least.
                let distance = |place: Vec3| {
                    ((place - Vec3::from(block.position)) * Vec3::new(0.25, 2.0, 5.657)).length()
                };
                room.0.iter().map(|&(channel, place)| (channel, distance(place))).collect()
            }
            _ => {
                let point = Block { size: [0.0; 3], divergence: (0.0, 0.0), ..*block };
                let toward = self.turn * cloud::mean_direction(&point).normalize_or(Vec3::X);
                self.layout
                    .mains()
                    .map(|speaker| (speaker.channel, speaker.direction().distance(toward)))
                    .collect()
            }
        };
        distances.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|x| x.1 <= reach).map(|x| x.0)
    }

    /// For a channel that the file defines: by label, or else the nearest within its bounds.
    fn labelled_or_bounded(&self, item: &Item, block: &Block) -> Option<usize> {
        let at = |toward: Vec3| self.layout.mains().find(|x| x.direction().distance(toward) < 0.01);
        let traits = &item.channel.traits;
        if let Some(own) = traits.labels.iter().find_map(|label| at(toward_label(label)?)) {
            return Some(own.channel);
        }
        let [azimuth, elevation, _] = block.position;
        let [[right, left], [low, high]] =
            [0, 1].map(|x| traits.bounds[x].map(|end| end.unwrap_or(block.position[x])));
        let within = |speaker: &&Speaker| {
            let span = if left - right >= 360.0 { 360.0 } else { (left - right).rem_euclid(360.0) };
            (speaker.azimuth_deg - right).rem_euclid(360.0) <= span
                && (low..=high).contains(&speaker.elevation_deg)
        };
        let distance = |speaker: &&Speaker| speaker.direction().distance(direction(azimuth, elevation));
        let nearest = self.layout.mains().filter(within).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|_| !block.cartesian).map(|speaker| speaker.channel)
    }
}

fn toward_label(label: &str) -> Option<Vec3> {
    place_of(label).map(|(azimuth, elevation)| direction(azimuth, elevation))
}

/// An LFE, or a channel of a standard bed.
fn bed_channel(item: &Item) -> Option<BedChannel> {
    let (label, common) =
        (item.channel.traits.labels.first().map_or("", String::as_str), item.channel.common);
    if item.is_lfe() {
        let (second, one_of_two) = (matches!(label, "LFE2" | "LFER"), matches!(label, "LFEL" | "LFER"));
        return Some(BedChannel::Lfe { second, one_of_two: common && one_of_two });
    }
    toward_label(label).filter(|_| common).map(|place| BedChannel::Main { place, of_22_2: item.of_22_2 })
}

/// Adds up the powers that `pan` gives the points.
fn sum(cloud: &Cloud, gains: &mut [f32], pan: impl Fn(Vec3, &mut [f32])) {
    if let [(point, _)] = cloud[..] {
        return pan(point, gains);
    }
    let mut own = gains.to_vec();
    for &(point, power) in cloud {
        pan(point, &mut own);
        gains.iter_mut().zip(&own).for_each(|(sum, gain)| *sum += power * gain * gain);
    }
    gains.iter_mut().for_each(|gain| *gain = gain.sqrt());
}
