//! Where interfaces part the cells, so that the nodes on either side are distinct. The mesh itself stays whole.
//!
//! Slip cannot turn a corner without tearing the body beside it. So an element with a continuous velocity is also
//! parted on all facets round a vertex where an interface bends or is held. Those facets have the material's own
//! strength, and are called bands.

use job::Strength;
use mesh::vector::{cross, dot};
use mesh::{Cell, LocalMesh, Point, Role, corners_in, whole_cell};
use model::Model;
use partition::{Comm, Key, key_of, pooled, sharers};
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::element::Element;
use super::geometry::Map;
use super::layer::Filling;
use super::segment::has_beam;

/// Facets whose normals differ by less are in one plane.
const FLAT: f64 = 1e-9;

/// What any rank says of each vertex of this rank's cells.
/// # Collective
pub fn at_vertices<V: Copy + Serialize + DeserializeOwned>(
    comm: &Comm,
    mesh: &LocalMesh,
    given: impl Iterator<Item = (u64, V)>,
) -> FxHashMap<u64, Vec<V>> {
    let own = mesh.cells.iter().flat_map(|cell| &cell.vertices[..=mesh.dim]).map(|&vertex| key_of([vertex]));
    let found = pooled(comm, given.map(|(vertex, value)| (key_of([vertex]), value)), own);
    found.into_iter().map(|(key, values)| (key[0] - 1, values)).collect()
}

fn facets(dim: usize) -> impl Iterator<Item = u8> + Clone {
    (0..=dim).map(move |opposite| whole_cell(dim) ^ 1 << opposite)
}

pub fn interface_on(cell: &Cell, facet: u8) -> Option<usize> {
    cell.roles_of(facet).find_map(|role| if let Role::Interface(index) = role { Some(index as usize) } else { None })
}

/// A cell at a facet that may be parted.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Bank {
    id: u64,
    /// The greater one has the facet's points: by the wetter side, which an interface's water pressure is taken from,
    /// by the thinner, which is all that touches, or for a band by the side that can yield.
    /// Unlike ids, this does not depend on the ranks.
    claim: (f64, Point),
    /// A support, a rigid body or a member lies on the facet.
    is_backed: bool,
}

/// Where a cell carries layers: a parted facet, or an entity with a member's tag.
#[derive(Clone, Copy)]
pub struct Seat {
    pub cell: usize,
    pub entity: u8,
    pub filling: Filling,
    /// The id of the cell that has the far nodes; `None` if a support, a rigid body or a member slides here.
    pub across: Option<u64>,
}

#[derive(Default)]
pub struct Seams {
    pub list: Vec<Seat>,
    /// For each entity that is parted, its cells' ids, each with its side.
    sides: FxHashMap<Key, Vec<(u64, u64)>>,
}

impl Seams {
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, mesh: &LocalMesh, element: &dyn Element) -> Self {
        if model.ground.interfaces.is_empty() {
            return Self::default();
        }
        let tears = if element.is_continuous() { tears(comm, model, mesh) } else { FxHashMap::default() };
        let of_cell = |(index, cell)| facets(mesh.dim).map(move |facet| (index, cell, facet));
        let all = mesh.cells.iter().enumerate().flat_map(of_cell);
        let is_parted = |&(_, cell, facet): &(usize, &Cell, u8)| {
            interface_on(cell, facet).is_some()
                || corners_in(facet).any(|corner| tears.contains_key(&cell.vertices[corner]))
        };
        let parted: Vec<_> =
            all.filter(is_parted).map(|(index, cell, facet)| (index, cell, facet, bank(model, cell, facet))).collect();
        let banks = pooled(comm, parted.iter().map(|&(_, cell, facet, bank)| (cell.key(facet), bank)), []);
        let (mut list, mut cuts) = (Vec::new(), vec![0; mesh.cells.len()]);
        for (index, cell, facet, own) in parted {
            let (both, joint) = (&banks[&cell.key(facet)], interface_on(cell, facet));
            let filling = joint.map_or(Filling::Material(cell.material as usize), Filling::Interface);
            cuts[index] |= !facet & element.shape().whole();
            if joint.is_some() && both.iter().any(|bank| bank.is_backed) {
                list.push(Seat { cell: index, entity: facet, filling, across: None });
            } else if let Some(other) = both.iter().find(|other| other.claim < own.claim) {
                list.push(Seat { cell: index, entity: facet, filling, across: Some(other.id) });
            }
        }
        Self { list, sides: sides(comm, mesh, &cuts) }
    }

    /// The side of an entity of `cell` on which the cell with this id lies.
    pub fn side(&self, cell: &Cell, entity: u8, id: u64) -> u64 {
        let cells = if self.sides.is_empty() { None } else { self.sides.get(&cell.key(entity)) };
        cells.and_then(|cells| cells.iter().find(|own| own.0 == id)).map_or(0, |own| own.1)
    }
}

