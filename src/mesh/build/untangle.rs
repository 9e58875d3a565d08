//! Mends curved cells that are partly inside out, as a mesher leaves them when it bends the edges of a linear mesh onto
//! a thin curved part. What bending the inner edges cannot cure, straightening the curved ones does.

use rustc_hash::FxHashMap;
use tracing::warn;

use super::bend::bend_inner_edges;
use super::body::Body;
use super::error::{BuildError, Site};
use super::jacobian::least_jacobian;
use super::split::Simplices;
use super::vector::{distance, middle, minus, plus};
use crate::{Point, edges};

/// How negative a Jacobian may be, over the straight cell's. A quarter-point element has zero at its tip.
const SLACK: f64 = 1e-4;
/// The least Jacobian of a cell that has been mended, over the straight cell's.
const MENDED: f64 = 0.02;
/// An edge is straight after this many steps.
const STEPS: u32 = 16;
/// A node that lies further off its chord, or must move further, over the edge's length, is not on a curve: the element
/// lists its nodes wrongly.
const FARTHEST_OFF: f64 = 0.45;
const FARTHEST_MOVE: f64 = 0.25;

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

pub fn untangle(
    body: &Body,
    simplices: &Simplices,
    neighbours: &[[u32; 4]],
    midpoints: &mut [[Point; 6]],
) -> Result<(), BuildError> {
    let (dim, cells) = (body.dim, &simplices.cells);
    let least = |cell: usize, own: &[Point; 6]| least_jacobian(dim, cells[cell].map(|node| body.point(node)), own);
    let ends = |cell: usize, edge: usize| {
        let [a, b] = edges(dim)[edge].map(|corner| cells[cell][corner]);
        [a.min(b), a.max(b)]
    };
    let site = |cell: usize| Site::of(&body.raw, simplices.parents[cell]);
    let find = |all: &[[Point; 6]]| Vec::from_iter((0..cells.len()).filter(|&cell| least(cell, &all[cell]) <= -SLACK));
    let tangled = find(midpoints);
    let is_astray = |cell: usize, edge: usize| {
        let [a, b] = ends(cell, edge).map(|end| body.point(end));
        distance(midpoints[cell][edge], middle(a, b)) > FARTHEST_OFF * distance(a, b)
    };
    if let Some(&cell) = tangled.iter().find(|&&cell| (0..edges(dim).len()).any(|edge| is_astray(cell, edge))) {
        return Err(BuildError::TangledCurve(site(cell)));
    }
    let Some(&first) = tangled.first() else { return Ok(()) };
    bend_inner_edges(body, simplices, neighbours, &tangled, midpoints);
    let mut open = find(midpoints);
    let left = open.len();
    if left == 0 {
        warn!(
            "curved edges turn a part of {} cells inside out, such as {}, so the edges inside the body are bent along \
             with them. Its shape stays as it is",
            tangled.len(),
            site(first)
        );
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
            if curve.shift() > FARTHEST_MOVE {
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
        "curved edges turn a part of {left} cells inside out, so {} edges are made straighter: most in {}, by {:.1} % \
         of the edge's length. A finer mesh there keeps the true shape",
        curves.values().filter(|curve| curve.steps_left < STEPS).count(),
        site(worst.1),
        100.0 * worst.0
    );
    Ok(())
}
