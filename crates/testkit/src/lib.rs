//! Signals, measures and the processor contract suite for Wavepair's tests.

mod contract;
mod figures;
mod measures;
mod promises;
mod signals;

use std::io::{self, Write};
use std::path::PathBuf;

pub use contract::{
    assert_no_allocation, check_bounded, check_contract, check_contract_of_echoes, check_contract_within,
    peak_heap_bytes,
};
pub use measures::{difference_db, energy, level_db, peak_index, response_at, splatter_db};
pub use promises::assert_still_released;
pub use signals::{Signals, impulse, noise, render, render_with, sine, voice};

/// A file in the `shared` folder beside the repository, which holds other people's data. Where the
/// folder is absent, this says so and gives `None`.
pub fn shared(path: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    if !folder.is_dir() {
        // The test runner hides what `eprintln` writes in a test that passes.
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        writeln!(io::stderr(), "SKIPPED {test}: there is no ../shared/{path}").ok();
        return None;
    }
    Some(folder.join(path))
}
