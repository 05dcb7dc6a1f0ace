//! `wavepair analyse`.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use clap::Args;
use wavepair_dsp::geometry::azimuth_elevation_deg;
use wavepair_dsp::parametric::Scene;
use wavepair_formats::Draft;
use wavepair_offline::{Analysis, Error, Origin, Result, Take, names_audio, protect, publish};

use crate::console;
use crate::direction_plot::DirectionPlot;
use crate::input_options::InputOptions;

/// Find where the sound in B-format comes from over time, as a picture and as CSV
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Analyse {
    /// The sound field; its first order is read
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The picture [default: NAME-directions.png, in the current folder]
    #[arg(long, value_name = "FILE.png")]
    image: Option<PathBuf>,
    /// The table of tracked sources [default: NAME-directions.csv, in the current folder]
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    format: InputOptions,
}

const EXAMPLES: &str = "\
Examples:
  wavepair analyse recording.wav
  wavepair analyse choir.ogg --format fuma --image choir.png --csv choir.csv";

const HEADER: &str = "time_s,track,azimuth_deg,elevation_deg,level_db,presence\n";

fn rows(seconds: f64, scene: &Scene) -> String {
    let mut text = String::new();
    for source in scene.sources().iter().filter(|source| (1e-14..f32::INFINITY).contains(&source.power)) {
        let ((azimuth, elevation), level) =
            (azimuth_elevation_deg(source.direction), 10.0 * source.power.log10());
        _ = writeln!(
            text,
            "{seconds:.4},{},{azimuth:.1},{elevation:.1},{level:.1},{:.2}",
            source.track + 1,
            source.presence
        );
    }
    text
}

impl Analyse {
    fn output(&self, chosen: Option<&Path>, extension: &str) -> Result<PathBuf> {
        let mut name = self.input.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-directions.{extension}"));
        let path = chosen.map_or(name.into(), Path::to_owned);
        protect(&self.input, &path)?;
        if names_audio(&path) {
            let name = path.display();
            return Err(Error::Request(format!("`{name}` names a sound file. End the name in .{extension}")));
        }
        Ok(path)
    }

    pub fn run(self) -> Result {
        let take = Take::open(&self.input, &console::reporter())?;
        let (image, csv) =
            (self.output(self.image.as_deref(), "png")?, self.output(self.csv.as_deref(), "csv")?);
        if image == csv {
            let name = image.display();
            return Err(Error::Request(format!(
                "`{name}` is both the picture and the table. Give two names"
            )));
        }
        let (seconds, analysis) = (take.info().seconds(), Analysis::new(take, &self.format.hints()?)?);
        let mut plot = DirectionPlot::new(seconds, analysis.hop_seconds());
        let mut table = Draft::create(&csv)?;
        table.append(HEADER)?;
        analysis.run(|seconds, scene| {
            plot.add(seconds, scene);
            Ok(table.append(rows(seconds, scene))?)
        })?;
        let picture =
            plot.draw(&self.input.file_name().unwrap_or_default().to_string_lossy()).draft(&image)?;
        publish(
            Origin::new("analyse", &self.input),
            &[image.clone(), csv.clone()],
            &console::reporter(),
            || {
                picture.finish()?;
                table.finish()
            },
        )?;
        console::print(format_args!("{}\n{}\n", image.display(), csv.display()))
    }
}
