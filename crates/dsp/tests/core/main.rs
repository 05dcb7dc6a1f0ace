mod convolution;
mod harmonics;
mod hrtf;
mod plumbing;
