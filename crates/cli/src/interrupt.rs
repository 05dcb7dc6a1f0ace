//! Lets Ctrl-C stop a render between blocks, so that its unfinished file can be removed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::{Failure, Result};

static SIGNAL: OnceLock<Arc<AtomicUsize>> = OnceLock::new();

/// Starts catching signals. Until there is a file to remove, they may as well end the process at once.
pub fn catch() {
    SIGNAL.get_or_init(|| {
        let caught = Arc::default();
        for signal in [SIGINT, SIGTERM] {
            // Without the handler a hidden file is left behind, which is no reason to refuse the work.
            flag::register_usize(signal, Arc::clone(&caught), signal as usize).ok();
        }
        // A limit on file size should fail the write, as a full disk does, and not kill the process.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
        caught
    });
}

/// Fails once a signal has been caught.
pub fn check() -> Result {
    match SIGNAL.get().map_or(0, |signal| signal.load(Ordering::Relaxed)) {
        0 => Ok(()),
        signal => Err(Failure::Interrupted(signal as u8)),
    }
}
