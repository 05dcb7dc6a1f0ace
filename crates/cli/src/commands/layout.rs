//! `wavepair layout`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use wavepair_dsp::Target;
use wavepair_dsp::speakers::{Design, Law, Layout, Map, Method};
use wavepair_formats::{Draft, layouts};
use wavepair_offline::{Error, Origin, Result, protect, publish};

use crate::design_options::DesignOptions;
use crate::typed::Typed;
use crate::{console, map_picture, target_option, values};

/// List a layout's loudspeakers; rate, draw and export a decoder or panning law for it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    /// stereo, quad, hexagon, octagon, cube, 5.1, 7.1, 5.1.4, 7.1.4, 22.2, or a layout file
    #[arg(value_hint = ValueHint::FilePath)]
    layout: PathBuf,
    /// The Ambisonic order to decode [default: that of the file's decoder, else 3]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=7))]
    order: Option<u8>,
    /// How the decoder is designed [default: the file's decoder, else auto]
    #[arg(long, ignore_case = true, value_parser = values::choice::<Method>())]
    method: Option<Method>,
    /// Rate a panning law, and not a decoder
    #[arg(long, ignore_case = true, value_parser = values::choice::<Law>(), conflicts_with_all = ["order", "method", "DesignOptions"])]
    law: Option<Law>,
    /// Draw maps of energy, rV, rE and angular error
    #[arg(long, value_name = "FILE.png", value_hint = ValueHint::FilePath)]
    map: Option<PathBuf>,
    /// Write the layout and the decoder as IEM JSON
    #[arg(long, value_name = "FILE.json", value_hint = ValueHint::FilePath)]
    export: Option<PathBuf>,
    #[command(flatten)]
    design: DesignOptions,
}

const EXAMPLES: &str = "\
Examples:
  wavepair layout 7.1.4 --order 3 --map maps.png
  wavepair layout 5.1 --law vbip --map vbip.png
  wavepair layout hall.json --method auto --order 5 --export hall-decoder.json";

impl Inspect {
    pub fn run(self, typed: Typed) -> Result {
        let Target::Speakers(layout) = target_option::resolve(&self.layout)? else {
            return Err(Error::Request(format!("`{}` is not a loudspeaker layout", self.layout.display())));
        };
        let settings = typed.asked.design(&layout, self.method, self.design.settings())?;
        for (path, extension) in [(&self.map, "png"), (&self.export, "json")] {
            let Some(path) = path else { continue };
            if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension)) {
                return Err(Error::Request(format!("`{}` must end in .{extension}", path.display())));
            }
            protect(&self.layout, path)?;
        }
        let (design, map, subject) = match self.law {
            Some(law) => (None, Map::of_law(&layout, law), format!("{} panning", law.name())),
            None => {
                let order = self.order.map(usize::from).or(layout.preset().map(|preset| preset.order()));
                let design = Design::new(&layout, order.unwrap_or(3), &settings);
                (Some(design.clone()), Map::of_decoder(&design), design.summary().into())
            }
        };
        let title = format!("{}: {subject}", printable(layout.name()));
        let picture = self.map.as_deref().map(|path| map_picture::draw(&title, &layout, &map).draft(path));
        let json = |path| Draft::with_bytes(path, layouts::to_json(&layout, design.as_ref()).as_bytes());
        let files: Vec<Draft> = picture
            .into_iter()
            .chain(self.export.as_deref().map(json))
            .collect::<std::result::Result<_, _>>()?;
        let paths: Vec<PathBuf> = self.map.iter().chain(&self.export).cloned().collect();
        publish(Origin::new("layout", &self.layout), &paths, &console::reporter(), || {
            files.into_iter().try_for_each(Draft::finish)
        })?;
        console::print(format_args!("{}\n{title}\n{}", table(&layout), rating(&map)))
    }
}

/// A file's names must not reach the terminal as control codes.
fn printable(name: &str) -> String {
    name.replace(char::is_control, " ")
}

fn table(layout: &Layout) -> String {
    let mut table = "Channel  Azimuth  Elevation  Distance     Trim  Name\n".to_owned();
    let mut speakers = layout.speakers().to_vec();
    speakers.sort_by_key(|speaker| speaker.channel);
    for s in speakers {
        let name = format!("{}{}", printable(&s.name), if s.subwoofer { " (subwoofer)" } else { "" });
        let line = format!(
            "{:>7} {:>7.1}° {:>9.1}° {:>7.2} m {:>5.1} dB  {name}",
            s.channel + 1,
            s.azimuth_deg,
            s.elevation_deg,
            s.distance_m,
            s.trim_db
        );
        _ = writeln!(table, "{}", line.trim_end());
    }
    table
}

fn rating(map: &Map) -> String {
    let Some(score) = map.score() else { return "The loudspeakers cover too little to rate.".into() };
    format!(
        "Where the loudspeakers cover: energy spread {:.2} dB, mean angular error {:.2}°, mean rE {:.3}",
        score.energy_spread_db, score.mean_error_deg, score.mean_sharpness
    )
}
