use wavepair_dsp::{Delay, Mixer, Processor, Series, Switch};
use wavepair_testkit::*;

fn widening_series() -> Series {
    let spread = Mixer::from_fn(5, 1, |output, _| output as f32);
    Series::new(vec![
        Box::new(spread),
        Box::new(Delay::new(6, 70)),
        Box::new(Mixer::from_fn(1, 6, |_, _| 1.0)),
    ])
}

#[test]
fn a_series_may_be_wider_inside_than_its_block() {
    let mut series = widening_series();
    assert_eq!(series.latency_samples(), 70);
    let output = render(&mut series, &[impulse(600, 900)], 900);
    assert_eq!(output[0], impulse(670, 900).iter().map(|x| 10.0 * x).collect::<Vec<_>>());
}

#[test]
fn plumbing_keeps_the_contract() {
    check_contract(|| Mixer::from_fn(7, 5, |output, input| (output * input) as f32 - 3.0));
    check_contract(|| Delay::new(2, 0));
    check_contract(|| Switch::new(widening_series(), 48_000.0));
}
