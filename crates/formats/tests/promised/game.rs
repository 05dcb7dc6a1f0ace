//! The example `game` of 0.2.

use wavepair_dsp::geometry::Vec3;
use wavepair_dsp::panning::{Doppler, Renderer, Setup, Source};
use wavepair_dsp::room::Preset;
use wavepair_dsp::{Processor, Target};

const RATE_HZ: f32 = 48_000.0;
const BLOCK_SAMPLES: usize = 240;
const BLOCKS_PER_LINE: usize = 100;

#[test]
fn main() -> Result<(), &'static str> {
    let name = String::from("binaural");
    let target = Target::from_name(&name).ok_or("no such target; try binaural, ambix3 or 5.1")?;
    let mut renderer = Renderer::new(&Setup::new(target, RATE_HZ));
    renderer.set_room(0, Preset::from_name("arena").map(|preset| preset.room()).as_ref());

    // Processing is in place, so there is a buffer for each input or each output, whichever are more.
    let mut buffers = vec![[0.0; BLOCK_SAMPLES]; renderer.inputs().max(renderer.outputs())];
    let mut channels: Vec<&mut [f32]> = buffers.iter_mut().map(|buffer| &mut buffer[..]).collect();
    let (mut engine, mut phase) = (Source::default(), 0.0f32);
    engine.doppler = Doppler::MovingSource;

    println!("Each output's level in dB");
    for block in 1..=8 * BLOCKS_PER_LINE {
        let seconds = (block * BLOCK_SAMPLES) as f32 / RATE_HZ;
        let position_m = Vec3::new(3.0, 20.0 - 10.0 * seconds, 0.0);
        (engine.direction, engine.distance_m) = (position_m, position_m.length());
        for sample in channels[0].iter_mut() {
            phase = (phase + 600.0 / RATE_HZ).fract();
            *sample = phase - 0.5;
        }
        renderer.set_source(0, &engine);
        renderer.process(&mut channels);

        if block % BLOCKS_PER_LINE == 0 {
            print!("{:3.0} m to the left:", position_m.y);
            for output in &channels[..renderer.outputs()] {
                let power = output.iter().map(|x| x * x).sum::<f32>() / BLOCK_SAMPLES as f32;
                print!(" {:4.0}", 10.0 * power.log10());
            }
            println!();
            let [left, right] = [0, 1].map(|ear| wavepair_testkit::energy(channels[ear]));
            assert!(![5.0, -5.0].contains(&position_m.y.round()) || (left > right) == (position_m.y > 0.0));
        }
    }
    Ok(())
}
