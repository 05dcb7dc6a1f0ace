//! Large tables that instances hold in common.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

/// A cache for a `static`: each value is made once, and lives for as long as an instance uses it.
pub struct Shared<K, V: ?Sized>(Mutex<Vec<(K, Weak<V>)>>);

impl<K: PartialEq, V: ?Sized> Shared<K, V> {
    /// An empty cache.
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// The value for `key`, from `make` if nobody holds one. Other callers wait meanwhile, so that a
    /// project that opens on many threads still makes it once. Not for the audio thread.
    pub fn get_or_make<E>(&self, key: K, make: impl FnOnce() -> Result<Arc<V>, E>) -> Result<Arc<V>, E> {
        let mut entries = self.0.lock();
        entries.retain(|(_, value)| value.strong_count() > 0);
        if let Some(value) = entries.iter().filter(|(k, _)| *k == key).find_map(|(_, v)| v.upgrade()) {
            return Ok(value);
        }
        let value = make()?;
        entries.push((key, Arc::downgrade(&value)));
        Ok(value)
    }
}

impl<K: PartialEq, V: ?Sized> Default for Shared<K, V> {
    fn default() -> Self {
        Self::new()
    }
}
