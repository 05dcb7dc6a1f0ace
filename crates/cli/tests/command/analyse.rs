use std::fs;

use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::harmonics::Convention;
use wavepair_formats::audio::Reader;
use wavepair_testkit::{level_db, peak_index, shared};

use crate::{Desk, source};

/// The time, direction and level of each source that is more than half present.
fn tracks(desk: &Desk, name: &str) -> Vec<(f32, Vec3, f32)> {
    let text = fs::read_to_string(desk.path(name)).unwrap();
    assert_eq!(text.lines().next(), Some("time_s,track,azimuth_deg,elevation_deg,level_db,presence"));
    let row = |line: &str| {
        let values: Vec<f32> = line.split(',').map(|value| value.parse().unwrap()).collect();
        (values[5] > 0.5).then(|| (values[0], direction(values[2], values[3]), values[4]))
    };
    text.lines().skip(1).filter_map(row).collect()
}

#[test]
fn the_table_follows_a_source_that_changes_sides() {
    let desk = Desk::new();
    let [left, right] = [60.0, -120.0].map(|azimuth_deg| source(Convention::FuMa, 1, azimuth_deg, 24_000));
    let sound: Vec<Vec<f32>> = left.iter().zip(&right).map(|(a, b)| [&a[..], b].concat()).collect();
    desk.write("walk.wav", &sound);
    desk.exits(0, "analyse walk.wav --format fuma");
    let rows = tracks(&desk, "walk-directions.csv");
    // FuMa's W is 3 dB down.
    let expected_db = level_db(&left[0]) as f32 + 3.01;
    for (seconds, azimuth_deg) in [(0.1..0.45, 60.0), (0.6..0.95, -120.0)] {
        let heard: Vec<_> = rows.iter().filter(|row| seconds.contains(&row.0) && row.2 > -50.0).collect();
        assert!((32..=34).contains(&heard.len()), "one row every 10.7 ms: {}", heard.len());
        for (_, found, level_db) in heard {
            assert!(found.distance(direction(azimuth_deg, 0.0)).to_degrees() < 0.2);
            assert!((level_db - expected_db).abs() < 1.0, "{level_db} against {expected_db}");
        }
    }
    assert!(fs::read(desk.path("walk-directions.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_bad_request_leaves_no_files() {
    let desk = Desk::new();
    desk.write("in.wav", &source(Convention::AmbiX, 1, 0.0, 100));
    desk.write("stereo.wav", &[vec![0.0; 100], vec![0.0; 100]]);
    desk.says(1, "analyse stereo.wav", "stereo.wav");
    desk.says(1, "analyse in.wav --image absent/in.png", "in.png");
    desk.says(2, "analyse in.wav --csv same --image same", "same");
    assert_eq!(desk.list(""), ["in.wav", "stereo.wav"]);
}

/// A Soundfield microphone in a church. The directions are those that come with the files.
#[test]
#[ignore = "needs ../shared/data"]
fn the_direct_sound_in_a_real_room_is_found() {
    for (name, azimuth_deg, elevation_deg) in [("ls2", -30.0, 9.0), ("ls7", 117.0, 5.0)] {
        let path = shared(&format!("data/bformat/s3a_mainchurch_{name}_fuma.wav"));
        let desk = Desk::new();
        let whole = Reader::open(&path).unwrap().read_all(10.0).unwrap();
        // Alone, up to 2 ms after its peak, and with the room; at several places in a frame.
        for end in [peak_index(&whole[0]) + 88, 16_000] {
            for start in [0, 120, 240, 360] {
                let sound: Vec<_> = whole.iter().map(|channel| channel[start..end].to_vec()).collect();
                desk.write_as("room.wav", &sound, |spec| spec.sample_rate_hz = 44_100);
                desk.exits(0, "analyse room.wav --format fuma");
                let rows = tracks(&desk, "room-directions.csv");
                let loudest = rows.iter().max_by(|a, b| a.2.total_cmp(&b.2)).unwrap();
                let error_deg = loudest.1.angle_between(direction(azimuth_deg, elevation_deg)).to_degrees();
                println!("{name}, {start}..{end}: {error_deg:.1}°");
                assert!(error_deg < 8.0);
            }
        }
    }
}
