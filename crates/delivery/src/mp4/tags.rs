//! A movie's tags, chapters and start time.

use wavepair_formats::audio::{Broadcast, Comments, Info};
use wavepair_formats::{Result, text};

use super::boxes::{self, Name, find, make, need, words};
use super::movie::{Movie, rescale};
use super::samples::Samples;
use crate::MAKER;
use crate::bytes::{Fields, printable};

/// The tags that MP4 has a name for.
#[rustfmt::skip]
const NAMES: [(&str, &Name); 13] = [
    ("title", b"\xA9nam"), ("artist", b"\xA9ART"), ("album", b"\xA9alb"), ("date", b"\xA9day"),
    ("comment", b"\xA9cmt"), ("copyright", b"cprt"), ("copyright", b"\xA9cpy"), ("genre", b"\xA9gen"),
    ("composer", b"\xA9wrt"), ("album_artist", b"aART"), ("description", b"desc"),
    ("description", b"\xA9des"), ("location", b"\xA9xyz"),
];
const ENCODERS: [&Name; 2] = [b"\xA9too", b"\xA9swr"];
/// An item that spells out its key.
const FREE_FORM: &Name = b"----";
/// The type of a `data` box that holds text.
const UTF_8: u32 = 1;

/// The boxes of a movie's `udta` that are not tags: chapters, XMP and a camera's own data.
pub fn other_user_data(movie: &Movie) -> Result<Vec<u8>> {
    let all = boxes::children(find(&movie.moov, &[b"udta"])?.map_or(&[], |udta| udta.0))?;
    let is_other = |name: &Name| name[0] != 0xA9 && ![b"meta", b"hnti"].contains(&name);
    Ok(all.iter().filter(|(name, _)| is_other(name)).flat_map(|(name, body)| make(name, &[body])).collect())
}

/// The `udta` box, which ends in the `other` boxes.
pub fn write(tags: &[(String, String)], other: &[u8]) -> Vec<u8> {
    let data = |text: &str| make(b"data", &[&words(&[UTF_8, 0]), text.as_bytes()]);
    let mut items = make(ENCODERS[0], &[&data(MAKER)]);
    for (key, value) in tags {
        items.extend(match NAMES.iter().find(|known| known.0 == key) {
            Some((_, name)) => make(name, &[&data(value)]),
            None => {
                let owner = make(b"mean", &[&[0; 4], b"com.apple.iTunes"]);
                make(FREE_FORM, &[&owner, &make(b"name", &[&[0; 4], key.as_bytes()]), &data(value)])
            }
        });
    }
    let hdlr = make(b"hdlr", &[&[0; 8], b"mdirappl", &[0; 9]]);
    make(b"udta", &[&make(b"meta", &[&[0; 4], &hdlr, &make(b"ilst", &[&items])]), other])
}

/// Broken tags are no reason to refuse the sound, so they get a warning.
pub fn read(movie: &Movie, info: &mut Info) -> Result<()> {
    let mut comments = Comments::default();
    let parts = [
        ("tags", read_items(&movie.moov, &mut comments, info)),
        ("tags", read_user_data(&movie.moov, &mut comments, info)),
        ("timecode", read_timecode(movie, info)),
    ];
    for (what, result) in parts {
        info.warnings.extend(
            result.err().map(|error| format!("its {what} cannot be read in full: {}", error.cause())),
        );
    }
    comments.apply(info)
}

fn key_of(name: &Name) -> String {
    match NAMES.iter().find(|known| known.1 == name) {
        Some(known) => known.0.into(),
        None if ENCODERS.contains(&name) => "encoder".into(),
        None => format!("mp4_{}", printable(name.strip_prefix(b"\xA9").unwrap_or(name))),
    }
}

fn read_user_data(moov: &[u8], comments: &mut Comments, info: &mut Info) -> Result<()> {
    let Some(Fields(udta)) = find(moov, &[b"udta"])? else { return Ok(()) };
    for (name, body) in boxes::children(udta)? {
        let mut body = Fields(body);
        match &name {
            // QuickTime's text: a length, a language, and the words.
            [0xA9, ..] => {
                let (length, _) = (body.u16()?, body.u16()?);
                comments.add(&key_of(&name), &text::of(&body.0[..body.0.len().min(length.into())]))?;
            }
            // Nero's chapters, in steps of 100 ns.
            b"chpl" => {
                let version = body.array::<4>()?[0];
                body.take(if version == 0 { 0 } else { 4 })?;
                for _ in 0..body.u8()? {
                    comments.add_chapter(body.u64()? as f64 * 1e-7)?;
                    let length = body.u8()?;
                    comments.name_chapter(&text::of(body.take(length.into())?));
                }
            }
            _ => {}
        }
    }
    read_items(udta, comments, info)
}

/// Reads the `meta` box in `parent`.
fn read_items(parent: &[u8], comments: &mut Comments, info: &mut Info) -> Result<()> {
    let Some(Fields(meta)) = find(parent, &[b"meta"])? else { return Ok(()) };
    // ISO's box starts with a version, and QuickTime's does not.
    let meta = meta.strip_prefix(&[0; 4]).unwrap_or(meta);
    let Some(Fields(items)) = find(meta, &[b"ilst"])? else { return Ok(()) };
    let keys = boxes::children(find(meta, &[b"keys"])?.and_then(|keys| keys.0.get(8..)).unwrap_or_default())?;
    for (name, item) in boxes::children(items)? {
        info.metadata.has_cover |= name == *b"covr";
        let Some(mut data) = find(item, &[b"data"])? else { continue };
        if data.u64()? >> 32 != u64::from(UTF_8) {
            continue;
        }
        // Where there is a list of keys, an item's name is its place in that, from 1.
        let key = match keys.get((u32::from_be_bytes(name) as usize).wrapping_sub(1)) {
            Some((_, key)) => text::of(key).replace("com.apple.quicktime.", ""),
            None if name == *FREE_FORM => {
                text::of(need(item, &[b"name"])?.0.get(4..).unwrap_or_default()).into()
            }
            None => key_of(&name),
        };
        info.written_by_wavepair |= name == *ENCODERS[0] && data.0 == MAKER.as_bytes();
        comments.add(&key, &text::of(data.0))?;
    }
    Ok(())
}

/// Takes the time stamp from a timecode track, whose first sample counts the frames since midnight.
fn read_timecode(movie: &Movie, info: &mut Info) -> Result<()> {
    let Some(&trak) = movie.tracks(Some(b"tmcd"))?.first() else { return Ok(()) };
    let Some(&chunk) = Samples::of(movie, trak, None)?.chunks.first() else { return Ok(()) };
    let mut stsd = need(trak.sample_table()?, &[b"stsd"])?;
    // The list's header, then the entry's header, its data reference, a reserved word and its flags.
    stsd.take(32)?;
    let (timescale, frame_ticks) = (stsd.u32()?, stsd.u32()?);
    let frames = Fields(&movie.read(chunk.offset, 4)?).u32()?.cast_signed();
    if let (Ok(frames), 1..) = (u64::try_from(frames), timescale) {
        let start = rescale(frames * u64::from(frame_ticks), timescale, info.sample_rate_hz);
        info.broadcast = Some(Broadcast::at(start));
    }
    Ok(())
}
