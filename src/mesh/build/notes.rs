//! Tells the user what was mended, and where the body may not be what it looks like.

use base::doubt::{Topic, raise};
use tracing::{info, warn};

use super::body::Body;
use super::error::{Site, position};
use super::incidence::Incidence;
use super::split::Simplices;
use super::vector::bounds;
use super::{groups, unjoined};
use crate::Lack;

pub fn report_changes(body: &Body, simplices: &Simplices) {
    if body.axes != [0, 1, 2] {
        let [first, second, _] = body.axes.map(|axis| ["x", "y", "z"][axis]);
        info!("the mesh lies in the {first}{second} plane, so the job's axes are {first} and {second}");
    }
    if simplices.split > 0 {
        let (from, to) = if body.dim == 2 {
            ("quadrilaterals", "triangles")
        } else {
            ("hexahedra, wedges or pyramids", "tetrahedra")
        };
        info!("split {} {from}: the mesh now has {} {to}", simplices.split, simplices.cells.len());
    }
    if simplices.reversed > 0 {
        info!("mended {} reversed elements", simplices.reversed);
    }
    let repeats = simplices.repeats();
    if repeats > 0 {
        info!("{repeats} elements are listed again; each counts once, in all of its groups");
    }
}

/// A slit only lowers the result, but where parts overlap both carry load. Returns what the body may lack.
pub fn report_gaps(incidence: &Incidence) -> Option<Lack> {
    let raw = &incidence.body.raw;
    let node = |index: u32| (raw.node_tags[index as usize], position(raw.points[index as usize]));
    let found = unjoined::find(incidence.body, &incidence.simplices.cells, incidence.neighbours);
    if let Some(&pair) = found.coincident.iter().min() {
        let [(first, place), (second, _)] = pair.map(node);
        warn!(
            "{} pairs of nodes coincide but are not joined, such as nodes {first} and {second} at {place}; no \
             force passes there. If it should, merge them (in Gmsh, BooleanFragments or Coherence Mesh)",
            found.coincident.len()
        );
    }
    if let Some((tag, place)) = found.hanging.iter().min().copied().map(node) {
        warn!(
            "{} nodes touch the side of a cell but are not joined to it, such as node {tag} at {place}; the body \
             has a slit there. If it should not, make the cells on both sides match (in Gmsh, BooleanFragments)",
            found.hanging.len()
        );
    }
    if let Some((tag, place)) = found.buried.iter().min().copied().map(node) {
        let text = format!(
            "parts of the mesh overlap but are not joined: {} nodes lie inside other cells, such as node {tag} at \
             {place}; no force passes between the parts. Cut one out of the other (in Gmsh, BooleanFragments)",
            found.buried.len()
        );
        raise(Topic::Mesh, text);
    } else if let Some(place) = found.doubled.map(position) {
        raise(Topic::Mesh, format!("the mesh has two bodies in one place, as at {place}; delete one of them"));
    }
    let loose: Vec<u32> = groups::loose_elements(incidence).collect();
    let first = Site::of(raw, *loose.first()?);
    warn!(
        "ignored {} lines or faces that lie on no cell, such as {first}; beams and shells are not solved, and Gmsh \
         saves only the surfaces and volumes that are in a physical group",
        loose.len()
    );
    let points = loose.iter().flat_map(|&element| raw.element(element).nodes).map(|&node| raw.points[node as usize]);
    Some(Lack { part: format!("the cells that {first} would lie on"), bounds: Some(bounds(points)) })
}
