//! Signals, measures and the processor contract suite for Wavepair's tests.
