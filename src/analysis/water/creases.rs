//! Splits cells until a field that is linear in pieces is linear in each of them. An edge is split where the field
//! is furthest from its chord, which is at a crease or a jump.

use mesh::vector::{distance, measure};
use mesh::{Cell, LocalMesh, edges, split_at_places};
use partition::Comm;
use rustc_hash::FxHashMap;

use crate::fem::bernstein::Barycentric;

/// No edge is split nearer to its end than this share, which would only make a sliver.
pub const LEAST_SHARE: f64 = 1e-3;
/// No cell asks for a child whose volume is less than this share of that of a regular one as long.
const THINNEST: f64 = 1e-4;
/// The splitting ends after so many passes, or beyond so many times the cells and so many more.
const MOST_PASSES: usize = 16;
const MOST_GROWTH: u64 = 4;
const MOST_ADDED: u64 = 10_000;
/// Each step of the golden section keeps this share, so that these leave 1e-9 of an edge.
const GOLDEN: f64 = 0.618_033_988_749_895;
const SECTIONS: usize = 44;

pub struct Field<'a> {
    /// `None` in a cell where it does not matter.
    pub value: &'a dyn Fn(&Cell, &Barycentric) -> Option<f64>,
    /// It is read this share of the way to a cell's centroid, if it may jump between cells.
    pub inset: f64,
    pub tolerance: f64,
    /// What a cell in which it has this mean may miss, if that is more.
    pub ripple: &'a dyn Fn(&Cell, f64) -> f64,
    /// The length below which it has no detail.
    pub detail: f64,
}

/// About 1 for a regular cell, and 0 for a flat one.
fn fullness(dim: usize, cell: &Cell) -> f64 {
    let longest = edges(dim).iter().map(|&[a, b]| distance(cell.corners[a], cell.corners[b])).fold(0.0, f64::max);
    measure(dim, cell.corners).abs() / longest.powi(dim as i32)
}

