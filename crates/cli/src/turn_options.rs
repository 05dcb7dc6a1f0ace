//! Three angles, each of which may move over the file.

use clap::Args;
use wavepair_dsp::catalog::decoder;
use wavepair_offline::Sweep;

use crate::values::FromCatalog;

#[derive(Args, Debug)]
pub struct TurnOptions {
    #[arg(sweep = decoder::YAW)]
    yaw: Sweep,
    #[arg(sweep = decoder::PITCH)]
    pitch: Sweep,
    #[arg(sweep = decoder::ROLL)]
    roll: Sweep,
}

impl TurnOptions {
    pub fn angles(&self) -> [Sweep; 3] {
        [self.yaw, self.pitch, self.roll]
    }
}
