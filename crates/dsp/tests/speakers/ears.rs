//! The techniques compared on a hexagon, as in Jot et al. 1999, §2.
//!
//! With `--nocapture` it prints the table of docs/loudspeakers.md.

use std::f64::consts::TAU;

use num_complex::Complex64;
use wavepair_dsp::Processor;
use wavepair_dsp::codecs::{binaural_b_decoder, transaural};
use wavepair_dsp::geometry::direction;
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::speakers::{Band, Map};
use wavepair_testkit::{check_contract, response_at};

use super::*;

fn azimuths_deg() -> impl Iterator<Item = f32> {
    (0..72).map(|step| step as f32 * 5.0)
}

/// Both ears at 400 Hz, and then in third octaves from 200 Hz to 4 kHz.
fn spectra(ears: &[Vec<f32>]) -> Vec<[Complex64; 2]> {
    let frequencies = [400.0].into_iter().chain((0..14).map(|step| 200.0 * 2f32.powf(step as f32 / 3.0)));
    frequencies.map(|hz| [0, 1].map(|ear| response_at(&ears[ear], hz, RATE_HZ))).collect()
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

/// The RMS errors of interaural delay at 400 Hz, in µs, and of each ear's spectrum, in dB.
fn ear_errors(head: &Hrtf, mut heard: impl FnMut(f32) -> Vec<[Complex64; 2]>) -> [f64; 2] {
    let (mut delays_us, mut levels_db) = (Vec::new(), Vec::new());
    for azimuth_deg in azimuths_deg() {
        let (heard, meant) = (heard(azimuth_deg), spectra(&head.response(direction(azimuth_deg, 0.0))));
        delays_us.push((heard[0][0] / heard[0][1] * meant[0][1] / meant[0][0]).arg() / TAU / 400.0 * 1e6);
        let ratios =
            heard.iter().flatten().zip(meant.iter().flatten()).skip(2).map(|(heard, meant)| heard / meant);
        levels_db.extend(ratios.map(|ratio| 20.0 * ratio.norm().log10()));
    }
    [rms(&delays_us), rms(&levels_db)]
}

/// Low-frequency techniques add by pressure, with gains that sum to 1 (eq. 29). The others add by
/// power, except for the delay (eq. 30).
fn through_hexagon(
    name: &str,
    head: &Hrtf,
    map: &Map,
    band: Band,
    gains: impl Fn(Vec3) -> Vec<f32>,
) -> [f64; 2] {
    let paths: Vec<_> =
        named("hexagon").mains().map(|speaker| spectra(&head.response(speaker.direction()))).collect();
    let errors = ear_errors(head, |azimuth_deg| {
        let gains = gains(direction(azimuth_deg, 0.0));
        let sum = |bin: usize, ear: usize| {
            let parts = paths.iter().zip(&gains).map(|(path, &gain)| path[bin][ear] * f64::from(gain));
            match band == Band::Low || bin == 0 {
                true => parts.sum::<Complex64>() / f64::from(gains.iter().sum::<f32>()),
                false => parts.map(|part| part.norm_sqr()).sum::<f64>().sqrt().into(),
            }
        };
        (0..paths[0].len()).map(|bin| [sum(bin, 0), sum(bin, 1)]).collect()
    });
    let worst = |vector: &dyn Fn(Vec3) -> Vec3| {
        let found =
            azimuths_deg().map(|azimuth| direction(azimuth, 0.0)).map(|source| (source, vector(source)));
        found.fold((0.0f32, 2.0f32), |(angle, length), (source, vector)| {
            (angle.max(vector.angle_between(source).to_degrees()), length.min(vector.length()))
        })
    };
    let (low_deg, velocity) = worst(&|source| map.localisation(band, source).velocity_vector);
    let (high_deg, energy) = worst(&|source| map.localisation(band, source).energy_vector);
    println!(
        "| {name} | {low_deg:.1}° | {high_deg:.1}° | {velocity:.2} | {energy:.2} | {:.0} µs | {:.1} dB |",
        errors[0], errors[1]
    );
    errors
}

#[test]
fn the_techniques_rank_as_the_paper_found() {
    let (head, hexagon) = (Hrtf::default_head(RATE_HZ), named("hexagon"));
    let ambisonic = |order, band| {
        let design = design(&hexagon, order, Method::Auto, Weights::DualBand);
        let name = format!("Order {order}, {band:?}");
        through_hexagon(&name, &head, &Map::of_decoder(&design), band, |source| {
            design.gains(band, source).collect()
        })
    };
    let [first, first_high, second, _] =
        [(1, Band::Low), (1, Band::High), (2, Band::Low), (2, Band::High)].map(|(o, b)| ambisonic(o, b));
    let panning = Panning::new(&hexagon);
    let laws = [
        (Law::Vbap, Band::Low),
        (Law::Vbip, Band::High),
        (Law::Abap, Band::Low),
        (Law::Abip, Band::High),
        (Law::LocalAmbisonic, Band::Low),
    ];
    let [vbap, vbip, ..] = laws.map(|(law, band)| {
        through_hexagon(law.name(), &head, &Map::of_law(&hexagon, law), band, |source| {
            pan(&panning, law, source)
        })
    });
    let mut decoder = binaural_b_decoder(&head);
    let binaural_b = ear_errors(&head, |azimuth_deg| {
        decoder.reset();
        spectra(&render(&mut decoder, &binaural_b_impulse(azimuth_deg), 512))
    });
    println!("| Binaural B-format | | | | | {:.0} µs | {:.1} dB |", binaural_b[0], binaural_b[1]);

    let (delay, spectrum) = (0, 1);
    assert!(second[delay] < first[delay] && first[delay] < first_high[delay] && vbap[delay] < vbip[delay]);
    assert!(second[spectrum] < first[spectrum] && vbip[spectrum] < first_high[spectrum]);
    assert!([first, second, vbap].iter().all(|combed| binaural_b[spectrum] < combed[spectrum]));
    // The encoder's delay is exact. What is left is the filters' own phase, which first order only sketches.
    assert!(binaural_b[delay] < 70.0);
}

#[test]
fn the_processors_keep_the_contract() {
    let head = Hrtf::default_head(RATE_HZ);
    check_contract(|| transaural(&head, 60.0));
    check_contract(|| binaural_b_decoder(&head));
}
