//! The doc examples of 0.2.

#[test]
fn binaural() -> Result<(), wavepair_dsp::binaural::BinauralError> {
    use wavepair_dsp::binaural::{Binaural, Settings};
    use wavepair_dsp::{Processor, geometry::Orientation, hrtf::Hrtf};

    let mut binaural = Binaural::new(&Hrtf::default_head(48_000.0), &Settings::default())?;
    binaural.set_head(Orientation::new(30.0, 0.0, 0.0));
    let [mut w, mut y, mut z, mut x] = [[0.0; 256]; 4];
    binaural.process(&mut [&mut w, &mut y, &mut z, &mut x]); // The ears are now in `w` and `y`.
    assert_eq!((binaural.inputs(), binaural.outputs()), (4, 2));
    Ok(())
}

#[test]
fn decoder() -> Result<(), Box<dyn std::error::Error>> {
    use wavepair_dsp::decoder::{Decoder, Options};
    use wavepair_dsp::geometry::Orientation;
    use wavepair_dsp::input::{Input, InputFormat};
    use wavepair_dsp::{Processor, Target};

    let input = Input::new(&InputFormat::default(), 16, 48_000.0)?;
    let target = Target::from_name("7.1.4").unwrap();
    let mut decoder = Decoder::new(input, &target, &Options::default(), 48_000.0)?;
    decoder.set_rotation(Orientation::new(30.0, 0.0, 0.0));
    assert_eq!((decoder.inputs(), decoder.outputs()), (16, 12));

    Ok(())
}

#[test]
fn panning() {
    use wavepair_dsp::panning::{Renderer, Setup, Source};
    use wavepair_dsp::{Processor, Target, room::Preset};

    let mut renderer = Renderer::new(&Setup::new(Target::Binaural, 48_000.0));
    renderer.set_source(0, &Source::at(30.0, 0.0, 2.0));
    renderer.set_room(0, Some(&Preset::from_name("studio").unwrap().room()));
    let (mut left, mut right) = ([0.1; 512], [0.0; 512]);
    renderer.process(&mut [&mut left, &mut right]); // one source in, two ears out
    assert!(right.iter().any(|&sample| sample != 0.0));
}

#[test]
fn harmonics() {
    use wavepair_dsp::{geometry::Vec3, harmonics};
    assert_eq!(harmonics::gains(1, Vec3::Y)[..4], [1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn scene() -> Result<(), wavepair_formats::Error> {
    let text = "version = 1\n[[source]]\nfile = 'voice.wav'\nazimuth = 90\ndistance = 2";
    let scene = wavepair_formats::scene::parse(text.as_bytes())?;
    assert_eq!(scene.source_at(0, 0.0).0.distance_m, 2.0);

    Ok(())
}
