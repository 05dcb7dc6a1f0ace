use std::f64::consts::TAU;

use wavepair_dsp::Processor;
use wavepair_dsp::geometry::{Orientation, Vec3, direction, fibonacci_sphere};
use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::panning::{Directions, ListeningRoom, Renderer, Setup, Source};
use wavepair_testkit::{Signals, difference_db, energy, impulse, peak_index, render, response_at};

use crate::support::*;

const SIZE: usize = 1024;

/// The level in bands of 1 ERB from 87 Hz to 15 kHz.
fn bands_db(response: &[f32]) -> Vec<f64> {
    let edge = |erb: i32| {
        ((10f64.powf(f64::from(erb) / 21.4) - 1.0) / 0.00437 * SIZE as f64 / 48_000.0).ceil() as usize
    };
    let bins = spectrum(response, SIZE);
    let bands = (3..39).filter(|&erb| edge(erb) < edge(erb + 1));
    bands.map(|erb| db(bins[edge(erb)..edge(erb + 1)].iter().map(|bin| bin.norm_sqr()).sum())).collect()
}

/// The peak of the ears' cross-correlation below 1.5 kHz.
fn interaural_us(ears: &[Vec<f32>]) -> f64 {
    let [left, right] = [0, 1].map(|ear| spectrum(&ears[ear], SIZE));
    let at = |lag_us: &i32| -> f64 {
        let turn = |bin: usize| TAU * bin as f64 * 48_000.0 / SIZE as f64 * f64::from(*lag_us) * 1e-6;
        let cross = (1..=32).map(|bin| (left[bin] * right[bin].conj(), turn(bin)));
        cross.map(|(cross, turn)| cross.re * turn.cos() + cross.im * turn.sin()).sum()
    };
    let coarse = (-25..=25).map(|step| 40 * step).max_by(|a, b| at(a).total_cmp(&at(b))).unwrap();
    (coarse - 20..=coarse + 20).max_by(|a, b| at(a).total_cmp(&at(b))).unwrap().into()
}

fn ears(renderer: &mut Renderer, source: &Source) -> Signals {
    renderer.reset();
    renderer.set_source(0, source);
    let input = with(vec![vec![0.0; 512]; renderer.inputs()], |input| input[0] = impulse(0, 512));
    render(renderer, &input, 512)
}

/// The mean errors of colour and level difference in decibels, then the mean and worst of delay.
fn errors(setup: &Setup, directions: &[Vec3]) -> [f64; 4] {
    let (head, mut renderer, mut errors) = (Hrtf::default_head(RATE), Renderer::new(setup), [0.0; 4]);
    for &direction in directions {
        let (ours, truth) = (
            ears(&mut renderer, &with(Source::default(), |s| s.direction = direction)),
            head.response(direction),
        );
        let [left, right] = [0, 1].map(|ear| -> Vec<f64> {
            bands_db(&ours[ear]).iter().zip(bands_db(&truth[ear])).map(|(ours, truth)| ours - truth).collect()
        });
        for (l, r) in left.iter().zip(&right) {
            errors[0] += 0.5 * (l.abs() + r.abs()) / (left.len() * directions.len()) as f64;
            errors[1] += (l - r).abs() / (left.len() * directions.len()) as f64;
        }
        let delay_us = (interaural_us(&ours) - interaural_us(&truth)).abs();
        (errors[2], errors[3]) = (errors[2] + delay_us / directions.len() as f64, delay_us.max(errors[3]));
    }
    println!("{:?}: colour, level difference, mean and worst delay {errors:.2?}", setup.directions);
    errors
}

#[test]
fn the_dense_set_is_close_to_the_true_head() {
    // Many sources get shorter filters.
    for sources in [1, 65] {
        let setup = with(setup("binaural"), |setup| setup.sources = sources);
        let [colour_db, level_db, _, worst_us] = errors(&setup, &fibonacci_sphere(300));
        assert!(colour_db < 1.0 && level_db < 1.0 && worst_us <= 20.0);
    }
}

#[test]
fn the_papers_set_is_right_at_its_own_directions() {
    let paper = with(setup("binaural"), |setup| setup.directions = Directions::Paper);
    let [colour_db, level_db, _, worst_us] =
        errors(&paper, &[0.0, 30.0, -60.0, 90.0, 120.0, 180.0].map(|a| direction(a, 0.0)));
    assert!(colour_db < 0.4 && level_db < 0.5 && worst_us <= 20.0);
    assert!(errors(&paper, &fibonacci_sphere(300))[0] < 2.0);
}

