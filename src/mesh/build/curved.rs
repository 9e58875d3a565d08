//! The mid-edge nodes of the simplices of a quadratic mesh.

use super::body::Body;
use super::error::BuildError;
use super::shape::{Element, Span};
use super::split::Simplices;
use super::untangle::untangle;
use super::vector::{distance, middle, minus, plus, rounding};
use crate::{EDGES, Mesh, Point, edges};

/// The offset of a mid-edge node, over the edge's length, that is put down to the digits of the file.
const STRAIGHT: f64 = 1e-6;

/// Empty if every edge is straight. A straight edge has exactly the mean of its ends.
pub fn midpoints(body: &Body, simplices: &Simplices, neighbours: &[[u32; 4]]) -> Result<Vec<[Point; 6]>, BuildError> {
    if !body.elements().any(|(_, element)| element.is_quadratic() && is_curved(body, element, Span::Interior)) {
        return Ok(Vec::new());
    }
    let mut all = Vec::with_capacity(simplices.cells.len());
    for (cell, &parent) in simplices.cells.iter().zip(&simplices.parents) {
        let element = body.raw.element(parent);
        let corners = cell.map(|node| body.point(node));
        let mut midpoints = [[0.0; 3]; 6];
        for (midpoint, &[i, j]) in midpoints.iter_mut().zip(edges(body.dim)) {
            *midpoint =
                curved_midpoint(body, element, cell[i], cell[j]).unwrap_or_else(|| middle(corners[i], corners[j]));
        }
        all.push(midpoints);
    }
    match first_mismatch(body, &simplices.cells, neighbours, &all) {
        Some(cells) => Err(BuildError::CurveMismatch(simplices.sites(&body.raw, cells))),
        None => untangle(body, simplices, neighbours, &mut all).map(|()| all),
    }
}

fn is_curved(body: &Body, element: Element, span: Span) -> bool {
    element.edges_of(span).any(|edge| {
        let [a, b] = element.ends(edge).map(|node| body.point(node));
        let off_chord = |node| distance(body.point(node), middle(a, b)) > STRAIGHT * distance(a, b) + rounding(a);
        element.edge_node(edge).is_some_and(off_chord)
    })
}

/// The element's map halfway between two vertices, unless the part that holds them has straight edges.
fn curved_midpoint(body: &Body, element: Element, a: u32, b: u32) -> Option<Point> {
    let span = element.span(a, b);
    let from_added_centre = !element.corners().contains(&a) || !element.corners().contains(&b);
    if from_added_centre || !is_curved(body, element, span) {
        return None;
    }
    let node = match span {
        Span::Edge(edge) => element.edge_node(edge),
        Span::Face(face) => element.face_node(face),
        Span::Interior => element.centre_node(),
    };
    Some(node.map_or_else(|| serendipity_centre(body, element, span), |node| body.point(node)))
}

/// ½ Σ mid-edge nodes − ¼ Σ corners for a face, and ¼ Σ mid-edge nodes − ¼ Σ corners for a hexahedron.
fn serendipity_centre(body: &Body, element: Element, span: Span) -> Point {
    let (edge_weight, edges_at_corner) = if span == Span::Interior { (0.25, 3.0) } else { (0.5, 2.0) };
    // Summed in the order of the nodes, so that both elements at a face get the same bits.
    let mut terms = [None; 12];
    for edge in element.edges_of(span) {
        let [a, b] = element.ends(edge);
        terms[edge] = element.edge_node(edge).map(|node| [a.min(b), a.max(b), node]);
    }
    terms.sort_unstable();
    let origin = terms.iter().flatten().next().map_or([0.0; 3], |term| body.point(term[0]));
    let offset = terms.iter().flatten().fold([0.0; 3], |sum, term| {
        let [a, b, node] = term.map(|node| minus(body.point(node), origin));
        plus(plus(sum, edge_weight, node), -0.25 / edges_at_corner, plus(a, 1.0, b))
    });
    plus(origin, 1.0, offset)
}

/// Two neighbours that leave a gap, as when a linear element meets a curved one.
fn first_mismatch(body: &Body, cells: &[[u32; 4]], neighbours: &[[u32; 4]], all: &[[Point; 6]]) -> Option<[u32; 2]> {
    let ends = |cell: usize, edge: usize| {
        let [a, b] = EDGES[edge].map(|corner| cells[cell][corner]);
        [a.min(b), a.max(b)]
    };
    let count = edges(body.dim).len();
    let differ = |cell: usize, other: usize| {
        (0..count).any(|edge| {
            let [a, b] = ends(cell, edge);
            (0..count).find(|&twin| ends(other, twin) == [a, b]).is_some_and(|twin| {
                let gap = distance(all[cell][edge], all[other][twin]);
                gap > 0.0 && gap > 4.0 * STRAIGHT * distance(body.point(a), body.point(b))
            })
        })
    };
    neighbours.iter().zip(0..).find_map(|(across, cell)| {
        let mut later = across.iter().filter(|&&other| other > cell && other != Mesh::NO_CELL);
        later.find(|&&other| differ(cell as usize, other as usize)).map(|&other| [cell, other])
    })
}
