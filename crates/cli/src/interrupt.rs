//! Lets Ctrl-C, or a closed terminal, stop a render between blocks, so that its unfinished file can be removed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static SIGNAL: OnceLock<Arc<AtomicUsize>> = OnceLock::new();

/// The signal that has asked us to stop, if any. They are caught from the first call on: until there is a file
/// to remove, they may as well end the process at once.
pub fn caught() -> Option<u8> {
    let signal = SIGNAL.get_or_init(|| {
        let caught = Arc::default();
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
            // Without the handler a hidden file is left behind, which is no reason to refuse the work.
            flag::register_usize(signal, Arc::clone(&caught), signal as usize).ok();
        }
        // A limit on file size should fail the write, as a full disk does, and not kill the process.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
        caught
    });
    Some(signal.load(Ordering::Relaxed) as u8).filter(|&signal| signal != 0)
}

/// SIGHUP, unless `nohup` has had it ignored: a handler would undo that.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    use std::io::{IsTerminal, stderr};

    let signal = signal_hook::consts::SIGHUP;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Only Linux tells. Elsewhere it shows in that `nohup` never leaves stderr on a terminal.
    ignored.map_or(stderr().is_terminal(), |mask| mask >> (signal - 1) & 1 == 0).then_some(signal)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}
