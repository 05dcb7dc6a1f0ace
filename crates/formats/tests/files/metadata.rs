//! What a rendering inherits from its source.

use wavepair_formats::audio::{Container, Content, Info, Spec};
use wavepair_testkit::noise;

use crate::declarations::{bext, file, sized};
use crate::{assert_refused, decode, fixture_bytes};

/// A recorder's A-format, with tags, a region and notes.
pub fn take() -> Vec<u8> {
    let list = |kind: &[u8; 4], entries: &[Vec<u8>]| sized(b"LIST", &[kind, &entries.concat()[..]].concat());
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let xml = "<BWFXML><SCENE>12 &amp; 13</SCENE><NOTE>Rec Mode=Ambisonics A; windy</NOTE>\
               <SPEED><FILE_SAMPLE_RATE>48000</FILE_SAMPLE_RATE></SPEED><LOUDNESS>-23</LOUDNESS>\
               <SYNC_POINT><SYNC_POINT_LOW>700</SYNC_POINT_LOW></SYNC_POINT>\
               <TRACK_LIST><TRACK><NAME>FLU</NAME></TRACK></TRACK_LIST></BWFXML>";
    let chunks = [
        bext(
            "zTAKE=007\r\nzTRK1=FLU\r\nzTRK2=FRD\r\nzTRK3=BLD\r\nzTRK4=BRU\r\n",
            "A=PCM,F=48000,T=H3-VR; Rec Mode=Ambisonics A; Mic Position=Endfire; Correction Filter=Off\r\n",
        ),
        list(
            b"INFO",
            &[sized(b"INAM", "Möwen <3\0".as_bytes()), sized(b"IMED", b"card\0"), sized(b"ISFT", b"Other\0")],
        ),
        sized(b"cue ", &words(&[1, 5, 0, 0, 0, 0, 4800])),
        list(b"adtl", &[sized(b"labl", b"\x05\0\0\0Gull\0"), sized(b"ltxt", &words(&[5, 480, 0, 0, 0]))]),
        sized(b"iXML", xml.as_bytes()),
    ];
    file(4, 0, &chunks)
}

/// The file that a rendering of `source` at 96 kHz makes.
fn rendered(source: &Info, container: Container, content: Option<Content>) -> (Info, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut spec = Spec::new(container, 4, 96_000);
    spec.content = content;
    spec.inherit(source);
    crate::audio_write::write(&folder.path().join("out"), spec, &noise(4, 32, 1));
    let bytes = std::fs::read(folder.path().join("out")).unwrap();
    (decode(&bytes).unwrap().0, String::from_utf8_lossy(&bytes).into())
}

#[test]
fn tags_cues_and_notes_survive_any_container_and_the_way_back() {
    let mut source = decode(&take()).unwrap().0;
    source.metadata.add_tag("Mood", "a < b & c");
    source.metadata.add_tag("REPLAYGAIN_TRACK_GAIN", "-3 dB");
    assert!(!source.written_by_wavepair);
    for container in [Container::Wav, Container::Caf, Container::Flac] {
        let there = rendered(&source, container, Some(Content::Ambix));
        for (info, text) in [rendered(&there.0, Container::Wav, Some(Content::Ambix)), there] {
            for (key, value) in [("title", "Möwen <3"), ("info_imed", "card"), ("mood", "a < b & c")] {
                assert!(info.metadata.tags().contains(&(key.into(), value.into())), "{key} in {container}");
            }
            let cue = &info.metadata.cues[0];
            assert_eq!((cue.frame, cue.label.as_str()), (9600, "Gull"), "{container}");
            assert_eq!(info.broadcast.unwrap().time_reference, 192_000);
            assert!(info.written_by_wavepair && info.warnings.is_empty());
            for kept in [
                "zTAKE=007",
                "T=H3-VR; Correction Filter=Off",
                "12 &amp; 13",
                "windy",
                "RATE>96000",
                "LOW>1400",
            ] {
                assert!(text.contains(kept), "{kept} in {container}");
            }
            for untrue in ["FLU", "Rec Mode", "Endfire", "LOUDNESS", "Other", "-3 dB"] {
                assert!(!text.contains(untrue), "{untrue} in {container}");
            }
        }
    }
    let (info, text) = rendered(&source, Container::Wav, Some(Content::Fuma));
    assert_eq!(info.metadata.cues[0].frames, 960);
    assert!(
        text.contains("zTAKE=007\r\nzTRK1=W\r\nzTRK2=X\r\n")
            && text.contains("Off\r\nA=PCM,F=96000,W=32,T=Wavepair")
    );
}

