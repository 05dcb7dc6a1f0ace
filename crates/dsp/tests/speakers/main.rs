//! Layouts, laws and decoders, against the papers' closed forms.

mod awkward;
mod beds;
mod chain;
mod decoders;
mod ears;
mod feeds;
mod laws;
mod two_channel;

use wavepair_dsp::Target;
use wavepair_dsp::geometry::Vec3;
use wavepair_dsp::panning::{Renderer, Setup, Source};
use wavepair_dsp::speakers::{Design, Law, Layout, Method, Panning, Settings, Speaker, Weights};
use wavepair_testkit::{Signals, impulse, render};

const RATE_HZ: f32 = 48_000.0;

fn named(name: &str) -> Layout {
    Layout::named(name).unwrap()
}

/// Azimuths and elevations, on consecutive channels.
fn layout_of(angles: &[(f32, f32)]) -> Layout {
    let speakers = angles
        .iter()
        .enumerate()
        .map(|(channel, &(azimuth, elevation))| Speaker::new(channel, azimuth, elevation));
    Layout::new("test", speakers.collect()).unwrap()
}

fn ring(count: usize, elevation_deg: f32) -> Vec<(f32, f32)> {
    (0..count).map(|index| (index as f32 * 360.0 / count as f32, elevation_deg)).collect()
}

fn settings(method: Method, weights: Weights) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.weights) = (method, weights);
    settings
}

fn design(layout: &Layout, order: usize, method: Method, weights: Weights) -> Design {
    Design::new(layout, order, &settings(method, weights))
}

fn pan(panning: &Panning, law: Law, position: Vec3) -> Vec<f32> {
    let mut gains = vec![f32::NAN; panning.channels()];
    panning.gains(law, position, &mut gains);
    gains
}

/// An impulse from the horizon at 1 m, in binaural B-format.
fn binaural_b_impulse(azimuth_deg: f32) -> Signals {
    let mut renderer = Renderer::new(&Setup::new(Target::BinauralB, RATE_HZ));
    renderer.set_source(0, &Source::at(azimuth_deg, 0.0, 1.0));
    render(&mut renderer, &[impulse(0, 3000)], 512)
}

fn power(gains: &[f32]) -> f32 {
    gains.iter().map(|gain| gain * gain).sum()
}

#[track_caller]
fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}
