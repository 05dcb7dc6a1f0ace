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

/// Each kind's name, container and extension. A longer extension comes before the one that it ends in.
const KINDS: [(Kind, &str, Container, &str); 10] = [
    (Kind::Wav, "wav", Container::Wav, "wav"),
    (Kind::Rf64, "rf64", Container::Rf64, "wav"),
    (Kind::Amb, "amb", Container::Amb, "amb"),
    (Kind::Caf, "caf", Container::Caf, "caf"),
    (Kind::Flac, "flac", Container::Flac, "flac"),
    (Kind::Opus, "opus", Container::Ogg, "opus"),
    (Kind::IamfMp4, "iamf-mp4", Container::Mp4, "iamf.mp4"),
    (Kind::Mp4, "mp4", Container::Mp4, "mp4"),
    (Kind::Mov, "mov", Container::Mov, "mov"),
    (Kind::Iamf, "iamf", Container::Iamf, "iamf"),
];

impl Kind {
    /// Every kind, with its name.
    pub fn named() -> impl Iterator<Item = (&'static str, Self)> {
        KINDS.into_iter().map(|(kind, name, ..)| (name, kind))
    }

    pub(super) fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let found = KINDS.iter().find(|&&(.., container, extension)| match Container::from_path(path) {
            Some(named) => named == container && named != Container::Ogg,
            None => name.ends_with(&format!(".{extension}")),
        });
        found.map(|row| row.0)
    }

    pub(super) fn container_and_extension(self) -> (Container, &'static str) {
        let (.., container, extension) = KINDS.into_iter().find(|row| row.0 == self).unwrap_or(KINDS[0]);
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
