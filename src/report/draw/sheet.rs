//! A figure as the root lays it out: panels from top to bottom, with their axes, then the key.

use job::AXIS_NAMES;
use maud::{Markup, html};
use mesh::vector::AXES;
use output::Axis;

use super::camera::Camera;
use super::palette::{Hue, LEVELS, Palette};
use super::raster::Raster;
use super::symbols;
use super::symbols::{Place, tenth};

const WIDTH: f64 = 700.0;
const TOP: f64 = 4.0;
/// Below this, another row with the key might not fit on A4.
const FULL: f64 = 500.0;
const LINE: f64 = 17.0;
/// About the width of a letter.
const LETTER: f64 = 6.2;
const LONGEST_KEY: usize = 48;

/// A merged picture with the symbols on it.
pub struct Panel {
    pub camera: Camera,
    pub raster: Raster,
    pub symbols: Markup,
}

pub struct Sheet {
    pub palette: Palette,
    parts: Vec<Markup>,
    height: f64,
    /// The earlier parts, with their heights. A printer can break a page only between these.
    leaves: Vec<(Vec<Markup>, f64)>,
}

impl Sheet {
    pub fn new(palette: Palette) -> Self {
        Self { palette, parts: Vec::new(), height: TOP, leaves: Vec::new() }
    }

    /// One over each panel of the next row.
    pub fn headings(&mut self, titles: &[&str]) {
        if self.height > FULL {
            self.turn_leaf();
        }
        for (index, words) in titles.iter().enumerate() {
            let across = (index as f64 + 0.5) * WIDTH / titles.len() as f64;
            self.parts.push(symbols::label([across, self.height + 8.0], "#222", words));
        }
        self.height += LINE + 5.0;
    }

    /// Side by side, with `margin` around each for its symbols.
    pub fn row(&mut self, panels: Vec<Panel>, margin: f64) {
        let (slot, tallest) =
            (WIDTH / panels.len() as f64, panels.iter().fold(0.0, |most, panel| panel.camera.size[1].max(most)));
        for (index, Panel { camera, raster, symbols }) in panels.into_iter().enumerate() {
            let [width, height] = camera.size;
            // The numbers of the upright axis need room on the left.
            let left = (index as f64 + 0.5) * slot - 0.5 * width + if camera.axes.is_some() { 22.0 } else { 0.0 };
            self.parts.push(html! {
                g transform={ "translate(" (left.round()) " " (self.height + margin) ")" } {
                    @match raster.address(&self.palette) {
                        Ok(address) => image width=(width) height=(height) preserveAspectRatio="none" href=(address) {},
                        Err(error) => text { "The picture could not be stored: " (error) },
                    }
                    (camera.axes.map_or_else(|| triad(&camera, [16.0 - 0.5 * (slot - width) + 14.0, tallest + margin + 2.0]), |axes| rulers(&camera, axes, margin)))
                    (symbols)
                }
            });
        }
        self.height += tallest + 2.0 * margin + 34.0;
    }

    /// A bar of the palette's levels, with words at shares of its length.
    pub fn scale(&mut self, title: &str, ticks: &[(f64, String)]) {
        let (left, step, top) = (310.0, 15.0, self.height);
        self.parts.push(html! {
            text x=(left - 14.0) y=(top + 10.0) text-anchor="end" { (title) }
            @for level in 0..LEVELS {
                rect x=(left + step * level as f64) y=(top) width=(step + 0.5) height="12" fill=(self.palette.css(Hue::level(level))) {}
            }
            @for (share, words) in ticks {
                @let x = left + share * step * LEVELS as f64;
                path d={ "M" (tenth(x)) " " (top + 12.0) "v4" } stroke="#444" {}
                (symbols::label([x, top + 23.0], "#222", words))
            }
        });
        self.height += 2.0 * LINE + 2.0;
    }

