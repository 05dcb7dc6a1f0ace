//! Gerzon's localisation measures, for drawing and comparing (Jot et al. 1999, §1.2).

use std::ops::RangeInclusive;

use glam::Vec3;

use super::{Band, Design, Law, Layout, Panning};
use crate::geometry::{horizon, symmetric_grid};

/// Something that a map can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Measure {
    /// The total energy above the crossover, in dB.
    #[default]
    Energy,
    /// The length of the velocity vector below the crossover.
    Velocity,
    /// The length of the energy vector above the crossover.
    Sharpness,
    /// The angle between the energy vector and the source, in degrees.
    Error,
}

impl Measure {
    /// Every measure.
    pub const ALL: &[Self] = &[Self::Energy, Self::Velocity, Self::Sharpness, Self::Error];

    /// A caption, with the unit.
    pub fn title(self) -> &'static str {
        match self {
            Self::Energy => "Energy (dB)",
            Self::Velocity => "Velocity vector rV",
            Self::Sharpness => "Energy vector rE",
            Self::Error => "Angular error (°)",
        }
    }

    /// The span of a colour scale that suits it, the same for every decoder so that maps compare.
    pub fn range(self) -> RangeInclusive<f32> {
        match self {
            Self::Energy => -6.0..=3.0,
            Self::Velocity => 0.4..=1.2,
            Self::Sharpness => 0.4..=1.0,
            Self::Error => 0.0..=30.0,
        }
    }
}

/// What a central listener gets from one set of gains.
#[derive(Clone, Copy, Debug)]
pub struct Localisation {
    /// The sum of the gains.
    pub pressure: f32,
    /// The sum of their squares.
    pub energy: f32,
    /// Eq. 1.
    pub velocity_vector: Vec3,
    /// Eq. 4.
    pub energy_vector: Vec3,
}

/// A decoder or law in three figures, over the directions that its layout covers.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// From the quietest direction to the loudest.
    pub energy_spread_db: f32,
    /// The mean angle between the energy vector and the source.
    pub mean_error_deg: f32,
    /// The mean length of the energy vector.
    pub mean_sharpness: f32,
}

/// Predicts what a decoder or a panning law does in any direction.
#[derive(Clone, Debug)]
pub struct Map {
    speakers: Vec<Vec3>,
    flat: bool,
    panning: Panning,
    subject: Subject,
}

#[derive(Clone, Debug)]
enum Subject {
    Decoder(Design),
    Law(Law),
}

impl Map {
    /// The map of a decoder.
    pub fn of_decoder(design: &Design) -> Self {
        Self::new(design.layout(), Subject::Decoder(design.clone()))
    }

    /// The map of a panning law.
    pub fn of_law(layout: &Layout, law: Law) -> Self {
        Self::new(layout, Subject::Law(law))
    }

    fn new(layout: &Layout, subject: Subject) -> Self {
        let speakers = layout.mains().map(|speaker| speaker.direction()).collect();
        Self { speakers, flat: layout.is_flat(), panning: Panning::new(layout), subject }
    }

    /// The vectors for a source in the unit `direction`.
    pub fn localisation(&self, band: Band, direction: Vec3) -> Localisation {
        match &self.subject {
            Subject::Decoder(design) => self.localise(design.gains(band, direction)),
            Subject::Law(law) => {
                let law = if band == Band::Low { law.bands().0 } else { law.bands().1 };
                self.localise(self.panning.point_gains(law, direction).into_iter())
            }
        }
    }

    /// One measure for a source in the unit `direction`. On a flat layout, the error is that of azimuth.
    pub fn value(&self, measure: Measure, direction: Vec3) -> f32 {
        let found =
            self.localisation(if measure == Measure::Velocity { Band::Low } else { Band::High }, direction);
        let level = |vector: Vec3| if self.flat { vector.with_z(0.0) } else { vector };
        match measure {
            Measure::Energy => 10.0 * found.energy.max(1e-12).log10(),
            Measure::Velocity => found.velocity_vector.length(),
            Measure::Sharpness => found.energy_vector.length(),
            Measure::Error => {
                let (heard, meant) = (level(found.energy_vector), level(direction));
                heard.cross(meant).length().atan2(heard.dot(meant)).to_degrees()
            }
        }
    }

    /// Sums the map up. `None` if the loudspeakers span no area, or on a flat layout no arc.
    pub fn score(&self) -> Option<Score> {
        let mut grid = if self.flat { horizon(360) } else { symmetric_grid(45) };
        grid.retain(|&(direction, _)| self.panning.coverage(direction) > if self.flat { 0.8 } else { 0.999 });
        let area: f32 = grid.iter().map(|point| point.1).sum();
        let mean =
            |measure| grid.iter().map(|&(d, weight)| self.value(measure, d) * weight).sum::<f32>() / area;
        let levels: Vec<f32> = grid.iter().map(|point| self.value(Measure::Energy, point.0)).collect();
        Some(Score {
            energy_spread_db: levels.iter().copied().reduce(f32::max)?
                - levels.iter().copied().reduce(f32::min)?,
            mean_error_deg: mean(Measure::Error),
            mean_sharpness: mean(Measure::Sharpness),
        })
    }

    fn localise(&self, gains: impl Iterator<Item = f32>) -> Localisation {
        let (mut pressure, mut energy, mut velocity, mut intensity) = (0.0, 0.0, Vec3::ZERO, Vec3::ZERO);
        for (speaker, gain) in self.speakers.iter().zip(gains) {
            pressure += gain;
            energy += gain * gain;
            velocity += speaker * gain;
            intensity += speaker * gain * gain;
        }
        let over = |vector: Vec3, total: f32| if total.abs() > 1e-12 { vector / total } else { Vec3::ZERO };
        Localisation {
            pressure,
            energy,
            velocity_vector: over(velocity, pressure),
            energy_vector: over(intensity, energy),
        }
    }
}
