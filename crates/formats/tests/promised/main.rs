//! Frozen copies of the programs that released docs show, each with a check added. They are never changed
//! to suit the library. A release adds copies of its own.

mod doc_examples;
mod game;
mod head_tracking;
