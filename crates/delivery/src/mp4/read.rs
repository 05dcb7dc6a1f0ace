//! Opens the sound of an MP4 or MOV file.

use std::cmp::Reverse;

use wavepair_formats::audio::{Container, Info};
use wavepair_formats::{Error, Result, Source};

use super::boxes::{find, need};
use super::entry::Entry;
use super::movie::{Edit, Movie, Trak, rescale};
use super::samples::Samples;
use super::tags;
use crate::bytes::{check_limit, printable};
use crate::iamf;
use crate::opus::{Form, Head};
use crate::track::{Track, unknown_codec};

const MAX_LEAD_IN_SECONDS: usize = 3600;

pub fn open(source: &Source) -> Result<Track> {
    let movie = Movie::open(source)?;
    let traks = movie.tracks(Some(b"soun"))?;
    let entries: Vec<Entry> = traks.iter().map(|&trak| Entry::of(trak)).collect::<Result<_>>()?;
    // Cameras put a stereo track first, for players that know no better.
    let rank = |entry: &Entry| {
        (entry.codec == *b"iamf" || !matches!(find(entry.boxes, &[b"SA3D"]), Ok(None)), entry.channels)
    };
    let Some((index, entry)) = entries.iter().enumerate().min_by_key(|(_, entry)| Reverse(rank(entry)))
    else {
        return Err(Error::new("the file has no sound", "Check that it is the right file"));
    };
    let mut track = open_track(&movie, traks[index], entry, index)?;
    track.note_choice(index, traks.len());
    track.info.picture = movie.tracks(Some(b"vide"))?.first().map(|_| source.clone());
    tags::read(&movie, &mut track.info)?;
    Ok(track)
}

fn open_track(movie: &Movie, trak: Trak, entry: &Entry, index: usize) -> Result<Track> {
    let container = if movie.quicktime { Container::Mov } else { Container::Mp4 };
    let (pcm, spatial) = (entry.pcm()?, entry.spatial()?);
    let frame_bytes = pcm.map(|pcm| pcm.sample_bytes * entry.channels);
    let samples = Samples::of(movie, trak, frame_bytes)?;
    let packets = || samples.clone().packets(movie.source.clone(), frame_bytes);
    let mut track = match (pcm, &entry.codec) {
        (Some(pcm), _) => {
            let mut info = Info::new(container, pcm.encoding, entry.channels, entry.rate_hz)?;
            info.frames = samples.bytes() / (pcm.sample_bytes * entry.channels) as u64;
            if let (None, Some(mut chan)) = (&spatial, find(entry.boxes, &[b"chan"])?) {
                chan.u32()?;
                info.declare_channel_layout(chan.0);
            }
            Track::new(info, packets(), Box::new(pcm))
        }
        (None, b"Opus") => {
            let head = Head::parse(need(entry.boxes, &[b"dOps"])?.0, Form::Mp4)?;
            let mut track = head.track(container, packets())?;
            track.info.frames = rescale(samples.ticks, trak.timescale()?, track.info.sample_rate_hz);
            track
        }
        (None, b"iamf") => {
            let mut iacb = need(entry.boxes, &[b"iacb"])?;
            iacb.u8()?;
            // IAMF carries its own trimming, which the edits only repeat.
            return iamf::open_packets(iacb.counted()?, container, packets);
        }
        (None, codec) => {
            let name = if codec == b"mp4a" { "AAC".into() } else { format!("`{}`", printable(codec)) };
            let (content, order) = spatial.unzip();
            return Err(unknown_codec(name, index, content, &order.unwrap_or_default()));
        }
    };
    if let Some((content, order)) = spatial {
        if order.len() != track.info.channels {
            return Err(Error::damaged("its `SA3D` box counts other channels than its track has"));
        }
        (track.info.layout, track.info.stamp, track.info.declared_by) = (None, None, Some("SA3D box".into()));
        (track.info.content, track.order) = (Some(content), Some(order));
    }
    apply_edits(movie, trak, &mut track)?;
    Ok(track)
}

/// Cuts the track as a player would, so that it stays in step with the picture.
fn apply_edits(movie: &Movie, trak: Trak, track: &mut Track) -> Result<()> {
    let (rate_hz, timescale) = (track.info.sample_rate_hz, movie.timescale()?);
    let (gap, edit) = match trak.edits()?[..] {
        [] => (0, None),
        [edit] if edit.start >= 0 && edit.speed == Edit::NORMAL_SPEED => (0, Some(edit)),
        [gap, edit] if gap.start < 0 && edit.start >= 0 && edit.speed == Edit::NORMAL_SPEED => {
            (gap.length, Some(edit))
        }
        _ => {
            let remedy = "Flatten it with `ffmpeg -i IN -c:a pcm_f32le OUT.wav`, and give its --format";
            return Err(Error::new("its sound is cut together from several edits", remedy));
        }
    };
    if let Some(edit) = edit {
        track.skip = rescale(edit.start as u64, trak.timescale()?, rate_hz);
    }
    track.info.frames = track.info.frames.saturating_sub(track.skip);
    // An edit's length is rounded to the movie's ticks. So it counts only where it cuts a whole one or more.
    if let Some(edit) = edit.filter(|edit| edit.length > 0)
        && rescale(edit.length.saturating_add(1), timescale, rate_hz) <= track.info.frames
    {
        track.info.frames = rescale(edit.length, timescale, rate_hz);
    }
    check_limit(gap / u64::from(timescale), MAX_LEAD_IN_SECONDS, "seconds before the sound")?;
    track.lead_in = rescale(gap, timescale, rate_hz);
    track.info.frames += track.lead_in;
    Ok(())
}
