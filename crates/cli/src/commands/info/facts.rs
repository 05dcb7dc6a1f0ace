//! What is known of a file, once for people and once for scripts.

use serde_json::{Map, Value};

#[derive(Default)]
pub struct Facts {
    pub lines: Vec<String>,
    pub json: Map<String, Value>,
}

impl Facts {
    pub fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.lines.push(format!("{label:<12} {text}"));
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.into(), value.into());
    }

    /// Says what kind of file it is, and what was odd about it.
    pub fn finish(mut self, kind: &str, warnings: &[String]) -> Self {
        warnings.iter().for_each(|warning| self.line("Warning", warning));
        self.set("kind", kind);
        self.set("warnings", warnings);
        self
    }
}

/// A measured value, without the noise in an `f32`'s last digits.
pub fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1000.0).round() / 1000.0 + 0.0
}
