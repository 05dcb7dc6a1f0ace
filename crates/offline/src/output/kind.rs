//! The kinds of file that are written.

use std::path::Path;

use wavepair_formats::audio::Container;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the name of a format")]
pub enum Kind {
    Wav,
    Rf64,
    Amb,
    Caf,
    Flac,
    Opus,
    Mp4,
    Mov,
    Iamf,
    IamfMp4,
}

/// Each kind's container and extension. A longer extension comes before the one that it ends in.
const KINDS: [(Kind, Container, &str); 10] = [
    (Kind::Wav, Container::Wav, "wav"),
    (Kind::Rf64, Container::Rf64, "wav"),
    (Kind::Amb, Container::Amb, "amb"),
    (Kind::Caf, Container::Caf, "caf"),
    (Kind::Flac, Container::Flac, "flac"),
    (Kind::Opus, Container::Ogg, "opus"),
    (Kind::IamfMp4, Container::Mp4, "iamf.mp4"),
    (Kind::Mp4, Container::Mp4, "mp4"),
    (Kind::Mov, Container::Mov, "mov"),
    (Kind::Iamf, Container::Iamf, "iamf"),
];

impl Kind {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let found = KINDS.iter().find(|&&(_, container, extension)| match Container::from_path(path) {
            Some(named) => named == container && named != Container::Ogg,
            None => name.ends_with(&format!(".{extension}")),
        });
        found.map(|row| row.0)
    }

    pub(super) fn container_and_extension(self) -> (Container, &'static str) {
        let (_, container, extension) = KINDS.into_iter().find(|row| row.0 == self).unwrap_or(KINDS[0]);
        (container, extension)
    }
}

/// Whether a name is that of an audio file which we read or write.
pub fn names_audio(path: &Path) -> bool {
    let only_read =
        |end: &std::ffi::OsStr| ["m4a", "webm", "mka", "mkv"].iter().any(|x| end.eq_ignore_ascii_case(x));
    Container::from_path(path).is_some()
        || Kind::of(path).is_some()
        || path.extension().is_some_and(only_read)
}
