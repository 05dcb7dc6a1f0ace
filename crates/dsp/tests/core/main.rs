mod catalog;
mod convolution;
mod harmonics;
mod hrtf;
mod layers;
mod plumbing;
