//! Heads in SOFA files (AES69), as impulse responses or as spectra.

mod headphones;
mod positions;
mod spectra;
mod variables;

use std::path::Path;

use hdf5_reader::Hdf5File;
use wavepair_dsp::headphones::Stage;
use wavepair_dsp::hrtf::{HrirSet, Measurement};

use crate::contain::contain;
use crate::text::excerpt;
use crate::{Error, Result, source};
use variables::{OTHER_FILE, Variable, Variables};

/// The largest SOFA file that is read.
pub const MAX_BYTES: usize = 1 << 30;

const MAX_MEASUREMENTS: usize = 200_000;
const MAX_RESPONSE_SECONDS: f32 = 10.0;

/// A head from a SOFA file.
#[derive(Clone, Debug)]
pub struct Sofa {
    /// The responses, with positions in the head's own frame.
    pub set: HrirSet,
    /// The file's convention, such as `SimpleFreeFieldHRIR`, or nothing.
    pub convention: String,
    /// The listener's name, or nothing.
    pub listener: String,
    /// What had to be repaired, and what the head lacks.
    pub warnings: Vec<String>,
}

/// Whether a file that starts with these bytes is HDF5, as SOFA files are.
pub fn recognises(start: &[u8]) -> bool {
    start.starts_with(b"\x89HDF\r\n\x1a\n")
}

/// Reads a SOFA file, without holding all its bytes in memory.
pub fn read(path: &Path) -> Result<Sofa> {
    let start = source::read_start(path, 8)?;
    let read =
        || load(&start, path.metadata()?.len(), || Hdf5File::open_with_options(path, Variables::options()));
    read().map_err(|error| error.in_file(path))
}

/// Reads a SOFA file that is held in memory.
pub fn parse(bytes: &[u8]) -> Result<Sofa> {
    load(bytes, bytes.len() as u64, || Hdf5File::from_bytes_with_options(bytes, Variables::options()))
}

/// The EQ that makes the headphones in a SOFA file flat.
pub(crate) fn headphone_eq(bytes: &[u8]) -> Result<[Vec<Stage>; 2]> {
    let open = || Hdf5File::from_bytes_with_options(bytes, Variables::options());
    contain(|| headphones::equaliser(&Variables::new(open(), bytes.len() as u64)?))
}

fn load(
    start: &[u8],
    length: u64,
    open: impl FnOnce() -> hdf5_reader::error::Result<Hdf5File>,
) -> Result<Sofa> {
    source::check_size(length, MAX_BYTES)?;
    if !recognises(start) {
        return Err(Error::new("this is not a SOFA file", OTHER_FILE));
    }
    contain(|| interpret(&Variables::new(open(), length)?))
}

/// The sizes of the data, whose axes are measurements, ears, and then samples and emitters in either order.
#[derive(Clone, Copy)]
struct Shape {
    rows: usize,
    samples: usize,
    /// `None` if the data has no axis of emitters.
    emitters: Option<usize>,
    emitters_last: bool,
}

impl Shape {
    fn of(data: &Variable, kind: &str) -> Result<Self> {
        let emitters_last = kind != "FIRE";
        let (rows, ears, samples, emitters) = match data.shape[..] {
            [rows, ears, samples] => (rows, ears, samples, None),
            [rows, ears, samples, emitters] if emitters_last => (rows, ears, samples, Some(emitters)),
            [rows, ears, emitters, samples] => (rows, ears, samples, Some(emitters)),
            _ => return Err(data.wrong_shape("measurements, ears and samples")),
        };
        if ears != 2 {
            return Err(Error::new(
                format!("its number of receivers is {ears}, and a head has 2"),
                OTHER_FILE,
            ));
        }
        let count = rows * emitters.unwrap_or(1);
        if count > MAX_MEASUREMENTS {
            let cause = format!("its {count} measurements are over the limit of {MAX_MEASUREMENTS}");
            return Err(Error::new(cause, "Thin out the directions"));
        }
        Ok(Self { rows, samples, emitters, emitters_last })
    }

