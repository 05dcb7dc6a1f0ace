//! One input file on its way to one output file.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use wavepair_delivery::adm::Programme;
use wavepair_dsp::Processor;
use wavepair_dsp::harmonics::Convention;
use wavepair_formats::Error;
use wavepair_formats::audio::{Content, Info, Reader};

use crate::failure::{Failure, Result};
use crate::format_watch::FormatWatch;
use crate::output::Output;
use crate::stream::{self, Position, Source};
use crate::{console, delivery};

/// An audio file that is being read.
pub struct InputFile {
    path: PathBuf,
    reader: Reader,
    /// If the reader gives an ADM master as a sound field.
    rendered: Option<Programme>,
    not_finite: usize,
    watch: Option<FormatWatch>,
}

impl InputFile {
    /// Opens the file, and prints any warnings about it.
    pub fn open(path: &Path) -> Result<Self> {
        let reader = delivery::open(path)?;
        for warning in &reader.info().warnings {
            console::warn(path, warning);
        }
        Ok(Self { path: path.to_owned(), reader, rendered: None, not_finite: 0, watch: None })
    }

    pub fn info(&self) -> &Info {
        self.reader.info()
    }

    pub fn reader_mut(&mut self) -> &mut Reader {
        &mut self.reader
    }

    /// A fresh reader of the same file, which prints no warnings.
    pub fn reopen(&self) -> Result<Reader> {
        Ok(match &self.rendered {
            Some(programme) => programme.as_field(self.reader.source()),
            None => delivery::open(&self.path),
        }?)
    }

    /// The same file from its start, giving only these of its present channels.
    pub fn part(&self, channels: &[usize]) -> Result<Self> {
        let mut reader = self.reopen()?;
        reader.arrange_like(&self.reader);
        reader.select_channels(channels)?;
        Ok(Self {
            path: self.path.clone(),
            reader,
            rendered: self.rendered.clone(),
            not_finite: 0,
            watch: None,
        })
    }

    pub fn is_adm(&self) -> bool {
        self.info().content == Some(Content::Adm)
    }

    /// Reads an ADM file's metadata, and prints any warnings about it.
    pub fn programme(&self) -> Result<Programme> {
        let programme = Programme::read(self.reader.source(), self.info().channels)?;
        programme.warnings.iter().for_each(|warning| self.warn(warning));
        Ok(programme)
    }

    /// From now on an ADM file gives AmbiX in place of its tracks.
    pub fn render_adm_as_ambix(&mut self) -> Result {
        let programme = self.programme()?;
        self.note(format_args!("ADM, {programme}; read as a sound field"));
        self.reader = programme.as_field(self.reader.source())?;
        self.rendered = Some(programme);
        Ok(())
    }

    /// Takes the channels for loudspeakers, in WAV order.
    pub fn use_bed_order(&mut self) {
        self.reader.use_bed_order();
    }

    /// Has the sound checked, as it is read, for signs that it is not in this convention.
    pub fn watch_format(&mut self, taken_as: Convention) {
        self.watch = Some(FormatWatch::new(taken_as, self.sample_rate_hz()));
    }

    /// Tells the user what is being done with this file.
    pub fn note(&self, text: impl Display) {
        console::note(&self.path, text);
    }

    pub fn warn(&self, text: impl Display) {
        console::warn(&self.path, text);
    }

    /// An error that names this file.
    pub fn error(&self, cause: impl Display, remedy: impl Display) -> Failure {
        Error::new(cause, remedy).in_file(&self.path).into()
    }

    /// Prints what was noticed in the sound that has been read.
    pub fn report(&mut self) {
        if let Some(warning) = self.watch.take().and_then(FormatWatch::finish) {
            self.warn(warning);
        }
        if self.not_finite > 0 {
            let count = self.not_finite;
            self.warn(format_args!("samples that are NaN or infinite were silenced: {count}"));
        }
    }
}

impl Source for InputFile {
    fn sample_rate_hz(&self) -> u32 {
        self.info().sample_rate_hz
    }

    fn frames(&self) -> u64 {
        self.info().frames
    }

    fn origin(&self) -> Option<&Info> {
        Some(self.info())
    }

    fn read(&mut self, channels: &mut [&mut [f32]]) -> Result {
        self.reader.read(channels)?;
        self.watch.iter_mut().for_each(|watch| watch.listen(channels));
        for channel in channels.iter() {
            self.not_finite += channel.iter().filter(|sample| !sample.is_finite()).count();
        }
        Ok(())
    }
}

/// An open input, and where its rendering goes.
pub struct Job {
    pub input: InputFile,
    pub output: Output,
}

impl Job {
    /// Renders the input. `content` is what the output will say that its channels are.
    pub fn render<P: Processor + ?Sized>(mut self, processor: &mut P, content: Option<Content>) -> Result {
        stream::render(&mut self.input, processor, None, &self.output, content)?;
        self.input.report();
        Ok(())
    }

    /// The same, with `controls` called before the first sample and at short, fixed intervals.
    pub fn render_moving<P: Processor + ?Sized>(
        mut self,
        processor: &mut P,
        content: Option<Content>,
        mut controls: impl FnMut(&mut P, Position),
    ) -> Result {
        stream::render(&mut self.input, processor, Some(&mut controls), &self.output, content)?;
        self.input.report();
        Ok(())
    }
}
