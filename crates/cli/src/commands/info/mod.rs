//! `wavepair info`.

mod audio;
mod eq;
mod head;
mod layout;

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use serde_json::{Map, Value};
use wavepair_formats::audio::{Container, Reader};
use wavepair_formats::{Error, headphones, layouts, read_bytes, read_start, sofa, text};

use crate::console;
use crate::failure::Result;

/// Describe an audio file, a SOFA head, a loudspeaker layout or a headphone EQ
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// The file. Its kind is told from what it holds
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  wavepair info recording.wav
  wavepair info my-head.sofa --json";

/// What is known of a file, once for people and once for scripts.
#[derive(Default)]
struct Facts {
    lines: Vec<String>,
    json: Map<String, Value>,
}

impl Facts {
    fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.lines.push(format!("{label:<12} {text}"));
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.into(), value.into());
    }

    /// Says what kind of file it is, and what was odd about it.
    fn finish(mut self, kind: &str, warnings: &[String]) -> Self {
        warnings.iter().for_each(|warning| self.line("Warning", warning));
        self.set("kind", kind);
        self.set("warnings", warnings);
        self
    }
}

/// A measured value, without the noise in an `f32`'s last digits.
fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1000.0).round() / 1000.0 + 0.0
}

impl Info {
    pub fn run(self) -> Result {
        let facts = describe(&self.file)?;
        if self.json {
            return console::print(format_args!("{:#}", Value::from(facts.json)));
        }
        console::print(facts.lines.join("\n"))
    }
}

/// A file that is none of the kinds gets the error of the kind that its name suggests.
fn describe(path: &Path) -> Result<Facts> {
    let start = read_start(path, 64)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if Reader::recognises(&start) {
        return Ok(audio::describe(Reader::open(path)?.info()));
    }
    if sofa::recognises(&start) || extension == "sofa" {
        return Ok(head::describe(&sofa::read(path)?));
    }
    if Container::from_path(path).is_some() {
        return Ok(audio::describe(Reader::open(path)?.info()));
    }
    let bytes = read_bytes(path, text::MAX_BYTES)?;
    let error = match (layouts::parse(path, &bytes), headphones::parse(&bytes)) {
        (Ok(file), _) => return Ok(layout::describe(&file)),
        (_, Ok(eq)) => return Ok(eq::describe(&eq)),
        (Err(error), _) if ["json", "ambdec", "config"].contains(&extension.as_str()) => error,
        (_, Err(error)) if extension == "txt" => error,
        _ => Error::new(
            "this is not audio, a SOFA head, a loudspeaker layout or a headphone EQ",
            "Check that it is the right file",
        ),
    };
    Err(error.in_file(path).into())
}
