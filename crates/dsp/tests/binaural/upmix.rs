use wavepair_dsp::Processor;
use wavepair_dsp::geometry::fibonacci_sphere;
use wavepair_dsp::parametric::Upmixer;
use wavepair_dsp::speakers::{Law, Layout, Panning};
use wavepair_testkit::*;

use crate::parametric::{four_directions, talkers};
use crate::scenes::*;

fn to_speakers() -> (Layout, Upmixer) {
    let layout = Layout::named("7.1.4").unwrap();
    let upmixer = Upmixer::to_speakers(1, &layout, Law::Vbap, RATE);
    (layout, upmixer)
}

#[test]
fn upmixers_keep_the_contract() {
    check_contract_within(ADAPTIVE_SIMD_DB, || Upmixer::to_ambisonics(1, 2, RATE));
    check_contract_within(ADAPTIVE_SIMD_DB, || to_speakers().1);
}

#[test]
fn dry_sources_get_their_true_third_order_and_first_order_is_untouched() {
    for (count, limit_db) in [(1, -31.0), (2, -32.0), (3, -27.0), (4, -22.0)] {
        let (directions, sounds) = (&four_directions()[..count], talkers(count, 48_000));
        let truth = encode(3, directions, &sounds);
        let upmix = aligned(&mut Upmixer::to_ambisonics(1, 3, RATE), &truth[..4]);
        assert!(difference_db(&upmix[..4], &truth[..4]) < -200.0);
        let error_db = difference_db(&upmix[4..], &truth[4..]);
        println!("upmix of {count}: {error_db:.1} dB");
        assert!(error_db < limit_db);
    }
}

#[test]
fn a_diffuse_field_stays_diffuse_at_third_order() {
    let upmix = aligned(&mut Upmixer::to_ambisonics(1, 3, RATE), &diffuse(1, 48_000));
    for (channel, (signal, expected)) in upmix.iter().zip(diffuse(3, 48_000)).enumerate() {
        let error_db = level_db(signal) - level_db(&expected);
        assert!(error_db.abs() < 1.5, "channel {channel}: {error_db}");
    }
}

#[test]
fn one_source_goes_to_the_loudspeakers_that_vbap_would_use() {
    let ((layout, mut upmixer), sound) = (to_speakers(), noise(1, 9000, 1));
    let (panning, mut gains) = (Panning::new(&layout), [0.0; 12]);
    let mut least = 1.0f64;
    for direction in fibonacci_sphere(20) {
        panning.gains(Law::Vbap, direction, &mut gains);
        upmixer.reset();
        let feeds = aligned(&mut upmixer, &encode(1, &[direction], &sound));
        let used: f64 =
            feeds.iter().zip(gains).filter(|(_, gain)| *gain > 0.0).map(|(feed, _)| energy(feed)).sum();
        least = least.min(used / energy(&feeds.concat()));
        assert!((used / energy(&sound[0]) - 1.0).abs() < 0.1 && energy(&feeds[3]) == 0.0);
    }
    println!("least share in VBAP's loudspeakers: {least:.4}");
    assert!(least > 0.999);
}

#[test]
fn a_diffuse_field_is_even_on_loudspeakers_and_sharpness_keeps_its_level() {
    let ((layout, mut upmixer), field) = (to_speakers(), diffuse(1, 48_000));
    let feeds = aligned(&mut upmixer, &field);
    let mut levels_db: Vec<f64> = layout.mains().map(|speaker| level_db(&feeds[speaker.channel])).collect();
    levels_db.sort_by(f64::total_cmp);
    println!("diffuse spread: {:.2} dB", levels_db[10] - levels_db[0]);
    assert!(levels_db[10] - levels_db[0] < 0.4, "{levels_db:?}");
    for sharpness in [0.0, 0.5, 1.0] {
        upmixer.reset();
        upmixer.set_sharpness(sharpness);
        let gain_db = 10.0 * (energy(&aligned(&mut upmixer, &field).concat()) / energy(&field[0])).log10();
        assert!(gain_db.abs() < 1.0, "{sharpness}: {gain_db}");
    }
}
