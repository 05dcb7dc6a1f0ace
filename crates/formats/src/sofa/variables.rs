//! The numbers and text in an HDF5 file, with sizes checked before anything is allocated.

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};

use crate::{Error, Result, text};

pub(super) const OTHER_FILE: &str =
    "Choose a SOFA file of a head, such as one of the convention SimpleFreeFieldHRIR";

/// Room for 40,000 directions of 800 taps.
const MAX_VALUES: usize = 64_000_000;

/// About this many values are converted at once.
const SLAB_VALUES: usize = 1 << 20;

pub(super) struct Variables {
    root: Group,
    attributes: Vec<Attribute>,
}

pub(super) struct Variable {
    name: &'static str,
    dataset: Dataset,
    /// No size is 0.
    pub shape: Vec<usize>,
}

fn explain(error: Hdf5Error) -> Error {
    match error {
        Hdf5Error::Io(error) => error.into(),
        Hdf5Error::ResourceLimit(what) => {
            Error::new(format!("it is over a limit: {what}"), "Use a smaller set")
        }
        other => Error::damaged(format_args!("HDF5: {other}")),
    }
}

/// Text is optional and may be in any encoding, so this cannot fail.
fn text(attributes: &[Attribute], name: &str) -> String {
    let Some(attribute) = attributes.iter().find(|attribute| attribute.name == name) else {
        return String::new();
    };
    let text = attribute.read_string().unwrap_or_else(|_| text::of_field(&attribute.raw_data));
    text.chars().filter(|c| !c.is_control()).take(200).collect::<String>().trim().to_owned()
}

impl Variables {
    /// Every chunk is read once, so none is cached. Links to other files are not followed.
    pub fn options() -> OpenOptions {
        let max_bytes = MAX_VALUES * size_of::<f64>();
        OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(max_bytes)
            .with_max_read_bytes(max_bytes)
    }

    pub fn new(file: Result<Hdf5File, Hdf5Error>, length: u64) -> Result<Self> {
        let file = file.map_err(explain)?;
        let whole = file.superblock().eof_address;
        if whole > length {
            let cause = format!("the file is truncated: it has {length} of its {whole} bytes");
            return Err(Error::new(cause, "Copy or download it again"));
        }
        let root = file.root_group().map_err(explain)?;
        Ok(Self { attributes: root.attributes().unwrap_or_default(), root })
    }

    /// A global attribute, or nothing.
    pub fn text(&self, name: &str) -> String {
        text(&self.attributes, name)
    }

    /// A variable, unless it is absent or empty.
    pub fn optional(&self, name: &'static str) -> Result<Option<Variable>> {
        let dataset = match self.root.dataset(name) {
            Err(Hdf5Error::DatasetNotFound(_)) => return Ok(None),
            found => found.map_err(explain)?,
        };
        let count: f64 = dataset.shape().iter().map(|&size| size as f64).product();
        if count > MAX_VALUES as f64 {
            let cause = format!("its {name} has {count} values, over the limit of {MAX_VALUES}");
            return Err(Error::new(cause, "Shorten the responses, or thin out the directions"));
        }
        let shape = dataset.shape().iter().map(|&size| size as usize).collect();
        Ok((count > 0.0).then_some(Variable { name, dataset, shape }))
    }

    pub fn required(&self, name: &'static str) -> Result<Variable> {
        self.optional(name)?.ok_or_else(|| Error::new(format!("it has no {name}"), OTHER_FILE))
    }
}

impl Variable {
    /// An attribute in lower case, or nothing.
    pub fn text(&self, name: &str) -> String {
        text(&self.dataset.attributes(), name).to_ascii_lowercase()
    }

    pub fn wrong_shape(&self, expected: &str) -> Error {
        Error::new(
            format!("its {} has the shape {:?}, not that of {expected}", self.name, self.shape),
            OTHER_FILE,
        )
    }

    /// All values, with the last axis running fastest.
    pub fn values(&self) -> Result<Vec<f32>> {
        match self.dataset.dtype() {
            Datatype::FloatingPoint { size: 8, .. } => self.convert(|value: f64| value as f32),
            Datatype::FloatingPoint { size: 4, .. } => self.convert(|value: f32| value),
            Datatype::FixedPoint { size: 8, signed: true, .. } => self.convert(|value: i64| value as f32),
            Datatype::FixedPoint { size: 4, signed: true, .. } => self.convert(|value: i32| value as f32),
            Datatype::FixedPoint { size: 4, signed: false, .. } => self.convert(|value: u32| value as f32),
            _ => Err(Error::new(
                format!("its {} is not made of floats or integers of 32 or 64 bits", self.name),
                OTHER_FILE,
            )),
        }
    }

    /// Reads whole chunks, a slab of rows at a time, so that no second copy of a large set is held.
    fn convert<T: H5Type + Copy>(&self, to_f32: fn(T) -> f32) -> Result<Vec<f32>> {
        let count: usize = self.shape.iter().product();
        if count <= SLAB_VALUES {
            return Ok(self
                .dataset
                .read_array::<T>()
                .map_err(explain)?
                .iter()
                .copied()
                .map(to_f32)
                .collect());
        }
        let rows = self.shape[0];
        let chunk_rows = self.dataset.chunks().and_then(|chunk| chunk.first().copied()).unwrap_or(1).max(1);
        let slab_rows = (SLAB_VALUES / (count / rows)).max(1).next_multiple_of(chunk_rows as usize);
        let mut values = Vec::with_capacity(count);
        for start in (0..rows).step_by(slab_rows) {
            let mut slab = SliceInfo::all(self.shape.len());
            let end = (start + slab_rows).min(rows) as u64;
            slab.selections[0] = SliceInfoElem::Slice { start: start as u64, end, step: 1 };
            values.extend(self.dataset.read_slice::<T>(&slab).map_err(explain)?.iter().copied().map(to_f32));
        }
        Ok(values)
    }
}
