use wavepair_formats::audio::{Container, Content, Encoding, Reader};
use wavepair_testkit::{Signals, difference_db, level_db, shared, sine};

use crate::{assert_refused, decode, fixture, fixture_bytes};

/// What `make_audio.sh` puts in these channels.
fn tones(channels: impl IntoIterator<Item = usize>) -> Signals {
    let tone = |channel| sine(200.0 * (channel + 1) as f32, 8000.0, 1200).iter().map(|x| 0.5 * x).collect();
    channels.into_iter().map(tone).collect()
}

#[test]
fn other_tools_files_hold_the_right_sound_in_the_right_order() {
    for (name, container, encoding, channels, limit_db) in [
        ("u8.wav", Container::Wav, Encoding::Integer(8), 4, -38.0),
        ("s24be.caf", Container::Caf, Encoding::Integer(24), 2, -100.0),
        ("f64_rf64.wav", Container::Rf64, Encoding::Float(64), 1, -100.0),
        ("s24.aiff", Container::Aiff, Encoding::Integer(24), 4, -100.0),
        ("sowt.aiff", Container::Aiff, Encoding::Integer(16), 2, -85.0),
        ("f32.aiff", Container::Aiff, Encoding::Float(32), 1, -100.0),
        ("piped.flac", Container::Flac, Encoding::Integer(16), 4, -85.0),
        ("eight.ogg", Container::Ogg, Encoding::Vorbis, 8, -20.0),
    ] {
        let (info, sound) = decode(&fixture_bytes(&format!("audio/{name}"))).unwrap();
        assert_eq!((info.container, info.encoding, info.channels), (container, encoding, channels), "{name}");
        assert_eq!((info.sample_rate_hz, info.frames, info.warnings.len()), (8000, 1200, 0), "{name}");
        let error_db = difference_db(&sound, &tones(0..channels));
        assert!(error_db < limit_db, "{name}: {error_db:.1} dB");
    }
}

#[test]
fn a_vorbis_bed_comes_in_wav_order() {
    let mut reader = Reader::open(&fixture("audio/bed.ogg")).unwrap();
    reader.use_bed_order();
    let (mut sound, mut expected) = (reader.read_all(1.0).unwrap(), tones(0..6));
    // Vorbis low-passes the LFE channel, which removes its tone.
    sound.remove(3);
    expected.remove(3);
    assert!(difference_db(&sound, &expected) < -15.0);
}

#[test]
fn vorbis_of_fifth_order_is_read_in_its_own_order() {
    let (info, sound) = decode(&fixture_bytes("audio/wide.ogg")).unwrap();
    assert_eq!((info.channels, info.frames, info.content), (36, 1200, None));
    let error_db = difference_db(&sound, &tones((0..36).map(|channel| channel % 17)));
    assert!(error_db < -20.0, "{error_db:.1} dB");
}

pub fn chunk(name: &[u8; 4], size: u32, body: &[u8]) -> Vec<u8> {
    [name, &size.to_le_bytes(), body].concat()
}

/// A plain format chunk for 16 bits at 48 kHz.
pub fn format(channels: u16) -> Vec<u8> {
    let words = [1, channels, 48_000, 0, 0, 0, channels.wrapping_mul(2), 16];
    chunk(b"fmt ", 16, &words.map(u16::to_le_bytes).concat())
}

pub fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    [&b"RIFF\0\0\0\0WAVE"[..], &chunks.concat()].concat()
}

/// 100 frames that count up through the channels, as bytes and as sound.
pub fn counting(channels: usize) -> (Vec<u8>, Signals) {
    let bytes = (0..100 * channels as i16).flat_map(i16::to_le_bytes).collect();
    let channel = |channel| (0..100).map(|frame| (frame * channels + channel) as f32 / 32_768.0).collect();
    (bytes, (0..channels).map(channel).collect())
}

