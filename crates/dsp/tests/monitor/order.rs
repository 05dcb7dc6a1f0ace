//! Auto follows the orders that carry sound.

use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, Latency, Method};
use wavepair_dsp::geometry::direction;
use wavepair_dsp::hrtf::Hrtf;
use wavepair_testkit::*;

use crate::part;
use crate::scenes::*;

fn following_with(head: &Hrtf, method: Method, order: usize) -> Binaural {
    let mut settings = settings(method, order, Latency::Normal);
    (settings.order, settings.same_latency) = (None, method == Method::Auto);
    Binaural::new(head, &settings).unwrap()
}

fn heard_now(wide: &Binaural) -> (usize, Method) {
    (wide.order_heard(), wide.plan().method_at(wide.order_heard()))
}

fn following(method: Method, order: usize) -> Binaural {
    following_with(&HEAD, method, order)
}

/// Noise from one direction between two times, at an order, on a third-order bus.
fn burst(order: usize, sounding: std::ops::Range<usize>, len: usize) -> Signals {
    let mut sound = vec![0.0; len];
    sound[sounding.clone()].copy_from_slice(&noise(1, sounding.len(), order as u64)[0]);
    let mut field = encode(order, &[direction(70.0, 20.0)], &[sound]);
    field.resize(16, vec![0.0; len]);
    field
}

fn sum(a: &Signals, b: &Signals) -> Signals {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + b).collect()).collect()
}

#[test]
fn first_order_on_a_wide_bus_is_tracked_as_on_a_narrow_one_even_over_dither() {
    let field = burst(1, 300..9000, 9000);
    let expected = render(&mut binaural(Method::Auto, 1, Latency::Normal), &field[..4], 512);
    let mut dithered = field.clone();
    for (channel, dither) in dithered[4..].iter_mut().zip(noise(12, 9000, 5)) {
        *channel = dither.iter().map(|x| (2.0 * x).round() / 32_768.0).collect();
    }
    for input in [field, dithered] {
        let mut wide = following(Method::Auto, 3);
        assert!(render(&mut wide, &input, 512) == expected);
        assert_eq!((heard_now(&wide), wide.plan().order()), ((1, Method::Tracked), 3));
    }
}

#[test]
fn each_order_sounds_as_on_its_own_bus_from_its_first_sample() {
    for (method, order) in [(Method::MagLs, 2), (Method::MagLs, 3), (Method::Tracked, 3)] {
        let field = burst(order, 777..9000, 9000);
        let expected =
            render(&mut binaural(method, order, Latency::Normal), &field[..(order + 1).pow(2)], 512);
        let error_db = difference_db(&render(&mut following(method, 3), &field, 480), &expected);
        assert!(error_db < -100.0, "{method:?} {order}: {error_db}");
    }
}

#[test]
fn a_click_in_a_higher_order_comes_through_whole_amid_first_order_sound() {
    let ambience = burst(1, 0..9000, 9000);
    let mut click = vec![vec![0.0; 9000]; 16];
    click[13][5003] = 0.5;
    let ears = render(&mut following(Method::MagLs, 3), &sum(&ambience, &click), 512);
    // The faintest click that moves the order leaves the ambience's part the same.
    let mut faint = ambience.clone();
    faint[13][5003] = 2e-4;
    let ambience_ears = render(&mut following(Method::MagLs, 3), &faint, 512);
    click[13][5003] -= 2e-4;
    let click_ears = render(&mut binaural(Method::MagLs, 3, Latency::Normal), &click, 512);
    let heard: Signals =
        ears.iter().zip(ambience_ears).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).collect()).collect();
    assert!(difference_db(&heard, &click_ears) < -80.0);
}

#[test]
fn a_rise_under_a_tone_does_not_click_or_move_the_latency() {
    let mut field = encode(1, &[direction(40.0, 0.0)], &[sine(3000.0, RATE, 30_000)]);
    field.resize(16, vec![0.0; 30_000]);
    field[9][18_000] = 2e-4;
    for method in [Method::MagLs, Method::Auto] {
        let mut wide = following(method, 3);
        let latency = wide.latency_samples();
        let splatter = splatter_db(&render(&mut wide, &field, 512)[0][12_000..], 3000.0, RATE);
        assert!(splatter < -70.0, "{method:?}: {splatter}");
        assert_eq!((wide.order_heard(), wide.latency_samples()), (3, latency));
    }
}

#[test]
fn with_no_latency_on_the_bus_first_order_brings_none() {
    let mut settings = settings(Method::Auto, 3, Latency::Normal);
    settings.order = None;
    let wide = Binaural::new(&HEAD, &settings).unwrap();
    assert_eq!((heard_now(&wide), wide.latency_samples()), ((1, Method::MagLs), 0));
    settings.same_latency = true;
    let wide = Binaural::new(&HEAD, &settings).unwrap();
    assert_eq!((heard_now(&wide).1, wide.method()), (Method::Tracked, Method::Tracked));
    settings.latency = Latency::Low;
    assert_eq!(Binaural::new(&HEAD, &settings).unwrap().method(), Method::MagLs);
}

#[test]
fn the_order_holds_through_pauses_falls_once_and_starts_afresh_after_a_rest() {
    const SECOND: usize = 8000;
    let mut wide = following_with(&HEAD.at_rate(SECOND as f32), Method::MagLs, 3);
    let seconds = [0, 1, 3].map(|order| burst(order.max(1), 0..SECOND * order.min(1), SECOND));
    let mut play = |kind: usize, count: usize| {
        (0..count).for_each(|_| drop(render(&mut wide, &seconds[kind], 500)));
        wide.order_heard()
    };
    let (silence, first, third) = (0, 1, 2);
    assert_eq!([play(first, 1), play(third, 1), play(first, 7), play(third, 1)], [1, 3, 3, 3]);
    assert_eq!([play(first, 9), play(third, 1), play(first, 20)], [1, 3, 3]);
    assert_eq!([play(silence, 1), play(first, 1), play(third, 1), play(first, 9)], [1, 1, 3, 1]);
}

#[test]
fn changes_fall_on_the_same_samples_at_any_block_size_and_after_any_past() {
    let len = 50_000;
    let field = [(2, 5001..7000), (3, 5700..9000), (2, 40_003..len)]
        .into_iter()
        .fold(burst(1, 100..12_000, len), |field, (order, when)| sum(&field, &burst(order, when, len)));
    let mut wide = following(Method::Auto, 3);
    let expected = render(&mut wide, &field, 512);
    for block_samples in [1, 100, 4096] {
        wide.reset();
        assert!(difference_db(&render(&mut wide, &field, block_samples), &expected) < -100.0);
    }
    let mut linear = following(Method::MagLs, 3);
    let bounce = render(&mut linear, &field, 512);
    render(&mut linear, &vec![vec![0.0; 15_001]; 16], 512);
    assert!(difference_db(&part(&render(&mut linear, &field, 64), 0..len), &bounce) < -100.0);
}

#[test]
fn it_keeps_the_contract() {
    let _shared = following(Method::Auto, 2);
    check_contract(|| following(Method::Auto, 2));
}
