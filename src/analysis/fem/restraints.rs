//! From the supports on facets, edges and vertices to the directions that each node is free in.

use std::array::from_fn;

use job::{Fix, Strength};
use mesh::vector::{AXES, dot, plus, unit};
use mesh::{Cell, LocalMesh, Point, Role, corners_in};
use model::Model;
use partition::{Comm, Key, pooled};
use rustc_hash::FxHashMap;

use super::bernstein::Powers;
use super::discretisation::Discretisation;
use super::layer::{FREE, Spot, anchor_key, master_keys, turn_key};
use super::supports::{Follower, Hold, Projection, Restraint, Supports};
use super::topology::Topology;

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

fn hold(node: usize, dim: usize, restraints: &[Restraint], angles: Angles) -> Hold {
    let (mut directions, mut surfaces) = (Vec::new(), Vec::<(Option<u32>, Point)>::new());
    let mut pins = Vec::new();
    for restraint in restraints {
        match *restraint {
            Restraint::Pin(support, fixed) => {
                pins.extend((0..dim).filter(|&k| fixed[k]).map(|k| (Some(support), AXES[k])))
            }
            Restraint::Components(support, fixed) => {
                directions.extend((0..dim).filter(|&k| fixed[k]).map(|k| (support, AXES[k])))
            }
            // Weighting by area lets no volume through a faceted surface.
            Restraint::Roller { support, normal, area } => {
                match surfaces.iter_mut().find(|s| s.0 == support && dot(unit(s.1), normal) > angles.smooth_cosine) {
                    Some(surface) => surface.1 = plus(surface.1, area, normal),
                    None => surfaces.push((support, normal.map(|x| area * x))),
                }
            }
        }
    }
    let mut free: Projection = from_fn(|k| if k < dim { AXES[k] } else { [0.0; 3] });
    let (mut count, mut takers, mut first_pin) = (0, Vec::new(), 0);
    directions.extend(surfaces.into_iter().map(|own| (own.0, unit(own.1))));
    for (index, &(support, direction)) in directions.iter().chain(&pins).enumerate() {
        let rest = free.map(|row| dot(row, direction));
        if dot(rest, rest).sqrt() > angles.least_sine {
            let rest = unit(free.map(|row| dot(row, rest)));
            free = from_fn(|i| plus(free[i], -rest[i], rest));
            takers.extend(support.zip(Some(rest)));
            (count, first_pin) = (count + 1, if index < directions.len() { takers.len() } else { first_pin });
        }
    }
    Hold { node, free: if count >= dim { Projection::default() } else { free }, takers, first_pin, follower: None }
}

/// What the supports on a cell hold: its nodes or those behind its interfaces, and members' anchors.
fn of_supports(model: &Model, topology: &Topology, cell: &Cell, given: &mut Vec<(Key, Restraint)>) {
    let (map, nodes) = (topology.element.map(cell), &topology.element.shape().nodes);
    for tag in &cell.tags {
        let Role::Support(support) = tag.role else { continue };
        let ends = corners_in(tag.corners).filter(|&corner| topology.anchors.contains_key(&cell.vertices[corner]));
        let is_pin = (tag.corners.count_ones() as usize) < map.dim
            && ends.clone().next().is_none()
            && model.materials[cell.material as usize].strength != Strength::Elastic;
        let ends = ends.map(|corner| (anchor_key(cell.vertices[corner]), Powers([0; 4]).raised(corner)));
        let touched = topology.touched(cell, tag.corners).map(|(key, node)| (key, nodes[node].powers));
        let restraint = |at| match model.supports[support as usize] {
            Fix::Components(fixed) if is_pin => Restraint::Pin(support, fixed),
            Fix::Components(fixed) => Restraint::Components(Some(support), fixed),
            Fix::Normal => {
                let normal = map.true_normal(&model.ground.curves, tag.corners, &at);
                Restraint::Roller { support: Some(support), normal, area: map.measure(tag.corners, &at) }
            }
        };
        given.extend(touched.chain(ends).map(|(key, powers)| (key, restraint(powers.place(map.dim)))));
    }
}

