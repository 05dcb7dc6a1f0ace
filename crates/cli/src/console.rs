//! Results go to stdout. Notes, warnings and progress go to stderr.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::failure::Result;

/// How many characters the progress line has, or 0 if there is none.
static PROGRESS_WIDTH: AtomicUsize = AtomicUsize::new(0);

/// Prints a result. A reader that has stopped, such as `head`, is no error.
pub fn print(text: impl Display) -> Result {
    match writeln!(stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Prints a line on stderr, in place of any progress line.
pub fn say(line: impl Display) {
    replace_progress(&format!("{line}\n"), 0);
}

pub fn note(file: &Path, text: impl Display) {
    say(format_args!("{}: {text}", file.display()));
}

pub fn warn(file: &Path, text: impl Display) {
    say(format_args!("warning: {}: {text}", file.display()));
}

fn replace_progress(text: &str, new_width: usize) {
    let mut stderr = stderr().lock();
    let blank = match PROGRESS_WIDTH.swap(new_width, Ordering::Relaxed) {
        0 => String::new(),
        width => format!("\r{:width$}\r", ""),
    };
    // A closed stderr must not stop a render.
    stderr.write_all((blank + text).as_bytes()).ok();
}

/// A line that shows how far long work has got, on a terminal.
pub struct Progress {
    name: String,
    start: Instant,
    next: Option<Duration>,
}

impl Progress {
    const INTERVAL: Duration = Duration::from_millis(400);

    pub fn new(file: &Path) -> Self {
        let name = file.file_name().unwrap_or_default().to_string_lossy().chars().take(48).collect();
        Self { name, start: Instant::now(), next: stderr().is_terminal().then_some(Self::INTERVAL) }
    }

    pub fn show(&mut self, fraction: f64) {
        let Some(next) = &mut self.next else { return };
        let elapsed = self.start.elapsed();
        if elapsed >= *next && fraction > 0.0 {
            *next = elapsed + Self::INTERVAL;
            let seconds_left = elapsed.as_secs_f64() * (1.0 / fraction - 1.0);
            let line = format!("{}: {:.0} %, {seconds_left:.0} s left", self.name, 100.0 * fraction);
            replace_progress(&line, line.chars().count());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        replace_progress("", 0);
    }
}