#[test]
fn odd_wav_files_are_read_whole_and_repairs_are_reported() {
    for channels in [4, 36, 64] {
        let (bytes, expected) = counting(channels);
        let (format, data) = (format(channels as u16), chunk(b"data", bytes.len() as u32, &bytes));
        for (case, file, repaired) in [
            (
                "unknown chunks",
                wav(&[&chunk(b"minf", 2, b"ab"), &format, &data, &chunk(b"cue ", 0, b"")]),
                false,
            ),
            ("odd size", wav(&[&format, &chunk(b"note", 3, b"abc\0"), &data]), false),
            ("odd size, padded with a blank", wav(&[&format, &chunk(b"note", 3, b"abc "), &data]), false),
            ("odd size, not padded", wav(&[&format, &chunk(b"note", 3, b"abc"), &data]), false),
            ("format last", wav(&[&data, &format]), false),
            ("size 0", wav(&[&format, &chunk(b"data", 0, &bytes)]), true),
            ("size unknown", wav(&[&format, &chunk(b"data", u32::MAX, &bytes)]), true),
            ("cut in a frame", wav(&[&format, &chunk(b"data", u32::MAX, &bytes), b"abc"]), true),
            ("from a pipe", wav(&[&format, &chunk(b"data", 0x7FFF_F000, &bytes)]), true),
            (
                "RF64 with size 0",
                wav(&[&chunk(b"ds64", 28, &[0; 28]), &format, &chunk(b"data", !0, &bytes)]),
                true,
            ),
            (
                "odd size, then 0",
                wav(&[&format, &chunk(b"note", 1, b"a\0"), &chunk(b"data", 0, &bytes)]),
                true,
            ),
            (
                "odd size, then unknown",
                wav(&[&format, &chunk(b"note", 1, b"a"), &chunk(b"data", !0, &bytes)]),
                true,
            ),
        ] {
            let (info, sound) = decode(&file).unwrap_or_else(|error| panic!("{case}: {error}"));
            assert!(sound == expected, "{case}");
            assert_eq!(!info.warnings.is_empty(), repaired, "{case}");
        }
    }
}

#[test]
fn metadata_after_empty_data_is_not_sound() {
    let (info, _) =
        decode(&wav(&[&format(4), &chunk(b"data", 0, b""), &chunk(b"LIST", 8, b"INFOabcd")])).unwrap();
    assert_eq!((info.frames, info.warnings.len()), (0, 0));
}

#[test]
fn sound_after_the_stated_end_is_not_dropped_in_silence() {
    let (info, _) = decode(&wav(&[&format(4), &chunk(b"data", 80, &[1; 8080])])).unwrap();
    assert!(info.warnings[0].starts_with("8000 bytes after the stated end"));
}

#[test]
fn recorders_track_names_declare_the_format() {
    for (names, content) in [
        ("W Y Z X", Some(Content::Ambix)),
        ("W X Y Z", Some(Content::Fuma)),
        ("FLU FRD BLD BRU", Some(Content::AFormat)),
        ("Boom Lav1 Lav2 Mix", None),
    ] {
        let tracks: String =
            names.split(' ').map(|name| format!("<TRACK><NAME>{name}</NAME></TRACK>")).collect();
        let ixml = chunk(b"iXML", tracks.len() as u32, tracks.as_bytes());
        assert_eq!(
            decode(&wav(&[&format(4), &chunk(b"data", 8, &[0; 8]), &ixml])).unwrap().0.content,
            content
        );
    }
}

