//! From `*BOUNDARY` to `[[support]]`.

use std::collections::{BTreeMap, BTreeSet};

use job::AXIS_NAMES;
use mesh::Point;
use mesh::vector::{AXES, dot, length, minus, plus, unit};

use super::couplings::Couplings;
use super::draft::{Draft, Value};
use super::faces::Face;
use super::frames::Frames;
use super::solved::Solved;
use super::source::{Named, Source};

/// The squared sine below which a direction is an axis.
const ALIGNED: f64 = 1e-8;
/// Cosines: a roller's nodes are held within 25 degrees of a curved face's mean normal, and on average within 1.
const AT_NODE: f64 = 0.9;
const ON_AVERAGE: f64 = 0.99985;
/// The cosine above which the solver takes the rollers at a node for one smooth face.
const SMOOTH: f64 = 0.86;
/// The sine from which a direction is another than those that are held already.
const APART: f64 = 0.01;

/// The orthonormal directions in which a node is held, or about which it is.
struct Hold(Vec<Point>);

impl Hold {
    fn project(&self, vector: Point) -> Point {
        self.0.iter().fold([0.0; 3], |sum, &direction| plus(sum, dot(direction, vector), direction))
    }

    fn share(&self, axis: usize) -> f64 {
        self.0.iter().map(|direction| direction[axis].powi(2)).sum()
    }

    fn has(&self, axis: usize) -> bool {
        self.share(axis) > 1.0 - ALIGNED
    }

    fn is_oblique(&self) -> bool {
        (0..3).any(|axis| self.share(axis) > ALIGNED && !self.has(axis))
    }
}

pub struct Supports {
    /// Of the nodes of the body.
    holds: BTreeMap<u32, Hold>,
}

impl Supports {
    pub fn new(
        source: &Source,
        solved: &Solved,
        frames: &Frames,
        couplings: &mut Couplings,
        draft: &mut Draft,
    ) -> Self {
        let mut local = BTreeMap::<u32, [[bool; 3]; 2]>::new();
        for &(node, dof) in &solved.held {
            local.entry(node).or_default()[usize::from(dof / 3)][usize::from(dof % 3)] = true;
        }
        let mut holds = BTreeMap::new();
        for (node, held) in local {
            let needs_axes = held.iter().any(|own| own.contains(&true) && own.contains(&false));
            let axes = if needs_axes { frames.axes(source, node, draft) } else { AXES };
            let [along, about] =
                held.map(|held| Hold((0..3).filter(|&axis| held[axis]).map(|axis| axes[axis]).collect()));
            if let Some((coupling, turns)) = couplings.steered_by(node) {
                for (hold, fixed) in [&along, &about].into_iter().zip(&mut coupling.fixed[usize::from(turns)..]) {
                    (0..3).for_each(|axis| fixed[axis] |= hold.has(axis));
                    if hold.is_oblique() {
                        omit_oblique(source, node, draft);
                    }
                }
            } else if source.is_in_body[node as usize] {
                holds.insert(node, along);
            }
        }
        Self { holds }
    }

    /// The part of a force on the node that its support does not take.
    pub fn free_part(&self, node: u32, force: Point) -> Point {
        self.holds.get(&node).map_or(force, |hold| minus(force, hold.project(force)))
    }

    pub fn write(&self, source: &Source, known: &[Named<u32>], draft: &mut Draft) {
        let (rollers, dim) = (self.rollers(source, draft), source.assembly.dim);
        let held: Vec<_> = (0..dim).map(|axis| self.nodes_along(source, axis, draft)).collect();
        for (axis, nodes) in
            held.iter().enumerate().filter(|(axis, nodes)| !nodes.is_empty() && !held[..*axis].contains(nodes))
        {
            let fix = (axis..dim).filter(|&other| held[other] == *nodes).map(|other| AXIS_NAMES[other]).collect();
            let boundary = source.list_nodes(&Vec::from_iter(nodes.iter().copied()), known);
            draft.add("support", "", vec![("boundary", boundary), ("fix", Value::Words(fix))]);
        }
        if !rollers.is_empty() {
            let keys = vec![("boundary", source.list_faces(&rollers, &[])), ("fix", Value::Text("normal".into()))];
            draft.add("support", "Held along their normals through *TRANSFORM", keys);
        }
    }

    /// The solver holds vertices, and whole edges.
    fn nodes_along(&self, source: &Source, axis: usize, draft: &mut Draft) -> BTreeSet<u32> {
        let mut nodes: BTreeSet<u32> =
            self.holds.iter().filter(|(_, hold)| hold.has(axis)).map(|(&node, _)| node).collect();
        let lacks_end = |&node: &u32| {
            let ends = source.edge_ends[node as usize]?;
            (!ends.iter().all(|end| nodes.contains(end))).then_some((node, ends))
        };
        for (node, ends) in Vec::from_iter(nodes.iter().filter_map(lacks_end)) {
            let end = ends.into_iter().find(|end| nodes.contains(end)).unwrap_or(ends[0]);
            let (middle, corner) = (source.node_name(node), source.node_name(end));
            let consequence =
                format!("such a node is held only with its whole edge, so node {corner} stands for node {middle}");
            draft.omit("a support on a mid-edge node", consequence);
            nodes.remove(&node);
            nodes.insert(end);
        }
        nodes
    }

    /// The faces whose normals are the oblique directions in which their nodes are held.
    fn rollers(&self, source: &Source, draft: &mut Draft) -> Vec<Face> {
        // With the normals of the rollers there.
        let mut oblique: BTreeMap<u32, Vec<Point>> =
            self.holds.iter().filter(|own| own.1.is_oblique()).map(|own| (*own.0, Vec::new())).collect();
        let mut faces =
            if oblique.is_empty() { Vec::new() } else { source.faces_on(|node| self.holds.contains_key(&node)) };
        faces.retain(|&face| {
            let (patch, normal) = (source.patch(face), face.normal(source.assembly));
            let held = patch.nodes().map(|node| self.holds[&node].project(normal));
            let sum = held.clone().fold([0.0; 3], |sum, part| plus(sum, 1.0, part));
            let is_normal = held.clone().all(|part| dot(part, part) > AT_NODE * AT_NODE)
                && dot(sum, normal) > ON_AVERAGE * dot(sum, sum).sqrt();
            is_normal && source.is_outer(face) && patch.nodes().any(|node| oblique.contains_key(&node))
        });
        for &face in &faces {
            let normal = face.normal(source.assembly);
            for node in source.patch(face).nodes() {
                let normals = oblique.get_mut(&node).filter(|own| own.iter().all(|&other| dot(other, normal) < SMOOTH));
                normals.into_iter().for_each(|own| own.push(normal));
            }
        }
        for (node, normals) in oblique {
            let hold = &self.holds[&node];
            let mut in_job = Hold((0..3).filter(|&axis| hold.has(axis)).map(|axis| AXES[axis]).collect());
            for normal in normals {
                let rest = minus(normal, in_job.project(normal));
                in_job.0.extend((length(rest) > APART).then(|| unit(rest)));
            }
            if in_job.0.len() < hold.0.len() {
                omit_oblique(source, node, draft);
            }
        }
        faces
    }
}

fn omit_oblique(source: &Source, node: u32, draft: &mut Draft) {
    let name = source.node_name(node);
    let consequence = format!(
        "*TRANSFORM holds node {name} in a direction that is no axis and no face's normal, and the job does not"
    );
    draft.omit("an oblique support", consequence);
}
