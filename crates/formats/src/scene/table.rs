//! Reads TOML values, and says on which line a wrong one is and what would be right.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use wavepair_dsp::catalog::Choice;
use wavepair_dsp::geometry::Vec3;

use crate::text::{self, excerpt};
use crate::{Error, Result};

/// Proposes the choice that is nearest to a word, or else lists them all.
fn suggest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    match nearest(word, &choices) {
        Some(choice) => format!("Write `{choice}`, if that is what you meant"),
        None => format!("Use one of: {}", choices.join(", ")),
    }
}

/// The choice that a word may be a slip for.
pub fn nearest<'a>(word: &str, choices: &[&'a str]) -> Option<&'a str> {
    let word = excerpt(word).to_lowercase();
    let likeness = |choice: &str| {
        let choice = excerpt(choice).to_lowercase();
        let part = word.len().min(choice.len()) > 2 && (word.contains(&choice) || choice.contains(&word));
        strsim::normalized_damerau_levenshtein(&word, &choice) + if part { 0.3 } else { 0.0 }
    };
    let best = choices.iter().map(|&choice| (likeness(choice), choice)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|&(likeness, _)| likeness >= 0.55).map(|(_, choice)| choice)
}

/// A parsed file.
pub struct Document<'a> {
    root: Spanned<DeValue<'a>>,
    line_ends: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
        let root = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        Ok(Self { root, line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect() })
    }

    pub fn root(&self) -> Value<'_> {
        Value { key: "", value: &self.root, line_ends: &self.line_ends }
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    // The end of the file is reported on the last line that has anything on it.
    let offset = error.span().map_or(0, |span| span.start).min(text.trim_end().len());
    let number = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    if error.message().contains("recurs") {
        let remedy = "Nest lists and tables less than 80 deep";
        return Error::new("lists and tables are nested too deep", remedy).at_line(number);
    }
    let line = text.lines().nth(number - 1).unwrap_or_default();
    let decimal_comma =
        |bytes: &[u8]| bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit();
    let remedy = if line.contains(['“', '”', '‘', '’']) {
        "Use straight quotes"
    } else if line.contains('\\') {
        "Write a path with / or in 'single quotes'"
    } else if line.as_bytes().windows(3).any(decimal_comma) {
        "Write decimals with a point, as in 2.5"
    } else if line.trim_start().starts_with('[') {
        "Start each source, and each of several rooms, with double brackets, as in [[source]]"
    } else {
        "Write key = value, once for each key, with text in quotes and numbers without units"
    };
    let cause = format_args!("`{}` is not valid TOML: {}", excerpt(line.trim()), error.message());
    Error::new(cause, remedy).at_line(number)
}

/// The value of one key.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    line_ends: &'a [usize],
}

impl<'a> Value<'a> {
    /// In the order of the text. Nothing, unless it is a table.
    pub fn entries(self) -> impl Iterator<Item = Self> {
        let entries = self.value.get_ref().as_table().into_iter().flatten();
        entries.map(move |(key, value)| Self { key: key.get_ref(), value, ..self })
    }

    /// One value of a table, whatever else it holds.
    pub fn find(self, key: &str) -> Option<Self> {
        self.entries().find(|entry| entry.is(key))
    }

    /// Keys are matched in any letter case, and with `-` for `_`.
    pub fn is(self, key: &str) -> bool {
        let same = |(a, b): (u8, u8)| a.eq_ignore_ascii_case(&b) || (a, b) == (b'-', b'_');
        self.key.len() == key.len() && self.key.bytes().zip(key.bytes()).all(same)
    }

    pub fn line(self) -> usize {
        1 + self.line_ends.partition_point(|&end| end < self.value.span().start)
    }

    pub fn error(self, cause: impl Display, remedy: impl Display) -> Error {
        Error::new(format_args!("`{}` {cause}", self.key), remedy).at_line(self.line())
    }

