use wavepair_dsp::parametric::editing::{LastingSource, SourceFinder, splitter};
use wavepair_testkit::{ADAPTIVE_SIMD_DB, check_contract_within, difference_db};

use super::*;

pub fn sources_in(field: &Signals) -> Vec<LastingSource> {
    let (mut finder, mut field) = (SourceFinder::new(field.len().isqrt() - 1, RATE_HZ), field.clone());
    finder.listen(&mut field.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    finder.finish()
}

#[test]
fn three_talkers_make_three_still_stems_that_add_up() {
    for (order, limit_db) in [(1, -32.0), (3, -62.0)] {
        let field = three_talkers(order);
        let sources = sources_in(&field);
        assert_eq!(
            sources.iter().map(|source| source.path().len()).collect::<Vec<_>>(),
            [1; 3],
            "order {order}"
        );
        let mut rest = aligned(&mut splitter(order, &sources, RATE_HZ), &field);
        let stems =
            sources.iter().map(|source| source.path()[0].direction()).zip(rest.split_off(field.len()));
        for (from, stem) in stems.clone() {
            let truth = (0..3).map(talker).find(|(place, _)| place.distance(from) < 0.02).unwrap().1;
            let error_db = difference_db(&settled(&[stem]), &settled(&[truth]));
            assert!(error_db < limit_db, "order {order}: {error_db:.1} dB");
        }
        for (channel, panned) in rest.iter_mut().zip(encode(order, stems)) {
            channel.iter_mut().zip(panned).for_each(|(sum, sample)| *sum += sample);
        }
        assert!(difference_db(&rest, &field) < -100.0);
    }
}

#[test]
fn a_source_keeps_its_stem_through_a_long_pause() {
    let speaking = |seed, turns: [bool; 4]| {
        let part =
            |(turn, speaks): (u64, bool)| if speaks { voice(seed + turn, 48_000) } else { vec![0.0; 48_000] };
        (0..).zip(turns).flat_map(part).collect::<Vec<f32>>()
    };
    let [first, second] = [speaking(1, [true, false, false, true]), speaking(9, [false, true, false, false])];
    let field = encode(1, [(talker(0).0, first.clone()), (talker(1).0, second)]);
    let sources = sources_in(&field);
    assert_eq!(sources.len(), 2);
    let stem = sources.iter().position(|source| source.path()[0].azimuth_deg < 60.0).unwrap();
    let output = aligned(&mut splitter(1, &sources, RATE_HZ), &field);
    assert!(difference_db(&output[4 + stem..][..1], &[first]) < -25.0);
}

#[test]
fn a_path_follows_a_source_round_the_back() {
    let azimuth_deg = |seconds: f64| 120.0 + 80.0 * seconds as f32;
    let mut field = vec![vec![0.0; LEN]; 4];
    for (time, sample) in voice(3, LEN).into_iter().enumerate() {
        let gains = harmonics::gains(1, direction(azimuth_deg(time as f64 / 48_000.0), 20.0));
        field.iter_mut().zip(gains).for_each(|(channel, gain)| channel[time] = gain * sample);
    }
    let [source] = &sources_in(&field)[..] else { panic!("there is one source") };
    assert!((2..10).contains(&source.path().len()) && source.path().last().unwrap().azimuth_deg > 225.0);
    for point in source.path() {
        assert!((point.azimuth_deg - azimuth_deg(point.seconds)).abs() < 3.0, "{point:?}");
    }
}

#[test]
fn a_diffuse_field_and_silence_have_no_sources() {
    assert_eq!(sources_in(&encode(1, diffuse(0.05))), []);
    assert_eq!(sources_in(&vec![vec![0.0; 9000]; 4]), []);
}

#[test]
fn the_splitter_keeps_the_contract() {
    let sources = sources_in(&three_talkers(1));
    check_contract_within(ADAPTIVE_SIMD_DB, || splitter(1, &sources, RATE_HZ));
}
