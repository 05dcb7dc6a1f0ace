//! One file, many files or folders, rendered on all cores.

use std::collections::{HashMap, HashSet};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::{fs, thread};

use wavepair_dsp::internal::Cache;

use crate::error::{Error, Result};
use crate::output::folder::Listing;
use crate::output::results::{Origin, overwrites_input};
use crate::output::{Delivery, Output, names_audio};
use crate::render::Request;
use crate::report::{Event, Reporter};
use crate::take::Take;

/// Inputs that are all rendered alike.
pub struct Batch {
    /// Files and folders.
    pub inputs: Vec<PathBuf>,
    /// The file to write, or a folder to write into.
    pub output: PathBuf,
    /// Takes subfolders too, and makes the same ones in the output.
    pub recursive: bool,
    /// How many files are rendered at once. `None` is one for each core.
    pub jobs: Option<NonZero<usize>>,
    /// How the outputs are finished and stored.
    pub delivery: Delivery,
    /// Where events go.
    pub reporter: Reporter,
}

impl Batch {
    /// Renders each input. One that fails is reported, and the others go on.
    /// `command` is part of the results' [`Origin`]. `also_read` are other inputs, which no output may replace.
    pub fn render(&self, request: &Request, command: &str, also_read: &[PathBuf]) -> Result {
        request.check()?;
        let plan = self.plan(command, also_read)?;
        let run =
            |(input, output): &(PathBuf, Output)| request.render(Take::open(input, &self.reporter)?, output);
        if let [only] = &plan[..] {
            return run(only);
        }
        Cache::keep_all();
        let (next, failed, stopped) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
        let work = || {
            while let Some(pair) = plan.get(next.fetch_add(1, Ordering::Relaxed)) {
                match run(pair) {
                    Ok(()) => {}
                    Err(Error::Stopped) => return stopped.store(true, Ordering::Relaxed),
                    Err(error) => {
                        _ = self.reporter.about(&pair.0).tell(Event::Failed(error));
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
        match failed.into_inner() {
            _ if stopped.into_inner() => Err(Error::Stopped),
            0 => Ok(()),
            failed => Err(Error::Batch { failed, all: plan.len() }),
        }
    }

    /// Pairs each input with its output, and refuses the whole plan if it would lose a file.
    fn plan(&self, command: &str, also_read: &[PathBuf]) -> Result<Vec<(PathBuf, Output)>> {
        let output = &self.output;
        let many = self.inputs.len() > 1 || self.inputs.iter().any(|input| input.is_dir());
        let slash = output.to_string_lossy().ends_with(std::path::is_separator);
        let into_folder = many || slash || output.is_dir();
        if into_folder && !output.is_dir() && names_audio(output) {
            let name = output.display();
            return Err(Error::request(format!(
                "{name}: several inputs need a folder as OUT. Name one last"
            )));
        }
        // Each input, and its name within OUT.
        let mut inputs = Vec::new();
        for path in &self.inputs {
            if path.is_dir() {
                inputs.extend(self.takes_in(path, output)?.into_iter().map(|name| (path.join(&name), name)));
            } else {
                inputs.push((path.clone(), path.file_name().unwrap_or_default().into()));
            }
        }
        let all_read = inputs.iter().map(|(path, _)| path).chain(also_read);
        let read: HashSet<PathBuf> = all_read.filter_map(|path| fs::canonicalize(path).ok()).collect();

        let mut sources = HashMap::new();
        let mut plan = Vec::new();
        for (input, name) in &inputs {
            let mut path = output.clone();
            if into_folder {
                path.push(name.with_extension(self.delivery.extension()));
            }
            if fs::canonicalize(&path).is_ok_and(|path| read.contains(&path)) {
                return Err(overwrites_input(&path));
            }
            // Some disks ignore letter case.
            if let Some(other) = sources.insert(path.as_os_str().to_ascii_lowercase(), input) {
                let cause = format!("both {} and {} would be written here", other.display(), input.display());
                return Err(self
                    .reporter
                    .about(&path)
                    .error(cause, "Rename one, or render them to two folders"));
            }
            let origin = Origin::new(command, input);
            plan.push((input.clone(), Output::new(&path, &self.delivery, origin, &self.reporter)?));
        }
        for folder in plan.iter().filter(|_| into_folder).filter_map(|(_, output)| output.path().parent()) {
            fs::create_dir_all(folder).map_err(|error| self.reporter.about(folder).name(error))?;
        }
        Ok(plan)
    }

    /// A folder's takes, as paths within it.
    fn takes_in(&self, folder: &Path, output: &Path) -> Result<Vec<PathBuf>> {
        let Listing { takes, passed_over } = Listing::of(folder, output, self.recursive)?;
        passed_over.iter().for_each(|(path, why)| self.reporter.about(path).note(why));
        if takes.is_empty() {
            let remedy = "Name the files, or the folder that holds them";
            return Err(self.reporter.about(folder).error("the folder has no audio files", remedy));
        }
        Ok(takes)
    }
}
