//! Headphone EQs: the text of AutoEq and Equalizer APO, impulse responses in any audio file, and
//! measurements of headphones in SOFA files.

mod apo;

use std::path::Path;

use wavepair_dsp::headphones::{HeadphoneEq, Stage};

use crate::audio::Reader;
use crate::{Error, Result, Source, read_bytes, sofa, source, text};

/// The largest EQ file that is read.
pub const MAX_BYTES: usize = 16 << 20;

/// Reads an EQ file, whatever its name.
pub fn read(path: &Path) -> Result<HeadphoneEq> {
    parse(&read_bytes(path, MAX_BYTES)?).map_err(|error| error.in_file(path))
}

/// Reads an EQ file that is held in memory.
pub fn parse(bytes: &[u8]) -> Result<HeadphoneEq> {
    source::check_size(bytes.len() as u64, MAX_BYTES)?;
    let ears = if Reader::recognises(bytes) {
        responses(bytes)?
    } else if sofa::recognises(bytes) {
        sofa::headphone_eq(bytes)?
    } else {
        apo::parse(&text::decode(bytes)?)?
    };
    HeadphoneEq::new(ears).map_err(|error| Error::new(error, "Check that it is the right file"))
}

fn responses(bytes: &[u8]) -> Result<[Vec<Stage>; 2]> {
    let mut reader = Reader::new(Source::from_bytes("", bytes.to_vec()))?;
    let (channels, rate_hz) = (reader.info().channels, reader.info().sample_rate_hz as f32);
    if channels > 2 {
        let cause = format!("it has {channels} channels, and a headphone response has 1 or 2");
        return Err(Error::new(cause, "Export the left and right responses as a stereo file"));
    }
    let sound = reader.read_all(HeadphoneEq::MAX_SECONDS.into())?;
    if sound.iter().any(|ear| ear.iter().all(|&sample| sample == 0.0)) {
        return Err(Error::new("a channel of the response is silent", "Export it again, or as a mono file"));
    }
    Ok([0, channels - 1].map(|ear| vec![Stage::Response { rate_hz, samples: sound[ear].clone() }]))
}