    /// Symbols, each drawn about the origin, with their meanings, in centred lines.
    pub fn key(&mut self, entries: Vec<(Markup, String)>) {
        let mut lines: Vec<(f64, Vec<Markup>)> = Vec::new();
        for (symbol, words) in entries {
            let is_cut = words.chars().count() > LONGEST_KEY;
            let words: String = words.chars().take(LONGEST_KEY).chain(is_cut.then_some('…')).collect();
            let width = 42.0 + LETTER * words.chars().count() as f64;
            if lines.last().is_none_or(|line| line.0 + width > WIDTH) {
                lines.push(Default::default());
            }
            let Some((used, parts)) = lines.last_mut() else { continue };
            parts.push(html! { g transform={ "translate(" (tenth(*used + 18.0)) " 0)" } { (symbol) text x="15" y="4" { (words) } } });
            *used += width;
        }
        for (used, parts) in lines {
            let shift = format!("translate({} {})", tenth(0.5 * (WIDTH - used)), self.height + 8.0);
            self.parts.push(html! { g transform=(shift) { @for part in parts { (part) } } });
            self.height += LINE + 1.0;
        }
    }

    pub fn swatch(&self, hue: Hue) -> Markup {
        html! { rect x="-9" y="-6" width="18" height="12" fill=(self.palette.css(hue)) stroke="#777" stroke-width="0.5" {} }
    }

    pub fn stroke(&self, (hue, width): (Hue, f64)) -> Markup {
        html! { path d="M-10 0h20" stroke=(self.palette.css(hue)) stroke-width=(width) {} }
    }

    fn turn_leaf(&mut self) {
        self.leaves.push((std::mem::take(&mut self.parts), std::mem::replace(&mut self.height, TOP)));
    }

    pub fn finish(mut self, id: &str, description: &str) -> Markup {
        self.turn_leaf();
        html! {
            @for (index, (parts, height)) in self.leaves.into_iter().enumerate() {
                svg id=[(index == 0).then_some(id)] role="img" aria-label=(description) viewBox={ "0 0 " (WIDTH) " " (height.ceil()) }
                    font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222" {
                    @for part in parts { (part) }
                }
            }
        }
    }
}

/// Below and to the left of a flat panel.
fn rulers(camera: &Camera, axes: [usize; 2], margin: f64) -> Markup {
    let [width, height] = camera.size;
    let ticks = |side: usize, spacing: f64| {
        let (range, length) = (camera.ranges(axes)[side], camera.size[side]);
        let placed = move |(value, words): (f64, String)| (length * (value - range[0]) / (range[1] - range[0]), words);
        let rising = [range[0].min(range[1]), range[0].max(range[1])];
        Axis::between(rising).ticks((length / spacing).clamp(2.0, 8.0)).into_iter().map(placed)
    };
    let (left, bottom) = (-margin, height + margin);
    html! {
        g font-size="11" fill="#555" {
            path d={ "M" (left) " 0v" (height) "M0 " (bottom) "h" (width) } stroke="#888" fill="none" {}
            @for (x, words) in ticks(0, 55.0) {
                path d={ "M" (tenth(x)) " " (bottom) "v4" } stroke="#888" {}
                text x=(tenth(x)) y=(bottom + 16.0) text-anchor="middle" { (words) }
            }
            @for (y, words) in ticks(1, 30.0) {
                path d={ "M" (left) " " (tenth(height - y)) "h-4" } stroke="#888" {}
                text x=(left - 7.0) y=(tenth(height - y + 4.0)) text-anchor="end" { (words) }
            }
            text x=(width + 8.0) y=(bottom + 3.0) font-style="italic" { (AXIS_NAMES.get(axes[0]).unwrap_or(&"s")) }
            text x=(left - 3.0) y="-6" font-style="italic" { (AXIS_NAMES[axes[1]]) }
        }
    }
}

/// The directions of x, y and z.
fn triad(camera: &Camera, origin: Place) -> Markup {
    html! {
        @for (axis, name) in AXIS_NAMES.iter().enumerate() {
            @let at = |length| symbols::step(origin, length, camera.direction(AXES[axis]));
            (symbols::arrow([origin, at(18.0)], "#555"))
            (symbols::label(at(25.0), "#555", name))
        }
    }
}
