//! Fans of cells where the stress depends on the direction of approach, which a lower bound cannot do without.
//!
//! A *hinge* is a vertex in 2D and an edge in 3D. Each edge of a cell lies opposite one hinge, and halving that
//! edge divides the cell's angle at the hinge.

use std::array::from_fn;
use std::hash::BuildHasher;

use partition::{Comm, Key, key_of, pooled, sharers};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::children::split_at_centroids;
use super::split::{split_at_places, split_edges};
use crate::vector::distance;
use crate::{Cell, LocalMesh, Point, Role, Tag, edges};

/// Angles are whole numbers of this part of a degree, so that their sum does not depend on its order.
const DEGREE: u64 = 1_000_000;
/// Up to this angle a corner needs no fan, even if the load or support changes there.
const PLAIN_CORNER: u64 = 110 * DEGREE;
/// Within this of a straight angle there is no kink, only rounding.
const STRAIGHT: u64 = 10;
/// Above this angle a corner is re-entrant, and not just a vertex of a polygon that stands for a hole.
const RE_ENTRANT: u64 = 205 * DEGREE;
/// The most by which grading multiplies the cells, as it would where the whole boundary is a staircase.
const GRADED_GROWTH: u64 = 3;
/// Neighbouring fans cut into one another, so one needs a few more passes than its angle asks for.
const MOST_BISECTIONS: usize = 8;

/// Splits cells until none has two boundary facets. In 2D, then bisects each angle wider than `widest` where the
/// boundary is re-entrant, a load or support ends, or materials meet on it. Halving edges would leave a needle's wide.
/// # Collective
pub fn add_fans(comm: &Comm, mesh: LocalMesh, widest: f64) -> LocalMesh {
    let mut mesh = split_corner_cells(comm, mesh);
    for _ in 0..if mesh.dim == 2 { MOST_BISECTIONS } else { 0 } {
        let bisector = |((cell, &[a, b]), is_singular): ((&Cell, &[usize; 2]), bool)| {
            let (angle, apex) = (angle_opposite(2, cell, [a, b]), cell.corners[3 - a - b]);
            let ends = if cell.corners[a] < cell.corners[b] { [a, b] } else { [b, a] };
            let [first, second] = ends.map(|end| distance(apex, cell.corners[end]));
            (if is_singular && angle > widest { angle } else { 0.0 }, first / (first + second))
        };
        let all = mesh.cells.iter().flat_map(|cell| edges(2).iter().map(move |ends| (cell, ends)));
        let wishes = Vec::from_iter(all.zip(edges_opposite(comm, &mesh, Hinge::is_singular)).map(bisector));
        if !comm.any(wishes.iter().any(|wish| wish.0 > 0.0)) {
            break;
        }
        mesh = split_at_places(comm, mesh, &wishes);
    }
    mesh
}

/// By cell and edge: whether it lies opposite a place of the boundary where the stress may depend on the direction of
/// approach, and the cell's angle there is wider than `narrowest`. A curve's kinks are no such places: splitting its
/// edges removes them, and fans there would take all the cells.
/// # Collective
pub fn opposite_singularities(comm: &Comm, mesh: &LocalMesh, narrowest: f64) -> Vec<bool> {
    let is_chosen = |hinge: &Hinge| hinge.on_boundary && (hinge.is_singular() || (hinge.is_kink() && !hinge.on_curve));
    let singular = edges_opposite(comm, mesh, is_chosen);
    let all = mesh.cells.iter().flat_map(|cell| edges(mesh.dim).iter().map(move |&ends| (cell, ends)));
    let is_wide = |(cell, ends)| angle_opposite(mesh.dim, cell, ends) > narrowest;
    all.zip(singular).map(|(edge, is_singular)| is_singular && is_wide(edge)).collect()
}

/// The places that a mesh is graded towards.
#[derive(Clone, Copy)]
pub struct Tips {
    /// A tip is where the boundary is re-entrant, or a support, a rigid body or an interface ends. Those within the body
    /// always count.
    pub on_boundary: bool,
    /// Where a member ends in the body.
    pub of_members: bool,
}