    /// Cuts the data into a pair of ears for each row and emitter.
    fn split(self, mut values: Vec<f32>) -> Vec<[Vec<f32>; 2]> {
        let emitters = self.emitters.unwrap_or(1);
        let (emitter_step, sample_step) = if self.emitters_last { (1, emitters) } else { (self.samples, 1) };
        let ear_size = self.samples * emitters;
        let mut pairs = Vec::new();
        // Working from the end lets a large set give back its memory as it goes.
        for row in (0..self.rows).rev() {
            for emitter in (0..emitters).rev() {
                pairs.push([0, 1].map(|ear| {
                    let first = (2 * row + ear) * ear_size + emitter * emitter_step;
                    values[first..].iter().step_by(sample_step).take(self.samples).copied().collect()
                }));
            }
            if row % 4096 == 0 {
                values.truncate(2 * row * ear_size);
                values.shrink_to_fit();
            }
        }
        pairs.reverse();
        pairs
    }
}

fn interpret(file: &Variables) -> Result<Sofa> {
    if headphones::is_of_headphones(file) {
        return Err(Error::new(
            "it holds measurements of headphones, and not a head",
            "Choose it as the headphone EQ",
        ));
    }
    let kind = file.text("DataType");
    let mut warnings = Vec::new();
    let (shape, rate_hz, responses) = if let Some(data) = file.optional("Data.IR")? {
        let shape = Shape::of(&data, &kind)?;
        (shape, read_rate(file)?, shape.split(data.values()?))
    } else if let Some(real) = file.optional("Data.Real")? {
        let shape = Shape::of(&real, &kind)?;
        let (rate_hz, responses) = spectra::read(file, &real, shape, &mut warnings)?;
        (shape, rate_hz, responses)
    } else if kind.is_empty() {
        return Err(Error::new("this is an HDF5 file, but it has no SOFA data", OTHER_FILE));
    } else {
        let cause = format!("it holds neither responses nor spectra (its data type is {})", excerpt(&kind));
        return Err(Error::new(cause, OTHER_FILE));
    };
    let positions = positions::read(file, shape)?;
    let delays = read_delays(file, shape)?;
    let mut measurements: Vec<Measurement> = (responses.into_iter().zip(positions).zip(delays))
        .map(|((responses, position_m), delays_samples)| Measurement {
            position_m,
            responses,
            delays_samples,
        })
        .collect();
    warnings.extend(positions::mend_sides(file, &mut measurements));

    let set = HrirSet::new(rate_hz, measurements).map_err(|error| Error::new(error, OTHER_FILE))?;
    let first = &set.measurements()[0];
    let seconds = first.responses[0].len() as f32 / rate_hz;
    if seconds > MAX_RESPONSE_SECONDS {
        let cause = format!("its responses last {seconds:.1} s, over the limit of {MAX_RESPONSE_SECONDS} s");
        return Err(Error::new(cause, "Shorten them"));
    }
    if set.measurements().iter().all(|other| other.position_m.angle_between(first.position_m) < 0.01) {
        return Err(Error::new("it holds one direction only, so it cannot place sounds", OTHER_FILE));
    }
    Ok(Sofa {
        set,
        convention: file.text("SOFAConventions"),
        listener: file.text("ListenerShortName"),
        warnings,
    })
}

fn read_rate(file: &Variables) -> Result<f32> {
    let rates = file.required("Data.SamplingRate")?.values()?;
    if rates.iter().any(|rate| rate.to_bits() != rates[0].to_bits()) {
        return Err(Error::new("its measurements have different sample rates", "Resample them to one rate"));
    }
    Ok(rates[0])
}

/// Delays are given once or for each row, and once or for each emitter.
fn read_delays(file: &Variables, shape: Shape) -> Result<Vec<[f32; 2]>> {
    let emitters = shape.emitters.unwrap_or(1);
    let count = shape.rows * emitters;
    let Some(delay) = file.optional("Data.Delay")? else { return Ok(vec![[0.0; 2]; count]) };
    let values = delay.values()?;
    let (rows, columns) = match delay.shape[..] {
        _ if values.iter().all(|&value| value == values[0]) => return Ok(vec![[values[0]; 2]; count]),
        [2] => (1, 1),
        [rows, 2] => (rows, 1),
        [rows, 2, columns] => (rows, columns),
        _ => (0, 0),
    };
    if ![1, shape.rows].contains(&rows) || ![1, emitters].contains(&columns) {
        return Err(delay.wrong_shape("two ears, once or for each measurement"));
    }
    let at =
        |index: usize, ear: usize| values[(index / emitters % rows * 2 + ear) * columns + index % columns];
    Ok((0..count).map(|index| [at(index, 0), at(index, 1)]).collect())
}
