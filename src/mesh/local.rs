//! The cells of one rank. Each cell carries all that is known about it, so it can move between ranks alone.

use std::array::from_fn;

use partition::{Comm, Graph, Key, key_of};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::vector::{measure, middle, minus};

/// A 2D mesh has z = 0.
pub type Point = [f64; 3];

/// The ends of a tetrahedron's edges, in VTK's order of mid-edge nodes. A triangle has the first three.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

/// All corners of a cell, as bits.
#[inline]
pub fn whole_cell(dim: usize) -> u8 {
    (2 << dim) - 1
}

/// The corners whose bits are set.
#[inline]
pub fn corners_in(bits: u8) -> impl Iterator<Item = usize> + Clone {
    (0..4).filter(move |corner| bits >> corner & 1 == 1)
}

#[inline]
pub fn edges(dim: usize) -> &'static [[usize; 2]] {
    &EDGES[..dim * (dim + 1) / 2]
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalMesh {
    pub dim: usize,
    pub cells: Vec<Cell>,
}

/// A positively oriented triangle or tetrahedron. A triangle leaves the last places of each array at zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    /// Unique over all ranks. After reading and uniform refinement it does not depend on the rank count.
    pub id: u64,
    /// Global numbers.
    pub vertices: [u64; 4],
    pub corners: [Point; 4],
    /// The mid-edge nodes, in the order of [`EDGES`], if any edge is curved.
    pub midpoints: Option<Box<[Point; 6]>>,
    /// Index into the model's materials.
    pub material: u32,
    /// The tag of the cell's group, as the results show it.
    pub region: i64,
    pub tags: Vec<Tag>,
    /// `None` in a dry cell.
    pub water: Option<Box<Wetness>>,
    /// Present between a solve and the next one on a finer mesh.
    pub origin: Option<Box<Origin>>,
    /// In rounds that prepare a scout, the id of the first mesh's cell that this one lies in.
    pub ancestor: Option<u64>,
}

/// Polynomials on a cell of an earlier mesh, which its descendants carry with them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The descendant's corners, in barycentric coordinates of that cell.
    pub corners: [[f64; 4]; 4],
    pub degree: usize,
    /// By Bernstein coefficient, those of each polynomial.
    pub values: Vec<f64>,
    /// Constants for each layer that the cell carried, with the number of its block.
    pub layers: Vec<(usize, Vec<f64>)>,
}

impl Origin {
    pub fn new(degree: usize, values: Vec<f64>) -> Self {
        Self { corners: from_fn(|i| from_fn(|j| f64::from(i == j))), degree, values, layers: Vec::new() }
    }

    /// A barycentric place in the descendant, as one in the earlier cell.
    #[inline]
    pub fn place(&self, at: [f64; 4]) -> [f64; 4] {
        std::array::from_fn(|k| (0..4).map(|corner| at[corner] * self.corners[corner][k]).sum())
    }
}

/// The water in a cell. Each pressure is linear, and given at the corners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wetness {
    pub pore: [f64; 4],
    /// Of the water that stands on the cell's [`Role::Pond`] facets.
    pub standing: [f64; 4],
    pub is_saturated: bool,
}

/// A facet, edge or vertex of a cell that a support or load acts on. Of the cells around that entity, on all
/// ranks, exactly one has the tag. For a pressure it is the cell that is pushed. Only an interface is on both
/// sides, and a pressure within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tag {
    /// Bit i is set if the cell's corner i belongs to the entity.
    pub corners: u8,
    pub role: Role,
}

/// With an index into the model's list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    Support(u32),
    Load(u32),
    Rigid(u32),
    Interface(u32),
    Member(u32),
    Head(u32),
    SeepageFace,
    /// Water stands on the facet.
    Pond,
}

/// How the cells of one rank touch, by their places in the rank's list.
pub(super) struct Facets {
    /// The two cells at each facet between cells of this rank.
    pub joined: Vec<(u32, u32)>,
    /// The other facets, on the boundary or towards another rank: key, then cell and opposite corner.
    pub open: Vec<(Key, (u32, u8))>,
}

impl LocalMesh {
    pub fn ids(&self) -> Vec<u64> {
        self.cells.iter().map(|cell| cell.id).collect()
    }

    /// # Collective
    pub fn is_curved(&self, comm: &Comm) -> bool {
        comm.any(self.cells.iter().any(|cell| cell.midpoints.is_some()))
    }

    pub fn tags(&self) -> impl Iterator<Item = (&Cell, &Tag)> {
        self.cells.iter().flat_map(|cell| cell.tags.iter().map(move |tag| (cell, tag)))
    }

    /// This rank's cells, joined where they share a facet.
    pub fn cell_graph(&self) -> Graph {
        Graph::from_edges(self.cells.len(), &self.facets().joined).in_dimension(self.dim)
    }

    pub(super) fn facets(&self) -> Facets {
        let (mut joined, mut open) = (Vec::new(), FxHashMap::default());
        for (cell, index) in self.cells.iter().zip(0..) {
            for opposite in 0..=self.dim {
                let key = key_of((0..=self.dim).filter(|&i| i != opposite).map(|i| cell.vertices[i]));
                if let Some((other, _)) = open.remove(&key) {
                    joined.push((other, index));
                } else {
                    open.insert(key, (index, opposite as u8));
                }
            }
        }
        let mut open: Vec<_> = open.into_iter().collect();
        open.sort_unstable_by_key(|&(_, place)| place);
        Facets { joined, open }
    }
}

impl Cell {
    /// The roles of exactly this entity.
    #[inline]
    pub fn roles_of(&self, corners: u8) -> impl Iterator<Item = Role> {
        self.tags.iter().filter(move |tag| tag.corners == corners).map(|tag| tag.role)
    }

    /// The name that all cells give to the entity with these corners.
    #[inline]
    pub fn key(&self, corners: u8) -> Key {
        key_of(corners_in(corners).map(|corner| self.vertices[corner]))
    }

    /// The point of the straight-sided cell with these barycentric coordinates.
    #[inline]
    pub fn point(&self, at: &[f64; 4]) -> Point {
        let origin = self.corners[at.iter().position(|&share| share != 0.0).unwrap_or(0)];
        from_fn(|k| {
            origin[k] + self.corners.iter().zip(at).map(|(own, share)| share * (own[k] - origin[k])).sum::<f64>()
        })
    }

    #[inline]
    pub fn is_saturated(&self) -> bool {
        self.water.as_ref().is_some_and(|water| water.is_saturated)
    }

    #[inline]
    pub fn pore_pressure(&self, at: &[f64; 4]) -> f64 {
        self.water.as_ref().map_or(0.0, |water| water.pore.iter().zip(at).map(|(pore, share)| pore * share).sum())
    }

    /// The area or volume of the straight-sided cell.
    pub fn volume(&self, dim: usize) -> f64 {
        measure(dim, self.corners) / if dim == 2 { 2.0 } else { 6.0 }
    }

    /// How far the node of one of [`EDGES`] lies off the middle of its chord.
    #[inline]
    pub fn bulge(&self, edge: usize) -> Point {
        let [a, b] = EDGES[edge].map(|end| self.corners[end]);
        self.midpoints.as_ref().map_or([0.0; 3], |midpoints| minus(midpoints[edge], middle(a, b)))
    }

    /// The mean of the corners.
    #[inline]
    pub fn centroid(&self, dim: usize) -> Point {
        from_fn(|k| self.corners[..=dim].iter().map(|corner| corner[k]).sum::<f64>() / (dim + 1) as f64)
    }
}
