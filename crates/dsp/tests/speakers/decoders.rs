//! Decoder design (Jot et al. 1999, §1.3; Malham, §4.2.3).

use std::f32::consts::FRAC_1_SQRT_2;

use wavepair_dsp::decoder::{Decoder, Options};
use wavepair_dsp::geometry::{direction, fibonacci_sphere};
use wavepair_dsp::input::{Input, InputFormat};
use wavepair_dsp::speakers::{Band, Map, Measure};
use wavepair_testkit::{energy, noise};

use super::*;

const CLOSED_FORMS: [Method; 3] = [Method::Sampling, Method::ModeMatching, Method::EnergyPreserving];

#[test]
fn regular_polygons_get_the_gains_of_table_1() {
    for count in [4, 5, 6, 8] {
        let (layout, n) = (layout_of(&ring(count, 0.0)), count as f32);
        let table = [
            (Weights::Basic, true, 4.0 / (n * n), 16.0 / (n * n)),
            (Weights::Basic, false, 4.0 / (3.0 * n), 16.0 / (3.0 * n)),
            (Weights::MaxRe, false, 2.0 / n, 4.0 / n),
            (Weights::InPhase, false, 8.0 / (3.0 * n), 8.0 / (3.0 * n)),
        ];
        for (weights, amplitude_normalised, k0_squared, k1_squared) in table {
            for method in CLOSED_FORMS.into_iter().chain([Method::Auto]) {
                let mut settings = settings(method, weights);
                settings.amplitude_normalised = amplitude_normalised;
                let design = Design::new(&layout, 1, &settings);
                for (speaker, gain) in layout.mains().zip(design.gains(Band::High, direction(20.0, 0.0))) {
                    let cosine = (speaker.azimuth_deg - 20.0).to_radians().cos();
                    assert_near(gain, 0.5 * (k0_squared.sqrt() + k1_squared.sqrt() * cosine), 1e-5);
                }
            }
        }
    }
}

#[test]
fn both_bands_reach_their_ideal_vectors_on_regular_layouts() {
    let cases =
        [("hexagon", 1, FRAC_1_SQRT_2), ("hexagon", 2, 0.866), ("octagon", 3, 0.924), ("cube", 1, 0.577)];
    for (name, order, sharpness) in cases {
        let map = Map::of_decoder(&design(&named(name), order, Method::Auto, Weights::DualBand));
        for source in (0..50).map(|step| direction(step as f32 * 7.3, 0.0)) {
            assert!(map.localisation(Band::Low, source).velocity_vector.distance(source) < 1e-4);
            assert!(map.localisation(Band::High, source).energy_vector.distance(source * sharpness) < 5e-4);
            assert_near(map.value(Measure::Energy, source), 0.0, 1e-3);
        }
    }
}

