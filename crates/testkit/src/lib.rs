//! Signals, measures and the processor contract suite for Wavepair's tests.

mod contract;
mod figures;
mod measures;
mod promises;
mod signals;

use std::path::PathBuf;

pub use contract::{
    ADAPTIVE_SIMD_DB, check_bounded, check_contract, check_contract_of_echoes, check_contract_within,
};
pub use measures::{
    assert_no_allocation, difference_db, energy, level_db, peak_heap_bytes, peak_index, response_at,
    splatter_db,
};
pub use promises::assert_still_released;
pub use signals::{Signals, impulse, noise, render, render_with, sine, voice};

/// A file in the `shared` folder beside the repository, which holds other people's data.
/// A test that calls this is marked `#[ignore]`, and runs with `--include-ignored`.
#[track_caller]
pub fn shared(path: &str) -> PathBuf {
    let file = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path);
    assert!(file.exists(), "this test needs ../shared/{path}, which is missing");
    file
}
