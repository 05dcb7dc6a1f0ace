use wavepair_dsp::geometry::Vec3;
use wavepair_dsp::panning::{Opening, Renderer, Source};
use wavepair_dsp::room::Room;
use wavepair_testkit::{Signals, energy};

use crate::support::*;

/// The response of two rooms to a source in one, for a listener in the first.
fn heard(rooms: [Room; 2], opening: Opening, source_room: usize, seconds: f32) -> Signals {
    let mut renderer = Renderer::new(&with(setup("ambix1"), |setup| (setup.rooms, setup.openings) = (2, 1)));
    renderer
        .set_source(0, &with(without_direct_sound(Source::default()), |source| source.room = source_room));
    renderer.set_opening(0, &opening);
    (0..2).for_each(|index| renderer.set_room(index, Some(&rooms[index])));
    response(&mut renderer, seconds)
}

#[test]
fn a_neighbours_reverb_comes_from_the_doorway_with_its_divergence() {
    // The listener's room is so large and dead that what enters it is lost.
    let rooms = [reverb_only(1e6, 0.1), reverb_only(20_000.0, 1.0)];
    for distance_m in [4.0, 1.0, 0.3] {
        let output = heard(rooms, Opening::new([0, 1], std::f32::consts::PI, Vec3::Y * distance_m), 1, 0.6);
        let half_angle = (1.0 / distance_m).atan();
        let expected = Vec3::Y * half_angle.sin() / half_angle;
        assert!(intensity_vector(&output).distance(expected) < 0.05, "{}", intensity_vector(&output));
        assert!((db(energy(&output[0])) - db(f64::from(0.5 - 0.5 * half_angle.cos()))).abs() < 1.0);
    }
    assert_eq!(total_energy(&heard(rooms, Opening::new([0, 1], 0.0, Vec3::Y), 1, 0.2)), 0.0);
}

#[test]
fn energy_flows_between_rooms_as_sabine_says() {
    for [here_m3, there_m3] in [[1000.0, 8000.0], [8000.0, 1000.0]] {
        let rooms = [reverb_only(here_m3, 4.0), reverb_only(there_m3, 4.0)];
        let output = heard(rooms, Opening::new([0, 1], 1.0, Vec3::X * 1000.0), 1, 2.5);
        // In the steady state, the opening's share of this room's absorption area.
        let expected_db = db(f64::from(1.0 / (0.161 * here_m3 / 4.0 + 1.0)));
        assert!(
            (db(energy(&output[0])) - expected_db).abs() < 1.0,
            "{:.1} against {expected_db:.1}",
            db(energy(&output[0]))
        );
    }
}

#[test]
fn a_live_neighbour_gives_a_dead_room_a_second_slope() {
    let rooms = [reverb_only(200.0, 0.3), reverb_only(5000.0, 3.0)];
    let output = heard(rooms, Opening::new([0, 1], 4.0, Vec3::X * 3.0), 0, 3.5);
    let late: Signals = output.iter().map(|channel| channel[samples(0.5)..].to_vec()).collect();
    assert!((2.5..3.05).contains(&decay_seconds(&late)), "{}", decay_seconds(&late));
}

#[test]
fn coupled_rooms_decay_at_any_setting() {
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..12 {
        let rooms = [(); 2].map(|_| {
            let mut room =
                reverb_only(10f32.powf(6.0 * random.f32()), [0.1, 3.0, 30.0, 30.0][random.usize(..4)]);
            [room.low_decay_ratio, room.high_decay_ratio] =
                [(); 2].map(|_| [0.1, 1.0, 10.0][random.usize(..3)]);
            [room.density, room.modulation_depth, room.echo_depth] = [(); 3].map(|_| random.f32().round());
            room
        });
        let output =
            heard(rooms, Opening::new([0, 1], 10f32.powf(6.0 * random.f32()), Vec3::X * 1e4), 0, 3.0);
        let second = |index: usize| {
            output.iter().map(|channel| energy(&channel[48_000 * index..][..48_000])).sum::<f64>()
        };
        assert!(second(2) <= second(1) && second(1) < second(0), "case {case}: {rooms:?}");
    }
}
