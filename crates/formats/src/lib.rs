//! Audio, SOFA, layout, EQ and scene files for Wavepair.
