//! What an instance's stored fields have to report, and the way to the host's UI thread.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use parking_lot::{Mutex, RwLock};
use wavepair_formats::Error;

thread_local! {
    /// Parameters are made through `Default`, so this is the only way to hand them anything.
    static BEING_MADE: RefCell<Option<Arc<Notices>>> = const { RefCell::new(None) };
}

type Callback = Box<dyn Fn() + Send + Sync>;

/// One instance's.
#[derive(Default)]
pub(crate) struct Notices {
    changed: AtomicBool,
    /// Why a stored file could not be had.
    lost_file: Mutex<Option<Error>>,
    /// Asks for a call on the UI thread. `None` with no host, and once the host has let go.
    waker: RwLock<Option<Callback>>,
    /// Takes that call, where it comes through the framework's event loop.
    receiver: RwLock<Option<Callback>>,
}

impl Notices {
    /// For a stored field's constructor: those of the instance that the field is part of.
    pub fn of_new_instance() -> Arc<Self> {
        BEING_MADE.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Runs `make`, whose stored fields then report here.
    pub fn adopt<T>(self: &Arc<Self>, make: impl FnOnce() -> T) -> T {
        let outer = BEING_MADE.replace(Some(self.clone()));
        let made = make();
        BEING_MADE.set(outer);
        made
    }

    /// See [`Status::mark_changed`](crate::Status::mark_changed).
    pub fn mark_changed(&self) {
        if !self.changed.swap(true, AcqRel) {
            self.wake();
        }
    }

    pub fn is_changed(&self) -> bool {
        self.changed.load(Acquire)
    }

    pub fn take_change(&self) -> bool {
        self.changed.swap(false, AcqRel)
    }

    pub fn set_waker(&self, waker: Option<Callback>) {
        *self.waker.write() = waker;
    }

    pub fn take_waker(&self) -> Option<Callback> {
        self.waker.write().take()
    }

    pub fn set_receiver(&self, receiver: Option<Callback>) {
        *self.receiver.write() = receiver;
    }

    pub fn wake(&self) {
        call(&self.waker);
    }

    pub fn receive(&self) {
        call(&self.receiver);
    }

    pub fn report_lost_file(&self, error: &Error) {
        *self.lost_file.lock() = Some(error.clone());
    }

    pub fn take_lost_file(&self) -> Option<Error> {
        self.lost_file.lock().take()
    }
}

/// Never waits: a callback is written only as an instance begins and ends.
fn call(callback: &RwLock<Option<Callback>>) {
    if let Some(callback) = callback.try_read().as_deref().and_then(Option::as_ref) {
        callback();
    }
}
