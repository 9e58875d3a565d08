//! Bends the edges inside a body along with its curved surface, which untangles cells and changes no shape.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::body::Body;
use super::jacobian::least_jacobian;
use super::raw::{Content, Side};
use super::split::Simplices;
use super::vector::{length, middle, minus, plus};
use crate::{Mesh, Point, edges};

/// The Jacobian, over the straight cell's, that is good enough.
const WANTED: f64 = 0.2;
/// A node is tried at these shares of the largest bulge beside it, to either side.
const STEPS: [f64; 4] = [0.5, 0.2, 0.07, 0.02];
const SWEEPS: usize = 12;

/// By the ends of an edge, the cells round it, each with its own number for the edge.
type Rings = BTreeMap<[u32; 2], Vec<(usize, usize)>>;

fn key(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

pub fn bend_inner_edges(
    body: &Body,
    simplices: &Simplices,
    neighbours: &[[u32; 4]],
    tangled: &[usize],
    midpoints: &mut [[Point; 6]],
) {
    let (dim, cells) = (body.dim, &simplices.cells);
    let corners = |cell: usize| cells[cell].map(|node| body.point(node));
    let rings = free_edges(body, simplices, neighbours, tangled);
    for _ in 0..SWEEPS {
        let mut has_moved = false;
        for ring in rings.values() {
            let penalty = |node: Point| -> f64 {
                let of_cell = |&(cell, edge): &(usize, usize)| {
                    let mut own = midpoints[cell];
                    own[edge] = node;
                    (WANTED - least_jacobian(dim, corners(cell), &own)).max(0.0).powi(2)
                };
                ring.iter().map(of_cell).sum()
            };
            let node = midpoints[ring[0].0][ring[0].1];
            let before = penalty(node);
            if before == 0.0 {
                continue;
            }
            let bulges = ring.iter().flat_map(|&(cell, _)| {
                let at = corners(cell);
                edges(dim).iter().zip(midpoints[cell]).map(move |(&[i, j], own)| minus(own, middle(at[i], at[j])))
            });
            let bulge = bulges.max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or_default();
            let trials = STEPS.iter().flat_map(|&step| [step, -step]).map(|step| plus(node, step, bulge));
            let best = trials.map(|trial| (penalty(trial), trial)).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, moved)) = best.filter(|best| best.0 < before) {
                ring.iter().for_each(|&(cell, edge)| midpoints[cell][edge] = moved);
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
}

/// Of the tangled cells' edges, those that are not on the outline, between two groups of cells, or in a group of sides.
fn free_edges(body: &Body, simplices: &Simplices, neighbours: &[[u32; 4]], tangled: &[usize]) -> Rings {
    let (raw, cells, all) = (&body.raw, &simplices.cells, edges(body.dim));
    let ends = |cell: usize, [i, j]: [usize; 2]| key(cells[cell][i], cells[cell][j]);
    let mut rings: Rings =
        tangled.iter().flat_map(|&cell| all.iter().map(move |&own| (ends(cell, own), Vec::new()))).collect();
    for (cell, edge) in (0..cells.len()).flat_map(|cell| (0..all.len()).map(move |edge| (cell, edge))) {
        rings.get_mut(&ends(cell, all[edge])).into_iter().for_each(|ring| ring.push((cell, edge)));
    }
    let mut hold = |nodes: &[u32]| nodes.iter().for_each(|&a| nodes.iter().for_each(|&b| _ = rings.remove(&key(a, b))));
    raw.elements()
        .filter(|(_, element)| element.shape.dim() < body.dim)
        .for_each(|(_, element)| hold(element.corners()));
    // The same for cells that are in the same groups.
    let mut marks = vec![0_u64; cells.len()];
    for (index, group) in raw.groups.iter().enumerate() {
        match &group.content {
            Content::Elements(elements) => {
                let own = elements.iter().flat_map(|&element| simplices.of(element));
                own.for_each(|cell| {
                    marks[cell as usize] = marks[cell as usize].wrapping_add(FxBuildHasher.hash_one((1, index)))
                });
            }
            Content::Sides(sides) => {
                for (element, side) in sides.iter().map(|&(element, side)| (raw.element(element), side)) {
                    match side {
                        Side::Index(edge) if body.dim == 2 => hold(&element.ends(edge.into())),
                        Side::Index(face) => hold(&Vec::from_iter(
                            element.shape.faces()[usize::from(face)].iter().map(|&i| element.nodes[i]),
                        )),
                        Side::Outer => {}
                    }
                }
            }
            Content::Nodes(_) => {}
        }
    }
    let is_inner = |&(cell, edge): &(usize, usize)| {
        let mut across =
            (0..=body.dim).filter(|corner| !all[edge].contains(corner)).map(|corner| neighbours[cell][corner]);
        across.all(|other| other != Mesh::NO_CELL && marks[other as usize] == marks[cell])
    };
    rings.retain(|_, ring| ring.iter().all(is_inner));
    rings
}
