//! No adaptive output of the Decoder is much louder than its linear counterpart, whatever it is fed.

use wavepair_dsp::Delay;
use wavepair_dsp::parametric::editing::{Region, VirtualMicrophone, splitter};
use wavepair_testkit::check_bounded;

use super::*;

fn unchanged(order: usize) -> Delay {
    Delay::new(channel_count(order), 0)
}

#[test]
fn tracked_loudspeakers_are_bounded() {
    check_bounded(1..=7, |order| {
        (decoder(order, "7.1.4", |options| options.tracked = true), decoder(order, "7.1.4", |_| {}))
    });
}

#[test]
fn an_upmix_is_bounded() {
    check_bounded(1..=6, |order| {
        let target = format!("ambix{}", (order + 2).min(7));
        (decoder(order, &target, |options| options.tracked = true), unchanged(order))
    });
}

#[test]
fn regions_are_bounded() {
    let (mut muted, mut moved) = (Region::at(0.0, 0.0), Region::at(120.0, 0.0));
    (muted.gain_db, moved.width_deg, moved.moved_to_deg) = (-100.0, 60.0, Some((-90.0, 30.0)));
    check_bounded(1..=7, |order| (regions::editing(order, &[muted, moved]), unchanged(order)));
}

#[test]
fn shotguns_are_bounded() {
    let of_width = |order, width_deg| {
        let mut all = [0.0, 90.0, 180.0, -90.0].map(|azimuth_deg| VirtualMicrophone::at(azimuth_deg, 0.0));
        all.iter_mut().for_each(|microphone| microphone.width_deg = width_deg);
        microphones::aiming(order, &all)
    };
    check_bounded(1..=7, |order| {
        (of_width(order, 30.0), of_width(order, VirtualMicrophone::HYPERCARDIOID_DEG))
    });
}

#[test]
fn a_spaced_pair_is_bounded() {
    check_bounded(1..=7, |order| (picking_up(order, Pickup::Ortf), picking_up(order, Pickup::Xy)));
}

#[test]
fn stems_are_bounded() {
    let sources = split::sources_in(&three_talkers(1));
    check_bounded(1..=7, |order| (splitter(order, &sources, RATE_HZ), unchanged(order)));
}
