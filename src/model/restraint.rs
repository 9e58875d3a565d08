//! The directions in which the supports hold the mesh's vertices.

use job::{Fix, Joint};
use mesh::vector::{AXES, distance, dot, plus, unit};
use mesh::{Entity, Mesh, Point};
use rustc_hash::FxHashMap;

use super::binding::Binding;

/// Rollers whose normals at a vertex differ by less than about 30 degrees lie on one smooth face.
const SMOOTH_COSINE: f64 = 0.86;

pub struct Restraint {
    pub vertex: u32,
    /// A cell at the vertex.
    pub cell: u32,
    pub direction: Point,
    /// The angle by which `direction` may be off, because flat facets stand in for a curved face.
    pub doubt: f64,
}

/// Supports behind an interface count only `through_contact`, and behind a smooth one as rollers.
pub fn for_each_restraint(mesh: &Mesh, binding: &Binding, through_contact: bool, mut visit: impl FnMut(Restraint)) {
    let mut held = vec![[false; 3]; mesh.points.len()];
    let mut rollers = Vec::new();
    for (fix, entities) in binding.model.supports.iter().zip(&binding.supports) {
        let joint = |entity: &Entity| binding.joints.get(&mesh.identity(*entity));
        let entities = entities.iter().filter(|entity| through_contact || joint(entity).is_none());
        let (smooth, entities): (Vec<Entity>, Vec<Entity>) =
            entities.partition(|entity| joint(entity).is_some_and(Joint::is_smooth));
        rollers.extend(smooth.iter().map(|&facet| (facet, mesh.normal(facet))));
        let Fix::Components(components) = fix else {
            rollers.extend(entities.iter().map(|&facet| (facet, mesh.normal(facet))));
            continue;
        };
        for (&entity, axis) in entities.iter().flat_map(|m| (0..3).filter(|&a| components[a]).map(move |a| (m, a))) {
            for vertex in mesh.vertices(entity) {
                if !std::mem::replace(&mut held[vertex as usize][axis], true) {
                    visit(Restraint { vertex, cell: entity.cell, direction: AXES[axis], doubt: 0.0 });
                }
            }
        }
    }
    visit_rollers(mesh, &rollers, visit);
}

fn visit_rollers(mesh: &Mesh, rollers: &[(Entity, Point)], mut visit: impl FnMut(Restraint)) {
    let mut normals_at: FxHashMap<u32, Vec<Point>> = FxHashMap::default();
    for &(facet, normal) in rollers {
        mesh.vertices(facet).for_each(|vertex| normals_at.entry(vertex).or_default().push(normal));
    }
    for &(facet, normal) in rollers {
        let merged = |vertex: u32| {
            let smooth = normals_at[&vertex].iter().filter(|&&other| dot(other, normal) > SMOOTH_COSINE);
            (vertex, unit(smooth.fold([0.0; 3], |sum, &other| plus(sum, 1.0, other))))
        };
        let directions: Vec<_> = mesh.vertices(facet).map(merged).collect();
        let doubt = directions.iter().map(|&(_, direction)| distance(direction, normal)).fold(0.0, f64::max);
        for (vertex, direction) in directions {
            visit(Restraint { vertex, cell: facet.cell, direction, doubt });
        }
    }
}
