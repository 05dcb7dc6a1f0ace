//! Heads that were measured in a room.

use wavepair_dsp::geometry::{Orientation, direction};
use wavepair_dsp::hrtf::{Equalisation, HrirSet, Hrtf, Measurement};
use wavepair_dsp::panning::{Renderer, Source};
use wavepair_testkit::*;

use crate::support::*;

const ONSET: usize = 100;
const LATE: usize = 2400;

/// Responses round the horizon, each with a tail of its own.
fn measurements(step_deg: usize, len: usize) -> Vec<Measurement> {
    let measure = |azimuth_deg: usize| {
        let mut ears = noise(2, len, azimuth_deg as u64);
        for ear in &mut ears {
            let envelope = |n: usize| if n < 600 { 0.0 } else { 0.05 * (-(n as f32) / 5000.0).exp() };
            ear.iter_mut().enumerate().for_each(|(n, sample)| *sample *= envelope(n));
            ear[ONSET] = 1.0;
        }
        let position_m = 2.0 * direction(azimuth_deg as f32, 0.0);
        Measurement { position_m, responses: ears.try_into().unwrap(), delays_samples: [0.0; 2] }
    };
    (0..360).step_by(step_deg).map(measure).collect()
}

fn head(measurements: &[Measurement]) -> Hrtf {
    Hrtf::new(&HrirSet::new(RATE, measurements.to_vec()).unwrap(), RATE, Equalisation::None)
}

/// The error of what follows the first 50 ms, each timed from its direct sound.
fn late_error_db(ears: &Signals, measurement: &Measurement) -> f64 {
    let (start, len) = (peak_index(&ears[0]) + LATE, measurement.responses[0].len() - ONSET - LATE - 100);
    let expected = measurement.responses.each_ref().map(|ear| ear[ONSET + LATE..][..len].to_vec());
    difference_db(&[0, 1].map(|ear| ears[ear][start..][..len].to_vec()), &expected)
}

#[test]
fn a_bed_plays_through_the_measured_responses_as_the_head_turns() {
    let measured = measurements(10, 20_000);
    let head = head(&measured);
    for (channel, yaw_deg, azimuth_deg) in
        [(0, 0.0, 30), (1, 0.0, 330), (2, 0.0, 0), (4, 0.0, 110), (5, 0.0, 250), (0, 30.0, 0), (2, -90.0, 90)]
    {
        let mut bed = bed("5.1", &head);
        bed.set_head(Orientation::new(yaw_deg, 0.0, 0.0));
        let input = with(vec![vec![0.0; 21_000]; 6], |input| input[channel][0] = 1.0);
        let error_db = late_error_db(&render(&mut bed, &input, 512), &measured[azimuth_deg / 10]);
        assert!(error_db < -40.0, "channel {channel}, yaw {yaw_deg}°: {error_db:.1} dB");
    }
}

#[test]
fn a_source_keeps_the_room_everywhere_and_moves_without_a_click() {
    let measured = measurements(30, 6000);
    let setup = with(setup("binaural"), |setup| setup.hrtf = Some(head(&measured)));
    let expected = total_energy(&measured[0].responses.each_ref().map(|ear| ear[ONSET + LATE..].to_vec()));
    for (azimuth_deg, elevation_deg) in [(0.0, 0.0), (15.0, 0.0), (-133.0, 40.0), (0.0, 90.0)] {
        let mut renderer =
            with(Renderer::new(&setup), |r| r.set_source(0, &Source::at(azimuth_deg, elevation_deg, 1.0)));
        let late: Signals =
            response(&mut renderer, 0.2).iter().map(|ear| ear[LATE + 30..].to_vec()).collect();
        assert!(db(total_energy(&late) / expected).abs() < 0.5, "{azimuth_deg}°, {elevation_deg}°");
    }
    let ears =
        render_with(&mut Renderer::new(&setup), &[sine(1000.0, RATE, samples(0.7))], |renderer, time| {
            renderer.set_source(0, &Source::at(if time < samples(0.3) { 0.0 } else { 90.0 }, 0.0, 1.0));
            64
        });
    let found_db = splatter_db(&ears[0][samples(0.2)..], 1000.0, RATE);
    println!("{found_db:.1} dB");
    assert!(found_db < -70.0, "{found_db:.1} dB");
}

#[test]
fn it_keeps_the_contract() {
    let head = head(&measurements(60, 18_000));
    check_contract(|| bed("quad", &head));
}
