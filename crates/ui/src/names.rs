//! Formats as they are spelt in a sentence.

use wavepair_dsp::harmonics::Convention;

/// "AmbiX", "N3D" or "FuMa".
pub fn convention_name(convention: Convention) -> &'static str {
    match convention {
        Convention::AmbiX => "AmbiX",
        Convention::N3d => "N3D",
        Convention::FuMa => "FuMa",
    }
}

/// Such as "AmbiX of order 3".
pub fn describe_ambisonics(convention: Convention, order: usize) -> String {
    format!("{} of order {order}", convention_name(convention))
}
