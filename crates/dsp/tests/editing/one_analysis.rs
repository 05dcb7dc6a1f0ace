//! Regions before an output that analyses: the two share one analysis, and one frame of latency.

use wavepair_dsp::binaural::{Latency, Method};
use wavepair_dsp::engine::Output;
use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::parametric::editing::{Region, VirtualMicrophone};
use wavepair_testkit::*;

use super::regions::{editing, on_talker};
use super::*;

fn outputs(order: usize) -> [Output; 5] {
    let target = |name: &str| Target::from_name(name).unwrap().into();
    let upmix = target(&format!("ambix{}", order + 1));
    [upmix, target("7.1.4"), target("binaural"), Pickup::Microphones(2).into(), Pickup::Ab.into()]
}

fn spec(order: usize, output: &Output, regions: bool) -> Options {
    let (feed, output, order) = (Feed::ambix(order), output.clone(), Some(order));
    Options { feed, order, output, regions, tracked: true, ..Options::default() }
}

/// Its microphones are a shotgun on the second talker, and a cardioid.
fn engine(order: usize, output: &Output, regions: bool) -> Engine {
    let mut engine = Engine::new(&spec(order, output, regions)).unwrap();
    engine.set_microphone(0, &VirtualMicrophone::at(PLACES[1].0, PLACES[1].1));
    engine.set_microphone(1, &VirtualMicrophone { width_deg: 90.0, ..VirtualMicrophone::at(0.0, 0.0) });
    engine
}

fn moving() -> Region {
    on_talker(0, |region| region.moved_to_deg = Some((-160.0, -20.0)))
}

#[test]
fn regions_add_no_latency_and_with_nothing_set_change_nothing() {
    for order in [1, 3] {
        let field = encode(order, diffuse(0.003).chain((0..3).map(talker)));
        for (index, output) in outputs(order).iter().enumerate() {
            let [mut plain, mut edited] = [false, true].map(|regions| engine(order, output, regions));
            assert_eq!(edited.latency_samples(), plain.latency_samples());
            let error_db = difference_db(&render(&mut edited, &field, 512), &render(&mut plain, &field, 512));
            println!("order {order}, output {index}: {error_db:.1} dB");
            assert!(error_db < -58.0);
        }
    }
}

#[test]
fn a_linear_method_is_not_delayed_by_a_second_frame() {
    let linear = Options { method: Method::MagLs, regions: true, ..Options::default() };
    assert_eq!(Engine::new(&linear).unwrap().latency_samples(), 1248);
}

#[test]
fn methods_that_cannot_share_the_analysis_still_hear_the_regions() {
    for (method, latency) in [(Method::TwoWave, Latency::Normal), (Method::Tracked, Latency::Low)] {
        let [mut plain, mut edited] = [false, true]
            .map(|regions| Engine::new(&Options { method, latency, regions, ..Options::default() }).unwrap());
        edited.set_region(0, Some(&on_talker(0, |region| region.gain_db = -100.0)));
        let [heard, left] = [&mut plain, &mut edited].map(|ears| aligned(ears, &encode(1, [talker(0)])));
        assert!(level_db(&left.concat()) < level_db(&heard.concat()) - 30.0, "{method:?}");
    }
}

