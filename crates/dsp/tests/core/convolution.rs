use wavepair_dsp::convolution::{Convolver, FilterMatrix, resample_response};
use wavepair_dsp::{Processor, Switch};
use wavepair_testkit::*;

fn filter(output: usize, input: usize, taps: usize) -> Vec<f32> {
    let taps = if (output, input) == (1, 1) { 0 } else { taps - input };
    noise(1, taps, (10 * output + input) as u64).remove(0)
}

fn convolver(taps: usize) -> Convolver {
    Convolver::new(FilterMatrix::from_fn(3, 3, |output, input| filter(output, input, taps)))
}

#[test]
fn matches_the_convolution_sum_across_silences() {
    for taps in [3, 64, 65, 300, 1500, 9000] {
        let len = 3 * taps + 24_000;
        let mut input = vec![vec![0.0; len]; 3];
        // The second burst wakes the convolver from rest, in mid-partition.
        for start in [0, taps + 12_345] {
            input
                .iter_mut()
                .zip(noise(3, 40, 5))
                .for_each(|(to, from)| to[start..start + 40].copy_from_slice(&from));
        }
        let mut expected = vec![vec![0.0; len]; 3];
        for (output, source) in (0..9).map(|i| (i / 3, i % 3)) {
            let filter = filter(output, source, taps);
            for (n, x) in input[source].iter().enumerate().filter(|(_, x)| **x != 0.0) {
                expected[output][n..].iter_mut().zip(&filter).for_each(|(y, h)| *y += x * h);
            }
        }
        for block_samples in [37, 512] {
            let error_db = difference_db(&render(&mut convolver(taps), &input, block_samples), &expected);
            assert!(error_db < -120.0, "{taps} taps, block {block_samples}: {error_db}");
        }
    }
}

#[test]
fn keeps_the_contract() {
    check_contract(|| convolver(200));
    check_contract(|| convolver(4500));
}

#[test]
fn filters_change_without_a_click() {
    let single = |taps: Vec<f32>| Convolver::new(FilterMatrix::from_fn(1, 1, |_, _| taps.clone()));
    let mut switch = Switch::new(single(vec![1.0]), 48_000.0);
    let mut next = Some(single(impulse(120, 200)));
    let tone = sine(1000.0, 48_000.0, 16_000);
    let output = render_with(&mut switch, std::slice::from_ref(&tone), |switch, time| {
        if time == 5000 {
            assert!(switch.replace(next.take().unwrap()).is_ok());
        }
        100
    });
    assert!(splatter_db(&output[0], 1000.0, 48_000.0) < -85.0);
    assert!(difference_db(&[output[0][10_120..].to_vec()], &[tone[10_000..15_880].to_vec()]) < -120.0);
    assert_eq!(switch.take_retired().map(|old| old.tail_samples()), Some(0));
}

#[test]
fn resampling_keeps_gain_and_delay() {
    let response = [vec![0.0; 40], noise(1, 100, 1).remove(0)].concat();
    for rate_hz in [44_100.0, 96_000.0] {
        let resampled = resample_response(&response, 48_000.0, rate_hz);
        for frequency_hz in [0.0, 100.0, 3000.0, 19_000.0] {
            let ratio = response_at(&resampled, frequency_hz, rate_hz)
                / response_at(&response, frequency_hz, 48_000.0);
            assert!((ratio - 1.0).norm() < 1e-3, "{rate_hz} {frequency_hz} {ratio}");
        }
    }
}
