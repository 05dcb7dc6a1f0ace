//! Draws the four maps of a decoder or law on one page.

use wavepair_dsp::geometry::{azimuth_elevation_deg, direction};
use wavepair_dsp::speakers::{Layout, Map, Measure};

use crate::picture::{BACKGROUND, CHARACTER_WIDTH, DIM, Picture, TEXT, heat};

const WIDTH: usize = 480;
const HEIGHT: usize = WIDTH / 2;
const PIXELS_PER_DEGREE: f32 = WIDTH as f32 / 360.0;

/// The room that each map takes with its caption, axes and colour scale.
const CELL: (usize, usize) = (WIDTH + 110, HEIGHT + 64);

pub fn draw(title: &str, layout: &Layout, map: &Map) -> Picture {
    let mut picture = Picture::new(2 * CELL.0 + 10, Measure::ALL.len().div_ceil(2) * CELL.1 + 40);
    picture.text(46, 12, title, TEXT);
    for (index, &measure) in Measure::ALL.iter().enumerate() {
        let corner = (46 + index % 2 * CELL.0, 64 + index / 2 * CELL.1);
        draw_map(&mut picture, corner, map, measure);
        draw_scales(&mut picture, corner, measure);
        for speaker in layout.mains() {
            let (azimuth_deg, elevation_deg) = azimuth_elevation_deg(speaker.direction());
            let x = corner.0 as f32 + (180.0 - azimuth_deg) * PIXELS_PER_DEGREE;
            draw_dot(&mut picture, x, corner.1 as f32 + (90.0 - elevation_deg) * PIXELS_PER_DEGREE);
        }
    }
    picture
}

/// As the listener sees it: the front is in the middle, and left is on the left.
fn draw_map(picture: &mut Picture, (left, top): (usize, usize), map: &Map, measure: Measure) {
    let (low, high) = measure.range().into_inner();
    let degrees = |pixel: usize| (pixel as f32 + 0.5) / PIXELS_PER_DEGREE;
    for y in 0..HEIGHT {
        for x in 0..WIDTH {
            let value = map.value(measure, direction(180.0 - degrees(x), 90.0 - degrees(y)));
            picture.paint(left + x, top + y, heat((value - low) / (high - low)), 1.0);
            if x % (WIDTH / 8) == 0 || y % (HEIGHT / 4) == 0 {
                picture.paint(left + x, top + y, BACKGROUND, 0.2);
            }
        }
    }
}

fn draw_scales(picture: &mut Picture, (left, top): (usize, usize), measure: Measure) {
    picture.text(left, top - 22, measure.title(), TEXT);
    for step in 0..=4 {
        let azimuth = format!("{}°", 180 - 90 * step as i32);
        let half_width = azimuth.chars().count() * CHARACTER_WIDTH / 2;
        picture.text(left + step * WIDTH / 4 - half_width, top + HEIGHT + 6, &azimuth, DIM);
        picture.text(left - 36, top + step * HEIGHT / 4 - 8, &format!("{:>3}°", 90 - 45 * step as i32), DIM);
    }
    for y in 0..HEIGHT {
        let colour = heat(1.0 - y as f32 / HEIGHT as f32);
        (8..18).for_each(|x| picture.paint(left + WIDTH + x, top + y, colour, 1.0));
    }
    let (low, high) = measure.range().into_inner();
    for step in 0..=2 {
        let value = ((high + (low - high) * step as f32 / 2.0) * 100.0).round() / 100.0;
        picture.text(left + WIDTH + 22, top + step * (HEIGHT - 14) / 2, &value.to_string(), DIM);
    }
}

fn draw_dot(picture: &mut Picture, x: f32, y: f32) {
    for row in y as usize - 6..=y as usize + 6 {
        for column in x as usize - 6..=x as usize + 6 {
            let radius = (column as f32 + 0.5 - x).hypot(row as f32 + 0.5 - y);
            picture.paint(column, row, BACKGROUND, 5.5 - radius);
            picture.paint(column, row, TEXT, 4.0 - radius);
        }
    }
}
