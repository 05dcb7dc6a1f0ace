//! What Wavepair's plugins need from a VST3 or CLAP host.