#[test]
fn the_standard_bus_gives_its_channels_their_own_cues() {
    let (mut renderer, head) = (Renderer::new(&setup("binaural")), Hrtf::default_head(RATE));
    for azimuth_deg in [0.0, 30.0, -90.0, 135.0] {
        let ours = ears(
            &mut renderer,
            &with(Source::at(azimuth_deg, 0.0, 1.0), |source| source.standard_bus = true),
        );
        let truth = head.response(direction(azimuth_deg, 0.0));
        assert!((interaural_us(&ours) - interaural_us(&truth)).abs() < 40.0);
        assert!((0..2).all(|ear| db(energy(&ours[ear]) / energy(&truth[ear])).abs() < 0.3));
    }
}

#[test]
fn a_source_near_one_ear_gains_level_difference_as_on_a_sphere() {
    let mut renderer = Renderer::new(&setup("binaural"));
    let mut difference_db = |distance_m| {
        let ears = ears(&mut renderer, &Source::at(90.0, 0.0, distance_m));
        db(response_at(&ears[0], 200.0, RATE).norm_sqr() / response_at(&ears[1], 200.0, RATE).norm_sqr())
    };
    // Rabinowitz et al. 1993: at low frequencies the pressure is Σ (2n + 1) / (n + 1) (a / r)ⁿ Pₙ(cos θ).
    let pressure =
        |ratio: f64| (0..50).map(|n| f64::from(2 * n + 1) / f64::from(n + 1) * ratio.powi(n)).sum::<f64>();
    let sphere_db = |distance_m: f32| {
        2.0 * db(pressure(0.0875 / f64::from(distance_m)) / pressure(-0.0875 / f64::from(distance_m)))
    };
    for distance_m in [0.5, 0.25] {
        let gained_db = difference_db(distance_m) - difference_db(1.0);
        assert!(
            (gained_db - sphere_db(distance_m) + sphere_db(1.0)).abs() < 0.5,
            "{distance_m} m: {gained_db:.1} dB"
        );
    }
}

#[test]
fn the_level_does_not_depend_on_the_rate() {
    let levels_db = [44_100.0, 48_000.0, 96_000.0].map(|rate_hz| {
        let mut renderer = Renderer::new(&with(setup("binaural"), |setup| setup.rate_hz = rate_hz));
        db(response_at(&ears(&mut renderer, &Source::at(40.0, 0.0, 1.0))[0], 2000.0, rate_hz).norm_sqr())
    });
    assert!(levels_db.iter().all(|level_db| (level_db - levels_db[1]).abs() < 0.1), "{levels_db:?}");
}

#[test]
fn a_bed_stays_put_as_the_head_turns() {
    let mut bed = bed("5.1", &Hrtf::default_head(RATE));
    bed.set_head(Orientation::new(30.0, 0.0, 0.0));
    let mut play = |channel: usize| {
        bed.reset();
        render(&mut bed, &with(vec![vec![0.0; 512]; 6], |input| input[channel][0] = 1.0), 512)
    };
    let expected = ears(&mut Renderer::new(&setup("binaural")), &Source::at(80.0, 0.0, 1.0));
    assert!(difference_db(&play(4), &expected) < -80.0);
    let effects = play(3);
    assert!(effects.iter().all(|ear| energy(ear) == 1.0 && peak_index(ear) < 48));
}

#[test]
fn the_listening_room_has_its_level_and_leans_toward_the_source() {
    let mut room = ListeningRoom::for_ambisonics(&Hrtf::default_head(RATE));
    let from_the_left =
        [1.0, 1.0, 0.0, 0.0].map(|gain| with(vec![0.0; samples(0.4)], |channel| channel[0] = gain));
    assert_eq!(total_energy(&render(&mut room, &from_the_left, 512)), 0.0, "it starts off");
    room.set_level_db(Some(-10.0));
    room.reset();
    let ears = render(&mut room, &from_the_left, 512);
    let [left, right, unit] =
        [&ears[0], &ears[1], &impulse(4000, 8000)].map(|signal| energy(&octave(signal, 1000.0)));
    assert!(
        (db(0.5 * (left + right) / unit) + 10.0).abs() < 1.5,
        "{:.1} dB",
        db(0.5 * (left + right) / unit)
    );
    assert!(energy(&ears[0]) > 1.3 * energy(&ears[1]));
}
