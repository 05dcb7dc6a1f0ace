//! `IN... OUT`: one file, many files or folders, rendered on all cores.

use std::collections::{HashMap, HashSet};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use clap::{Args, ValueHint};
use wavepair_dsp::internal::Cache;
use wavepair_formats::Error;

use crate::failure::{Failure, Result};
use crate::folder::Listing;
use crate::job::{InputFile, Job};
use crate::output::{Output, OutputOptions, names_audio, overwrites_input};
use crate::results::Origin;
use crate::{console, interrupt};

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
    /// Take a folder's subfolders too, and make the same ones in OUT
    #[arg(long, help_heading = "Output")]
    recursive: bool,
}

impl Files {
    /// Calls `render` for each input. One that fails is reported, and the others go on.
    /// `also_read` are the command's other files, which no output may replace.
    pub fn for_each(
        &self,
        command: &str,
        also_read: &[&Path],
        render: impl Fn(Job) -> Result + Sync,
    ) -> Result {
        let plan = self.plan(command, also_read)?;
        let run = |(input, output): &(PathBuf, Output)| {
            interrupt::check()?;
            render(Job { input: InputFile::open(input)?, output: output.clone() })
        };
        if let [only] = &plan[..] {
            return run(only);
        }
        Cache::keep_all();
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
    fn plan(&self, command: &str, also_read: &[&Path]) -> Result<Vec<(PathBuf, Output)>> {
        let (output, more_inputs) = self.rest.split_last().expect("OUT is required");
        let many = !more_inputs.is_empty() || self.first.is_dir();
        let slash = output.to_string_lossy().ends_with(std::path::is_separator);
        let into_folder = many || slash || output.is_dir();
        if into_folder && !output.is_dir() && names_audio(output) {
            let name = output.display();
            return Err(Failure::Usage(format!(
                "{name}: several inputs need a folder as OUT. Name one last."
            )));
        }
        // Each input, and its name within OUT.
        let mut inputs = Vec::new();
        for path in [&self.first].into_iter().chain(more_inputs) {
            if path.is_dir() {
                inputs.extend(self.takes_in(path, output)?.into_iter().map(|name| (path.join(&name), name)));
            } else {
                inputs.push((path.clone(), path.file_name().unwrap_or_default().into()));
            }
        }
        let all_read = inputs.iter().map(|(path, _)| path.as_path()).chain(also_read.iter().copied());
        let read: HashSet<PathBuf> = all_read.filter_map(|path| fs::canonicalize(path).ok()).collect();

        let mut sources = HashMap::new();
        let mut plan = Vec::new();
        for (input, name) in &inputs {
            let mut path = output.clone();
            if into_folder {
                path.push(name.with_extension(self.options.extension()));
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
            plan.push((input.clone(), self.options.at(&path, Origin::new(command, input))?));
        }
        for folder in plan.iter().filter(|_| into_folder).filter_map(|(_, output)| output.path.parent()) {
            fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        }
        Ok(plan)
    }

    /// A folder's takes, as paths within it.
    fn takes_in(&self, folder: &Path, output: &Path) -> Result<Vec<PathBuf>> {
        let Listing { takes, passed_over } = Listing::of(folder, output, self.recursive)?;
        passed_over.iter().for_each(|(path, why)| console::note(path, why));
        if takes.is_empty() {
            let error =
                Error::new("the folder has no audio files", "Name the files, or the folder that holds them");
            return Err(error.in_file(folder).into());
        }
        Ok(takes)
    }
}
