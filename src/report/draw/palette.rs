//! The 256 colours of a picture: 32 hues in 8 shades.

use std::array::from_fn;

pub type Rgb = [u8; 3];

const SHADES: u8 = 8;
/// The brightness of the last shade.
const DARKEST: f64 = 0.66;
/// The hues that a figure chooses: the steps of its scale, or its materials and supports.
pub const LEVELS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hue(u8);

const FIXED: [Rgb; 12] = [
    [255, 255, 255],
    [34, 34, 34],
    [0, 102, 204],
    [205, 229, 250],
    [238, 238, 236],
    [219, 214, 234],
    [200, 40, 30],
    [110, 60, 160],
    [190, 0, 130],
    [0, 160, 85],
    [70, 78, 90],
    [90, 195, 230],
];

impl Hue {
    pub const INK: Self = Self(1);
    pub const WATER: Self = Self(2);
    pub const POND: Self = Self(3);
    pub const RESTING: Self = Self(4);
    pub const MOVING: Self = Self(5);
    pub const SCALED_LOAD: Self = Self(6);
    pub const FIXED_LOAD: Self = Self(7);
    pub const INTERFACE: Self = Self(8);
    pub const BAR: Self = Self(9);
    pub const RIGID: Self = Self(10);
    pub const SEEPING: Self = Self(11);

    pub fn level(level: usize) -> Self {
        Self((FIXED.len() + level.min(LEVELS - 1)) as u8)
    }

    /// Its place in the palette under a light from 0 to 1.
    pub fn lit(self, light: f64) -> u8 {
        self.0 * SHADES + (((1.0 - light) * f64::from(SHADES)) as u8).min(SHADES - 1)
    }

    pub fn plain(self) -> u8 {
        self.0 * SHADES
    }
}

#[derive(Clone, Copy)]
pub struct Palette(pub [Rgb; LEVELS]);

impl Palette {
    /// Even steps through these colours.
    pub fn ramp(stops: &[Rgb]) -> Self {
        Self(from_fn(|level| {
            let place = (level * (stops.len() - 1)) as f64 / (LEVELS - 1) as f64;
            let first = (place as usize).min(stops.len() - 2);
            let (share, [from, to]) = (place - first as f64, [stops[first], stops[first + 1]]);
            from_fn(|k| ((1.0 - share) * f64::from(from[k]) + share * f64::from(to[k])).round() as u8)
        }))
    }

    pub fn css(&self, hue: Hue) -> String {
        let [red, green, blue] = FIXED.iter().chain(&self.0).nth(hue.0.into()).copied().unwrap_or_default();
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// As PNG lists them.
    pub fn bytes(&self) -> Vec<u8> {
        let shaded = |colour: Rgb, shade: u8| {
            let brightness = 1.0 - (1.0 - DARKEST) * f64::from(shade) / f64::from(SHADES - 1);
            colour.map(|part| (f64::from(part) * brightness) as u8)
        };
        let hues = FIXED.iter().chain(&self.0);
        hues.flat_map(|&colour| (0..SHADES).flat_map(move |shade| shaded(colour, shade))).collect()
    }
}
