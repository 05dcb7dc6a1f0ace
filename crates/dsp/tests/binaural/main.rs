mod behaviour;
mod linear;
mod parametric;
mod scenes;
mod upmix;
