//! New renderers that take over while sound is playing.

use wavepair_dsp::hrtf::Hrtf;
use wavepair_dsp::panning::{Doppler, ListeningRoom, Renderer, Source};
use wavepair_dsp::room::Preset;
use wavepair_dsp::{Processor, Switch};
use wavepair_testkit::*;

use crate::support::*;

/// Plays `input` through the first of `processors`, and changes to the next at each of `times_seconds`.
fn play<P: Processor>(mut processors: Vec<P>, times_seconds: &[f32], input: &[Vec<f32>]) -> Signals {
    let mut switch = Switch::new(processors.remove(0), RATE);
    let mut due = times_seconds.iter().map(|&seconds| samples(seconds)).peekable();
    let mut retired = Vec::with_capacity(times_seconds.len());
    let output = render_with(&mut switch, input, |switch, time| {
        assert_no_allocation(|| {
            retired.extend(switch.take_retired());
            if due.next_if(|&at| time >= at).is_some() {
                assert!(switch.replace(processors.remove(0)).is_ok(), "refused at sample {time}");
            }
        });
        240
    });
    assert!(processors.is_empty());
    output
}

fn burst(channels: usize, seconds: f32, then_silent_seconds: f32) -> Signals {
    let mut input = noise(channels, samples(seconds), 1);
    input.iter_mut().for_each(|channel| channel.resize(samples(seconds + then_silent_seconds), 0.0));
    input
}

fn in_cathedral() -> Renderer {
    renderer("stereo", &Source::at(10.0, 0.0, 4.0), Some(&Preset::from_name("cathedral").unwrap().room()))
}

#[test]
fn a_tail_survives_any_number_of_changes() {
    let input = burst(1, 0.1, 2.0);
    let times_seconds: Vec<f32> = (0..20).map(|index| 0.3 + 0.06 * index as f32).collect();
    let changed = play((0..=20).map(|_| in_cathedral()).collect(), &times_seconds, &input);
    assert!(difference_db(&changed, &render(&mut in_cathedral(), &input, 240)) < -100.0);
}

#[test]
fn sound_in_flight_survives() {
    let far =
        || renderer("ambix1", &with(Source::at(0.0, 0.0, 50.0), |s| s.doppler = Doppler::MovingSource), None);
    let input = noise(1, samples(0.8), 1);
    let changed = play(vec![far(), far(), far()], &[0.3, 0.36], &input);
    assert!(difference_db(&changed, &render(&mut far(), &input, 240)) < -100.0);
}

#[test]
fn the_listening_room_rings_on() {
    let head = Hrtf::default_head(RATE);
    let room = || with(ListeningRoom::for_ambisonics(&head), |room| room.set_level_db(Some(-10.0)));
    let input = burst(4, 0.3, 0.4);
    let changed = play(vec![room(), room(), room()], &[0.2, 0.33], &input);
    assert!(difference_db(&changed, &render(&mut room(), &input, 240)) < -80.0);
}

#[test]
fn a_room_comes_on_and_an_output_changes_without_splatter() {
    let source = Source::at(20.0, 0.0, 2.0);
    let hall = Preset::from_name("chamber-hall").unwrap().room();
    for (target, room) in [("binaural", Some(&hall)), ("stereo", None), ("uhj", Some(&hall))] {
        let processors = vec![renderer("binaural", &source, None), renderer(target, &source, room)];
        for ear in play(processors, &[0.2], &[sine(1000.0, RATE, samples(0.6))]) {
            let found_db = splatter_db(&ear[samples(0.1)..], 1000.0, RATE);
            println!("to {target}: {found_db:.1} dB");
            assert!(found_db < -80.0, "{target}: {found_db:.1} dB");
        }
    }
}

#[test]
fn an_old_processor_counts_in_the_tail_until_it_retires() {
    let booth = Preset::from_name("booth").unwrap().room();
    let mut switch = Switch::new(renderer("ambix1", &Source::default(), Some(&booth)), RATE);
    let tail_samples = switch.tail_samples();
    assert!(switch.replace(renderer("ambix1", &Source::default(), None)).is_ok());
    assert!(switch.tail_samples() > tail_samples && !switch.is_ready());
    render(&mut switch, &[vec![0.0; tail_samples]], 512);
    assert!(switch.is_ready() && switch.take_retired().is_none());
    render(&mut switch, &[vec![0.0; samples(0.1)]], 512);
    assert!(switch.take_retired().is_some() && switch.tail_samples() == 0);
}
