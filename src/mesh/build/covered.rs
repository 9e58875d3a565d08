//! Of the boundary facets that have all their nodes in a set, those that its author meant.
//!
//! A set of the nodes on two faces also has all nodes of a linear triangle in the corner of a third face. Such a
//! patch has no node of its own, and ends in the middle of a smooth face.

use rustc_hash::{FxHashMap, FxHashSet};

use super::incidence::Incidence;
use super::vector::dot;
use crate::{Entity, Mesh};

/// Facets whose normals differ by less than about 30 degrees lie on one smooth face.
const SMOOTH_COSINE: f64 = 0.86;

/// Covered facets that smooth edges join.
#[derive(Default)]
struct Patch {
    facets: Vec<Entity>,
    vertices: FxHashSet<u32>,
    /// The smooth face goes on beyond it.
    is_partial: bool,
}

#[derive(Default)]
pub struct Covered {
    pub facets: Vec<Entity>,
    /// Those of them that make whole faces with no node of their own, like the rim of a plate one cell thick.
    pub doubtful: Vec<Entity>,
}

pub fn sift(incidence: &Incidence, facets: &[Entity]) -> Covered {
    let patches = patches(incidence, facets);
    let mut patches_at: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, patch) in patches.iter().enumerate() {
        patch.vertices.iter().for_each(|&vertex| patches_at.entry(vertex).or_default().push(index));
    }
    // A mid-edge node shows what is meant, so the facets of quadratic cells are never in doubt.
    let has_own_node = |patch: &Patch| {
        patch.vertices.iter().any(|vertex| patches_at[vertex].len() == 1)
            || patch.facets.iter().any(|facet| incidence.element_of(facet.cell).is_quadratic())
    };
    let is_sure: Vec<bool> = patches.iter().map(has_own_node).collect();
    let mut covered = Covered::default();
    for (patch, &is_certain) in patches.iter().zip(&is_sure) {
        let lies_in = |others: &dyn Fn(usize) -> bool| {
            !is_certain && patch.vertices.iter().all(|vertex| patches_at[vertex].iter().any(|&other| others(other)))
        };
        if patch.is_partial && lies_in(&|other| is_sure[other] || !patches[other].is_partial) {
            continue;
        }
        if lies_in(&|other| is_sure[other]) {
            covered.doubtful.extend(&patch.facets);
        }
        covered.facets.extend(&patch.facets);
    }
    covered
}

fn patches(incidence: &Incidence, facets: &[Entity]) -> Vec<Patch> {
    let mut is_placed: FxHashMap<Entity, bool> = facets.iter().map(|&facet| (facet, false)).collect();
    let mut patches = Vec::new();
    for &seed in facets {
        let (mut patch, mut front) = (Patch::default(), vec![seed]);
        while let Some(facet) = front.pop() {
            match is_placed.get_mut(&facet) {
                None => patch.is_partial = true,
                Some(true) => {}
                Some(is_placed) => {
                    *is_placed = true;
                    patch.facets.push(facet);
                    patch.vertices.extend(incidence.nodes(facet));
                    let normal =
                        |facet: Entity| incidence.body.normal(incidence.vertices(facet.cell), facet.opposite());
                    let own = normal(facet);
                    let beside = incidence.nodes(facet).filter_map(|node| next_facet(incidence, facet, node));
                    front.extend(beside.filter(|&next| dot(own, normal(next)) > SMOOTH_COSINE));
                }
            }
        }
        if !patch.facets.is_empty() {
            patches.push(patch);
        }
    }
    patches
}

/// The outer facet that shares all vertices of `facet` but `left_out`, found by walking through the cells there.
fn next_facet(incidence: &Incidence, facet: Entity, mut left_out: u32) -> Option<Entity> {
    let mut cell = facet.cell;
    let mut kept = incidence.vertices(cell)[facet.opposite()];
    loop {
        let vertices = incidence.vertices(cell);
        let opposite = vertices.iter().position(|&vertex| vertex == left_out)?;
        cell = match incidence.neighbours[cell as usize][opposite] {
            Mesh::NO_CELL => return Some(incidence.facet(cell, opposite)),
            next => next,
        };
        (left_out, kept) = (kept, *incidence.vertices(cell).iter().find(|vertex| !vertices.contains(vertex))?);
    }
}
