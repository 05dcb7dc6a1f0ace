//! `wavepair analyse`.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use clap::Args;
use wavepair_dsp::Processor;
use wavepair_dsp::geometry::azimuth_elevation_deg;
use wavepair_dsp::harmonics::channel_count;
use wavepair_dsp::input::Input;
use wavepair_dsp::parametric::{Analyser, Scene};
use wavepair_formats::TextWriter;

use crate::console::{self, Progress};
use crate::direction_plot::DirectionPlot;
use crate::failure::{Failure, Result};
use crate::input_options::InputOptions;
use crate::job::InputFile;
use crate::output::{self, backup};
use crate::results::Origin;
use crate::stream::Source;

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
        output::protect(&self.input, &path)?;
        if output::names_audio(&path) {
            let name = path.display();
            return Err(Failure::Usage(format!(
                "`{name}` names a sound file. End the name in .{extension}."
            )));
        }
        Ok(path)
    }

    pub fn run(self) -> Result {
        let mut file = InputFile::open(&self.input)?;
        let (image, csv) =
            (self.output(self.image.as_deref(), "png")?, self.output(self.csv.as_deref(), "csv")?);
        if image == csv {
            let name = image.display();
            return Err(Failure::Usage(format!(
                "`{name}` is both the picture and the table. Give two names."
            )));
        }
        let (format, channels) = self.format.read_field(&mut file)?;
        let (rate_hz, frames) = (f64::from(file.sample_rate_hz()), file.frames());
        let mut input = Input::new(&format, channels, rate_hz as f32)?;
        let mut analyser = Analyser::new(rate_hz as f32);
        let mut table = TextWriter::create(&csv)?;
        table.write(HEADER)?;

        let hop = analyser.hop_samples();
        let mut plot = DirectionPlot::new(frames as f64 / rate_hz, hop as f64 / rate_hz);
        let mut buffers = vec![vec![0.0; hop]; input.inputs().max(channel_count(input.order()))];
        let mut progress = Progress::new(&self.input);
        let mut radius_m = None;
        // A frame is centred a hop before its end, so one more is needed than the file fills.
        for start in (0..frames + (hop + input.latency_samples()) as u64).step_by(hop) {
            buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
            let len = frames.saturating_sub(start).min(hop as u64) as usize;
            file.read(
                &mut buffers
                    .iter_mut()
                    .take(input.inputs())
                    .map(|buffer| &mut buffer[..len])
                    .collect::<Vec<_>>(),
            )?;
            let mut block: Vec<&mut [f32]> = buffers.iter_mut().map(Vec::as_mut_slice).collect();
            input.process(&mut block);
            analyser.listen(&block);
            let (seconds, scene) =
                (start.saturating_sub(input.latency_samples() as u64) as f64 / rate_hz, analyser.scene());
            table.write(&rows(seconds, &scene))?;
            plot.add(seconds, &scene);
            radius_m = scene.microphone_radius_m().or(radius_m);
            progress.show(start as f64 / frames.max(1) as f64);
            crate::interrupt::check()?;
        }
        drop(progress);
        file.report();
        if let Some(radius_m) = radius_m {
            file.note(format_args!("it fits a tetrahedral microphone of radius {:.1} mm", 1000.0 * radius_m));
        }
        let picture =
            plot.draw(&self.input.file_name().unwrap_or_default().to_string_lossy()).draft(&image)?;
        backup::around(Origin::new("analyse", &self.input), &[image.clone(), csv.clone()], || {
            picture.finish()?;
            Ok(table.finish()?)
        })?;
        console::print(format_args!("{}\n{}\n", image.display(), csv.display()))
    }
}
