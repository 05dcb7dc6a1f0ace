//! Audio files, SOFA files and headphone EQs, as other tools and people write them.

mod audio_read;
mod audio_write;
mod declarations;
mod fuzz;
mod headphones;
mod metadata;
mod scene;
mod sofa;

use std::path::{Path, PathBuf};

use wavepair_formats::audio::{Info, Reader};
use wavepair_formats::{Result, Source};
use wavepair_testkit::Signals;

/// A file that one of the scripts in `fixtures` wrote.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn fixture_bytes(name: &str) -> Vec<u8> {
    std::fs::read(fixture(name)).unwrap()
}

fn reader(bytes: Vec<u8>) -> Result<Reader> {
    Reader::new(Source::from_bytes("", bytes))
}

fn decode(bytes: &[u8]) -> Result<(Info, Signals)> {
    let mut reader = reader(bytes.to_vec())?;
    Ok((reader.info().clone(), reader.read_all(600.0)?))
}

/// Fails unless `result` is an error whose message has `words` in it.
#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &str) {
    let message = result.err().unwrap_or_else(|| panic!("accepted, not refused with `{words}`")).to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}
