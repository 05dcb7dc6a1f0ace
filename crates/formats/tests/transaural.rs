//! Crosstalk cancellation at the ears. It is tested here because other heads come from SOFA files.
//!
//! With `--nocapture` it prints the figures of docs/loudspeakers.md.

use std::f32::consts::TAU;

use wavepair_dsp::Processor;
use wavepair_dsp::codecs::transaural;
use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::hrtf::{Equalisation, Hrtf};
use wavepair_formats::sofa;
use wavepair_testkit::{Signals, impulse, render, response_at, shared};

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

fn frequencies(from_hz: f32, to_hz: f32) -> impl Iterator<Item = f32> {
    (0..=100).map(move |step| from_hz * (to_hz / from_hz).powf(step as f32 / 100.0))
}

/// The worst and the mean ratio of the wanted ear to the other from 300 Hz to 6 kHz, with the loudspeakers
/// at 1.5 m and the head moved `left_m`.
fn separation_db(canceller: &[Signals], head: &Hrtf, span_deg: f32, left_m: f32) -> [f64; 2] {
    let speakers = [0.5, -0.5].map(|side| direction(side * span_deg, 0.0) * 1.5 - Vec3::Y * left_m);
    let paths = speakers.map(|speaker| head.response(speaker.normalize()));
    let at = |hz: f32| {
        let heard = |input: usize, ear: usize| {
            let through = |speaker: usize| {
                let [filter, path] = [&canceller[input][speaker], &paths[speaker][ear]]
                    .map(|r| response_at(r, hz, head.rate_hz()));
                let (metres, (size, phase)) = (speakers[speaker].length(), (filter * path).to_polar());
                let (sin, cos) = (phase as f32 - TAU * hz * metres / 343.0).sin_cos();
                Vec3::new(cos, sin, 0.0) * size as f32 / metres
            };
            f64::from((through(0) + through(1)).length())
        };
        20.0 * (heard(0, 0) / heard(0, 1)).min(heard(1, 1) / heard(1, 0)).log10()
    };
    let values: Vec<f64> = frequencies(300.0, 6000.0).map(at).collect();
    [values.iter().copied().fold(f64::MAX, f64::min), values.iter().sum::<f64>() / values.len() as f64]
}

/// The largest singular value at any frequency.
fn boost_db(canceller: &[Signals], rate_hz: f32) -> f64 {
    let at = |hz| {
        let [[a, b], [c, d]] =
            [0, 1].map(|input| [0, 1].map(|output| response_at(&canceller[input][output], hz, rate_hz)));
        let energy = a.norm_sqr() + b.norm_sqr() + c.norm_sqr() + d.norm_sqr();
        10.0 * (0.5 * (energy + (energy * energy - 4.0 * (a * d - b * c).norm_sqr()).max(0.0).sqrt())).log10()
    };
    frequencies(20.0, 2000.0).chain(frequencies(2000.0, 20_000.0)).map(at).fold(f64::MIN, f64::max)
}

#[test]
fn it_separates_by_20_db_with_under_12_db_of_boost() {
    for (rate_hz, span_deg) in [(48_000.0, 20.0), (44_100.0, 30.0), (48_000.0, 60.0), (96_000.0, 90.0)] {
        let head = Hrtf::default_head(rate_hz);
        let canceller = filters(&mut transaural(&head, span_deg));
        let [centred, moved] = [0.0, 0.02].map(|left_m| separation_db(&canceller, &head, span_deg, left_m));
        let boost_db = boost_db(&canceller, rate_hz);
        println!(
            "span {span_deg}: boost {boost_db:.1} dB, centred {centred:.0?} dB, 2 cm off {moved:.0?} dB"
        );
        assert!(boost_db <= 12.0 && centred[0] >= 20.0 && moved[1] > 10.0);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn another_listener_gets_less_until_the_filters_are_made_for_that_head() {
    for name in ["listen_1002", "sadie1_003"] {
        let path = shared(&format!("data/sofa/{name}.sofa"));
        let head = Hrtf::new(&sofa::read(&path).unwrap().set, 48_000.0, Equalisation::DiffuseField);
        for span_deg in [20.0, 30.0, 60.0, 90.0] {
            let [stock, own] = [&Hrtf::default_head(48_000.0), &head]
                .map(|design| filters(&mut transaural(design, span_deg)));
            let boost_db = boost_db(&own, 48_000.0);
            let [stock, own] = [stock, own].map(|canceller| separation_db(&canceller, &head, span_deg, 0.0));
            println!(
                "{name}, span {span_deg}: {stock:.0?} dB, or with its own filters {own:.0?} dB at {boost_db:.1} dB of boost"
            );
            // At 20° the limit on boost binds within the band.
            assert!(stock[1] > 6.0 && boost_db <= 12.0 && (own[0] >= 20.0 || span_deg == 20.0));
        }
    }
}
