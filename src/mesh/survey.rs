//! What a mesh that was made from surveys keeps of them: its water table, and how far it departs from them.

use job::Zone;
use serde::{Deserialize, Serialize};

use crate::Point;

/// A water table from a file, or one that the cells were made to follow.
#[derive(Clone, Debug, PartialEq)]
pub enum Table {
    /// As if the job had listed them.
    Points(Vec<Vec<f64>>),
    /// Points with z up, and triangles of them.
    Triangles(Vec<Point>, Vec<[u32; 3]>),
}

/// The surveyed surfaces less the mesh's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Departure {
    /// In plan, of the simplified surfaces.
    pub points: usize,
    pub lattice: Lattice,
    /// Of the layers, from the top down. The cells of the first have the region 1.
    pub tops: Vec<Residual>,
    pub table: Option<Residual>,
    pub banks: Vec<Bank>,
    /// A hash of the surveyed levels.
    pub checksum: u64,
}

impl Departure {
    /// The table comes last.
    pub fn surfaces(&self) -> impl Iterator<Item = &Residual> {
        self.tops.iter().chain(&self.table)
    }
}

/// Squares in plan, row by row from the lowest x and y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    /// The centre of the first.
    pub origin: [f64; 2],
    pub step: f64,
    pub counts: [usize; 2],
}

impl Lattice {
    #[inline]
    pub fn centre(&self, square: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.origin[axis] + self.step * square[axis] as f64)
    }

    /// The index of the nearest square.
    #[inline]
    pub fn nearest(&self, at: [f64; 2]) -> usize {
        let along = |axis: usize| ((at[axis] - self.origin[axis]) / self.step + 0.5) as usize;
        along(0).min(self.counts[0] - 1) + self.counts[0] * along(1).min(self.counts[1] - 1)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Residual {
    pub moved: Moved,
    /// By square of the lattice, and zero outside the body.
    pub heights: Vec<f32>,
}

/// How far a surface lies from its survey, vertically.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moved {
    /// Its key in the job.
    pub key: String,
    pub greatest: f64,
    pub rms: f64,
}

/// The highest rise of the ground over one run, in one layer, dry or wet.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bank {
    pub layer: usize,
    pub is_wet: bool,
    pub run: f64,
    /// In the survey, and anywhere in the mesh.
    pub rises: [f64; 2],
    /// A little below its face.
    pub place: Point,
    pub zone: Zone,
}

/// Two barycentric coordinates of the centroids of the `parts`² equal triangles in a triangle.
pub fn centroids(parts: usize) -> impl Iterator<Item = [f64; 2]> {
    let row = move |i: usize| {
        let place = move |k: usize| [i, k / 2].map(|own| (own as f64 + (1 + k % 2) as f64 / 3.0) / parts as f64);
        (0..2 * (parts - i) - 1).map(place)
    };
    (0..parts).flat_map(row)
}

/// Weighted points in plan.
#[derive(Clone, Copy)]
pub struct Scatter {
    /// Near the points, so that survey coordinates lose no digits.
    origin: [f64; 2],
    /// Of 1, x, y, x², xy and y².
    pub sums: [f64; 6],
}

impl Scatter {
    pub fn about(origin: [f64; 2]) -> Self {
        Self { origin, sums: [0.0; 6] }
    }

    pub fn add(&mut self, at: [f64; 2], weight: f64) {
        let [x, y] = [at[0] - self.origin[0], at[1] - self.origin[1]];
        self.sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, term)| *sum += weight * term);
    }

    /// The ellipse that holds nearly all the weight, with the longer radius first and none below `least`.
    pub fn zone(&self, least: f64) -> Zone {
        // An even disc ends at two standard deviations, and a rectangle's corners at 2.45.
        const DEVIATIONS: f64 = 2.3;
        let [_, x, y, xx, xy, yy] = self.sums.map(|sum| sum / self.sums[0].max(f64::MIN_POSITIVE));
        let [xx, xy, yy] = [xx - x * x, xy - x * y, yy - y * y];
        let (spread, angle) = ((0.5 * (xx - yy)).hypot(xy), 0.5 * (2.0 * xy).atan2(xx - yy));
        let radius = |sign: f64| (DEVIATIONS * (0.5 * (xx + yy) + sign * spread).sqrt()).max(least);
        let centre = [self.origin[0] + x, self.origin[1] + y];
        Zone { centre, along: [angle.cos(), angle.sin()], radii: [1.0, -1.0].map(radius), growth: 0.0 }
    }
}
