//! The panning laws of Jot, Larcher & Pernaux 1999, §1.4.

use crate::catalog::choice;

choice! {
    /// How a direction becomes gains for the nearest loudspeakers.
    pub enum Law {
        /// The velocity vector points at the source (eqs. 17-18).
        Vbap = "vbap" "VBAP",
        /// The energy vector points at the source (eq. 22).
        Vbip = "vbip" "VBIP",
        /// Amplitudes are linear in angle (eq. 20).
        Abap = "abap" "ABAP",
        /// Energies are linear in angle (eq. 23).
        Abip = "abip" "ABIP",
        /// VBAP below the crossover and VBIP above (§2.1.1).
        Hybrid = "hybrid" "Hybrid",
        /// The velocity vector also has length 1, at the price of small negative gains (§1.4.1).
        LocalAmbisonic = "local-ambisonic" "Local Ambisonic",
    }
}

impl Law {
    /// The laws below and above the crossover. They differ only for [`Law::Hybrid`].
    pub fn bands(self) -> (Self, Self) {
        if self == Self::Hybrid { (Self::Vbap, Self::Vbip) } else { (self, self) }
    }
}
