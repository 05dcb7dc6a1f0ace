use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::harmonics;
use wavepair_dsp::panning::{Renderer, Source};
use wavepair_dsp::speakers::{Law, Layout};
use wavepair_testkit::energy;

use crate::support::*;

const DIRECTIONS: [(f32, f32); 4] = [(0.0, 0.0), (70.0, 25.0), (-140.0, -40.0), (0.0, 90.0)];
const DIVERGENCES_DEG: [f32; 8] = [0.0, 5.0, 15.0, 30.0, 60.0, 90.0, 135.0, 180.0];

fn wide(azimuth_deg: f32, elevation_deg: f32, divergence_deg: f32) -> Source {
    with(Source::at(azimuth_deg, elevation_deg, 1.0), |source| source.divergence_deg = divergence_deg)
}

/// Jot 2012, eq. 2.
fn vector_length(divergence_deg: f32) -> f32 {
    if divergence_deg == 0.0 { 1.0 } else { divergence_deg.to_radians().sin() / divergence_deg.to_radians() }
}

#[test]
fn b_format_has_the_papers_vector_and_the_same_energy_in_every_order() {
    for (azimuth_deg, elevation_deg) in DIRECTIONS {
        for divergence_deg in DIVERGENCES_DEG {
            let output = response(
                &mut renderer("ambix7", &wide(azimuth_deg, elevation_deg, divergence_deg), None),
                0.1,
            );
            let expected = direction(azimuth_deg, elevation_deg) * vector_length(divergence_deg);
            assert!(intensity_vector(&output).distance(expected) < 1e-3);
            assert!(output[0][0] == 1.0 && energy(&output[0]) == 1.0, "W is untouched");
            for order in 1..=7 {
                let level_db = db(total_energy(&output[order * order..harmonics::channel_count(order)]));
                assert!(level_db.abs() < 0.5, "order {order} at {divergence_deg}°: {level_db:.2} dB");
            }
        }
    }
}

#[test]
fn full_divergence_is_a_diffuse_field() {
    let output = response(&mut renderer("n3d2", &wide(30.0, 0.0, 180.0), None), 0.1);
    for (index, channel) in output.iter().enumerate() {
        assert!(db(energy(channel)).abs() < 1.0, "channel {index}");
        assert!(output[..index].iter().all(|other| correlation(channel, other).abs() < 0.2));
    }
}

#[test]
fn loudspeakers_keep_their_loudness_under_every_law() {
    for (index, &law) in Law::ALL.iter().enumerate() {
        for target in ["stereo", "5.1", "7.1.4"] {
            let (azimuth_deg, elevation_deg) = DIRECTIONS[index % DIRECTIONS.len()];
            for divergence_deg in DIVERGENCES_DEG {
                let mut renderer = Renderer::new(&with(setup(target), |setup| setup.law = law));
                renderer.set_source(0, &wide(azimuth_deg, elevation_deg, divergence_deg));
                let output = response(&mut renderer, 0.1);
                assert!(db(total_energy(&output)).abs() < 0.5, "{target}, {law:?}, {divergence_deg}°");
                assert!(output.get(3).is_none_or(|lfe| energy(lfe) == 0.0));
            }
        }
    }
}

fn energy_vector(layout: &str, source: &Source) -> Vec3 {
    let (output, layout) =
        (response(&mut renderer(layout, source, None), 0.1), Layout::named(layout).unwrap());
    layout.mains().map(|speaker| speaker.direction() * energy(&output[speaker.channel]) as f32).sum()
}

#[test]
fn a_ring_has_the_papers_energy_vector() {
    // Between loudspeakers 45° apart, a point's vector is itself 5 % short on average.
    for divergence_deg in [45.0, 90.0, 135.0, 180.0] {
        let expected = direction(10.0, 0.0) * 0.95 * vector_length(divergence_deg);
        let vector = energy_vector("octagon", &wide(10.0, 0.0, divergence_deg));
        assert!(vector.distance(expected) < 0.05, "{divergence_deg}°: {vector} against {expected}");
    }
}

#[test]
fn a_near_source_flies_over_the_centre() {
    for distance_m in [1.0, 0.5, 0.25, 0.0] {
        let vector = energy_vector("octagon", &Source::at(22.5, 0.0, distance_m));
        assert!(vector.distance(direction(22.5, 0.0) * distance_m) < 0.01, "{distance_m} m: {vector}");
    }
}

#[test]
fn on_headphones_a_wide_source_loses_coherence_and_keeps_its_bass() {
    let ears =
        |divergence_deg| response(&mut renderer("binaural", &wide(0.0, 0.0, divergence_deg), None), 0.2);
    let band = |ears: &[Vec<f32>], hz| [0, 1].map(|ear| octave(&[&[0.0; 4096], &ears[ear][..]].concat(), hz));
    let (point, mut last) = (ears(0.0), 1.01f64);
    for divergence_deg in [0.0, 30.0, 90.0, 180.0] {
        let ears = ears(divergence_deg);
        let [left, right] = band(&ears, 2000.0);
        let bass_db = db(total_energy(&band(&ears, 63.0)) / total_energy(&band(&point, 63.0)));
        let coherence = correlation(&left, &right);
        println!(
            "{divergence_deg}°: coherence {coherence:.2}, bass {bass_db:.1} dB, all {:.1} dB",
            db(total_energy(&ears) / 2.0)
        );
        assert!(coherence < last.max(0.2) && bass_db.abs() < 2.0);
        last = coherence;
    }
    assert!(last.abs() < 0.2);
}