#[test]
fn an_adaptor_matrix_is_read_in_either_byte_order() {
    let uuid = 0x1AD3_18C3_00E5_5576_BE2D_0DCA_2460_BC89_u128.to_be_bytes();
    let gains = [1.0, 0.0, 0.0, -0.5, 0.0, 0.0, 0.25, 2.0];
    let file = |rows: u32, order: fn(u32) -> [u8; 4]| {
        let words: Vec<u8> = [rows, 2].into_iter().chain(gains.map(f32::to_bits)).flat_map(order).collect();
        [&fixture_bytes("audio/s24be.caf")[..], b"uuid", &56u64.to_be_bytes(), &uuid, &words].concat()
    };
    for order in [u32::to_be_bytes, u32::to_le_bytes] {
        let (info, _) = decode(&file(4, order)).unwrap();
        assert_eq!((info.adaptor.unwrap().concat(), info.content), (gains.to_vec(), Some(Content::Ambix)));
    }
    assert_refused(decode(&file(10_000, u32::to_be_bytes)), "limit of order 7");
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let terabytes = [1u64 << 42, 1 << 42, 1 << 39].map(u64::to_le_bytes).concat();
    let huge = wav(&[&chunk(b"ds64", 24, &terabytes), &format(4), &chunk(b"data", !0, &[0; 80])]);
    assert_refused(decode(&huge), "claims 4398046511104 bytes of sound, over the limit of 80");
    assert_refused(decode(&wav(&[&format(10_000), &chunk(b"data", 0, b"")])), "limit of 1 to 256");
    assert_refused(decode(&wav(&[&chunk(b"JUNK", 0, b"").repeat(20_000)])), "limit of 10000");
    assert_refused(decode(b""), "empty");
    for second in ["audio/eight.ogg", "audio/bed.ogg"] {
        assert_refused(decode(&[fixture_bytes("audio/eight.ogg"), fixture_bytes(second)].concat()), "chain");
    }
    assert_refused(decode(b"Preamp: -6 dB"), "not an audio file");
    assert_refused(
        decode(&fixture_bytes("audio/ambisonic.opus")),
        "Opus files are not supported. Convert it with `ffmpeg",
    );
    assert_refused(Reader::open(&fixture("audio/absent.wav")), "absent.wav: no such file");
    assert_refused(Reader::open(&fixture("audio")), "this is a folder");
    for name in ["u8.wav", "s24be.caf", "f64_rf64.wav", "eight.ogg", "s24.aiff", "wide.ogg"] {
        let bytes = fixture_bytes(&format!("audio/{name}"));
        for length in [10, 30, bytes.len() / 2, bytes.len() - 9] {
            assert_refused(decode(&bytes[..length]), "truncated");
        }
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn real_files_agree_with_libsndfile() {
    let folder = shared("data/bformat");
    // The channels, the frames and the level at which the last channel starts are libsndfile's.
    for (name, channels, frames, last_db, content) in [
        ("bigband_fuma.ogg", 4, 940_029, -40.782, None),
        ("choir_ambix_ffmpeg.flac", 4, 240_000, -41.602, None),
        ("choir_ambix_ffmpeg_rf64.wav", 4, 240_000, -41.602, None),
        ("choir_fuma.ogg", 4, 662_318, -43.404, None),
        ("choir_libambix_basic.caf", 4, 240_000, -41.602, None),
        ("choir_sox_pcm16.amb", 4, 220_500, -40.413, Some(Content::Fuma)),
        ("church_ls7_libambix_extended.caf", 4, 65_536, -46.119, Some(Content::Ambix)),
        ("church_ls7_libsndfile_float.amb", 4, 65_536, -46.119, Some(Content::Fuma)),
        ("eigenmike_orchestra_o3_acn_n3d_01-08ch.ogg", 8, 242_550, -36.575, Some(Content::Bed("7.1"))),
        ("eigenmike_orchestra_o3_acn_n3d_09-16ch.ogg", 8, 242_550, -37.387, Some(Content::Bed("7.1"))),
        ("gewandhaus_acn_n3d.wav", 4, 180_810, -74.343, None),
        ("metronome_ambix.caf", 4, 176_399, -23.590, None),
        ("nuendo_3oa_bext_ixml.wav", 16, 48_000, -200.0, Some(Content::Ambix)),
        ("openair_rymer_96k_fuma.wav", 4, 144_000, -35.547, None),
        ("room2_o3_acn_n3d_sox.wav", 16, 116_801, -42.953, None),
        ("s3a_mainchurch_ls2_fuma.wav", 4, 65_536, -43.905, None),
        ("s3a_mainchurch_ls7_fuma.wav", 4, 65_536, -46.119, None),
    ] {
        let mut reader = Reader::open(&folder.join(name)).unwrap();
        let info = reader.info().clone();
        assert_eq!((info.channels, info.frames, info.content), (channels, frames, content), "{name}");
        assert_eq!(info.warnings.len(), usize::from(name.contains("libambix_extended")), "{name}");
        let mut start = vec![vec![0.0; 48_000]; channels];
        reader.read(&mut start.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
        assert!((level_db(&start[channels - 1]).max(-200.0) - last_db).abs() < 0.01, "{name}");
        if info.container != Container::Ogg {
            assert_eq!(reader.read_all(60.0).unwrap()[0].len() as u64, frames - 48_000, "{name}");
        }
    }
    let nuendo = Reader::open(&folder.join("nuendo_3oa_bext_ixml.wav")).unwrap();
    assert_eq!(nuendo.info().broadcast.as_ref().unwrap().time_reference, 3600 * 48_000);
}