/// What holds the members at their stations.
fn of_stations(model: &Model, given: &mut Vec<(Key, Restraint)>) {
    for station in &model.ground.framework.stations {
        let joint = anchor_key(station.vertex);
        for &(support, holds_rotation) in &station.supports {
            let Fix::Components(held) = model.supports[support as usize] else { continue };
            given.push((joint, Restraint::Components(Some(support), held)));
            given
                .push((turn_key(station.vertex), Restraint::Components(Some(support), [holds_rotation, false, false])));
        }
        given.extend(station.is_fixed.then_some((joint, Restraint::Components(None, [true; 3]))));
        given.extend(station.guide.map(|normal| (joint, Restraint::Roller { support: None, normal, area: 1.0 })));
    }
}

/// The restraints that an element and its members put on their nodes.
fn of_element(mesh: &LocalMesh, space: &Discretisation, keys: &[Key], given: &mut Vec<(Key, Restraint)>) {
    for (pack, lane) in space.lanes().filter(|(pack, _)| pack.shape.is_revolved() || pack.items.layers.is_some()) {
        let held =
            |node: usize| pack.element.held(&mesh.cells[pack.items.cells[lane] as usize], pack.shape.nodes[node]);
        for (node, spot) in space.spots_in(pack, lane) {
            let restraint = match spot {
                Spot::Near(own) | Spot::Far(own) => Restraint::Components(None, held(own)),
                Spot::Own(own) => own.restraint,
            };
            given.extend((restraint != FREE).then_some((keys[node], restraint)));
        }
    }
}

/// Ties the nodes on rigid bodies to their masters.
fn tie(
    model: &Model,
    mesh: &LocalMesh,
    topology: &Topology,
    space: &Discretisation,
    keys: &[Key],
    supports: &mut Supports,
) {
    let (dim, spots) = (mesh.dim, space.spots());
    for span in &space.layout.spans {
        let masters: FxHashMap<Key, usize> =
            span.nodes.clone().filter(|&node| spots[node].is_none()).map(|node| (keys[node], node)).collect();
        for node in span.nodes.clone() {
            let Some((&body, (cell, spot))) = topology.leaders.get(&keys[node]).zip(spots[node].as_ref()) else {
                continue;
            };
            let (rigid, masters) = (&model.ground.rigids[body as usize], master_keys(body).map(|key| masters[&key]));
            let moved = |&motion| spot.in_motion(topology.element, &mesh.cells[*cell], rigid.centre, motion);
            let motion = |half: usize, j: usize| rigid.motions.get(half * dim + j).filter(|_| j < dim);
            let shares = from_fn(|half| from_fn(|i| from_fn(|j| motion(half, j).map_or(0.0, |own| moved(own)[i]))));
            let follower = Some(Follower { body: body as usize, masters, shares });
            supports.hold(Hold { node, free: Projection::default(), takers: Vec::new(), first_pin: 0, follower });
            for (half, master) in masters.into_iter().enumerate() {
                if supports.projection(master).is_none() {
                    let idle = Restraint::Components(None, from_fn(|j| motion(half, j).is_none()));
                    supports.hold(hold(master, dim, &[idle], EXACT));
                }
            }
        }
    }
}

/// `keys` name the rank's nodes. A rigid body's motions allow for the supports that touch it, so its nodes have no others.
/// # Collective
pub fn supports(
    comm: &Comm,
    model: &Model,
    mesh: &LocalMesh,
    topology: &Topology,
    space: &Discretisation,
    keys: &[Key],
) -> Supports {
    let (mut given, mut supports) = (Vec::new(), Supports::free(keys.len()));
    mesh.cells.iter().for_each(|cell| of_supports(model, topology, cell, &mut given));
    of_element(mesh, space, keys, &mut given);
    if comm.is_root() {
        of_stations(model, &mut given);
    }
    // The cell that has the tag may lie in another subdomain.
    let shared = space.layout.spans.iter().flat_map(|span| span.interface.clone()).map(|node| keys[node]);
    let mut restraints =
        pooled(comm, given, shared.chain(space.layers.iter().flat_map(|layer| layer.keys.iter().copied())));
    if !topology.leaders.is_empty() {
        tie(model, mesh, topology, space, keys, &mut supports);
    }
    let angles = if topology.element.is_of_smooth_body() { SMOOTH } else { EXACT };
    for (node, key) in keys.iter().enumerate() {
        if let Some(own) = restraints.get_mut(key).filter(|_| supports.projection(node).is_none()) {
            // Sorted, so that every copy of the node gets the same projection.
            own.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            supports.hold(hold(node, mesh.dim, own, angles));
        }
    }
    supports
}
