//! Layouts that break naive triangulation.

use wavepair_dsp::geometry::{azimuth_elevation_deg, direction, fibonacci_sphere};
use wavepair_dsp::speakers::Band;

use super::*;

/// All are their own left-right mirror image.
fn symmetric_layouts() -> Vec<Layout> {
    let mut layouts = vec![
        layout_of(&[(0.0, 0.0)]),
        layout_of(&[(90.0, 0.0), (-90.0, 0.0)]),
        layout_of(&[(0.0, 90.0), (0.0, -90.0)]),
        layout_of(&[(0.0, 20.0), (0.0, -20.0)]),
        layout_of(&[(30.0, 0.0), (-30.0, 0.0), (0.0, 0.0)]),
        layout_of(&ring(3, 0.0)),
        layout_of(&ring(5, 25.0)),
        layout_of(&[(80.0, 0.0), (40.0, 0.0), (0.0, 0.0), (-40.0, 0.0), (-80.0, 0.0)]),
        layout_of(&[(30.0, 20.0), (-30.0, 20.0), (30.0, -20.0), (-30.0, -20.0)]),
        layout_of(&[(30.0, 3.0), (-30.0, 3.0), (100.0, -2.0), (-100.0, -2.0), (180.0, 6.0)]),
        layout_of(&[ring(8, 0.0), ring(4, 45.0)].concat()),
    ];
    layouts.extend(["stereo", "quad", "cube", "5.1", "7.1.4", "22.2"].map(named));
    layouts
}

fn other_layouts() -> Vec<Layout> {
    let gaps =
        [(9, 30.0), (2, -30.0), (63, 170.0)].map(|(channel, azimuth)| Speaker::new(channel, azimuth, 0.0));
    let sphere: Vec<_> = fibonacci_sphere(64).into_iter().map(azimuth_elevation_deg).collect();
    vec![Layout::new("gaps", gaps.into()).unwrap(), layout_of(&sphere), layout_of(&ring(64, 0.0))]
}

fn mirror_images(layout: &Layout) -> Vec<usize> {
    let image = |speaker: &Speaker| {
        layout
            .mains()
            .position(|other| other.direction().distance(speaker.direction().reflect(Vec3::Y)) < 1e-4)
    };
    layout.mains().map(|speaker| image(speaker).unwrap()).collect()
}

#[test]
fn every_law_has_unit_power_everywhere_and_never_jumps() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut scattered = |count| {
        let width = 40.0 + 320.0 * random.f32();
        let angles = (0..count)
            .map(|i| ((i as f32 + 0.7 * random.f32()) * width / count as f32, random.f32() * 90.0 - 20.0));
        layout_of(&angles.collect::<Vec<_>>())
    };
    for layout in [symmetric_layouts(), other_layouts(), (2..14).map(&mut scattered).collect()].concat() {
        let panning = Panning::new(&layout);
        for &law in Law::ALL {
            // A spiral in steps of at most 0.2°.
            let path = (0..=9000).map(|step| direction(step as f32 * 0.2, step as f32 * 0.02 - 90.0));
            let mut before: Option<Vec<f32>> = None;
            for source in path {
                let gains = pan(&panning, law, source);
                assert_near(power(&gains), 1.0, 1e-4);
                if let Some(before) = before.replace(gains.clone()) {
                    let jump =
                        before.iter().zip(&gains).map(|(a, b)| (a * a - b * b).abs()).fold(0.0, f32::max);
                    assert!(jump < 0.3, "{law:?} jumps by {jump} at {source} on {layout:?}");
                }
            }
        }
    }
}

#[test]
fn bad_directions_give_finite_gains() {
    let panning = Panning::new(&named("7.1.4"));
    for position in [Vec3::ZERO, Vec3::NAN, Vec3::INFINITY, Vec3::splat(1e-30), Vec3::splat(1e9)] {
        let mut gains = pan(&panning, Law::Vbap, position);
        assert_near(power(&gains), 1.0, 1e-4);
        panning.spread(Law::Vbap, position, position.x, &mut gains);
        assert_near(power(&gains), 1.0, 1e-4);
    }
}

