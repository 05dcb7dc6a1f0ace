//! Lets instances share tables that are slow to make, for as long as any of them holds one.

use std::sync::{Arc, Mutex, PoisonError, Weak};

pub(crate) struct Shelf<T>(Mutex<Vec<Weak<T>>>);

impl<T> Shelf<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// The table that `fits`, or else a new one. Others wait while it is made, so it is made once.
    pub fn find_or_make(&self, fits: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> Arc<T> {
        let mut made = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        made.retain(|table| table.strong_count() > 0);
        made.iter().filter_map(Weak::upgrade).find(|table| fits(table)).unwrap_or_else(|| {
            let table = Arc::new(make());
            made.push(Arc::downgrade(&table));
            table
        })
    }
}