impl Field<'_> {
    /// Another field, judged alike.
    pub fn with<'b>(&'b self, value: &'b dyn Fn(&Cell, &Barycentric) -> Option<f64>) -> Field<'b> {
        Field { value, inset: self.inset, tolerance: self.tolerance, ripple: self.ripple, detail: self.detail }
    }

    fn inside(&self, dim: usize, cell: &Cell, at: Barycentric, inset: f64) -> Option<f64> {
        (self.value)(cell, &std::array::from_fn(|i| at[i] + inset * (f64::from(i <= dim) / (dim + 1) as f64 - at[i])))
    }

    /// The linear function that stands for the field in a cell.
    pub fn at_corners(&self, dim: usize, cell: &Cell) -> Option<[f64; 4]> {
        let mut values = [0.0; 4];
        for (corner, value) in values.iter_mut().enumerate().take(dim + 1) {
            *value = self.inside(dim, cell, std::array::from_fn(|i| f64::from(i == corner)), self.inset)?;
        }
        let mean = values.iter().sum::<f64>() / (dim + 1) as f64;
        values[..=dim].iter_mut().for_each(|value| *value += (*value - mean) * self.inset / (1.0 - self.inset));
        Some(values)
    }

    /// The largest misfit on an edge, and its share of the way from the end with the lesser coordinates.
    fn worst_on(&self, dim: usize, cell: &Cell, corners: [f64; 4], [a, b]: [usize; 2], allowed: f64) -> (f64, f64) {
        let [a, b] = if cell.corners[a] < cell.corners[b] { [a, b] } else { [b, a] };
        let mean = corners.iter().sum::<f64>() / (dim + 1) as f64;
        let misfit = |share: f64, inset: f64| {
            let at = std::array::from_fn(|i| f64::from(i == a) * (1.0 - share) + f64::from(i == b) * share);
            let linear = (1.0 - inset) * ((1.0 - share) * corners[a] + share * corners[b]) + inset * mean;
            self.inside(dim, cell, at, inset).map_or(0.0, |value| (value - linear).abs())
        };
        let count = (distance(cell.corners[a], cell.corners[b]) / self.detail).ceil().max(2.0);
        let samples = (1..count as usize).map(|step| (misfit(step as f64 / count, self.inset), step as f64 / count));
        let (worst, near) = samples.fold((0.0, 0.5), |worst, own| if own.0 > worst.0 { own } else { worst });
        // Midway to a crease, half its misfit shows.
        if 2.0 * worst <= allowed {
            return (worst, near);
        }
        let ([mut low, mut high], grazing) = ([near - 1.0 / count, near + 1.0 / count], self.inset.powi(3));
        let probe = |share: f64| (share, misfit(share, grazing));
        let [mut left, mut right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)].map(probe);
        for _ in 0..SECTIONS {
            if left.1 > right.1 {
                (high, right) = (right.0, left);
                left = probe(high - GOLDEN * (high - low));
            } else {
                (low, left) = (left.0, right);
                right = probe(low + GOLDEN * (high - low));
            }
        }
        (worst.max(misfit(low, self.inset)), low)
    }

    /// The mean misfit at the cells' centroids, as a share of the mean value.
    /// # Collective
    pub fn mean_misfit(&self, comm: &Comm, mesh: &LocalMesh) -> f64 {
        let dim = mesh.dim;
        let integrals = mesh.cells.iter().filter_map(|cell| {
            let (corners, value) = (self.at_corners(dim, cell)?, self.inside(dim, cell, [0.0; 4], 1.0)?);
            let misfit = value - corners.iter().sum::<f64>() / (dim + 1) as f64;
            Some([misfit, value].map(|own| (own * measure(dim, cell.corners)).abs()))
        });
        let [misfit, all] = comm.sum(integrals.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]));
        misfit / all.max(f64::MIN_POSITIVE)
    }

    /// For each edge, the misfit and its place. A peak within the cell asks for its longest edge.
    fn wishes(&self, dim: usize, cell: &Cell) -> Vec<(f64, f64)> {
        let Some(corners) = self.at_corners(dim, cell) else { return vec![(0.0, 0.5); edges(dim).len()] };
        let mean = corners.iter().sum::<f64>() / (dim + 1) as f64;
        let leniency = ((self.ripple)(cell, mean) / self.tolerance).max(1.0);
        let worst = edges(dim).iter().map(|&ends| self.worst_on(dim, cell, corners, ends, leniency * self.tolerance));
        let mut wishes: Vec<_> = worst.map(|(misfit, share)| (misfit / leniency, share)).collect();
        let within = self.inside(dim, cell, [0.0; 4], 1.0).map_or(0.0, |value| (value - mean).abs()) / leniency;
        if within > self.tolerance && wishes.iter().all(|wish| wish.0 <= self.tolerance) {
            let length = |edge: usize| distance(cell.corners[edges(dim)[edge][0]], cell.corners[edges(dim)[edge][1]]);
            let longest = (0..wishes.len()).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
            wishes[longest] = (within, 0.5);
        }
        wishes
    }

    /// Returns the mesh, and the misfit that is left outside slivers, as a multiple of the tolerance.
    /// # Collective
    pub fn follow(&self, comm: &Comm, mesh: LocalMesh) -> (LocalMesh, f64) {
        let most_cells = MOST_GROWTH * comm.total(mesh.cells.len() as u64) + MOST_ADDED;
        self.follow_within(comm, mesh, most_cells)
    }

    /// The same, which ends once there are over so many cells.
    /// # Collective
    pub fn follow_within(&self, comm: &Comm, mut mesh: LocalMesh, most_cells: u64) -> (LocalMesh, f64) {
        // A pass leaves most cells as they were.
        let mut known = FxHashMap::default();
        for pass in 0.. {
            let mut wishes = Vec::new();
            for cell in &mesh.cells {
                let key = cell.vertices;
                wishes.extend_from_slice(known.entry(key).or_insert_with(|| self.wishes(mesh.dim, cell)));
            }
            // In a cell that spans two creases, a cut at one makes a new edge across the other, and so on into ever
            // thinner slivers. Their volume is soon too small to matter.
            for (cell, wishes) in mesh.cells.iter().zip(wishes.chunks_mut(edges(mesh.dim).len())) {
                let least_share = LEAST_SHARE.max(THINNEST / fullness(mesh.dim, cell));
                let is_idle = |&&mut (own, share): &&mut (f64, f64)| {
                    own <= self.tolerance || share.min(1.0 - share) <= least_share
                };
                wishes.iter_mut().filter(is_idle).for_each(|wish| wish.0 = 0.0);
            }
            let [misfit] = comm.max([wishes.iter().fold(0.0, |most, wish| wish.0.max(most)) / self.tolerance]);
            if misfit == 0.0 || pass == MOST_PASSES || comm.total(mesh.cells.len() as u64) > most_cells {
                return (mesh, misfit);
            }
            mesh = split_at_places(comm, mesh, &wishes);
        }
        unreachable!("the last pass returns")
    }
}
