use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, Latency, Method, VirtualLayout};
use wavepair_dsp::geometry::{Vec3, direction, fibonacci_sphere};
use wavepair_testkit::*;

use crate::scenes::*;

fn responses(binaural: &mut Binaural, from: Vec3) -> Signals {
    binaural.reset();
    let field = encode(binaural.plan().order(), &[from], &[impulse(0, 2000)]);
    aligned(binaural, &field)
}

fn mean_errors_db(binaural: &mut Binaural, directions: &[Vec3]) -> (f64, f64) {
    let errors = directions
        .iter()
        .map(|&from| cue_errors_db(&responses(binaural, from), &true_ears(&[from], &[impulse(0, 2000)])));
    let count = directions.len() as f64;
    errors.fold((0.0, 0.0), |sum, error| (sum.0 + error.0 / count, sum.1 + error.1 / count))
}

#[test]
fn magls_nears_the_head_as_the_order_rises_and_keeps_its_diffuse_field() {
    let directions = fibonacci_sphere(30);
    let mut before = (f64::MAX, f64::MAX);
    for order in [1, 3, 7] {
        let mut binaural = binaural(Method::MagLs, order, Latency::Normal);
        assert_eq!(binaural.latency_samples(), 0);
        let errors = mean_errors_db(&mut binaural, &directions);
        assert!(errors.0 < 0.7 * before.0 && errors.1 < 0.7 * before.1, "order {order}: {errors:?}");
        before = errors;
        let all: Vec<_> =
            fibonacci_sphere(150).into_iter().map(|from| responses(&mut binaural, from)).collect();
        for hz in [400.0, 800.0, 3000.0, 9000.0] {
            let pairs = all.iter().map(|ears| [0, 1].map(|ear| response_at(&ears[ear], hz, RATE)));
            let (power, cross) = pairs.fold((0.0, 0.0), |sum, [l, r]| {
                (sum.0 + (l.norm_sqr() + r.norm_sqr()) / 300.0, sum.1 + (l * r.conj()).re / 150.0)
            });
            assert!((10.0 * power.log10()).abs() < 0.6, "order {order}, {hz} Hz: {power}");
            assert!(
                (cross / power - f64::from(HEAD.diffuse_coherence(&[hz])[0])).abs() < 0.08,
                "order {order}, {hz} Hz"
            );
        }
    }
    assert!(before.0 < 0.6, "{before:?}");
}

/// Collins 2013, §4.3 and §5.3: sixteen even loudspeakers dull the front, eight blur the sides, and the
/// uneven sixteen do neither.
#[test]
fn collins_finding_holds() {
    let front: Vec<Vec3> = (-4..=4).map(|step| direction(5.0 * step as f32, 0.0)).collect();
    let sides: Vec<Vec3> =
        (10..=26).flat_map(|step| [5.0, -5.0].map(|sign| direction(sign * step as f32, 0.0))).collect();
    let [uneven, eight, sixteen] =
        [VirtualLayout::NonUniform, VirtualLayout::Uniform, VirtualLayout::UniformDense].map(|layout| {
            let mut settings = settings(Method::Virtual, 3, Latency::Normal);
            settings.virtual_layout = layout;
            let mut binaural = Binaural::new(&HEAD, &settings).unwrap();
            let (front, sides) =
                (mean_errors_db(&mut binaural, &front), mean_errors_db(&mut binaural, &sides));
            println!(
                "{layout:?}: frontal colour {:.2} dB, lateral colour {:.2} dB, lateral ILD {:.2} dB",
                front.0, sides.0, sides.1
            );
            (front.0, sides.1)
        });
    assert!(uneven.0 < sixteen.0, "frontal colour");
    assert!(uneven.1 < eight.1, "lateral cues");
}
