//! Straightens curved edges as far as their cells need, to be nowhere inside out. A mesher that bends the edges of a
//! linear mesh onto a thin curved part leaves a few such cells.

use std::array::from_fn;

use rustc_hash::FxHashMap;
use tracing::warn;

use super::body::Body;
use super::error::{BuildError, Site};
use super::split::Simplices;
use super::vector::{determinant, distance, measure, middle, minus, plus};
use crate::mesh::{Point, edges};

/// How negative a Jacobian may be, over the straight cell's. A quarter-point element has zero at its tip.
const SLACK: f64 = 1e-4;
/// The least Jacobian of a cell that has been mended, over the straight cell's.
const MENDED: f64 = 0.02;
/// The Jacobian, a cubic at most, is sampled at the points that divide the cell's edges in this many parts.
const DIVISIONS: usize = 6;
/// An edge is straight after this many steps.
const STEPS: u32 = 16;
/// A node that must move further, over its edge's length, is not on a curve: the element lists its nodes wrongly.
const FARTHEST: f64 = 0.25;

struct Curve {
    chord_middle: Point,
    length: f64,
    /// Where the file has its middle.
    node: Point,
    steps_left: u32,
    /// Each with its own number for the edge.
    cells: Vec<(usize, usize)>,
}

impl Curve {
    fn middle(&self, steps_left: u32) -> Point {
        plus(self.chord_middle, f64::from(steps_left) / f64::from(STEPS), minus(self.node, self.chord_middle))
    }

    /// Over the edge's length.
    fn shift(&self) -> f64 {
        distance(self.node, self.middle(self.steps_left)) / self.length
    }
}

pub fn untangle(body: &Body, simplices: &Simplices, midpoints: &mut [[Point; 6]]) -> Result<(), BuildError> {
    let (dim, cells) = (body.dim, &simplices.cells);
    let least = |cell: usize, own: &[Point; 6]| least_jacobian(dim, cells[cell].map(|node| body.point(node)), own);
    let ends = |cell: usize, edge: usize| {
        let [a, b] = edges(dim)[edge].map(|corner| cells[cell][corner]);
        [a.min(b), a.max(b)]
    };
    let mut open: Vec<usize> = (0..cells.len()).filter(|&cell| least(cell, &midpoints[cell]) <= -SLACK).collect();
    let tangled = open.len();
    if tangled == 0 {
        return Ok(());
    }
    let mut curves: FxHashMap<[u32; 2], Curve> = FxHashMap::default();
    for (cell, edge) in (0..cells.len()).flat_map(|cell| (0..edges(dim).len()).map(move |edge| (cell, edge))) {
        let ([a, b], node) = (ends(cell, edge).map(|end| body.point(end)), midpoints[cell][edge]);
        if node != middle(a, b) {
            let curve = Curve {
                chord_middle: middle(a, b),
                length: distance(a, b),
                node,
                steps_left: STEPS,
                cells: Vec::new(),
            };
            curves.entry(ends(cell, edge)).or_insert(curve).cells.push((cell, edge));
        }
    }
    let site = |cell: usize| Site::of(&body.raw, simplices.parents[cell]);
    let mut worst = (0.0, 0);
    while let Some(cell) = open.pop() {
        while least(cell, &midpoints[cell]) < MENDED {
            let after_step = |edge: usize| {
                let (curve, mut own) = (curves.get(&ends(cell, edge))?, midpoints[cell]);
                own[edge] = curve.middle(curve.steps_left.checked_sub(1)?);
                Some((least(cell, &own), edge))
            };
            let best = (0..edges(dim).len()).filter_map(after_step).max_by(|a, b| a.0.total_cmp(&b.0));
            let Some(curve) = best.and_then(|(_, edge)| curves.get_mut(&ends(cell, edge))) else { break };
            curve.steps_left -= 1;
            if curve.shift() > FARTHEST {
                return Err(BuildError::TangledCurve(site(cell)));
            } else if curve.shift() > worst.0 {
                worst = (curve.shift(), cell);
            }
            for &(other, edge) in &curve.cells {
                midpoints[other][edge] = curve.middle(curve.steps_left);
                open.extend((other != cell && least(other, &midpoints[other]) <= -SLACK).then_some(other));
            }
        }
    }
    warn!(
        "curved edges turn a part of {tangled} cells inside out, so {} edges are made straighter: most in {}, by {:.1} % \
         of the edge's length. A finer mesh there keeps the true shape",
        curves.values().filter(|curve| curve.steps_left < STEPS).count(),
        site(worst.1),
        100.0 * worst.0
    );
    Ok(())
}

/// Over that of the straight cell.
fn least_jacobian(dim: usize, corners: [Point; 4], midpoints: &[Point; 6]) -> f64 {
    // x = Σ λᵢ xᵢ + 4 Σ λᵢ λⱼ bᵢⱼ, where b is a mid-edge node's offset from its chord.
    let mut bulges = [[[0.0; 3]; 4]; 4];
    for (&[i, j], &midpoint) in edges(dim).iter().zip(midpoints) {
        bulges[i][j] = minus(midpoint, middle(corners[i], corners[j]));
        bulges[j][i] = bulges[i][j];
    }
    if bulges == [[[0.0; 3]; 4]; 4] {
        return 1.0;
    }
    let at_corner: [[Point; 3]; 4] = from_fn(|corner| {
        from_fn(|k| plus(minus(corners[k + 1], corners[0]), 4.0, minus(bulges[k + 1][corner], bulges[0][corner])))
    });
    let jacobian = |weights: [usize; 4]| {
        let share = |i: usize| weights[i] as f64 / DIVISIONS as f64;
        determinant(dim, from_fn(|k| (0..=dim).fold([0.0; 3], |sum, i| plus(sum, share(i), at_corner[i][k]))))
    };
    let mut least = f64::INFINITY;
    for k in 0..=if dim == 3 { DIVISIONS } else { 0 } {
        for j in 0..=DIVISIONS - k {
            least = (0..=DIVISIONS - k - j).map(|i| jacobian([DIVISIONS - k - j - i, i, j, k])).fold(least, f64::min);
        }
    }
    least / measure(dim, corners)
}
