mod binaural;
mod contract;
mod coupling;
mod divergence;
mod motion;
mod reverb;
mod sources;
mod support;
