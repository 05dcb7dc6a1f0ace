//! Room responses in B-format, from any audio file.

use std::path::Path;

use wavepair_dsp::harmonics::{Convention, channel_count, order_within};
use wavepair_dsp::room::{Response, ResponseError};

use crate::audio::{Content, Reader};
use crate::{Error, Result, Source};

/// In samples of all channels together: 20 s of seventh order at 48 kHz, or 256 MiB of memory.
const MAX_SAMPLES: u64 = 1 << 26;

const REMEDY: &str = "Give an impulse response in AmbiX, FuMa or N3D";

/// A response, in the convention that its file declares, or else taken as AmbiX.
#[derive(Clone, Debug)]
pub struct RoomFile {
    response: Response,
    is_declared: bool,
}

/// Reads the file at `path`.
///
/// # Errors
/// If it cannot be read, is no B-format response, or lasts over [`Response::MAX_SECONDS`].
pub fn read(path: &Path) -> Result<RoomFile> {
    from_reader(Reader::open(path)?).map_err(|error| error.in_file(path))
}

/// As [`read`], for a file's contents.
///
/// # Errors
/// As for [`read`].
pub fn parse(bytes: &[u8]) -> Result<RoomFile> {
    from_reader(Reader::new(Source::from_bytes("", bytes.to_vec()))?)
}

fn from_reader(mut reader: Reader) -> Result<RoomFile> {
    let info = reader.info().clone();
    let convention = match info.content {
        _ if info.adaptor.is_some() => {
            return Err(Error::new(
                "it is extended AmbiX",
                "Make it plain with `wavepair decode --to ambix3`",
            ));
        }
        None | Some(Content::Ambix) => Convention::AmbiX,
        Some(Content::Fuma) => Convention::FuMa,
        Some(Content::N3d) => Convention::N3d,
        Some(Content::AFormat) => {
            return Err(Error::new(
                "it is A-format, and not B-format",
                "Convert it with `wavepair decode --to ambix1`",
            ));
        }
        Some(other) => {
            return Err(Error::new(format_args!("it says that it is {other}, and not B-format"), REMEDY));
        }
    };
    let picked = info.content_channels.clone().unwrap_or_else(|| (0..info.channels).collect());
    if picked.len() < 4 || channel_count(order_within(picked.len())) != picked.len() {
        return Err(refusal(&ResponseError::Channels(picked.len())));
    }
    if info.seconds() <= Response::MAX_SECONDS.into() && info.frames * info.channels as u64 > MAX_SAMPLES {
        let cause = format!("it has over {MAX_SAMPLES} samples in all, which is the limit for a room");
        return Err(Error::new(cause, "Shorten it, or lower its order or its rate"));
    }
    let mut channels = reader.read_all(Response::MAX_SECONDS.into())?;
    let channels = picked.iter().filter_map(|&index| channels.get_mut(index).map(std::mem::take)).collect();
    let response =
        Response::new(channels, convention, info.sample_rate_hz as f32).map_err(|error| refusal(&error))?;
    Ok(RoomFile { response, is_declared: info.content.is_some() })
}

fn refusal(error: &ResponseError) -> Error {
    Error::new(error, REMEDY)
}

impl RoomFile {
    /// The response, in `convention` if the user gives one.
    ///
    /// # Errors
    /// If that convention has fewer channels.
    pub fn response(&self, convention: Option<Convention>) -> Result<Response> {
        let Some(convention) = convention else { return Ok(self.response.clone()) };
        self.response.read_as(convention).map_err(|error| refusal(&error))
    }

    /// For a file that declares nothing, the reason to doubt that it is AmbiX, if its levels give one.
    /// It comes with the convention that would fit, if one does.
    pub fn doubt(&self) -> Option<(String, Option<Convention>)> {
        let (fits, convention) = match self.response.imbalance_db() {
            _ if self.is_declared => return None,
            ..-8.0 => ("a mono or stereo response with spare channels", None),
            2.0..3.9 => ("FuMa", Some(Convention::FuMa)),
            3.9.. => ("N3D, A-format or a response between loudspeakers", Some(Convention::N3d)),
            _ => return None,
        };
        Some((format!("it is taken as AmbiX, but its levels are those of {fits}"), convention))
    }
}
