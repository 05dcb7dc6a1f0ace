//! Finds the takes in a folder.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use wavepair_formats::{Error, Result, read_start};

use super::kind::names_audio;
use super::results::{BACKUP_EXTENSION, is_media};

/// Sound that we cannot read. It is listed so that it is refused by name, and not passed over in silence.
const UNREADABLE: [&str; 20] = [
    "w64", "wv", "mp3", "mp2", "aac", "ac3", "ec3", "eac3", "dts", "wma", "ape", "dsf", "dff", "au", "avi",
    "mxf", "mts", "m2ts", "mpg", "wmv",
];
/// Cameras' takes, which are MP4 unless they are damaged.
const CAMERAS: [&str; 4] = ["360", "insv", "osv", "m4v"];
/// These start as takes do, and share their names.
const PREVIEWS: [&str; 2] = ["lrv", "lrf"];
const PHOTOS: [&str; 5] = ["heic", "heif", "hif", "avif", "cr3"];

#[derive(Default)]
pub struct Listing {
    /// As paths within the folder.
    pub takes: Vec<PathBuf>,
    /// What might be taken for a take or hold one, and why it is passed over.
    pub passed_over: Vec<(PathBuf, &'static str)>,
}

fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|end| extensions.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

impl Listing {
    /// The folder `output` is left out.
    pub fn of(top: &Path, output: &Path, recursive: bool) -> Result<Self> {
        let (mut listing, mut folders) = (Self::default(), vec![PathBuf::new()]);
        let output = fs::canonicalize(output).ok();
        // A link may lead back to a folder above it.
        let mut seen: HashSet<PathBuf> = fs::canonicalize(top).into_iter().collect();
        while let Some(within) = folders.pop() {
            let folder = top.join(&within);
            let entries =
                fs::read_dir(&folder).and_then(|all| all.map(|entry| Ok(entry?.file_name())).collect());
            let mut names: Vec<OsString> = entries.map_err(|error| Error::from(error).in_file(&folder))?;
            names.sort();
            for name in names {
                let (path, is_hidden) = (folder.join(&name), name.as_encoded_bytes().starts_with(b"."));
                match fs::canonicalize(&path).ok().filter(|real| real.is_dir()) {
                    None => listing.add_file(path, within.join(name), is_hidden),
                    real if is_hidden || real == output => {}
                    Some(_) if !recursive => listing
                        .passed_over
                        .push((path, "this subfolder is passed over; --recursive takes it")),
                    Some(real) if seen.insert(real.clone()) => folders.push(within.join(name)),
                    Some(_) => listing
                        .passed_over
                        .push((path, "this folder is passed over, since it is taken under another name")),
                }
            }
        }
        listing.takes.sort();
        Ok(listing)
    }

    fn add_file(&mut self, path: PathBuf, within: PathBuf, is_hidden: bool) {
        // macOS's `._take.wav` has the name of sound, and none in it.
        let named =
            !is_hidden && (names_audio(&path) || ends_in(&path, &UNREADABLE) || ends_in(&path, &CAMERAS));
        let why = if named {
            return self.takes.push(within);
        } else if path.is_file() && read_start(&path, 1).is_err() {
            "this file is passed over, since it cannot be opened"
        } else if !is_media(&path) || ends_in(&path, &PHOTOS) {
            return;
        } else if is_hidden {
            "this hidden file is passed over; name it to have it rendered"
        } else if ends_in(&path, &[BACKUP_EXTENSION]) {
            "this backup is passed over; name it to have it rendered"
        } else if ends_in(&path, &PREVIEWS) {
            "this camera's preview is passed over; name it to have it rendered"
        } else {
            return self.takes.push(within);
        };
        self.passed_over.push((path, why));
    }
}