#[test]
fn a_guess_is_not_written_as_a_fact() {
    let mut reader = crate::reader(file(4, 0, &[])).unwrap();
    reader.assume(Content::Ambix);
    for container in [Container::Wav, Container::Caf, Container::Flac] {
        assert_eq!(rendered(reader.info(), container, Some(Content::Ambix)).0.content, None);
        let fuma = rendered(reader.info(), container, Some(Content::Fuma)).0;
        assert_eq!((fuma.content, fuma.assumed), (Some(Content::Fuma), Some(Content::Ambix)));
        assert_eq!(rendered(&fuma, container, Some(Content::Ambix)).0.content, None);
    }
}

#[test]
fn the_stored_marks_of_an_assumption_and_the_stored_tags_are_still_read() {
    for name in ["assumed.wav", "assumed.caf", "assumed.flac"] {
        let (info, _) = decode(&fixture_bytes(&format!("audio/{name}"))).unwrap();
        assert_eq!((info.content, info.assumed), (Some(Content::Fuma), Some(Content::Ambix)), "{name}");
        assert!(info.metadata.tags().contains(&("mood".into(), "calm".into())), "{name}");
    }
}

/// A file with a region every 100 frames, each with a name and a note.
fn with_cues(count: u32) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let points: Vec<u8> = (0..count).flat_map(|id| words(&[id, 0, 0, 0, 0, 100 * id])).collect();
    let texts = |id: u32| {
        let text = |name, text: String| sized(name, &[&words(&[id]), text.as_bytes(), &[0]].concat());
        let region = sized(b"ltxt", &words(&[id, 7, 0, 0, 0]));
        [text(b"labl", format!("Call {id}")), text(b"note", format!("\"{id}\" <&>")), region].concat()
    };
    let list: Vec<u8> = b"adtl".iter().copied().chain((0..count.min(20_000)).flat_map(texts)).collect();
    file(4, 0, &[sized(b"cue ", &[words(&[count]), points].concat()), sized(b"LIST", &list)])
}

#[test]
fn many_cues_keep_their_places_lengths_and_notes_in_any_container() {
    let source = decode(&with_cues(10_001)).unwrap().0;
    for container in [Container::Wav, Container::Caf, Container::Flac] {
        let info = rendered(&source, container, None).0;
        let (cues, last) = (&info.metadata.cues, &info.metadata.cues[10_000]);
        assert_eq!((cues.len(), last.frame, last.frames), (10_001, 2_000_000, 14), "{container}");
        assert_eq!((last.label.as_str(), last.note.as_str()), ("Call 10000", "\"10000\" <&>"));
        assert_eq!(info.metadata.tags(), []);
    }
}

#[test]
fn markers_that_another_program_changed_come_before_our_tag() {
    let tag = "<BWFXML><WAVEPAIR_TAG><KEY>wavepair_cues</KEY>\
               <VALUE>[1,[[0.0,0.5,\"\",\"near\"],[2.0,0.0,\"Far\",\"\"]]]</VALUE></WAVEPAIR_TAG></BWFXML>";
    let cues = |frame: u8| {
        let point = [&[1, 0, 0, 0][..], &[0; 20], &[frame, 0, 0, 0]].concat();
        let info = decode(&file(4, 0, &[sized(b"cue ", &point), sized(b"iXML", tag.as_bytes())])).unwrap().0;
        info.metadata.cues.iter().map(|cue| (cue.frame, cue.frames)).collect::<Vec<_>>()
    };
    assert_eq!((cues(0), cues(200)), (vec![(0, 24_000), (96_000, 0)], vec![(200, 0)]));
}

#[test]
fn long_ixml_is_kept_whole_however_its_root_is_written() {
    let note = format!("<NOTE>{}</NOTE><TAKE>7</TAKE>", "wind ".repeat(300_000));
    for xml in [format!("<BWFXML>{note}</BWFXML>"), format!("<BWFXML version=\"2\">{note}")] {
        let source = decode(&file(4, 0, &[sized(b"iXML", xml.as_bytes())])).unwrap().0;
        for container in [Container::Wav, Container::Caf, Container::Flac] {
            let there = rendered(&source, container, None).0;
            assert!(rendered(&there, Container::Wav, None).1.contains(&note), "{container}");
        }
    }
}

#[test]
fn metadata_past_a_limit_is_refused_by_name() {
    let with_tags = |count: usize| {
        let tags = (0..count).flat_map(|index| sized(b"IKEY", format!("{index}\0").as_bytes()));
        file(4, 0, &[sized(b"LIST", &b"INFO".iter().copied().chain(tags).collect::<Vec<u8>>())])
    };
    assert_eq!(decode(&with_tags(10_000)).unwrap().0.metadata.tags().len(), 10_000);
    assert_refused(decode(&with_tags(10_001)), "limit of 10000 tags");
    assert_refused(decode(&with_cues(1_000_001)), "limit of 1000000 cues");
    for name in ["iXML", "id3 "] {
        let chunk = sized(name.as_bytes().try_into().unwrap(), &vec![b' '; 64 << 20]);
        assert_refused(decode(&file(4, 0, &[chunk])), &format!("64 MiB of metadata, in its `{name}` chunk"));
    }
}

