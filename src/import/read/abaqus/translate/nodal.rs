//! From `*CLOAD` to loads on faces and rigid bodies.

use std::collections::BTreeMap;

use mesh::Point;
use mesh::vector::{length, plus};

use super::conditions::Slot;
use super::couplings::Couplings;
use super::draft::Draft;
use super::faces::{Face, Patch};
use super::frames::Frames;
use super::solved::Solved;
use super::source::Source;
use super::spread::{Spread, connected};
use super::supports::Supports;

/// Forces within this share of the largest from those of an even load are those, written with few digits.
const EVEN: f64 = 1e-3;
/// A remainder below this share of a force is rounding.
const ROUNDING: f64 = 1e-9;

pub struct NodalForces {
    forces: BTreeMap<u32, Point>,
}

/// Whether the nodes that an even load on the face would reach pass the test. A quadratic face's corners may get none.
fn is_loaded(patch: &Patch, test: impl Fn(u32) -> bool) -> bool {
    if patch.middles.is_empty() { &patch.corners } else { &patch.middles }.iter().all(|&node| test(node))
}

impl NodalForces {
    pub fn new(
        source: &Source,
        solved: &Solved,
        frames: &Frames,
        couplings: &mut Couplings,
        draft: &mut Draft,
    ) -> Self {
        let mut forces = BTreeMap::<u32, Point>::new();
        for (&slot, value) in &solved.loads {
            let Slot::Force((node, dof)) = slot else { break };
            let (load, is_moment) =
                (frames.axes(source, node, draft)[usize::from(dof % 3)].map(|x| value[0] * x), dof >= 3);
            let sum = match couplings.steered_by(node) {
                Some((coupling, turns)) => &mut coupling.loads[usize::from(turns || is_moment)],
                None if source.is_in_body[node as usize] && !is_moment => forces.entry(node).or_default(),
                None => {
                    draft.omit(
                        "a load on a node",
                        format!("node {} is in no cell, or cannot turn", source.node_name(node)),
                    );
                    continue;
                }
            };
            *sum = plus(*sum, 1.0, load);
        }
        for (&node, force) in forces.iter_mut().filter(|_| source.assembly.dim == 2) {
            if std::mem::take(&mut force[2]) != 0.0 {
                draft.omit("a load out of the plane", format!("node {} cannot move in z", source.node_name(node)));
            }
        }
        couplings.take_forces(source, &mut forces);
        Self { forces }
    }

    pub fn write(mut self, source: &Source, supports: &Supports, spread: &mut Spread, draft: &mut Draft) {
        if self.forces.is_empty() {
            return;
        }
        let mut even: BTreeMap<Vec<Face>, Point> = BTreeMap::new();
        for axis in 0..source.assembly.dim {
            self.take_even_loads(source, axis)
                .into_iter()
                .for_each(|(faces, total)| even.entry(faces).or_default()[axis] = total);
        }
        for (faces, total) in even {
            let keys = vec![("boundary", source.list_faces(&faces, &[])), ("force", draft.force(&total))];
            draft.add(
                "load",
                "The deck's forces on the nodes of these faces are exactly those of this even load",
                keys,
            );
        }
        self.forces.retain(|_, force| *force != [0.0; 3]);
        for (&node, &whole) in &self.forces {
            let round = spread.faces_round(source, node);
            let is_full = |&face: &Face| is_loaded(&source.patch(face), |node| self.forces.contains_key(&node));
            // Forces on all nodes of a face stand for a traction on it, and the faces beside it have none.
            let (full, free) = (Vec::from_iter(round.into_iter().filter(is_full)), supports.free_part(node, whole));
            if !full.is_empty() {
                spread.add(source, &full, source.point(node), [whole, [0.0; 3]]);
            } else if length(free) > ROUNDING * length(whole) {
                spread.add_at_node(source, node, free, draft);
            }
        }
    }

    /// Returns the patches whose forces are those of an even load, each with its total.
    fn take_even_loads(&mut self, source: &Source, axis: usize) -> Vec<(Vec<Face>, f64)> {
        let force = |node: u32| self.forces.get(&node).map_or(0.0, |force| force[axis]);
        let is_full = |&face: &Face| is_loaded(&source.patch(face), |node| force(node) != 0.0);
        let loaded: Vec<_> = source.faces.all.iter().copied().filter(is_full).collect();
        let (mut found, mut taken) = (Vec::new(), Vec::new());
        for faces in connected(source, &loaded) {
            let mut weights: BTreeMap<u32, f64> = BTreeMap::new();
            for patch in faces.iter().map(|&face| source.patch(face)) {
                patch
                    .nodes()
                    .zip(source.weights(&patch))
                    .for_each(|(node, own)| *weights.entry(node).or_default() += own);
            }
            let total: f64 = weights.keys().map(|&node| force(node)).sum();
            let traction = total / weights.values().sum::<f64>();
            let allowed = EVEN * weights.keys().fold(0.0, |most: f64, &node| most.max(force(node).abs()));
            if weights.iter().all(|(&node, weight)| (force(node) - traction * weight).abs() <= allowed) {
                taken.extend(weights.into_keys());
                found.push((faces, total));
            }
        }
        taken.into_iter().for_each(|node| self.forces.entry(node).or_default()[axis] = 0.0);
        found
    }
}
