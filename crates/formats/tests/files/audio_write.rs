use std::fs;
use std::path::Path;

use wavepair_formats::audio::{Broadcast, Container, Content, Encoding, Spec, Writer, Written};
use wavepair_testkit::{difference_db, level_db, noise, response_at, sine};

use crate::{assert_refused, decode, fixture_bytes};

pub fn write(path: &Path, spec: Spec, sound: &[Vec<f32>]) -> Written {
    let mut writer = Writer::create(path, spec).unwrap();
    for start in (0..sound[0].len()).step_by(777) {
        let block: Vec<&[f32]> =
            sound.iter().map(|channel| &channel[start..channel.len().min(start + 777)]).collect();
        writer.write(&block).unwrap();
    }
    writer.finish().unwrap()
}

#[test]
fn every_container_keeps_the_sound_its_format_and_its_time_stamp() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let contents = [(Content::Fuma, 3), (Content::N3d, 4), (Content::Uhj, 2), (Content::Bed("5.1"), 6)];
    for container in [Container::Wav, Container::Rf64, Container::Amb, Container::Caf, Container::Flac] {
        // Triangular dither leaves a noise of half a step, against a signal of 1/√12.
        for (encoding, limit_db) in
            [(Encoding::Integer(16), -85.0), (Encoding::Integer(24), -132.0), (Encoding::Float(32), -300.0)]
        {
            if container == Container::Flac && encoding == Encoding::Float(32) {
                continue;
            }
            for (content, channels) in
                contents.into_iter().take(if container == Container::Amb { 1 } else { 4 })
            {
                let mut spec = Spec::new(container, channels, 192_000);
                (spec.encoding, spec.content, spec.broadcast) =
                    (encoding, Some(content), Some(Broadcast::at(1 << 33)));
                let sound = noise(channels, 1001, 1);
                write(&path, spec.clone(), &sound);
                let (info, back) = decode(&fs::read(&path).unwrap()).unwrap();
                assert_eq!(
                    (info.container, info.encoding, info.sample_rate_hz),
                    (container, encoding, 192_000)
                );
                assert_eq!(
                    (info.content, &info.broadcast, info.warnings.len()),
                    (spec.content, &spec.broadcast, 0)
                );
                assert!(difference_db(&back, &sound) < limit_db, "{spec:?}");
            }
        }
    }
}

#[test]
fn the_marks_of_version_1_are_still_read() {
    for name in ["marked.wav", "marked.caf", "marked.flac"] {
        let (info, _) = decode(&fixture_bytes(&format!("audio/{name}"))).unwrap();
        assert_eq!(info.content, Some(Content::Fuma), "{name}");
    }
}

#[test]
fn dither_keeps_a_tone_below_one_step_and_adds_no_harmonics() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("quiet.wav");
    let step = 1.0 / 32_768.0;
    let tone = sine(997.0, 48_000.0, 48_000).iter().map(|x| 0.4 * step * x).collect();
    let mut spec = Spec::new(Container::Wav, 2, 48_000);
    spec.encoding = Encoding::Integer(16);
    write(&path, spec, &[tone, vec![0.0; 48_000]]);
    let (_, back) = decode(&fs::read(&path).unwrap()).unwrap();
    let steps_at = |hz| response_at(&back[0], hz, 48_000.0).norm() / 24_000.0 / f64::from(step);
    assert!((steps_at(997.0) - 0.4).abs() < 0.015 && steps_at(3.0 * 997.0) < 0.015);
    assert!((level_db(&back[0]) - 10.0 * (0.33 * f64::from(step).powi(2)).log10()).abs() < 0.2);
    assert!(back[1].iter().all(|&sample| sample == 0.0));
}

#[test]
fn integers_clip_floats_do_not_and_both_count_the_overs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("loud.wav");
    for (encoding, kept) in
        [(Encoding::Integer(16), [32_767.0 / 32_768.0, -1.0]), (Encoding::Float(32), [1.5, -2.0])]
    {
        let mut spec = Spec::new(Container::Wav, 1, 48_000);
        spec.encoding = encoding;
        let written = write(&path, spec, &[vec![1.5, -2.0, 1.0, 0.5]]);
        assert_eq!((written.overs, written.peak, written.frames), (2, 2.0, 4));
        assert_eq!(decode(&fs::read(&path).unwrap()).unwrap().1[0][..2], kept);
    }
}

#[test]
fn an_unfinished_file_leaves_the_earlier_one_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    fs::write(&path, "earlier").unwrap();
    for container in [Container::Wav, Container::Flac] {
        let mut writer = Writer::create(&path, Spec::new(container, 1, 48_000)).unwrap();
        writer.write(&noise(1, 30_000, 1)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        drop(writer);
        assert_eq!(
            (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
            (b"earlier".into(), 1)
        );
    }
}

#[test]
fn a_truncated_or_damaged_flac_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.flac");
    write(&path, Spec::new(Container::Flac, 1, 48_000), &noise(1, 20_000, 1));
    let mut bytes = fs::read(&path).unwrap();
    assert_refused(decode(&bytes[..30_000]), "truncated");
    bytes[30_000] ^= 1;
    assert_refused(decode(&bytes), "damaged");
}

#[test]
fn what_a_container_cannot_hold_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let create = |name: &str, container, channels| {
        Writer::create(&folder.path().join(name), Spec::new(container, channels, 48_000))
    };
    assert_refused(create("a.flac", Container::Flac, 16), "limit of 8");
    assert_refused(create("a.amb", Container::Amb, 4), "only FuMa");
    assert_refused(create("absent/a.wav", Container::Wav, 2), "there is no folder");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