#[test]
fn metadata_that_cannot_be_carried_is_named() {
    let whole = file(4, 0, &[sized(b"_PMX", b"<x:xmpmeta/>"), sized(b"iXML", b"<BWFXML></BWFXML>")]);
    let info = decode(&whole[..whole.len() - 5]).unwrap().0;
    assert!(info.warnings[0].contains("`iXML` chunk is cut short"));
    for (container, left_out) in [(Container::Wav, None), (Container::Flac, Some("XMP chunk"))] {
        let mut spec = Spec::new(container, 4, 48_000);
        spec.inherit(&info);
        assert_eq!(spec.left_out().as_deref(), left_out);
    }
}

#[test]
fn a_caf_region_is_a_cue_with_a_length() {
    // Apple's CAF specification: a region has a number, flags and markers, here a start and an end.
    let marker = |kind: &[u8; 4], frame: f64| [&kind[..], &frame.to_be_bytes(), &[0; 16]].concat();
    let counts = [0, 1, 9, 0, 2].map(u32::to_be_bytes).concat();
    let body = [counts, marker(b"rbeg", 100.0), marker(b"rend", 350.0)].concat();
    let chunk = [&b"regn"[..], &(body.len() as u64).to_be_bytes(), &body].concat();
    let info = decode(&[fixture_bytes("audio/assumed.caf"), chunk].concat()).unwrap().0;
    assert_eq!(info.metadata.cues.last().map(|cue| (cue.frame, cue.frames)), Some((100, 250)));
}

#[test]
fn flac_that_outlasts_its_stated_length_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    crate::audio_write::write(&path, Spec::new(Container::Flac, 1, 48_000), &noise(1, 20_000, 1));
    let mut bytes = std::fs::read(path).unwrap();
    // The low 32 bits of STREAMINFO's count of samples (RFC 9639 §8.2).
    bytes[22..26].copy_from_slice(&4096u32.to_be_bytes());
    assert_refused(decode(&bytes), "more sound than its header states");
}

#[test]
fn windows_text_stays_text_in_every_field_and_in_a_rendering() {
    let (text, bytes) = ("Joe’s – €5", b"Joe\x92s \x96 \x805");
    let mut broadcast = vec![0; 602];
    broadcast[..bytes.len()].copy_from_slice(bytes);
    let chunks = [
        sized(b"bext", &broadcast),
        sized(b"LIST", &[&b"INFO"[..], &sized(b"INAM", bytes)].concat()),
        sized(b"cue ", &[&[1, 0, 0, 0][..], &[0; 24]].concat()),
        sized(b"LIST", &[&b"adtl"[..], &sized(b"labl", &[&[0; 4], &bytes[..]].concat())].concat()),
        sized(b"iXML", &[b"<BWFXML><NOTE>", &bytes[..], b"</NOTE></BWFXML>"].concat()),
    ];
    let wav = rendered(&decode(&file(4, 0, &chunks)).unwrap().0, Container::Wav, None).0;
    let (info, written) = rendered(&wav, Container::Flac, None);
    for key in ["title", "comment"] {
        assert!(info.metadata.tags().contains(&(key.into(), text.into())), "{:?}", info.metadata.tags());
    }
    assert_eq!(info.metadata.cues[0].label, text);
    assert!(written.contains(&format!("<NOTE>{text}</NOTE>")));
}

#[test]
fn ixml_is_read_as_xml_even_after_a_stray_bracket() {
    let names =
        ["Joe&apos;s &quot;boom&quot;", "&#8364;5 &#x2013; R&B", "<![CDATA[<L&amp;R>]]>", "\u{FEFF}é < 3"];
    let tracks = names.map(|name| format!("<TRACK armed='1'><NAME >{name}</NAME></TRACK>")).concat();
    let note = "<NOTE>I <3 Joe's mic</NOTE><!-- <TRACK><NAME>old</NAME></TRACK> -->";
    let xml = format!("<BWFXML>{note}<TRACK_LIST>{tracks}</TRACK_LIST><TAKE>7</TAKE></BWFXML>");
    let info = decode(&file(4, 0, &[sized(b"iXML", xml.as_bytes())])).unwrap().0;
    assert_eq!(info.track_names, ["Joe's \"boom\"", "€5 – R&B", "<L&amp;R>", "é < 3"]);
    assert!(rendered(&info, Container::Wav, None).1.contains(&format!("{note}<TAKE>7</TAKE>")));
}
