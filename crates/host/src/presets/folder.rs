//! Where the user's presets are kept, and the file that each name has.

use std::env;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use wavepair_formats::{Error, Result};

/// At four bytes each, these fit any file system's names.
const MAX_NAME_LETTERS: usize = 60;
const EXTENSION: &str = "json";

/// One of the user's presets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OwnPreset {
    /// What the user called it.
    pub name: String,
    /// Its file.
    pub path: PathBuf,
}

impl OwnPreset {
    /// Whether saving under this name would replace it. Some file systems ignore letter case, so all do.
    pub fn is_called(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }
}

/// The folder of all three plugins' presets. `None` if the user has no home.
pub(crate) fn users_folder() -> Option<PathBuf> {
    let own = if cfg!(any(windows, target_os = "macos")) {
        ["Wavepair", "Presets"]
    } else {
        ["wavepair", "presets"]
    };
    let named = env::var_os("WAVEPAIR_PRESETS").filter(|folder| !folder.is_empty());
    named.map(PathBuf::from).or_else(|| Some(dirs::config_dir()?.join(PathBuf::from_iter(own))))
}

/// The default lies beside the plugin's folder, so that no preset's name can be taken for it.
pub(super) fn default_path(folder: &Path) -> PathBuf {
    folder.with_extension(format!("default.{EXTENSION}"))
}

/// In the order of their names. No file is opened.
pub(super) fn list(folder: &Path) -> Result<Vec<OwnPreset>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| Error::from(error).in_file(folder))?,
    };
    let preset = |path: PathBuf| {
        let stem = path.file_stem()?.to_string_lossy();
        let listed = path.extension()?.eq_ignore_ascii_case(EXTENSION) && !stem.starts_with('.');
        listed.then(|| OwnPreset { name: unescape(&stem), path: path.clone() })
    };
    let mut presets: Vec<_> = entries.flatten().filter_map(|entry| preset(entry.path())).collect();
    presets.sort_by_cached_key(|preset| (preset.name.to_lowercase(), preset.name.clone()));
    Ok(presets)
}

/// Letters that some system forbids in a file's name are written as `%2F`, so that any name will do.
pub(super) fn path_of(folder: &Path, name: &str) -> Result<PathBuf> {
    if !(1..=MAX_NAME_LETTERS).contains(&name.chars().count()) {
        let cause = format!("a preset's name has 1 to {MAX_NAME_LETTERS} letters");
        return Err(Error::new(cause, "Choose another"));
    }
    let escape = |(at, letter): (usize, char)| {
        let forbidden = letter.is_ascii_control()
            || r#"/\:*?"<>|"#.contains(letter)
            || escaped(&name[at..]).is_some()
            || at == 0 && (letter == '.' || is_windows_device(name));
        if forbidden { format!("%{:02X}", letter as u8) } else { letter.into() }
    };
    Ok(folder.join(format!("{}.{EXTENSION}", name.char_indices().map(escape).collect::<String>())))
}

fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    ["CON", "PRN", "AUX", "NUL", "COM", "LPT"].contains(&stem.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// The letter whose escape `text` starts with.
fn escaped(text: &str) -> Option<char> {
    let digits = text.strip_prefix('%')?.get(..2).filter(|digits| !digits.starts_with('+'))?;
    u8::from_str_radix(digits, 16).ok().filter(u8::is_ascii).map(char::from)
}

fn unescape(mut stem: &str) -> String {
    let mut name = String::new();
    while let Some(first) = stem.chars().next() {
        let (letter, bytes) = escaped(stem).map_or((first, first.len_utf8()), |letter| (letter, 3));
        name.push(letter);
        stem = &stem[bytes..];
    }
    name
}