fn bank(model: &Model, cell: &Cell, facet: u8) -> Bank {
    let first = match interface_on(cell, facet) {
        Some(_) if model.has_thickness() => -model.thickness(cell),
        Some(_) => cell.pore_pressure(&std::array::from_fn(|corner| f64::from(facet >> corner & 1))),
        // A beam moves with the cell that has its tag, so the tear beside it lies in the other.
        None if has_beam(model, cell, facet) => -1.0,
        None => f64::from(model.materials[cell.material as usize].strength != Strength::Elastic),
    };
    let is_backed =
        cell.roles_of(facet).any(|role| matches!(role, Role::Support(_) | Role::Rigid(_) | Role::Member(_)));
    Bank { id: cell.id, claim: (first, cell.corners[facet.trailing_ones() as usize]), is_backed }
}

/// The vertices at which an interface bends, or meets a support or a rigid body that is bonded.
/// # Collective
pub fn tears(comm: &Comm, model: &Model, mesh: &LocalMesh) -> FxHashMap<u64, Vec<Option<Point>>> {
    let given = mesh.cells.iter().flat_map(|cell| {
        let normal = move |facet: u8| {
            let middle = std::array::from_fn(|corner| f64::from(facet >> corner & 1) / mesh.dim as f64);
            Map::curved(mesh.dim, cell).outward_normal(facet, &middle)
        };
        let said = cell.tags.iter().filter_map(move |tag| match tag.role {
            Role::Interface(_) => Some((tag.corners, Some(normal(tag.corners)))),
            Role::Support(_) | Role::Rigid(_) if interface_on(cell, tag.corners).is_none() => Some((tag.corners, None)),
            _ => None,
        });
        said.flat_map(move |(entity, normal)| corners_in(entity).map(move |corner| (cell.vertices[corner], normal)))
    });
    let mut vertices =
        at_vertices(comm, mesh, given.chain(toes(comm, model, mesh).into_iter().map(|vertex| (vertex, None))));
    let differ = |a: Point, other: &Option<Point>| other.is_none_or(|b| dot(cross(a, b), cross(a, b)) > FLAT * FLAT);
    vertices.retain(|_, all| all.iter().flatten().any(|&normal| all.iter().any(|other| differ(normal, other))));
    vertices
}

/// The vertices at which a wall with an interface ends within the body. With one velocity there, neither side could
/// open, so neither could slip, and the ground would be pinned to the toe.
/// # Collective
fn toes(comm: &Comm, model: &Model, mesh: &LocalMesh) -> Vec<u64> {
    let mut ridges = Vec::new();
    for (cell, outer) in mesh.cells.iter().zip(mesh.outer_facets(comm)) {
        for facet in facets(mesh.dim) {
            let is_outer = outer & !facet != 0;
            let is_wall =
                interface_on(cell, facet).is_some() && cell.roles_of(facet).any(|own| model.ground.is_wall(own));
            let own = corners_in(facet).filter(|_| is_outer || is_wall).map(|corner| facet ^ 1 << corner);
            ridges.extend(own.map(|ridge| (cell, ridge)));
        }
    }
    let others = sharers(comm, &Vec::from_iter(ridges.iter().map(|&(cell, ridge)| (cell.key(ridge), ()))));
    let alone = ridges.into_iter().zip(others).filter(|own| own.1.is_empty());
    alone.flat_map(|((cell, ridge), _)| corners_in(ridge).map(|corner| cell.vertices[corner])).collect()
}

/// A cell's id, its vertices, and as bits the corners that lie opposite parted facets.
type Around = (u64, [u64; 4], u8);

/// `cuts` has those bits for each cell.
/// # Collective
fn sides(comm: &Comm, mesh: &LocalMesh, cuts: &[u8]) -> FxHashMap<Key, Vec<(u64, u64)>> {
    let (cells, whole) = (|| mesh.cells.iter().zip(cuts), whole_cell(mesh.dim));
    let on_cuts = cells().flat_map(|(cell, &cuts)| {
        corners_in(whole)
            .filter(move |corner| cuts & !(1 << corner) != 0)
            .map(move |corner| (cell.vertices[corner], ()))
    });
    let marked = at_vertices(comm, mesh, on_cuts);
    let around = cells().flat_map(|(cell, &cuts)| {
        let bits = corners_in(whole).fold(0, |bits, c| bits | u8::from(marked.contains_key(&cell.vertices[c])) << c);
        (1..whole)
            .filter(move |entity| entity & !bits == 0)
            .map(move |entity| (cell.key(entity), (cell.id, cell.vertices, cuts)))
    });
    pooled(comm, around, []).into_iter().map(|(key, cells)| (key, joined(mesh.dim, cells))).collect()
}

/// Numbers the sets of cells that facets which are not parted join.
fn joined(dim: usize, mut cells: Vec<Around>) -> Vec<(u64, u64)> {
    cells.sort_unstable();
    let touch = |(_, own, cuts): Around, (_, other, _): Around| {
        let apart =
            (0..=dim).fold(0u8, |bits, corner| bits | u8::from(!other[..=dim].contains(&own[corner])) << corner);
        apart.count_ones() == 1 && apart & cuts == 0
    };
    let (mut sides, mut side) = (Vec::new(), 0);
    while let Some(seed) = cells.pop() {
        let mut front = vec![seed];
        while let Some(cell) = front.pop() {
            sides.push((cell.0, side));
            front.extend(cells.extract_if(.., |other| touch(cell, *other)));
        }
        side += 1;
    }
    sides
}
