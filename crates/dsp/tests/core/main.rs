mod convolution;
mod harmonics;
mod plumbing;
