//! `--region`, `--move` and `--ambience`, and the directions that they and `--mic` take.

use clap::Args;
use wavepair_dsp::parametric::editing::Region;
use wavepair_offline::Controls;

use crate::values;

#[derive(Args, Debug)]
#[command(next_help_heading = "Editing")]
pub struct EditOptions {
    /// Turn the direct sound from a direction of the input up or down, mute it, or solo it. WIDTH is a
    /// half-angle [default: 20]
    #[arg(long, value_name = "AZ,EL[,WIDTH]=DB|mute|solo", allow_hyphen_values = true, value_parser = levelled)]
    region: Vec<Region>,
    /// Send the direct sound from a direction to another. With --region, there may be eight in all
    #[arg(long = "move", value_name = "AZ,EL[,WIDTH]=AZ,EL", allow_hyphen_values = true, value_parser = moved)]
    moves: Vec<Region>,
    /// Turn reverberation and noise up or down, against the direct sound
    #[arg(long, value_name = "DB|mute", allow_hyphen_values = true, value_parser = level_db)]
    ambience: Option<f32>,
}

impl EditOptions {
    pub fn any(&self) -> bool {
        !self.region.is_empty() || !self.moves.is_empty() || self.ambience.is_some()
    }

    pub fn controls(&self) -> Controls {
        let regions = [&self.region[..], &self.moves].concat();
        Controls { regions, ambience_db: self.ambience.unwrap_or(0.0), ..Controls::default() }
    }
}

/// A number within a range, refused by its name.
pub fn named(name: &str, word: &str, range: std::ops::RangeInclusive<f32>) -> Result<f32, String> {
    values::within(range)(word.trim()).map_err(|remedy| format!("the {name} cannot be `{word}`: {remedy}"))
}

pub fn azimuth_elevation(azimuth: &str, elevation: &str) -> Result<(f32, f32), String> {
    Ok((named("azimuth", azimuth, -360.0..=360.0)?, named("elevation", elevation, -90.0..=90.0)?))
}

fn level_db(word: &str) -> Result<f32, String> {
    if ["mute", "-inf"].iter().any(|silence| word.trim().eq_ignore_ascii_case(silence)) {
        return Ok(f32::NEG_INFINITY);
    }
    named("level", word, -200.0..=*Region::GAIN_DB.end()).map_err(|fault| format!("{fault}, or mute"))
}

/// The region before the `=`, and the text after it.
fn region_and_action<'a>(word: &'a str, example: &str) -> Result<(Region, &'a str), String> {
    let form = || format!("give an azimuth, an elevation, perhaps a width, and what to do, as in {example}");
    let (place, action) = word.split_once('=').ok_or_else(form)?;
    let (azimuth, elevation, width) = match place.split(',').collect::<Vec<_>>()[..] {
        [azimuth, elevation] => (azimuth, elevation, None),
        [azimuth, elevation, width] => (azimuth, elevation, Some(width)),
        _ => return Err(form()),
    };
    let (azimuth_deg, elevation_deg) = azimuth_elevation(azimuth, elevation)?;
    let mut region = Region::at(azimuth_deg, elevation_deg);
    region.width_deg =
        width.map_or(Ok(region.width_deg), |width| named("width", width, Region::WIDTH_DEG))?;
    Ok((region, action))
}

fn levelled(word: &str) -> Result<Region, String> {
    let (mut region, action) = region_and_action(word, "90,0=-12 or 90,0,30=mute")?;
    region.solo = action.trim().eq_ignore_ascii_case("solo");
    if !region.solo {
        region.gain_db = level_db(action).map_err(|fault| format!("{fault} or solo"))?;
    }
    Ok(region)
}

fn moved(word: &str) -> Result<Region, String> {
    let (mut region, action) = region_and_action(word, "90,0=30,0")?;
    let (azimuth, elevation) =
        action.split_once(',').ok_or("give an azimuth and an elevation after the =")?;
    region.moved_to_deg = Some(azimuth_elevation(azimuth, elevation)?);
    Ok(region)
}
