//! The core's folders stand in layers, as `docs/architecture.md` draws them.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&str; 18] = [
    "primitives",
    "runtime",
    "geometry",
    "harmonics",
    "convolution",
    "loudness",
    "hrtf",
    "headphones",
    "room",
    "speakers",
    "codecs",
    "input",
    "linear_binaural",
    "parametric",
    "panning",
    "ears",
    "engine",
    "binaural",
];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Comments may point anywhere, and a released path may be kept by `pub use`.
fn assert_unused(folder: &str, name: &str) {
    for file in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)) {
        let text = fs::read_to_string(&file).unwrap();
        let mut code = text
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("//") && !line.starts_with("pub use"));
        assert!(!code.any(|line| line.contains(name)), "{} uses {name}", file.display());
    }
}

#[test]
fn a_folder_uses_only_those_below_it() {
    for (height, folder) in LAYERS.iter().enumerate() {
        LAYERS[height + 1..].iter().for_each(|above| assert_unused(folder, &format!("crate::{above}::")));
    }
    assert_unused("parametric/analysis", "synthesis::");
    assert_unused("parametric/synthesis", "Analysis");
}
