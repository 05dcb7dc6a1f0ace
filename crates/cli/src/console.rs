//! Results go to stdout. Notes, warnings and progress go to stderr.

use std::fmt::Display;
use std::io::{ErrorKind, Write, stderr, stdout};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use wavepair_offline::{Event, Reporter, Result};

use crate::interrupt;

const STEPS: f64 = 1000.0;

/// They show only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

thread_local! {
    /// A thread works on one file at a time.
    static BAR: ProgressBar = BARS.add(ProgressBar::new(STEPS as u64).with_style(
        ProgressStyle::with_template("{percent:>3} %, {eta} left: {wide_msg}").expect("the template is valid"),
    ));
}

/// Prints a result. A reader that has stopped, such as `head`, is no error.
pub fn print(text: impl Display) -> Result {
    match writeln!(stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(wavepair_formats::Error::from(error).into())
        }
        _ => Ok(()),
    }
}

/// Prints a line on stderr, above any progress.
fn say(line: impl Display) {
    // A closed stderr must not stop a render.
    BARS.suspend(|| _ = stderr().write_all(format!("{line}\n").as_bytes()));
}

/// Prints why the command ends, in place of any progress.
pub fn say_last(line: impl Display) {
    BAR.with(ProgressBar::finish_and_clear);
    say(line);
}

pub fn note(file: &Path, text: impl Display) {
    say(format_args!("{}: {text}", file.display()));
}

pub fn warn(file: &Path, text: impl Display) {
    say(format_args!("warning: {}: {text}", file.display()));
}

/// Prints all events, and stops the work on a signal.
pub fn reporter() -> Reporter {
    Reporter::new(|file, event| {
        match event {
            Event::Note(text) => note(file, text),
            Event::Warning(text) => warn(file, text),
            Event::Failed(error) => say(format_args!("error: {error}")),
            Event::Progress(fraction) => return show(file, fraction),
        }
        ControlFlow::Continue(())
    })
}

pub fn progress_only() -> Reporter {
    Reporter::new(|file, event| match event {
        Event::Progress(fraction) => show(file, fraction),
        _ => ControlFlow::Continue(()),
    })
}

fn show(file: &Path, fraction: f64) -> ControlFlow<()> {
    let step = (STEPS * fraction) as u64;
    BAR.with(|bar| {
        if fraction >= 1.0 {
            return bar.finish_and_clear();
        } else if bar.is_finished() || step < bar.position() || bar.message().is_empty() {
            bar.set_message(file.file_name().unwrap_or_default().to_string_lossy().into_owned());
            bar.reset();
        }
        bar.set_position(step);
    });
    if interrupt::caught().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
