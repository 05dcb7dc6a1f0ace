//! `IN... OUT`: one file, many files or folders, rendered on all cores.

use std::collections::{HashMap, HashSet};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use clap::{Args, ValueHint};
use wavepair_formats::Error;
use wavepair_formats::audio::Container;

use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::job::{InputFile, Job};
use crate::output::{Output, OutputOptions, overwrites_input};

/// The paths and output options of a file-to-file command. Flatten it last: it starts a help section.
#[derive(Args, Debug)]
pub struct Files {
    /// An audio file or a folder. More may follow
    #[arg(value_name = "IN", value_hint = ValueHint::AnyPath, help_heading = None::<&str>)]
    first: PathBuf,
    // With the list first and OUT after it, clap would refuse options between the two.
    /// Last of all, the file to write, or a folder to write into
    #[arg(value_name = "OUT", required = true, value_hint = ValueHint::AnyPath, help_heading = None::<&str>)]
    rest: Vec<PathBuf>,
    #[command(flatten)]
    options: OutputOptions,
    /// How many files are rendered at once [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Output")]
    jobs: Option<NonZero<usize>>,
}

impl Files {
    /// Calls `render` for each input. One that fails is reported, and the others go on.
    /// `also_read` are the command's other files, which no output may replace.
    pub fn for_each(&self, also_read: &[&Path], render: impl Fn(Job) -> Result + Sync) -> Result {
        let plan = self.plan(also_read)?;
        let run = |(input, output): &(PathBuf, Output)| {
            interrupt::check()?;
            render(Job { input: InputFile::open(input)?, output: output.clone() })
        };
        if let [only] = &plan[..] {
            return run(only);
        }
        let (next, failed) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = || {
            while let Some(pair) = plan.get(next.fetch_add(1, Ordering::Relaxed)) {
                match run(pair) {
                    Ok(()) => {}
                    Err(Failure::Interrupted(_)) => break,
                    Err(failure) => {
                        failure.report();
                        failed.fetch_add(1, Ordering::Relaxed);
                    }
                }
            }
        };
        let threads = self.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
        thread::scope(|scope| {
            for _ in 1..threads.min(plan.len()) {
                scope.spawn(work);
            }
            work();
        });
        interrupt::check()?;
        match failed.into_inner() {
            0 => Ok(()),
            failed => Err(Failure::Input(format!("{failed} of {} files were not rendered.", plan.len()))),
        }
    }

    /// Pairs each input with its output, and refuses the whole plan if it would lose a file.
    fn plan(&self, also_read: &[&Path]) -> Result<Vec<(PathBuf, Output)>> {
        let (output, more_inputs) = self.rest.split_last().expect("OUT is required");
        let many = !more_inputs.is_empty() || self.first.is_dir();
        let slash = output.to_string_lossy().ends_with(std::path::is_separator);
        let into_folder = many || slash || output.is_dir();
        if into_folder && !output.is_dir() && Container::from_path(output).is_some() {
            let name = output.display();
            return Err(Failure::Usage(format!(
                "{name}: several inputs need a folder as OUT. Name one last."
            )));
        }
        let mut inputs = Vec::new();
        for path in [&self.first].into_iter().chain(more_inputs) {
            inputs.extend(if path.is_dir() { audio_files_in(path)? } else { vec![path.clone()] });
        }
        let all_read = inputs.iter().map(PathBuf::as_path).chain(also_read.iter().copied());
        let read: HashSet<PathBuf> = all_read.filter_map(|path| fs::canonicalize(path).ok()).collect();

        let mut sources = HashMap::new();
        let mut plan = Vec::new();
        for input in &inputs {
            let mut path = output.clone();
            if into_folder {
                path.push(
                    Path::new(input.file_name().unwrap_or_default()).with_extension(self.options.extension()),
                );
            }
            if fs::canonicalize(&path).is_ok_and(|path| read.contains(&path)) {
                return Err(overwrites_input(&path));
            }
            // Some disks ignore letter case.
            if let Some(other) = sources.insert(path.as_os_str().to_ascii_lowercase(), input) {
                let cause = format!("both {} and {} would be written here", other.display(), input.display());
                return Err(Error::new(cause, "Rename one, or render them to two folders")
                    .in_file(path)
                    .into());
            }
            plan.push((input.clone(), self.options.at(&path)?));
        }
        if into_folder {
            fs::create_dir_all(output).map_err(|error| Error::from(error).in_file(output))?;
        }
        Ok(plan)
    }
}

/// A folder's own audio files, by name. Hidden ones, such as macOS's `._take.wav`, are not sound.
fn audio_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    // These are listed so that they are refused by name, and not passed over in silence.
    const UNREADABLE: [&str; 7] = ["opus", "aif", "aiff", "w64", "wv", "mp3", "m4a"];
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| Error::from(error).in_file(folder))?;
    files.retain(|path| {
        let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let unreadable =
            path.extension().is_some_and(|end| UNREADABLE.iter().any(|x| end.eq_ignore_ascii_case(x)));
        !hidden && !path.is_dir() && (unreadable || Container::from_path(path).is_some())
    });
    files.sort();
    if files.is_empty() {
        let error =
            Error::new("the folder has no audio files", "Name the files, or the folder that holds them");
        return Err(error.in_file(folder).into());
    }
    Ok(files)
}