/// Halves the edges that leave a tip, up to `levels` times. A mechanism from there can lock by a factor of two on a mesh
/// that ignores it.
/// # Collective
pub fn grade_towards_tips(comm: &Comm, mut mesh: LocalMesh, tips: Tips, levels: u32) -> LocalMesh {
    let is_tip = |hinge: &Hinge| {
        (hinge.is_tip() && (tips.on_boundary || !hinge.on_boundary))
            || (tips.of_members && hinge.unpaired_members != 0 && !hinge.on_boundary)
    };
    let (dim, most) = (mesh.dim, GRADED_GROWTH * comm.total(mesh.cells.len() as u64));
    for _ in 0..levels {
        let opposite = edges_opposite(comm, &mesh, is_tip);
        let all = || mesh.cells.iter().flat_map(|cell| edges(dim).iter().map(move |&ends| (cell, ends)));
        let hinges = all().zip(opposite).filter(|own| own.1).map(|own| own.0);
        let given =
            hinges.flat_map(|(cell, ends)| hinge_corners(dim, ends).map(|own| (key_of([cell.vertices[own]]), ())));
        let tips =
            pooled(comm, given, mesh.cells.iter().flat_map(|cell| &cell.vertices[..=dim]).map(|&own| key_of([own])));
        let is_tip = |cell: &Cell, corner: usize| tips.contains_key(&key_of([cell.vertices[corner]]));
        let leaving = Vec::from_iter(all().map(|(cell, [a, b])| is_tip(cell, a) != is_tip(cell, b)));
        let graded = split_edges(comm, mesh.clone(), &leaving);
        if comm.total(graded.cells.len() as u64) > most {
            break;
        }
        mesh = graded;
    }
    mesh
}

/// By cell and edge: whether it lies opposite a kink of the boundary that has no room for the stress to turn. With two
/// cells there, no stress can run along the boundary past it. And a curved cell on the boundary may be no wider at a
/// kink than its `widest` angle.
/// # Collective
pub fn opposite_tight_kinks(comm: &Comm, mesh: &LocalMesh, widest: impl Fn(&Cell) -> f64) -> Vec<bool> {
    let [tight, kinks] = [Hinge::is_tight_kink, Hinge::is_kink].map(|test| edges_opposite(comm, mesh, test));
    let is_wide = |cell: &Cell, outer: u8, [i, j]: [usize; 2]| {
        cell.midpoints.is_some()
            && outer & (1 << i | 1 << j) != 0
            && angle_opposite(mesh.dim, cell, [i, j]) > widest(cell)
    };
    let cells = mesh.cells.iter().zip(mesh.outer_facets(comm));
    let wide = cells.flat_map(|(cell, outer)| edges(mesh.dim).iter().map(move |&ends| is_wide(cell, outer, ends)));
    tight.into_iter().zip(kinks).zip(wide).map(|((tight, kink), wide)| tight || (kink && wide)).collect()
}

/// # Collective
fn split_corner_cells(comm: &Comm, mesh: LocalMesh) -> LocalMesh {
    let between =
        |outer: u8| edges(mesh.dim).iter().map(move |ends| ends.iter().all(|corner| outer >> corner & 1 == 1));
    let chosen: Vec<bool> = mesh.outer_facets(comm).into_iter().flat_map(between).collect();
    let mesh = split_edges(comm, mesh, &chosen);
    // Where such edges meet, halving them may not be enough.
    let left: Vec<bool> = mesh.outer_facets(comm).iter().map(|outer| outer.count_ones() > 1).collect();
    split_at_centroids(comm, mesh, &left)
}

/// What some of the cells around a hinge know about it.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Hinge {
    angle: u64,
    cells: u32,
    on_boundary: bool,
    /// Whether a curved cell has a facet of the boundary here.
    on_curve: bool,
    /// The lowest and the highest.
    materials: [u32; 2],
    /// The exclusive or of a hash of each role that acts here. A role that goes on past the hinge comes twice.
    unpaired_roles: u64,
    /// The same of supports and rigid bodies alone.
    unpaired_holds: u64,
    /// And of members.
    unpaired_members: u64,
    /// An inner facet of an interface counts twice.
    interface_sides: u32,
}

impl Hinge {
    /// The hinge opposite the edge from corner i to corner j. The facets opposite these corners meet in it.
    fn of(dim: usize, cell: &Cell, outer: u8, [i, j]: [usize; 2]) -> Self {
        let edge = 1 << i | 1 << j;
        let touching = cell.tags.iter().filter(|tag| tag.corners | edge == crate::whole_cell(dim));
        let unpaired = |roles, tag: &Tag| roles ^ FxBuildHasher.hash_one((1u8, tag.role));
        let holds = touching.clone().filter(|tag| matches!(tag.role, Role::Support(_) | Role::Rigid(_)));
        let members = touching.clone().filter(|tag| matches!(tag.role, Role::Member(_)));
        Self {
            unpaired_holds: holds.fold(0, unpaired),
            unpaired_members: members.fold(0, unpaired),
            interface_sides: touching.clone().filter(|tag| matches!(tag.role, Role::Interface(_))).count() as u32,
            angle: (angle_opposite(dim, cell, [i, j]).to_degrees() * DEGREE as f64).round() as u64,
            cells: 1,
            on_boundary: outer & edge != 0,
            on_curve: outer & edge != 0 && cell.midpoints.is_some(),
            materials: [cell.material; 2],
            unpaired_roles: touching.fold(0, unpaired),
        }
    }

