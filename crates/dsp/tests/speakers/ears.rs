//! Transaural and binaural B-format, judged at the ears (Jot et al. 1999, §1.5.3 and §2.3).

use std::f64::consts::TAU;

use num_complex::Complex64;
use wavepair_dsp::Processor;
use wavepair_dsp::geometry::direction;
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::speakers::{ binaural_b_decoder, transaural};
use wavepair_testkit::{
    Signals, check_contract, impulse, render, response_at,
};

use super::*;

/// Indexed [input][output].
fn filters(processor: &mut impl Processor) -> Vec<Signals> {
    let len = processor.latency_samples() + processor.tail_samples() + 1;
    let response = |input| {
        let mut signals = vec![vec![0.0; len]; processor.inputs()];
        signals[input] = impulse(0, len);
        render(processor, &signals, 512)
    };
    (0..2).map(response).collect()
}

fn sixth_octaves(from_hz: f32, to_hz: f32) -> impl Iterator<Item = f32> {
    (0..)
        .map(move |step| from_hz * 2f32.powf(step as f32 / 6.0))
        .take_while(move |&hz| hz < to_hz)
        .chain([to_hz])
}

/// The wanted ear over the other, at each frequency, with the head moved `left_m` and loudspeakers at 1.5 m.
fn separations_db(canceller: &[Signals], head: &Hrtf, span_deg: f32, left_m: f32) -> Vec<f64> {
    let speakers = [0.5, -0.5].map(|side| direction(side * span_deg, 0.0) * 1.5 - Vec3::Y * left_m);
    let paths = speakers.map(|speaker| head.response(speaker.normalize()));
    let at = |hz: f32| {
        let heard = |input: usize, ear: usize| {
            let through = |speaker: usize| {
                let metres = f64::from(speakers[speaker].length());
                let [filter, path] = [&canceller[input][speaker], &paths[speaker][ear]]
                    .map(|r| response_at(r, hz, head.rate_hz()));
                filter * path * Complex64::from_polar(metres.recip(), -TAU * f64::from(hz) * metres / 343.0)
            };
            (through(0) + through(1)).norm()
        };
        20.0 * (heard(0, 0) / heard(0, 1)).min(heard(1, 1) / heard(1, 0)).log10()
    };
    sixth_octaves(300.0, 6000.0).map(at).collect()
}

#[test]
fn the_processors_keep_the_contract() {
    let head = Hrtf::default_head(RATE_HZ);
    check_contract(|| transaural(&head, 60.0));
    check_contract(|| binaural_b_decoder(&head));
}

#[test]
fn transaural_separates_by_20_db_with_under_12_db_of_boost() {
    for (rate_hz, span_deg) in [(48_000.0, 60.0), (44_100.0, 30.0), (96_000.0, 90.0), (48_000.0, 20.0)] {
        let head = Hrtf::default_head(rate_hz);
        let canceller = filters(&mut transaural(&head, span_deg));
        let boost_db = |hz| {
            let [[a, b], [c, d]] =
                [0, 1].map(|input| [0, 1].map(|output| response_at(&canceller[input][output], hz, rate_hz)));
            let energy = a.norm_sqr() + b.norm_sqr() + c.norm_sqr() + d.norm_sqr();
            // The larger singular value.
            10.0 * (0.5 * (energy + (energy * energy - 4.0 * (a * d - b * c).norm_sqr()).max(0.0).sqrt()))
                .log10()
        };
        let boost_db = sixth_octaves(20.0, 20_000.0).map(boost_db).fold(f64::MIN, f64::max);
        let [centred, moved] = [0.0, 0.02].map(|left_m| separations_db(&canceller, &head, span_deg, left_m));
        let worst = |values: &[f64]| values.iter().copied().fold(f64::MAX, f64::min);
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        println!(
            "span {span_deg}: boost {boost_db:.1} dB; worst and mean {:.1}, {:.1} dB; 2 cm off {:.1}, {:.1} dB",
            worst(&centred),
            mean(&centred),
            worst(&moved),
            mean(&moved)
        );
        assert!(boost_db <= 12.0 && worst(&centred) >= 20.0);
    }
}

#[test]
fn binaural_b_keeps_the_interaural_delay_and_does_not_comb() {
    let head = Hrtf::default_head(RATE_HZ);
    let (mut delay_error_us, mut level_errors_db) = (0.0f64, Vec::new());
    let mut decoder = binaural_b_decoder(&head);
for azimuth_deg in (0..24).map(|step| step as f32 * 15.0) {
        let ears = [render(&mut decoder, &binaural_b_impulse(azimuth_deg), 64), head.response(direction(azimuth_deg, 0.0)).into()];
        let at = |hz| ears.each_ref().map(|ears| [0, 1].map(|ear| response_at(&ears[ear], hz, RATE_HZ)));
        let [ours, true_] = at(400.0).map(|[left, right]| left / right);
        delay_error_us = delay_error_us.max((ours / true_).arg().abs() / TAU / 400.0 * 1e6);
        for [ours, true_] in sixth_octaves(200.0, 4000.0).map(at) {
            level_errors_db.extend([0, 1].map(|ear| 20.0 * (ours[ear] / true_[ear]).norm().log10()));
        }
    }
    let rms_db =
        (level_errors_db.iter().map(|db| db * db).sum::<f64>() / level_errors_db.len() as f64).sqrt();
    println!("binaural B-format: delay within {delay_error_us:.0} µs, spectrum within {rms_db:.1} dB rms");
    // The encoder's delay is exact. What is left is the filters' own phase, which first order only sketches.
    assert!(delay_error_us < 120.0 && rms_db < 2.5);
}

