use wavepair_dsp::parametric::editing::Region;
use wavepair_testkit::{
    ADAPTIVE_SIMD_DB, check_contract_within, difference_db, level_db, render_with, sine, splatter_db,
};

use super::*;

pub fn editing(order: usize, regions: &[Region]) -> Decoder {
    let mut decoder = decoder(order, &format!("ambix{order}"), |options| options.regions = true);
    regions.iter().enumerate().for_each(|(index, region)| decoder.set_region(index, Some(region)));
    decoder
}

pub fn on_talker(index: usize, change: impl FnOnce(&mut Region)) -> Region {
    let mut region = Region::at(PLACES[index].0, PLACES[index].1);
    change(&mut region);
    region
}

#[test]
fn with_nothing_set_the_output_is_the_input() {
    for order in [1, 3, 7] {
        let field = noise(channel_count(order), 9000, 1);
        assert!(aligned(&mut editing(order, &[Region::at(0.0, 0.0)]), &field) == field, "order {order}");
    }
}

#[test]
fn a_muted_source_goes_and_the_others_stay() {
    for (order, limit_db) in [(1, -24.0), (2, -29.0), (4, -58.0)] {
        let muting = on_talker(0, |region| region.gain_db = f32::NEG_INFINITY);
        let output = aligned(&mut editing(order, &[muting]), &three_talkers(order));
        let left_db = 20.0 * gain_in(&output[0], &talker(0).1).abs().log10();
        let error_db = difference_db(&output, &encode(order, (1..3).map(talker)));
        assert!(
            left_db < -26.0 && error_db < limit_db,
            "order {order}: {left_db:.1} dB left, error {error_db:.1} dB"
        );
    }
}

#[test]
fn gain_solo_and_move_give_the_scene_that_was_asked_for() {
    let louder = |(from, sound): (Vec3, Vec<f32>)| (from, sound.iter().map(|sample| 2.0 * sample).collect());
    for (order, limit_db) in [(1, -23.0), (3, -50.0)] {
        let moved = (direction(-160.0, -20.0), talker(0).1);
        for (region, waves) in [
            (on_talker(0, |region| region.gain_db = 6.0206), vec![louder(talker(0)), talker(1), talker(2)]),
            (on_talker(1, |region| region.solo = true), vec![talker(1)]),
            (
                on_talker(0, |region| region.moved_to_deg = Some((-160.0, -20.0))),
                vec![moved, talker(1), talker(2)],
            ),
        ] {
            let output = aligned(&mut editing(order, &[region]), &three_talkers(order));
            let error_db = difference_db(&output, &encode(order, waves));
            assert!(error_db < limit_db, "order {order}, {region:?}: {error_db:.1} dB");
        }
    }
}

#[test]
fn regions_are_the_input_s_directions_before_the_turn() {
    let mut decoder = editing(1, &[on_talker(0, |region| region.solo = true)]);
    decoder.set_rotation(wavepair_dsp::geometry::Orientation::new(70.0, 0.0, 0.0));
    let expected = encode(1, [(direction(90.0, 10.0), talker(0).1)]);
    assert!(difference_db(&aligned(&mut decoder, &three_talkers(1)), &expected) < -20.0);
}

#[test]
fn the_ambience_changes_and_the_direct_sound_stays() {
    for (order, ambience_db) in [(1, -12.0), (1, 6.0), (3, -12.0)] {
        let field = encode(order, diffuse(0.01).chain([talker(0)]));
        let mut decoder = editing(order, &[]);
        decoder.set_ambience_db(ambience_db);
        let (output, direct) = (aligned(&mut decoder, &field), talker(0).1);
        let rest_db =
            |w: &[f32]| level_db(&w.iter().zip(&direct).map(|(w, direct)| w - direct).collect::<Vec<_>>());
        let (change_db, gain) = (rest_db(&output[0]) - rest_db(&field[0]), gain_in(&output[0], &direct));
        assert!(
            (change_db - f64::from(ambience_db)).abs() < 4.0 && (gain - 1.0).abs() < 0.05,
            "order {order}: {change_db:.1} dB, {gain:.3}"
        );
    }
}

#[test]
fn controls_move_with_no_click() {
    let field = encode(1, [(direction(20.0, 10.0), sine(1000.0, RATE_HZ, 48_000))]);
    let output = render_with(&mut editing(1, &[]), &field, |decoder, time| {
        let step = time / 6000;
        let region = on_talker(0, |region| {
            region.gain_db = if step == 2 { -100.0 } else { 0.0 };
            region.moved_to_deg = (step >= 4).then_some((step as f32 * 100.0, 0.0));
        });
        decoder.set_region(0, Some(&region));
        decoder.set_ambience_db(if step == 6 { -100.0 } else { 0.0 });
        100
    });
    for channel in &output {
        assert!(splatter_db(&channel[6000..], 1000.0, RATE_HZ) < -70.0);
    }
    assert!(level_db(&output[0][17_500..18_000]) < -35.0);
}

#[test]
fn regions_keep_the_contract() {
    for order in [1, 2] {
        check_contract_within(ADAPTIVE_SIMD_DB, || {
            let mut decoder =
                editing(order, &[on_talker(0, |region| region.moved_to_deg = Some((0.0, 0.0)))]);
            decoder.set_ambience_db(-3.0);
            decoder
        });
    }
}

#[test]
fn impossible_controls_do_no_harm() {
    let mut wild = Region::at(f32::NAN, f32::INFINITY);
    (wild.width_deg, wild.gain_db, wild.moved_to_deg) = (f32::NAN, f32::INFINITY, Some((f32::NAN, 0.0)));
    let mut decoder = editing(1, &[wild; 9]);
    decoder.set_ambience_db(f32::NAN);
    assert!(aligned(&mut decoder, &noise(4, 6000, 1)).iter().flatten().all(|sample| sample.is_finite()));
}
