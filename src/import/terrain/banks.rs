//! The highest banks of a survey at every scale, beside the mesh's. A bank that the simplification has smoothed away
//! takes no part in any mechanism, so no solve can miss it.

use std::collections::BTreeMap;

use mesh::survey::{Bank, Lattice, Scatter};

use super::fit::Levels;

/// A bank slides in the layer that lies this share of its height under its face, and is wet if the table is above the
/// next.
const DEPTHS: [f64; 2] = [0.25, 0.5];
/// A bank runs on where the ground has this share of its rise, for up to so many of its runs each way.
const ALIKE: f64 = 0.8;
const REACH: isize = 8;

/// Over the base, by square. Outside the body they are not numbers.
pub struct Heights {
    lattice: Lattice,
    layers: usize,
    base: f64,
    /// The surveyed surfaces, and last the mesh's ground.
    surfaces: Vec<Vec<f32>>,
}

type Square = [isize; 2];

impl Heights {
    pub fn new(lattice: Lattice, layers: usize, surfaces: usize, base: f64) -> Self {
        Self {
            lattice,
            layers,
            base,
            surfaces: vec![vec![f32::NAN; lattice.counts[0] * lattice.counts[1]]; surfaces + 1],
        }
    }

    pub fn set(&mut self, index: usize, surveyed: &Levels, meshed: f64) {
        let levels = surveyed[..self.surfaces.len() - 1].iter().chain([&meshed]);
        self.surfaces.iter_mut().zip(levels).for_each(|(heights, level)| heights[index] = (level - self.base) as f32);
    }

    #[inline]
    fn at(&self, surface: usize, [column, row]: Square) -> f64 {
        let [columns, rows] = self.lattice.counts;
        let is_inside = (column as usize) < columns && (row as usize) < rows;
        if is_inside { self.surfaces[surface][column as usize + row as usize * columns].into() } else { f64::NAN }
    }

    fn squares(counts: [usize; 2]) -> impl Iterator<Item = Square> {
        (0..counts[1] as isize).flat_map(move |row| (0..counts[0] as isize).map(move |column| [column, row]))
    }

    /// The means of four squares each.
    fn coarser(&self) -> Self {
        let Lattice { origin, step, counts } = self.lattice;
        let lattice =
            Lattice { origin: origin.map(|own| own + 0.5 * step), step: 2.0 * step, counts: counts.map(|own| own / 2) };
        let halved = |surface: usize| {
            let mean =
                |[x, y]: Square| (0..4).map(|k| self.at(surface, [2 * x + k % 2, 2 * y + k / 2])).sum::<f64>() / 4.0;
            Self::squares(lattice.counts).map(|square| mean(square) as f32).collect()
        };
        Self { lattice, surfaces: (0..self.surfaces.len()).map(halved).collect(), ..*self }
    }

    /// From `reach` squares before one to as many after it, along `way`. It is the mean of three lines, so that one
    /// stray level is no bank.
    #[inline]
    fn rise(&self, surface: usize, [x, y]: Square, [right, up]: Square, reach: isize) -> f64 {
        let at = |along: isize, aside: isize| {
            self.at(surface, [x + along * right - aside * up, y + along * up + aside * right])
        };
        ((-1..=1).map(|aside| at(reach, aside) - at(-reach, aside)).sum::<f64>() / 3.0).abs()
    }

    /// The layer and the wetness of a bank.
    fn kind(&self, square: Square, rise: f64) -> (usize, bool) {
        let [slip, toe] = DEPTHS.map(|share| self.at(0, square) - share * rise);
        let layer = (0..self.layers).rfind(|&layer| self.at(layer, square) > slip.max(0.0)).unwrap_or(0);
        (layer, self.surfaces.len() > self.layers + 1 && self.at(self.layers, square) > toe)
    }

    /// The highest of each kind over one run, in two directions.
    fn highest(&self, ways: [Square; 2], reach: isize) -> impl Iterator<Item = Bank> {
        let (meshed, mut found) = (self.surfaces.len() - 1, BTreeMap::new());
        let steepest = move |surface, square| {
            self.rise(surface, square, ways[0], reach).max(self.rise(surface, square, ways[1], reach))
        };
        for square in Self::squares(self.lattice.counts) {
            let rises = [steepest(0, square), steepest(meshed, square)];
            if rises[0] > 0.0 {
                let (most, place) = found.entry(self.kind(square, rises[0])).or_insert((rises, square));
                *place = if rises[0] > most[0] { square } else { *place };
                *most = [0, 1].map(|k| rises[k].max(most[k]));
            }
        }
        let run = 2.0 * reach as f64 * self.lattice.step * (ways[0][0] as f64).hypot(ways[0][1] as f64);
        let centre = |square: Square| self.lattice.centre(square.map(|own| own as usize));
        found.into_iter().map(move |((layer, is_wet), (rises, square @ [x, y]))| {
            let (mut scatter, far) = (Scatter::about(centre(square)), 2 * reach * REACH);
            let near = Self::squares([2 * far as usize + 1; 2]).map(|[right, up]| [x + right - far, y + up - far]);
            let alike = near.filter(|&own| self.at(0, own).is_finite() && steepest(0, own) >= ALIKE * rises[0]);
            alike.for_each(|own| scatter.add(centre(own), 1.0));
            let ([x, y], level) = (centre(square), self.base + self.at(0, square) - DEPTHS[0] * rises[0]);
            Bank { layer, is_wet, run, rises, place: [x, y, level], zone: scatter.zone(run.max(rises[0])) }
        })
    }
}

/// Those that are at least `least` high, and higher than any of their kind in the mesh.
pub fn banks(mut heights: Heights, least: f64) -> Vec<Bank> {
    let (mut banks, mut shortest) = (Vec::new(), 1);
    while heights.lattice.counts.iter().all(|&count| count >= 3) {
        for ways in [[[1, 0], [0, 1]], [[1, 1], [1, -1]]] {
            (shortest..=3).for_each(|reach| banks.extend(heights.highest(ways, reach)));
        }
        (heights, shortest) = (heights.coarser(), 2);
    }
    banks.retain(|bank| bank.rises[0] >= least && bank.rises[0] > bank.rises[1]);
    banks
}