/// The truth is the same output, of a scene that was made as the edit asks.
#[test]
fn edits_are_as_true_as_when_the_edited_field_is_analysed_again() {
    let (turn, mirror) = (Orientation::new(90.0, 0.0, 0.0), [false, true, false]);
    // That mirror and turn swap x and y.
    let turned = |(from, sound): (Vec3, Vec<f32>)| (Vec3::new(from.y, from.x, from.z), sound);
    let moved = (direction(-160.0, -20.0), talker(0).1);
    for (order, region, ambience_db, waves) in [1, 3].into_iter().flat_map(|order| {
        [
            (order, on_talker(0, |region| region.gain_db = -100.0), 0.0, vec![talker(1), talker(2)]),
            (order, on_talker(1, |region| region.solo = true), 0.0, vec![talker(1)]),
            (order, moving(), 0.0, vec![moved.clone(), talker(1), talker(2)]),
            (order, Region::at(0.0, 0.0), -100.0, (0..3).map(talker).collect()),
        ]
    }) {
        let noise = diffuse(0.003).filter(|_| ambience_db < 0.0);
        let (field, ideal) =
            (encode(order, noise.chain((0..3).map(talker))), encode(order, waves.into_iter().map(turned)));
        let edit = |engine: &mut Engine| {
            engine.set_region(0, Some(&region));
            engine.set_ambience_db(ambience_db);
            engine.set_mirror(mirror);
            engine.set_rotation(turn);
            aligned(engine, &field)
        };
        let first_pass = edit(&mut editing(order, &[]));
        for (index, output) in outputs(order).iter().enumerate() {
            let plain = |field| settled(&aligned(&mut engine(order, output, false), field));
            let (truth, once) = (plain(&ideal), settled(&edit(&mut engine(order, output, true))));
            let [once_db, twice_db] = [once, plain(&first_pass)].map(|sound| difference_db(&sound, &truth));
            println!("order {order}, output {index}: {once_db:.1} dB, against {twice_db:.1} dB");
            assert!(once_db < -22.0 && once_db < (twice_db + 2.0).max(-45.0));
        }
    }
}

#[test]
fn the_scene_is_the_input_s_and_a_microphone_does_not_follow_a_muted_source() {
    for order in [1, 3] {
        let [heard, muted] = [0.0, -100.0].map(|gain_db| {
            let mut engine = engine(order, &Pickup::Microphones(1).into(), true);
            engine
                .set_microphone(0, &VirtualMicrophone { follows: true, ..VirtualMicrophone::at(75.0, 0.0) });
            engine.set_region(0, Some(&on_talker(0, |region| region.gain_db = gain_db)));
            engine.set_rotation(Orientation::new(70.0, 0.0, 0.0));
            render(&mut engine, &encode(order, [talker(0)]), 512);
            assert!(
                engine.scene().sources().iter().any(|source| source.direction.distance(talker(0).0) < 0.01)
            );
            engine.followed_direction(0)
        });
        assert!(heard.unwrap().distance(direction(90.0, 10.0)) < 0.02 && muted.is_none(), "{muted:?}");
    }
}

#[test]
fn a_steady_tone_follows_a_turn_and_a_move_at_once_and_with_no_click() {
    let tone = |azimuth_deg| encode(1, [(direction(azimuth_deg, 10.0), sine(1000.0, RATE_HZ, 96_000))]);
    for output in &outputs(1)[..3] {
        let heard = render_with(&mut engine(1, output, true), &tone(20.0), |engine, time| {
            engine.set_rotation(Orientation::new(if time >= 40_000 { 90.0 } else { 0.0 }, 0.0, 0.0));
            let moved_to_deg = (time >= 80_000).then_some((-150.0, 10.0));
            engine.set_region(0, Some(&on_talker(0, |region| region.moved_to_deg = moved_to_deg)));
            100
        });
        for (azimuth_deg, from) in [(110.0, 43_000), (-60.0, 86_000)] {
            let part = |all: &Signals| Vec::from_iter(all.iter().map(|sound| sound[from..][..2400].to_vec()));
            let expected = render(&mut engine(1, output, false), &tone(azimuth_deg), 512);
            let error_db = difference_db(&part(&heard), &part(&expected));
            println!("to {azimuth_deg}°: {error_db:.1} dB");
            assert!(error_db < -58.0);
        }
        let splatter_db = splatter_db(&heard[1][6000..], 1000.0, RATE_HZ);
        println!("splatter: {splatter_db:.1} dB");
        assert!(splatter_db < -75.0);
    }
}

