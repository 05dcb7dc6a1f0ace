//! The CLAP plugin: the framework's, behind a shim that owns the ports.
//!
//! SAFETY, for each `extern` function in this folder: the host passes the pointers that the CLAP
//! headers describe, on the threads that they name.
#![allow(unsafe_code)]

mod factory;
mod layout;
mod ports;
mod shim;

pub use factory::{Factory, entry};
