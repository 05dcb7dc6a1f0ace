//! A picture of azimuth and elevation over time. Its memory does not grow with the sound's length.

use wavepair_dsp::geometry::{Vec3, azimuth_elevation_deg};
use wavepair_dsp::parametric::Scene;

use crate::picture::{CHARACTER_WIDTH, Colour, DIM, Picture, TEXT, heat};

const WIDTH: usize = 1100;
const LEFT: usize = 110;
const TOP: usize = 64;
const GAP: usize = 40;

/// Each panel's name and height. A pixel is a degree, from the top.
const PANELS: [(&str, usize); 2] = [("azimuth", 360), ("elevation", 180)];

const RANGE_DB: f32 = 40.0;
const TRACK: Colour = [0xff, 0x6b, 0x6b];

/// The power in one pixel: of all waves, and of tracked sources.
type Cell = [f32; 2];

pub struct DirectionPlot {
    seconds: f64,
    hop_seconds: f64,
    /// Indexed [panel][row * WIDTH + column].
    cells: [Vec<Cell>; 2],
}

impl DirectionPlot {
    pub fn new(seconds: f64, hop_seconds: f64) -> Self {
        Self {
            seconds: seconds.max(hop_seconds),
            hop_seconds,
            cells: PANELS.map(|(_, height)| vec![[0.0; 2]; height * WIDTH]),
        }
    }

    pub fn add(&mut self, seconds: f64, scene: &Scene) {
        let column = |offset: f64| {
            (((seconds + offset * self.hop_seconds) / self.seconds * WIDTH as f64) as usize).min(WIDTH - 1)
        };
        let columns = column(-0.5)..column(0.5).max(column(-0.5) + 1);
        let mut mark = |direction: Vec3, layer: usize, power: f32, reach: isize| {
            let angles_deg = <[f32; 2]>::from(azimuth_elevation_deg(direction));
            for ((cells, (_, height)), angle_deg) in self.cells.iter_mut().zip(PANELS).zip(angles_deg) {
                for offset in -reach..=reach {
                    let row = ((height as f32 / 2.0 - angle_deg) as isize + offset)
                        .clamp(0, height as isize - 1) as usize;
                    cells[row * WIDTH..][columns.clone()]
                        .iter_mut()
                        .for_each(|cell| cell[layer] += power / (1 + offset * offset) as f32);
                }
            }
        };
        scene.waves().iter().for_each(|wave| mark(wave.direction, 0, wave.power, 3));
        scene.sources().iter().for_each(|source| mark(source.direction, 1, source.power, 0));
    }

    pub fn draw(&self, title: &str) -> Picture {
        let bottom = TOP + PANELS[0].1 + GAP + PANELS[1].1;
        let mut picture = Picture::new(LEFT + WIDTH + 40, bottom + 40);
        picture.text(
            LEFT,
            12,
            &format!("{title}: plane waves over the top {RANGE_DB} dB, and tracked sources in red"),
            TEXT,
        );
        let loudest = self.cells[0].iter().fold(1e-20f32, |loudest, cell| loudest.max(cell[0]));
        let height_of = |power: f32| (1.0 + 10.0 * (power / loudest).log10() / RANGE_DB).clamp(0.0, 1.0);
        let mut top = TOP;
        for (cells, (name, height)) in self.cells.iter().zip(PANELS) {
            picture.text(LEFT, top - 22, name, DIM);
            for (index, &[waves, sources]) in cells.iter().enumerate() {
                let (x, y) = (LEFT + index % WIDTH, top + index / WIDTH);
                picture.paint(x, y, DIM, if (index / WIDTH).is_multiple_of(90) { 0.3 } else { 0.06 });
                picture.paint(x, y, heat(height_of(waves)), 3.0 * height_of(waves));
                picture.paint(x, y, TRACK, 2.0 * height_of(sources));
            }
            let labels: &[&str] = if height == 360 {
                &["back 180°", "left 90°", "front 0°", "right -90°", "back -180°"]
            } else {
                &["up 90°", "0°", "down -90°"]
            };
            for (index, label) in labels.iter().enumerate() {
                picture.text(
                    LEFT - 8 - label.chars().count() * CHARACTER_WIDTH,
                    top + 90 * index - 8,
                    label,
                    DIM,
                );
            }
            top += height + GAP;
        }
        // Ticks at 1, 2 or 5 times a power of ten, at most twelve of them.
        let decade = 10f64.powf((self.seconds / 12.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| self.seconds / step <= 12.0)
            .unwrap_or(10.0 * decade);
        for tick in 0..=(self.seconds / step) as usize {
            let x = LEFT + (tick as f64 * step / self.seconds * WIDTH as f64) as usize;
            let label = format!("{:.*} s", (-step.log10().floor()).max(0.0) as usize, tick as f64 * step);
            (0..6).for_each(|down| picture.paint(x, bottom + down, DIM, 1.0));
            picture.text(x - label.len() * CHARACTER_WIDTH / 2, bottom + 10, &label, DIM);
        }
        picture
    }
}
