//! The panning laws of Jot, Larcher & Pernaux 1999, §1.4.

/// How a direction becomes gains for the nearest loudspeakers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Law {
    /// The velocity vector points at the source (eqs. 17-18).
    #[default]
    Vbap,
    /// The energy vector points at the source (eq. 22).
    Vbip,
    /// Amplitudes are linear in angle (eq. 20).
    Abap,
    /// Energies are linear in angle (eq. 23).
    Abip,
    /// VBAP below the crossover and VBIP above (§2.1.1).
    Hybrid,
    /// The velocity vector also has length 1, at the price of small negative gains (§1.4.1).
    LocalAmbisonic,
}

impl Law {
    /// Every law.
    pub const ALL: &[Self] =
        &[Self::Vbap, Self::Vbip, Self::Abap, Self::Abip, Self::Hybrid, Self::LocalAmbisonic];

    /// Its spelling on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vbap => "vbap",
            Self::Vbip => "vbip",
            Self::Abap => "abap",
            Self::Abip => "abip",
            Self::Hybrid => "hybrid",
            Self::LocalAmbisonic => "local-ambisonic",
        }
    }

    /// The law with this [`name`](Self::name), in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|law| law.name().eq_ignore_ascii_case(name))
    }

    /// The laws below and above the crossover. They differ only for [`Law::Hybrid`].
    pub fn bands(self) -> (Self, Self) {
        if self == Self::Hybrid { (Self::Vbap, Self::Vbip) } else { (self, self) }
    }
}
