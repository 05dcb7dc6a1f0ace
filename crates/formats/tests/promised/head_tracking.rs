//! The example `head_tracking` of 0.2.

use wavepair_dsp::Processor;
use wavepair_dsp::binaural::{Binaural, BinauralError, Settings};
use wavepair_dsp::geometry::{Orientation, azimuth_elevation_deg, direction};
use wavepair_dsp::harmonics;
use wavepair_dsp::hrtf::Hrtf;

const RATE_HZ: f32 = 48_000.0;
const BLOCK_SAMPLES: usize = 4800;

#[test]
fn main() -> Result<(), BinauralError> {
    // Design takes time and allocates, so it belongs before the audio starts, or on another thread.
    let mut binaural = Binaural::new(&Hrtf::default_head(RATE_HZ), &Settings::default())?;
    println!("{}, {} samples of latency", binaural.method().name(), binaural.latency_samples());

    let gains = harmonics::gains(1, direction(90.0, 0.0));
    let mut buffers = [[0.0; BLOCK_SAMPLES]; 4];
    for yaw_deg in [0.0, 30.0, 60.0, 90.0] {
        for _ in 0..5 {
            // In place of a file: noise from the left.
            for time in 0..BLOCK_SAMPLES {
                let sample = fastrand::f32() - 0.5;
                buffers.iter_mut().zip(gains).for_each(|(channel, gain)| channel[time] = gain * sample);
            }
            // These two calls are all that the audio thread does.
            binaural.set_head(Orientation::new(yaw_deg, 0.0, 0.0));
            binaural.process(&mut buffers.each_mut().map(|channel| &mut channel[..]));
        }
        let [left, right] = [0, 1].map(|ear| buffers[ear].iter().map(|x| x * x).sum::<f32>());
        print!("head at {yaw_deg:2}°: the left ear leads by {:4.1} dB", 10.0 * (left / right).log10());
        for source in binaural.scene().sources() {
            print!(", and a source is tracked at {:.0}°", azimuth_elevation_deg(source.direction).0);
        }
        println!();
        assert_eq!(left > 4.0 * right, yaw_deg < 90.0);
        assert!(binaural.scene().sources()[0].direction.y > 0.99);
    }
    Ok(())
}