#[test]
fn every_output_keeps_the_contract() {
    for order in [1, 2] {
        for output in outputs(order) {
            // Kept so that the others share its tables.
            let _first = engine(order, &output, true);
            check_contract_within(ADAPTIVE_SIMD_DB, || {
                let mut engine = engine(order, &output, true);
                engine.set_region(0, Some(&moving()));
                engine.set_ambience_db(-3.0);
                // A microphone that is nearer to a source than the centre hears it before the latency is up.
                engine.set_spacing_m(0.0);
                engine.set_rotation(Orientation::new(20.0, 10.0, -5.0));
                engine
            });
        }
    }
}

#[test]
fn every_output_is_bounded() {
    let muted = Region { gain_db: -100.0, ..Region::at(0.0, 0.0) };
    let moved = Region { width_deg: 60.0, moved_to_deg: Some((-90.0, 30.0)), ..Region::at(120.0, 0.0) };
    for (index, linear) in ["ambix1", "7.1.4", "binaural", "ambix1", "ambix1"].into_iter().enumerate() {
        check_bounded([1, 2, 3, 6], |order| {
            let mut engine = engine(order, &outputs(order)[index], true);
            engine.set_region(0, Some(&muted));
            engine.set_region(1, Some(&moved));
            let linear = linear.replace("ambix1", &format!("ambix{order}"));
            (engine, decoder(order, &linear, |options| options.method = Method::MagLs))
        });
    }
}

#[test]
fn the_most_gain_on_the_loudest_input_stays_finite_and_is_soon_forgotten() {
    let tone = |gain: f32| Vec::from_iter(sine(1000.0, RATE_HZ, 24_000).iter().map(|sample| gain * sample));
    for order in [1, 2] {
        for output in outputs(order) {
            let mut engine = engine(order, &output, true);
            let [blast, after] = [(24.0, 1e7), (0.0, 1.0)].map(|(gain_db, gain)| {
                let region = on_talker(1, |region| region.gain_db = gain_db);
                (0..Region::MOST).for_each(|index| engine.set_region(index, Some(&region)));
                render(&mut engine, &encode(order, [(talker(1).0, tone(gain))]), 512)
            });
            assert!(blast.iter().chain(&after).flatten().all(|sample| sample.is_finite()));
            let heard_db =
                level_db(&Vec::from_iter(after.iter().flat_map(|sound| &sound[20_000..]).copied()));
            assert!((-20.0..0.0).contains(&heard_db), "order {order}: {heard_db:.1} dB");
        }
    }
}

/// As in a held note, tones that beat look like a wave that wanders in and out of the region.
#[test]
fn a_solo_of_steady_tones_is_as_loud_as_when_it_is_analysed_again() {
    let tone = |(azimuth_deg, elevation_deg, frequency_hz, gain): (f32, f32, f32, f32)| {
        let sound = sine(frequency_hz, RATE_HZ, 96_000).iter().map(|sample| gain * sample).collect();
        (direction(azimuth_deg, elevation_deg), sound)
    };
    let field =
        encode(1, [(0.0, 0.0, 680.0, 0.1), (8.0, 0.0, 681.5, 0.1), (100.0, 40.0, 678.3, 0.03)].map(tone));
    let solo = Region { solo: true, width_deg: 5.0, ..Region::at(0.0, 0.0) };
    let first_pass = aligned(&mut editing(1, &[solo]), &field);
    for (index, output) in outputs(1).iter().enumerate() {
        let mut edited = engine(1, output, true);
        edited.set_region(0, Some(&solo));
        let [once, twice] =
            [aligned(&mut edited, &field), aligned(&mut engine(1, output, false), &first_pass)];
        let excess_db = level_db(&once.concat()) - level_db(&twice.concat());
        println!("output {index}: {excess_db:+.1} dB");
        assert!(excess_db.abs() < 1.0);
    }
}