#[test]
fn a_symmetric_layout_gives_symmetric_gains() {
    for layout in symmetric_layouts() {
        let (panning, images) = (Panning::new(&layout), mirror_images(&layout));
        let channels: Vec<usize> = layout.mains().map(|speaker| speaker.channel).collect();
        let designs = Method::ALL.iter().map(|&method| design(&layout, 3, method, Weights::DualBand));
        let designs: Vec<Design> = designs.collect();
        for source in fibonacci_sphere(100) {
            let check = |what: &str, gains: &dyn Fn(Vec3) -> Vec<f32>| {
                let (left, right) = (gains(source), gains(source.reflect(Vec3::Y)));
                let worst = images
                    .iter()
                    .zip(left)
                    .map(|(&image, gain)| (right[image] - gain).abs())
                    .fold(0.0, f32::max);
                assert!(worst < 2e-3, "{what} differs by {worst} at {source} on {layout:?}");
            };
            for &law in Law::ALL {
                check(law.name(), &|source| {
                    channels.iter().map(|&channel| pan(&panning, law, source)[channel]).collect()
                });
            }
            for design in &designs {
                check(design.summary(), &|source| design.gains(Band::Low, source).collect());
                check(design.summary(), &|source| design.gains(Band::High, source).collect());
            }
        }
    }
}

#[test]
fn the_default_decoder_has_no_silent_or_deafening_direction() {
    for layout in [symmetric_layouts(), other_layouts()].concat() {
        for order in [1, 3, 7] {
            let design = design(&layout, order, Method::Auto, Weights::DualBand);
            for band in [Band::Low, Band::High] {
                for source in fibonacci_sphere(300) {
                    let gains: Vec<f32> = design.gains(band, source).collect();
                    let level_db = 10.0 * power(&gains).log10();
                    // Bass adds by pressure. A ring plays the zenith's from all round, each loudspeaker softly.
                    let pressure_db = 20.0 * gains.iter().sum::<f32>().log10();
                    assert!(
                        level_db < 6.0 && (level_db > -10.0 || (band == Band::Low && pressure_db > -3.0)),
                        "{level_db} dB at {source}, {band:?}, order {order}, {layout:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_method_gives_finite_gains() {
    for layout in [symmetric_layouts(), other_layouts()].concat() {
        for method in [Method::Sampling, Method::ModeMatching, Method::EnergyPreserving, Method::Allrad] {
            let design = design(&layout, 5, method, Weights::DualBand);
            let mut gains = [Band::Low, Band::High].into_iter().flat_map(|band| design.rows(band)).flatten();
            assert!(gains.all(|gain| gain.abs() < 100.0), "{method:?} on {layout:?}");
        }
    }
}

#[test]
fn duplicates_and_impossible_values_are_refused_by_name() {
    let refusal = |change: fn(&mut Vec<Speaker>)| {
        let mut speakers = named("5.1").speakers().to_vec();
        change(&mut speakers);
        Layout::new("", speakers).unwrap_err().to_string()
    };
    assert_eq!(
        refusal(|speakers| speakers[4].azimuth_deg = 330.0),
        r#""R" on channel 2 and "Ls" on channel 5 are in the same direction"#
    );
    assert_eq!(
        refusal(|speakers| speakers[4].channel = 0),
        r#"channel 1 is used twice: at "L" (azimuth 30°, elevation 0°) and at "Ls" (azimuth 110°, elevation 0°)"#
    );
    assert!(
        refusal(|speakers| speakers[2].elevation_deg = f32::NAN)
            .starts_with(r#""C" on channel 3 has elevation NaN"#)
    );
    assert!(refusal(|speakers| speakers[2].channel = 64).contains("outside 1 to 64"));
    assert!(refusal(|speakers| speakers.retain(|speaker| speaker.subwoofer)).contains("no full-range"));
}
