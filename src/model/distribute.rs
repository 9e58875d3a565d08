//! Cuts the whole mesh into each rank's cells.

use std::array::from_fn;

use mesh::vector::{distance, middle};
use mesh::{Cell, Entity, Mesh, Point, Role, Tag, edges};
use partition::{Graph, MetisError};

use super::binding::Binding;

/// An edge whose middle node is within this share of its length from its middle is straight.
const STRAIGHT: f64 = 1e-10;

/// The share of the cells that each rank takes: with a given number of subdomains, how many of them it holds.
pub fn rank_shares(ranks: usize, subdomains: Option<usize>) -> Vec<f64> {
    let subdomains = subdomains.unwrap_or(ranks);
    (0..ranks).map(|rank| (subdomains / ranks + usize::from(rank < subdomains % ranks)) as f64).collect()
}

/// The whole mesh on the root, with the rank of each cell decided.
#[derive(Debug)]
pub struct Plan {
    mesh: Mesh,
    materials: Vec<u32>,
    regions: Vec<i64>,
    /// Sorted by cell.
    tags: Vec<(Entity, Role)>,
    cells_of_rank: Vec<Vec<u32>>,
}

impl Plan {
    pub fn new(mesh: Mesh, binding: Binding, shares: &[f64]) -> Result<Self, MetisError> {
        let mut cells_of_rank = vec![Vec::new(); shares.len()];
        for (cell, rank) in cell_graph(&mesh).partition(shares, None)?.into_iter().enumerate() {
            cells_of_rank[rank as usize].push(cell as u32);
        }
        let supports = binding.supports.into_iter().zip((0..).map(Role::Support));
        let loads = binding.loads.into_iter().zip((0..).map(Role::Load));
        let all = supports.chain(loads).chain(binding.sheets.into_iter().map(|(role, facets)| (facets, role)));
        let mut tags: Vec<_> = all.flat_map(|(entities, role)| entities.into_iter().map(move |m| (m, role))).collect();
        let joints = tags.iter().filter(|tag| matches!(tag.1, Role::Interface(_)));
        tags.extend(Vec::from_iter(joints.filter_map(|&(facet, role)| Some((mesh.other_side(facet)?, role)))));
        tags.extend(binding.shore.tags);
        tags.sort_unstable();
        Ok(Self { mesh, materials: binding.materials, regions: binding.regions, tags, cells_of_rank })
    }

    pub fn cells(&self, rank: usize) -> Vec<Cell> {
        self.cells_of_rank[rank].iter().map(|&cell| self.cell(cell)).collect()
    }

    pub fn cell(&self, cell: u32) -> Cell {
        let (mesh, index) = (&self.mesh, cell as usize);
        let vertices = mesh.cells[index];
        let corners: [Point; 4] = from_fn(|i| if i <= mesh.dim { mesh.points[vertices[i] as usize] } else { [0.0; 3] });
        // Exactly straight, so that a curved cell and a straight one put a new vertex on their edge alike.
        let curved = |&(mut midpoints): &[Point; 6]| {
            let mut is_curved = false;
            for (&[a, b], node) in edges(mesh.dim).iter().zip(&mut midpoints) {
                let straight = middle(corners[a], corners[b]);
                let bulges = distance(*node, straight) > STRAIGHT * distance(corners[a], corners[b]);
                (*node, is_curved) = (if bulges { *node } else { straight }, is_curved || bulges);
            }
            is_curved.then(|| Box::new(midpoints))
        };
        let from_here = &self.tags[self.tags.partition_point(|(entity, _)| entity.cell < cell)..];
        let own = from_here.iter().take_while(|(entity, _)| entity.cell == cell);
        Cell {
            id: cell.into(),
            vertices: vertices.map(u64::from),
            corners,
            midpoints: mesh.midpoints.get(index).and_then(curved),
            material: self.materials[index],
            region: self.regions[index],
            tags: own.map(|&(entity, role)| Tag { corners: entity.corners, role }).collect(),
            ..Cell::default()
        }
    }
}

fn cell_graph(mesh: &Mesh) -> Graph {
    let (mut starts, mut neighbours) = (vec![0], Vec::new());
    for across in &mesh.neighbours {
        neighbours.extend(across[..=mesh.dim].iter().filter(|&&cell| cell != Mesh::NO_CELL));
        starts.push(neighbours.len());
    }
    Graph::from_lists(starts, neighbours)
}