    fn join(self, other: Self) -> Self {
        Self {
            angle: self.angle + other.angle,
            cells: self.cells + other.cells,
            on_boundary: self.on_boundary || other.on_boundary,
            on_curve: self.on_curve || other.on_curve,
            materials: [self.materials[0].min(other.materials[0]), self.materials[1].max(other.materials[1])],
            unpaired_roles: self.unpaired_roles ^ other.unpaired_roles,
            unpaired_holds: self.unpaired_holds ^ other.unpaired_holds,
            unpaired_members: self.unpaired_members ^ other.unpaired_members,
            interface_sides: self.interface_sides + other.interface_sides,
        }
    }

    fn is_tight_kink(&self) -> bool {
        self.is_kink() && self.cells < 3
    }

    fn is_kink(&self) -> bool {
        self.on_boundary && self.angle > PLAIN_CORNER && self.angle.abs_diff(180 * DEGREE) > STRAIGHT
    }

    fn is_singular(&self) -> bool {
        // A wall's friction turns the stress even in a right angle.
        (self.unpaired_roles != 0 && (self.angle > PLAIN_CORNER || self.interface_sides > 0))
            || (self.on_boundary && self.materials[0] != self.materials[1])
            || self.is_tip()
    }

    fn is_tip(&self) -> bool {
        (self.unpaired_holds != 0 && self.angle > PLAIN_CORNER)
            || (self.interface_sides == 2 && !self.on_boundary)
            || self.is_re_entrant()
    }

    fn is_re_entrant(&self) -> bool {
        self.on_boundary && self.angle > RE_ENTRANT
    }
}

/// # Collective
fn edges_opposite(comm: &Comm, mesh: &LocalMesh, is_chosen: impl Fn(&Hinge) -> bool) -> Vec<bool> {
    let dim = mesh.dim;
    let key = |cell: &Cell, ends| key_of(hinge_corners(dim, ends).map(|corner| cell.vertices[corner]));
    let mut hinges: FxHashMap<Key, Hinge> = FxHashMap::default();
    for (cell, outer) in mesh.cells.iter().zip(mesh.outer_facets(comm)) {
        for &ends in edges(dim) {
            let part = Hinge::of(dim, cell, outer, ends);
            hinges.entry(key(cell, ends)).and_modify(|hinge| *hinge = hinge.join(part)).or_insert(part);
        }
    }
    let entries: Vec<_> = hinges.iter().map(|(&key, &hinge)| (key, hinge)).collect();
    for (&(key, own), others) in entries.iter().zip(sharers(comm, &entries)) {
        hinges.insert(key, others.into_iter().fold(own, Hinge::join));
    }
    let all = mesh.cells.iter().flat_map(|cell| edges(dim).iter().map(move |&ends| (cell, ends)));
    all.map(|(cell, ends)| is_chosen(&hinges[&key(cell, ends)])).collect()
}

fn hinge_corners(dim: usize, ends: [usize; 2]) -> impl Iterator<Item = usize> {
    (0..=dim).filter(move |corner| !ends.contains(corner))
}

/// The cell's angle at the hinge opposite this edge, in radians.
fn angle_opposite(dim: usize, cell: &Cell, ends: [usize; 2]) -> f64 {
    let mut hinge = hinge_corners(dim, ends);
    let origin = cell.corners[hinge.next().expect("a corner besides the edge")];
    let towards = |corner: usize| -> Point { from_fn(|k| cell.corners[corner][k] - origin[k]) };
    let dot = |a: &Point, b: &Point| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let axis = hinge.next().map_or([0.0, 0.0, 1.0], towards);
    let [a, b] = ends.map(towards);
    let across = |a: &Point, b: &Point| dot(a, b) - dot(a, &axis) * dot(b, &axis) / dot(&axis, &axis);
    (across(&a, &b) / (across(&a, &a) * across(&b, &b)).sqrt()).clamp(-1.0, 1.0).acos()
}
