//! A picture whose pixels hold their nearness above their colour, so that the largest value wins: within a rank, and
//! in the reduction across ranks.

use base64::Engine;
use mesh::Point;
use mesh::vector::{middle, minus, plus};
use partition::Comm;

use super::palette::Palette;

const COLOUR_BITS: u32 = 8;
const NEAREST: f64 = ((1 << 22) - 1) as f64;
/// A picture that takes more than this is as good as noise, and is stored at half its resolution.
const MOST_BYTES_PER_PIXEL: f64 = 0.5;
/// What the palette and the chunks' headings take.
const PNG_OVERHEAD: f64 = 2048.0;

pub struct Raster {
    width: usize,
    height: usize,
    /// Pixels per unit of the figure.
    density: f64,
    pixels: Vec<u32>,
}

/// The first pixel whose centre is not before `place`.
fn first_from(place: f64, count: usize) -> usize {
    ((place + 0.5) as u32 as usize).min(count)
}

impl Raster {
    pub fn new(size: [f64; 2], density: f64) -> Self {
        let [width, height] = size.map(|side| ((side * density) as usize).max(1));
        Self { width, height, density, pixels: vec![0; width * height] }
    }

    /// The corners are as [`super::camera::Camera::project`] gives them.
    pub fn triangle(&mut self, corners: [Point; 3], colour: u8) {
        self.fill(corners, colour, |_| true);
    }

    /// In stripes, through which what lies below still shows.
    pub fn hatch(&mut self, corners: [Point; 3], colour: u8) {
        let [stripe, period] = [1.5, 5.0].map(|length| (length * self.density) as usize);
        self.fill(corners, colour, |row| row % period < stripe);
    }

    pub fn line(&mut self, [from, to]: [Point; 2], width: f64, colour: u8) {
        let (across, down) = (to[0] - from[0], to[1] - from[1]);
        let length = (across * across + down * down).sqrt();
        let half = 0.5 * width.max(1.0 / self.density);
        if length < half {
            return self.square(middle(from, to), half, colour);
        }
        let [x, y] = [half * across / length, half * down / length];
        let corner = |end: Point, on: f64, side: f64| [end[0] + on * x - side * y, end[1] + on * y + side * x, end[2]];
        let [first, last] = [corner(from, -1.0, -1.0), corner(to, 1.0, 1.0)];
        self.triangle([first, corner(from, -1.0, 1.0), last], colour);
        self.triangle([first, corner(to, 1.0, -1.0), last], colour);
    }

    fn square(&mut self, [x, y, near]: Point, half: f64, colour: u8) {
        let span = |at: f64, count| {
            first_from(self.density * (at - half), count)..first_from(self.density * (at + half), count)
        };
        let (columns, value) =
            (span(x, self.width), ((near.clamp(0.0, 1.0) * NEAREST) as u32) << COLOUR_BITS | u32::from(colour));
        for row in span(y, self.height) {
            self.pixels[row * self.width..][columns.clone()].iter_mut().for_each(|pixel| *pixel = value.max(*pixel));
        }
    }

    /// An edge is always followed downwards, so the triangles on its two sides leave no gap.
    fn fill(&mut self, corners: [Point; 3], colour: u8, has_row: impl Fn(usize) -> bool) {
        let ([a, b, c], density) = (corners, self.density);
        let span = |k: usize, count| {
            first_from(density * a[k].min(b[k]).min(c[k]), count)..first_from(density * a[k].max(b[k]).max(c[k]), count)
        };
        // On a fine mesh most triangles hold no pixel's centre.
        let rows = span(1, self.height);
        if rows.is_empty() || span(0, self.width).is_empty() {
            return;
        }
        let scaled = |[x, y, near]: Point| [x * density, y * density, near.clamp(0.0, 1.0) * NEAREST];
        let mut corners = [scaled(a), scaled(b), scaled(c)];
        corners.sort_unstable_by(|a, b| a[1].total_cmp(&b[1]));
        let [top, middle, bottom] = corners;
        // Each edge's start, and its change per row.
        let edge = |from: Point, to: Point| (from, minus(to, from).map(|change| change / (to[1] - from[1])));
        let (long, upper, lower) = (edge(top, bottom), edge(top, middle), edge(middle, bottom));
        let crossing = |(from, change): (Point, Point), y: f64| plus(from, y - from[1], change);
        let widest = minus(middle, crossing(long, middle[1]));
        let slope = widest[2] / widest[0];
        let step = (slope as i32) << COLOUR_BITS;
        for row in rows.filter(|&row| has_row(row)) {
            let y = row as f64 + 0.5;
            let ends = [crossing(long, y), crossing(if y <= middle[1] { upper } else { lower }, y)];
            let [left, right] = if widest[0] > 0.0 { ends } else { [ends[1], ends[0]] };
            let (start, end) = (first_from(left[0], self.width), first_from(right[0], self.width));
            if start >= end {
                continue;
            }
            let nearness = (left[2] + slope * (start as f64 + 0.5 - left[0])).min(NEAREST);
            let mut value = ((nearness as i32) << COLOUR_BITS) + i32::from(colour);
            for pixel in &mut self.pixels[row * self.width..][start..end] {
                *pixel = (*pixel as i32).max(value) as u32;
                value = value.wrapping_add(step);
            }
        }
    }

    /// The picture of all ranks, on the root.
    /// # Collective
    pub fn merged(mut self, comm: &Comm) -> Option<Self> {
        comm.max_on_root(&mut self.pixels);
        comm.is_root().then_some(self)
    }

    /// Whether nothing lies in front of a projected point by more than `slack`.
    pub fn shows(&self, [x, y, nearness]: Point, slack: f64) -> bool {
        let [column, row] =
            [(x, self.width), (y, self.height)].map(|(at, count)| ((at * self.density) as usize).min(count - 1));
        f64::from(self.pixels[row * self.width + column] >> COLOUR_BITS) <= (nearness + slack) * NEAREST
    }

    /// Of the colours' numbers.
    pub fn sum(&self) -> f64 {
        self.pixels.iter().map(|&pixel| f64::from(pixel as u8)).sum()
    }

    /// A `data:` address of the picture as PNG.
    pub fn address(&self, palette: &Palette) -> Result<String, png::EncodingError> {
        let mut bytes = self.png(palette, 1)?;
        if bytes.len() as f64 > PNG_OVERHEAD + MOST_BYTES_PER_PIXEL * self.pixels.len() as f64 {
            bytes = self.png(palette, 2)?;
        }
        Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
    }

    fn png(&self, palette: &Palette, stride: usize) -> Result<Vec<u8>, png::EncodingError> {
        let colours: Vec<u8> = if stride == 1 {
            self.pixels.iter().map(|&pixel| pixel as u8).collect()
        } else {
            let rows = self.pixels.chunks(self.width).step_by(stride);
            rows.flat_map(|row| row.iter().step_by(stride).map(|&pixel| pixel as u8)).collect()
        };
        let mut bytes = Vec::new();
        let [width, height] = [self.width, self.height].map(|side| side.div_ceil(stride) as u32);
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.bytes());
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&colours)?;
        writer.finish()?;
        Ok(bytes)
    }
}
