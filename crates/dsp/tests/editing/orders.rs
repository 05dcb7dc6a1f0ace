//! Inputs of every order, orders that are silent, and head-locked stereo.

use wavepair_dsp::geometry::Orientation;
use wavepair_testkit::{check_contract, difference_db, energy};

use super::*;

fn short_talker(order: usize) -> Signals {
    encode(order, [(direction(30.0, 0.0), voice(1, 16_000))])
}

#[test]
fn first_order_on_a_wide_bus_sounds_as_it_does_on_four_channels() {
    for (target, tracked) in [("7.1.4", false), ("binaural", false), ("5.1", true), ("ambix3", true)] {
        let expected =
            aligned(&mut decoder(1, target, |options| options.tracked = tracked), &short_talker(1));
        let mut wide = decoder(3, target, |options| (options.tracked, options.order) = (tracked, None));
        let error_db = difference_db(&aligned(&mut wide, &short_talker(1)), &expected);
        assert!(error_db < -90.0 && wide.order_heard() == 1, "{target}: {error_db:.1} dB");
        aligned(&mut wide, &short_talker(3));
        assert_eq!(wide.order_heard(), 3);
    }
}

#[test]
fn tracking_reads_every_order_unless_it_is_told_not_to() {
    let field = short_talker(2);
    let upmix = aligned(&mut decoder(2, "ambix4", |options| options.tracked = true), &field);
    assert!(upmix[..9] == field && difference_db(&upmix, &short_talker(4)) < -20.0);
    let feeds = aligned(&mut decoder(2, "5.1", |options| options.tracked = true), &field);
    assert!(energy(&feeds[0]) > 0.95 * feeds.iter().map(|feed| energy(feed)).sum::<f64>());
    assert_eq!(decoder(3, "binaural", |options| options.tracked = true).summary_at(3), "tracked, order 3");
    let first = decoder(3, "ambix3", |options| (options.tracked, options.order) = (true, Some(1)));
    assert_eq!(first.summary_at(3), "tracked upmix from order 1");
}

#[test]
fn head_locked_stereo_does_not_turn_and_stays_in_time() {
    let pair = noise(2, 6000, 1);
    let sound = [vec![vec![0.0; 6000]; 4], pair.clone()].concat();
    for (target, tracked, first) in
        [("ambix1", false, 4), ("ambix2", true, 9), ("5.1", true, 0), ("uhj", false, 0)]
    {
        let mut decoder =
            decoder(1, target, |options| (options.head_locked, options.tracked) = (true, tracked));
        decoder.set_rotation(Orientation::new(90.0, 0.0, 0.0));
        let output = aligned(&mut decoder, &sound);
        let mut expected = vec![vec![0.0; 6000]; output.len()];
        expected[first..first + 2].clone_from_slice(&pair);
        assert!(difference_db(&output, &expected) < -80.0, "{target}");
    }
    check_contract(|| decoder(2, "7.1", |options| (options.head_locked, options.order) = (true, None)));
    let options = Options { head_locked: true, ..Options::default() };
    let refusal = Decoder::new(input(1), &Target::from_name("ambix7").unwrap(), &options, RATE_HZ).err();
    assert!(refusal.unwrap().to_string().contains("66 channels"));
}
