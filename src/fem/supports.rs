//! Supports, as a projection P at each held node. Forces and displacements stay in the range of P, and a
//! matrix K becomes P K P + k (I − P), so every node keeps all its unknowns and rollers need no special case.

use partition::{Comm, Key, sharers};
use serde::{Deserialize, Serialize};

use super::element::centre_of;
use super::geometry::unit;
use super::{Discretisation, Family};
use crate::job::{Fix, Kind};
use crate::mesh::vector::{dot, plus};
use crate::mesh::{LocalMesh, Point, Role};
use crate::model::Model;

pub type Projection = [[f64; 3]; 3];

#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
enum Restraint {
    Components([bool; 3]),
    Roller { support: u32, normal: Point, area: f64 },
}

/// When two held directions at a node count as one.
#[derive(Clone, Copy)]
struct Angles {
    /// Facets of one roller with a larger cosine between their normals approximate a smooth surface.
    smooth_cosine: f64,
    /// A direction with a smaller sine to those already held adds nothing.
    least_sine: f64,
}

/// 30° and 5°.
const SMOOTH: Angles = Angles { smooth_cosine: 0.866, least_sine: 0.087 };
/// The bounds are those of the polyhedron, in which every facet holds its own normal.
const EXACT: Angles = Angles { smooth_cosine: 2.0, least_sine: 5e-13 };

#[derive(Default)]
pub struct Supports {
    /// By node, one more than its place in `held`; zero for a free node.
    index: Vec<u32>,
    held: Vec<(usize, Projection)>,
}

fn projection(dim: usize, restraints: &[Restraint], angles: Angles) -> Projection {
    let axis = |k: usize| -> Point { std::array::from_fn(|i| f64::from(i == k)) };
    let (mut directions, mut surfaces) = (Vec::new(), Vec::<(u32, Point)>::new());
    for restraint in restraints {
        match *restraint {
            Restraint::Components(fixed) => directions.extend((0..dim).filter(|&k| fixed[k]).map(axis)),
            // Weighting by area lets no volume through a faceted surface.
            Restraint::Roller { support, normal, area } => {
                match surfaces.iter_mut().find(|s| s.0 == support && dot(unit(s.1), normal) > angles.smooth_cosine) {
                    Some(surface) => surface.1 = plus(surface.1, area, normal),
                    None => surfaces.push((support, normal.map(|x| area * x))),
                }
            }
        }
    }
    let mut free: Projection = std::array::from_fn(|k| if k < dim { axis(k) } else { [0.0; 3] });
    let mut count = 0;
    for direction in directions.into_iter().chain(surfaces.into_iter().map(|surface| unit(surface.1))) {
        let rest = free.map(|row| dot(row, direction));
        if dot(rest, rest).sqrt() > angles.least_sine {
            let rest = unit(free.map(|row| dot(row, rest)));
            free = std::array::from_fn(|i| plus(free[i], -rest[i], rest));
            count += 1;
        }
    }
    if count >= dim { Projection::default() } else { free }
}

impl Supports {
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, mesh: &LocalMesh, space: &Discretisation, keys: &[Key]) -> Self {
        let mut known: Vec<(usize, Option<Restraint>)> = Vec::new();
        for (cell, pack, lane) in space.cells() {
            let (cell, nodes) = (&mesh.cells[cell], || space.cell_nodes(pack, lane).zip(&space.element.nodes));
            let map = space.element.map(cell);
            for tag in &cell.tags {
                let Role::Support(support) = tag.role else { continue };
                for (node, shape) in nodes().filter(|(_, shape)| shape.entity & !tag.corners == 0) {
                    let at = centre_of(shape.place);
                    let restraint = match model.supports[support as usize] {
                        Fix::Components(fixed) => Restraint::Components(fixed),
                        Fix::Normal => {
                            let (normal, area) = (map.outward_normal(tag.corners, &at), map.measure(tag.corners, &at));
                            Restraint::Roller { support, normal, area }
                        }
                    };
                    known.push((node, Some(restraint)));
                }
            }
            if model.kind == Kind::Axisymmetric {
                let on_axis = nodes().filter(|(_, shape)| map.position(&centre_of(shape.place))[0] == 0.0);
                known.extend(on_axis.map(|(node, _)| (node, Some(Restraint::Components([true, false, false])))));
            }
        }
        // The cell that has the tag may lie in another subdomain, so every interface node asks.
        known.extend(space.layout.spans.iter().flat_map(|span| span.interface.clone()).map(|node| (node, None)));
        let others = sharers(comm, &known.iter().map(|&(node, restraint)| (keys[node], restraint)).collect::<Vec<_>>());

        let angles = if matches!(space.element.family, Family::Displacement(_)) { SMOOTH } else { EXACT };
        let mut this = Self { index: vec![0; keys.len()], held: Vec::new() };
        for ((node, own), others) in known.into_iter().zip(others) {
            let mut restraints: Vec<Restraint> = others.into_iter().chain([own]).flatten().collect();
            if this.index[node] == 0 && !restraints.is_empty() {
                // Sorted, so that every copy of the node gets the same projection.
                restraints.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
                this.held.push((node, projection(mesh.dim, &restraints, angles)));
                this.index[node] = this.held.len() as u32;
            }
        }
        this
    }

    #[inline(always)]
    pub fn projection(&self, node: usize) -> Option<&Projection> {
        self.index[node].checked_sub(1).map(|place| &self.held[place as usize].1)
    }

    /// How many directions are free at a node.
    pub fn free_directions(&self, node: usize, dim: usize) -> usize {
        self.projection(node).map_or(dim, |free| (free[0][0] + free[1][1] + free[2][2]).round() as usize)
    }

    /// Removes the held components from a force or a displacement.
    pub fn project(&self, vector: &mut [f64], dim: usize) {
        for (node, free) in &self.held {
            let values = &mut vector[node * dim..][..dim];
            let projected = free.map(|row| row.iter().zip(&*values).map(|(p, value)| p * value).sum());
            values.copy_from_slice(&projected[..dim]);
        }
    }
}