#[test]
fn the_basic_decoder_has_a_velocity_vector_of_one_on_irregular_layouts() {
    for name in ["5.1", "7.1", "5.1.4", "7.1.4", "22.2"] {
        for order in [1, 3] {
            let map = Map::of_decoder(&design(&named(name), order, Method::Auto, Weights::Basic));
            for source in (0..50).map(|step| direction(step as f32 * 7.3, 0.0)) {
                assert!(
                    map.localisation(Band::Low, source).velocity_vector.distance(source) < 1e-3,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn the_default_low_band_is_close_to_a_velocity_vector_of_one_on_irregular_layouts() {
    for name in ["5.1", "7.1", "5.1.4", "7.1.4", "22.2"] {
        for order in [1, 3, 7] {
            let map = Map::of_decoder(&design(&named(name), order, Method::Auto, Weights::DualBand));
            let error = |source: Vec3| map.localisation(Band::Low, source).velocity_vector.distance(source);
            let worst = (0..50).map(|step| error(direction(step as f32 * 7.3, 0.0))).fold(0.0, f32::max);
            // First order could close this layout's gap behind only with more bass than the design allows.
            let limit = if (name, order) == ("5.1.4", 1) { 0.2 } else { 0.1 };
            assert!(worst < limit, "{name}, order {order}: {worst}");
        }
    }
}

/// Malham's feeds are cardioids. Those of his "cube" aim at ±45° of elevation, not at a cube's ±35.3°.
#[test]
fn in_phase_sampling_gives_malhams_square_and_cube() {
    let corners = [45.0, -45.0, 135.0, -135.0];
    let square = layout_of(&corners.map(|azimuth| (azimuth, 0.0)));
    let cube =
        layout_of(&[45.0, -45.0].map(|elevation| corners.map(|azimuth| (azimuth, elevation))).concat());
    for (layout, level, up) in [(square, 0.5, 0.0), (cube, 0.35, 0.5)] {
        let design = design(&layout, 1, Method::Sampling, Weights::InPhase);
        for (speaker, row) in layout.mains().zip(design.rows(Band::High)) {
            let per_fuma_w = Vec3::new(row[3], row[1], row[2]) * FRAC_1_SQRT_2 / row[0];
            assert!(
                per_fuma_w.abs_diff_eq(speaker.direction().signum() * Vec3::new(level, level, up), 0.004)
            );
        }
    }
}

#[test]
fn in_phase_gains_are_never_negative() {
    for name in ["octagon", "cube", "7.1.4"] {
        for order in 1..=7 {
            let design = design(&named(name), order, Method::Allrad, Weights::InPhase);
            let sources = fibonacci_sphere(200).into_iter().filter(|_| name != "octagon");
            for source in sources.chain((0..72).map(|step| direction(step as f32 * 5.0, 0.0))) {
                assert!(design.gains(Band::High, source).all(|gain| gain > -1e-5));
            }
        }
    }
}

#[test]
fn energy_preserving_keeps_the_energy_on_a_dome() {
    let map = Map::of_decoder(&design(&named("22.2"), 2, Method::EnergyPreserving, Weights::MaxRe));
    fibonacci_sphere(200)
        .into_iter()
        .for_each(|source| assert_near(map.value(Measure::Energy, source), 0.0, 1e-3));
}

#[test]
fn a_ring_keeps_elevated_sources_as_loud_as_level_ones() {
    let map = Map::of_decoder(&design(&named("octagon"), 3, Method::Auto, Weights::MaxRe));
    fibonacci_sphere(200)
        .into_iter()
        .for_each(|source| assert_near(map.value(Measure::Energy, source), 0.0, 1.0));
}

#[test]
fn auto_betters_allrad_on_irregular_layouts_and_says_what_it_chose() {
    for name in ["5.1", "7.1", "5.1.4", "7.1.4", "22.2"] {
        for order in [1, 3, 5, 7] {
            let auto = design(&named(name), order, Method::Auto, Weights::DualBand);
            assert_eq!(auto.summary(), format!("optimised AllRAD, order {order}, dual-band at 700 Hz"));
            let ours = Map::of_decoder(&auto).score().unwrap();
            let plain = Map::of_decoder(&design(&named(name), order, Method::Allrad, Weights::MaxRe))
                .score()
                .unwrap();
            println!("{name} {order}: {ours:.3?} against {plain:.3?}");
            assert!(
                ours.energy_spread_db < plain.energy_spread_db && ours.mean_error_deg < plain.mean_error_deg
            );
        }
    }
    assert_eq!(
        design(&named("cube"), 1, Method::Auto, Weights::MaxRe).summary(),
        "mode matching, order 1, max-re"
    );
}

#[test]
fn a_source_at_a_loudspeaker_is_heard_from_it_and_a_frontal_one_most_from_the_centre() {
    for layout in Layout::names().map(named).filter(|layout| !layout.is_pair()) {
        for order in 1..=7 {
            let design = Design::new(&layout, order, &Settings::default());
            for (own, speaker) in layout.mains().enumerate() {
                for band in [Band::Low, Band::High] {
                    let gains: Vec<f32> = design.gains(band, speaker.direction()).collect();
                    let share = gains[own] / gains.iter().fold(0.0, |most, gain| gain.abs().max(most));
                    let least = if speaker.direction() == Vec3::X { 1.0 } else { 0.5 };
                    assert!(
                        share >= least,
                        "{} of {}, order {order}: {share}",
                        speaker.label(),
                        layout.name()
                    );
                }
            }
        }
    }
}

#[test]
fn a_frontal_talker_in_first_order_comes_most_from_the_centre_whether_tracked_or_not() {
    let talker = noise(1, 12_000, 1).remove(0);
    let field = [talker.clone(), vec![0.0; 12_000], vec![0.0; 12_000], talker];
    for (name, tracked) in ["5.1", "7.1", "7.1.4"].into_iter().flat_map(|name| [(name, false), (name, true)])
    {
        let input = Input::new(&InputFormat::default(), 4, RATE_HZ).unwrap();
        let (target, options) = (Target::Speakers(named(name)), Options { tracked, ..Options::default() });
        let feeds = render(&mut Decoder::new(input, &target, &options, RATE_HZ).unwrap(), &field, 512);
        assert!(energy(&feeds[2]) > energy(&feeds[0]).max(energy(&feeds[1])), "{name}, tracked: {tracked}");
    }
}
