//! A canvas with text, saved as PNG.

use std::path::Path;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use wavepair_formats::{Draft, Error, Result};

pub type Colour = [u8; 3];

pub const BACKGROUND: Colour = [0x0e, 0x11, 0x16];
pub const TEXT: Colour = [0xea, 0xee, 0xf5];
pub const DIM: Colour = [0x9d, 0xa8, 0xb9];

/// Every character is this wide, and 16 pixels high.
pub const CHARACTER_WIDTH: usize = get_raster_width(FontWeight::Regular, RasterHeight::Size16);

/// A colour from cold (0) to hot (1) that grows steadily lighter.
pub fn heat(position: f32) -> Colour {
    colorous::VIRIDIS.eval_continuous(position.into()).into_array()
}

pub struct Picture {
    width: usize,
    pixels: Vec<Colour>,
}

impl Picture {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![BACKGROUND; width * height] }
    }

    /// Blends a colour into one pixel, if that is on the canvas.
    pub fn paint(&mut self, x: usize, y: usize, colour: Colour, opacity: f32) {
        let Some(pixel) = self.pixels.get_mut(y * self.width + x).filter(|_| x < self.width) else { return };
        for (old, new) in pixel.iter_mut().zip(colour) {
            *old = (f32::from(*old) + (f32::from(new) - f32::from(*old)) * opacity.clamp(0.0, 1.0)).round()
                as u8;
        }
    }

    /// Writes a line from its top left corner. Characters outside Latin-1 become `?`.
    pub fn text(&mut self, x: usize, y: usize, text: &str, colour: Colour) {
        let glyph = |character| get_raster(character, FontWeight::Regular, RasterHeight::Size16);
        for (index, glyph) in
            text.chars().filter_map(|character| glyph(character).or_else(|| glyph('?'))).enumerate()
        {
            for (row, values) in glyph.rows().enumerate() {
                for (column, &value) in values.iter().enumerate() {
                    self.paint(
                        x + index * CHARACTER_WIDTH + column,
                        y + row,
                        colour,
                        f32::from(value) / 255.0,
                    );
                }
            }
        }
    }

    /// The PNG file, which gets its name when it is finished.
    pub fn draft(&self, path: &Path) -> Result<Draft> {
        let mut bytes = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut bytes, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let written =
            encoder.write_header().and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()));
        written.map_err(|error| Error::new(error, "Ask for a smaller picture").in_file(path))?;
        Draft::with_bytes(path, &bytes)
    }
}
