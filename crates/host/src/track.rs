//! The track that a plugin is on.

/// Where the host has put the plugin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HostTrack {
    /// The session's rate.
    pub sample_rate_hz: f32,
    /// Channels on the input bus, 1 to 64.
    pub inputs: usize,
    /// Channels on the output bus, 1 to 64.
    pub outputs: usize,
}

impl HostTrack {
    /// How many channels a processor is given: the inputs, then silence for any further outputs.
    pub fn width(self) -> usize {
        self.inputs.max(self.outputs)
    }
}