    pub fn number<T: Copy + Into<f64>>(self, range: RangeInclusive<T>) -> Result<f64> {
        let (low, high): (f64, f64) = ((*range.start()).into(), (*range.end()).into());
        let remedy = format_args!("Give a number from {} to {}", low as f32, high as f32);
        let number = match self.value.get_ref() {
            DeValue::Integer(integer) => {
                i64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|x| x as f64)
            }
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(word) => text::number(word).ok(),
            _ => None,
        };
        // Compared in single precision, where 0.1 is the 0.1 of the ranges.
        match number {
            Some(number) if (low as f32..=high as f32).contains(&(number as f32)) => Ok(number),
            Some(number) => {
                Err(self.error(format_args!("cannot be {}", excerpt(&number.to_string())), remedy))
            }
            None => Err(self.error("is not a number", remedy)),
        }
    }

    pub fn real(self, range: RangeInclusive<f32>) -> Result<f32> {
        Ok(self.number(range)? as f32)
    }

    pub fn whole(self, range: RangeInclusive<u32>) -> Result<u32> {
        let number = self.number(range)?;
        (number.fract() == 0.0)
            .then_some(number as u32)
            .ok_or_else(|| self.error("has a fraction", "Give a whole number"))
    }

    pub fn text(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.error("is not text", "Put it in quotes"))
    }

    /// The index of one of `names`, in any letter case.
    pub fn choice<'n>(self, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize> {
        let word = self.text()?.trim();
        let found = names.clone().position(|name| name.to_lowercase() == word.to_lowercase());
        found.ok_or_else(|| self.error(format_args!("cannot be \"{}\"", excerpt(word)), suggest(word, names)))
    }

    pub fn chosen<T: Choice>(self) -> Result<T> {
        Ok(T::VALUES[self.choice(T::NAMES.iter().copied())?])
    }

    /// The items of a list. Anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// A list of exactly N items, which `form` shows.
    pub fn list<const N: usize>(self, form: &str) -> Result<[Self; N]> {
        self.items().try_into().map_err(|items: Vec<Self>| {
            let decimals = if items.len() > N { ", with points for decimals" } else { "" };
            self.error(
                format_args!("needs {N} values, and has {}", items.len()),
                format_args!("Write {form}{decimals}"),
            )
        })
    }

    pub fn vector(self, limit: f32) -> Result<Vec3> {
        let [x, y, z] = self.list("[front, left, up]")?.map(|item| item.real(-limit..=limit));
        Ok(Vec3::new(x?, y?, z?))
    }

    /// Refuses all but a table that has no keys but these, and each at most once.
    pub fn table(self, keys: &[&str]) -> Result<Self> {
        if !self.value.get_ref().is_table() {
            let remedy = format_args!("Start a section with [{}], or write {{ key = value }}", self.key);
            return Err(self.error("is not a table", remedy));
        }
        for (index, entry) in self.entries().enumerate() {
            let Some(known) = keys.iter().find(|known| entry.is(known)) else {
                let name = if self.key.is_empty() { "a scene".into() } else { format!("`{}`", self.key) };
                let cause = format_args!("{name} has no key `{}`", excerpt(entry.key));
                return Err(Error::new(cause, suggest(entry.key, keys.iter().copied())).at_line(entry.line()));
            };
            if self.entries().take(index).any(|earlier| earlier.is(known)) {
                return Err(
                    Error::new(format_args!("`{known}` is given twice"), "Remove one").at_line(entry.line())
                );
            }
        }
        Ok(self)
    }

    /// A value that must be there. `example` shows it.
    pub fn need(self, key: &str, example: &str) -> Result<Self> {
        let missing =
            || Error::new(format_args!("`{key}` is missing"), format_args!("Add {key} = {example}"));
        self.find(key).ok_or_else(|| missing().at_line(self.line()))
    }

    /// Replaces `target`, if the key is there.
    pub fn update(self, key: &str, range: RangeInclusive<f32>, target: &mut f32) -> Result<()> {
        if let Some(value) = self.find(key) {
            *target = value.real(range)?;
        }
        Ok(())
    }

    pub fn flag(self, key: &str) -> Result<Option<bool>> {
        let Some(value) = self.find(key) else { return Ok(None) };
        let wrong = || value.error("is not a switch", "Write true or false, with no quotes");
        value.value.get_ref().as_bool().map(Some).ok_or_else(wrong)
    }

    /// The items of a list, of which there may be at most `limit`.
    pub fn items_in(self, key: &str, limit: usize) -> Result<Vec<Self>> {
        let items = self.find(key).map(Value::items).unwrap_or_default();
        match items.get(limit) {
            Some(extra) => Err(extra.error(
                format_args!("has {} entries, over the limit of {limit}", items.len()),
                "Remove some",
            )),
            None => Ok(items),
        }
    }
}
