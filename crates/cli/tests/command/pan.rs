use wavepair_dsp::geometry::Orientation;
use wavepair_dsp::panning::{Renderer, Setup, Source};
use wavepair_dsp::room::Preset;
use wavepair_dsp::{Processor, Target};
use wavepair_testkit::{difference_db, energy, impulse, noise, peak_index, render};

use crate::{Desk, ild_db};

#[test]
fn the_defaults_leave_the_sound_as_it_is_straight_ahead() {
    let (desk, sound) = (Desk::new(), noise(1, 5000, 1));
    desk.write("in.wav", &sound);
    desk.exits(0, "pan in.wav out.wav --to ambix1");
    assert!(desk.read("out.wav") == [sound[0].clone(), vec![0.0; 5000], vec![0.0; 5000], sound[0].clone()]);
}

#[test]
fn it_nulls_against_the_library_tail_and_all() {
    let (desk, mut sound) = (Desk::new(), noise(2, 5000, 1));
    desk.write("in.wav", &sound);
    desk.exits(0, "pan in.wav out.wav --to binaural --azimuth -70 --elevation 20 --distance 3 --divergence 25 --room booth");
    let mut setup = Setup::new(Target::Binaural, 48_000.0);
    setup.sources = 2;
    let (mut renderer, mut source) = (Renderer::new(&setup), Source::at(0.0, 0.0, 3.0));
    source.divergence_deg = 25.0;
    for (index, side) in
        source.stereo_pair(Orientation::new(-70.0, 20.0, 0.0), Source::STEREO_WIDTH_DEG).iter().enumerate()
    {
        renderer.set_source(index, side);
    }
    renderer.set_room(0, Some(&Preset::from_name("booth").unwrap().room()));
    sound.iter_mut().for_each(|channel| channel.resize(5000 + renderer.tail_samples(), 0.0));
    assert!(difference_db(&desk.read("out.wav"), &render(&mut renderer, &sound, 480)) < -120.0);
}

#[test]
fn a_sweep_moves_steadily_whatever_the_block_size() {
    let desk = Desk::new();
    desk.write("in.wav", &[vec![0.5; 96_000]]);
    let [large, small] = ["4096", "17"].map(|block| {
        desk.exits(0, &format!("pan in.wav out.wav --to ambix1 --azimuth -90:270 --block {block}"));
        desk.read("out.wav")
    });
    assert!(difference_db(&small, &large) < -120.0);
    for frame in [24_000, 48_000, 60_000] {
        // The source follows 36 ms behind.
        let expected_deg = -90.0 + 360.0 * (frame as f32 / 48_000.0 - 0.036) / 2.0;
        assert!((large[1][frame].atan2(large[3][frame]).to_degrees() - expected_deg).abs() < 0.2);
    }
}

#[test]
fn every_kind_of_target_is_aligned_and_has_the_source_on_the_left() {
    let desk = Desk::new();
    desk.write("in.wav", &[impulse(3000, 6000)]);
    for target in ["binaural", "transaural", "transaural-quad", "uhj", "stereo --law abip", "7.1.4"] {
        desk.exits(0, &format!("pan in.wav out.wav --azimuth 25 --gain -20 --to {target}"));
        let output = desk.read("out.wav");
        assert!(peak_index(&output[0]).abs_diff(3000) < 48 && ild_db(&output) > 1.0, "{target}");
    }
}

#[test]
fn a_bed_is_turned_whole_and_b_format_is_refused() {
    let desk = Desk::new();
    let mut bed = vec![vec![0.0; 1000]; 6];
    (bed[2][0], bed[3][1]) = (0.5, 0.25);
    desk.write("bed.wav", &bed);
    desk.says(0, "pan bed.wav out.wav --to 5.1 --azimuth 30", "taken as a 5.1 bed");
    let energies: Vec<f64> =
        desk.read("out.wav").iter().map(|channel| (energy(channel) * 1e4).round()).collect();
    assert_eq!(energies, [2500.0, 0.0, 0.0, 625.0, 0.0, 0.0]);

    desk.write("four.wav", &noise(4, 100, 1));
    desk.says(1, "pan four.wav no.wav --to 5.1", "wavepair decode");
    desk.says(2, "pan bed.wav no.wav --to 5.1 --divergence 0:200", "from 0 to 180");
    desk.says(2, "pan bed.wav no.wav --to 5.1 --room cathedrale", "cathedral");
    desk.says(2, "pan bed.wav no.wav --to ambix1 --law vbip", "--law needs a layout");
    assert!(!desk.path("no.wav").exists());
}
