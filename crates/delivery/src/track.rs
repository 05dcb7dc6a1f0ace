//! Joins a container's packets to a codec, and trims what comes out.

use std::fmt::Display;

use wavepair_formats::audio::{Content, Decode, Info, Reader};
use wavepair_formats::{Error, Result, Source, contain};

/// The largest packet of any container.
pub const MAX_PACKET_BYTES: usize = 16 << 20;

pub type Packets = Box<dyn Iterator<Item = Result<Vec<u8>>> + Send>;

/// The packets that `read` gives, up to its first `None`.
pub fn packets(mut read: impl FnMut() -> Result<Option<Vec<u8>>> + Send + 'static) -> Packets {
    Box::new(std::iter::from_fn(move || read().transpose()))
}

pub trait Codec: Send {
    /// Replaces each plane with the packet's sound, which may be none.
    fn decode(&mut self, packet: &[u8], planes: &mut [Vec<f32>]) -> Result<()>;
}

pub struct Track {
    pub info: Info,
    /// The frames of silence before the sound, which count in the length.
    pub lead_in: u64,
    /// The decoded frames that are no part of the sound.
    pub skip: u64,
    /// Which of the codec's channels each of ours is, if they differ.
    pub order: Option<Vec<usize>>,
    packets: Packets,
    codec: Box<dyn Codec>,
}

impl Track {
    pub fn new(info: Info, packets: Packets, codec: Box<dyn Codec>) -> Self {
        Self { info, lead_in: 0, skip: 0, order: None, packets, codec }
    }

    /// Says which of a file's audio tracks this is, if there was a choice.
    pub fn note_choice(&mut self, index: usize, count: usize) {
        if count > 1 {
            self.info.warnings.push(format!(
                "it has {count} audio tracks, and only track {} is read. Take out another with \
                 `ffmpeg -i IN -map 0:a:N -c:a pcm_f32le OUT.wav`, counting N from 0",
                index + 1
            ));
        }
    }

    pub fn into_reader(self, source: &Source) -> Result<Reader> {
        if self.info.frames == 0 {
            return Err(Error::new(
                "the file states that its sound has no length",
                "Copy or export it again",
            ));
        }
        Ok(Reader::from_decoder(source.clone(), self.info.clone(), Box::new(self)))
    }
}

impl Decode for Track {
    fn decode(&mut self, planes: &mut [Vec<f32>]) -> Result<bool> {
        if self.lead_in > 0 {
            let count = self.lead_in.min(4096);
            self.lead_in -= count;
            planes.fill(vec![0.0; count as usize]);
            return Ok(true);
        }
        loop {
            let Some(packet) = self.packets.next().transpose()? else { return Ok(false) };
            contain(|| self.codec.decode(&packet, planes))?;
            let skipped = self.skip.min(planes[0].len() as u64);
            self.skip -= skipped;
            planes.iter_mut().for_each(|plane| drop(plane.drain(..skipped as usize)));
            if !planes[0].is_empty() {
                break;
            }
        }
        if let Some(order) = &self.order {
            let mut ordered: Vec<_> = order.iter().map(|&from| std::mem::take(&mut planes[from])).collect();
            planes.swap_with_slice(&mut ordered);
        }
        Ok(true)
    }
}

/// What this many channels of a format that holds only AmbiX must be (RFC 8486 §3.3).
pub fn ambisonic_content(channels: usize) -> Option<Content> {
    match channels - channels.isqrt().pow(2) {
        0 => Some(Content::Ambix),
        2 => Some(Content::AmbixStereo),
        _ => None,
    }
}

/// Refuses a codec, with a conversion that leaves the channels meaning what the file says.
pub fn unknown_codec(codec: impl Display, track: usize, content: Option<Content>, order: &[usize]) -> Error {
    let picks: String = order.iter().enumerate().map(|(to, from)| format!("|c{to}=c{from}")).collect();
    let filter =
        if order.is_sorted() { String::new() } else { format!(" -af \"pan={}c{picks}\"", order.len()) };
    let format =
        content.map(|content| format!(", and read that with --format {content}")).unwrap_or_default();
    Error::new(
        format!("its sound is {codec}, which Wavepair cannot decode"),
        format!("Convert it with `ffmpeg -i IN -map 0:a:{track}{filter} -c:a pcm_f32le OUT.wav`{format}"),
    )
}
