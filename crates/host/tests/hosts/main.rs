//! The framework and the plugins, as hosts meet them. `.ci/hosts` adds the hosts that are programs.
#![allow(unsafe_code)]

#[path = "../../examples/gain.rs"]
mod example;

mod allocations;
mod clap_host;
mod clap_ports;
mod designs;
mod endurance;
mod files;
mod nulls;
mod products;
mod projects;
mod sender;
mod tracked_plugins;
mod tracking;
mod vst3;
