//! The theme and widgets of Wavepair's editors.
