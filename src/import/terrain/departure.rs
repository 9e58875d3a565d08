//! Compares the simplified surfaces with their surveys, square by square.

use std::hash::Hasher;

use mesh::survey::{Departure, Lattice, Moved, Residual};
use rustc_hash::FxHasher;

use super::banks::{Heights, banks};
use super::fit::Levels;
use super::outline::Outline;
use super::plan::area;
use super::strata::{Strata, ordered};
use super::surface::Surface;

/// The squares are as fine as the finest survey, while there are between so many.
const SQUARES: [f64; 2] = [6e4, 2e6];

/// A coarse survey is judged between its points too, as it is fitted there. Otherwise no zone could remove the difference.
fn lattice(outline: &Outline, surfaces: &[Surface]) -> Lattice {
    let ([low, high], spacing) = (outline.bounds, surfaces.iter().map(Surface::spacing).fold(f64::INFINITY, f64::min));
    let [coarsest, finest] = SQUARES.map(|count| ((high[0] - low[0]) * (high[1] - low[1]) / count).sqrt());
    let step = if spacing.is_finite() { (spacing / (spacing / coarsest).ceil()).max(finest) } else { coarsest };
    Lattice { origin: low, step, counts: [0, 1].map(|axis| ((high[axis] - low[axis]) / step + 1e-6) as usize + 1) }
}

/// Visits each square whose centre lies in the plan once, with the mesh's levels there.
fn for_each_square(strata: &Strata, lattice: &Lattice, mut visit: impl FnMut([usize; 2], Levels)) {
    let mut is_seen = vec![false; lattice.counts[0] * lattice.counts[1]];
    for &vertices in &strata.plan.triangles {
        let corners @ [a, b, c] = strata.plan.corners(vertices);
        let [columns, rows] = [0, 1].map(|axis| {
            let along = corners.map(|corner| (corner[axis] - lattice.origin[axis]) / lattice.step);
            let [from, to] = [f64::min, f64::max].map(|pick| along.into_iter().fold(along[0], pick));
            from as usize..(to as usize + 2).min(lattice.counts[axis])
        });
        for square in rows.flat_map(|row| columns.clone().map(move |column| [column, row])) {
            let (at, index) = (lattice.centre(square), square[0] + square[1] * lattice.counts[0]);
            let [own, u, v] = [[at, b, c], [a, at, c], [a, b, at]].map(|part| area(part) / area(corners));
            if own.min(u).min(v) >= -1e-7 && !std::mem::replace(&mut is_seen[index], true) {
                let [a, b, c] = vertices.map(|vertex| &strata.levels[vertex]);
                visit(square, std::array::from_fn(|k| a[k] + u * (b[k] - a[k]) + v * (c[k] - a[k])));
            }
        }
    }
}

/// `keys` name the surfaces. Banks below `least_bank` are left out, and so is a residual below `noise`.
pub fn departure(
    strata: &Strata,
    surfaces: &[Surface],
    keys: &[String],
    outline: &Outline,
    [least_bank, noise]: [f64; 2],
) -> Departure {
    let lattice = lattice(outline, surfaces);
    let (squares, mut hasher, mut inside) = (lattice.counts[0] * lattice.counts[1], FxHasher::default(), 0.0);
    let mut residuals = vec![vec![0.0; squares]; surfaces.len()];
    let mut heights = Heights::new(lattice, strata.layers, surfaces.len(), strata.base);
    for_each_square(strata, &lattice, |square, meshed| {
        let (at, index) = (lattice.centre(square), square[0] + square[1] * lattice.counts[0]);
        let raw = std::array::from_fn(|own| surfaces.get(own).map_or(0.0, |surface| surface.level(at)));
        let surveyed = ordered(raw, strata.layers, strata.base);
        for (surface, residuals) in residuals.iter_mut().enumerate() {
            let residual = surveyed[surface] - meshed[surface];
            residuals[index] = if residual.abs() > noise { residual as f32 } else { 0.0 };
            hasher.write_u64(raw[surface].to_bits());
        }
        heights.set(index, &surveyed, meshed[0]);
        inside += 1.0;
    });
    let residual = |(heights, key): (Vec<f32>, &String)| {
        let sizes = heights.iter().map(|&own| f64::from(own).abs());
        let rms = (sizes.clone().map(|own| own * own).sum::<f64>() / f64::max(inside, 1.0)).sqrt();
        Residual { moved: Moved { key: key.clone(), greatest: sizes.fold(0.0, f64::max), rms }, heights }
    };
    let mut tops = Vec::from_iter(residuals.into_iter().zip(keys).map(residual));
    let table = tops.split_off(strata.layers).pop();
    let banks = if strata.layers > 0 { banks(heights, least_bank) } else { Vec::new() };
    Departure { points: strata.plan.points.len(), lattice, tops, table, banks, checksum: hasher.finish() }
}
