//! A rank's cells, in packs of eight, with all that the kernels need to apply B and Bᵀ.

use std::f64::consts::TAU;
use std::ops::Range;

use partition::Comm;

use super::element::centre_of;
use super::subdomains::{Subdomains, is_direct};
use super::supports::Supports;
use super::{Element, Family, loads};
use crate::failure::Failure;
use crate::job::{Kind, Split};
use crate::lanes::{LANES, Lane};
use crate::linear::{Connectivity, Layout, Solver, Symbolic};
use crate::mesh::{LocalMesh, Point};
use crate::model::Model;
use crate::record::FieldMesh;

/// Quadrature points in a cell, at most.
pub const MOST_POINTS: usize = 4;

/// Up to eight cells of one subdomain and one material. Spare lanes repeat the last cell.
pub struct Pack {
    pub material: usize,
    pub count: usize,
    /// Indices into the rank's cells.
    pub cells: [u32; LANES],
    /// The least and the greatest of the cells' first unknowns in the subdomain.
    pub first_unknowns: [usize; 2],
}

impl Pack {
    /// 1 in the lanes of real cells, 0 in the spare ones.
    #[inline(always)]
    pub fn mask(&self) -> Lane {
        let mut mask = Lane::ZERO;
        mask.0[..self.count].fill(1.0);
        mask
    }
}

pub struct Discretisation {
    pub kind: Kind,
    pub element: Element,
    pub layout: Layout,
    pub packs: Vec<Pack>,
    /// The packs of each subdomain.
    pub subdomains: Vec<Range<usize>>,
    /// By pack and node of the element.
    pub(super) nodes: Vec<[u32; LANES]>,
    /// By pack, point and active node. In 2D the third entry is the factor of the hoop strain.
    pub(super) gradients: Vec<[Lane; 3]>,
    /// By pack and point.
    pub weights: Vec<Lane>,
    /// Where each block of an element matrix starts in its subdomain's factor, by pack and pair of nodes.
    pub(super) offsets: Vec<[u32; LANES]>,
    /// By node, the distance between its columns in the factor.
    pub(super) strides: Vec<u32>,
    pub supports: Supports,
    /// L and L₀, as forces.
    pub scaled_load: Vec<f64>,
    pub fixed_load: Vec<f64>,
    /// Free unknowns on all ranks.
    pub unknowns: u64,
}

impl Discretisation {
    /// # Collective
    pub fn new(
        comm: &Comm,
        model: &Model,
        mesh: &LocalMesh,
        family: Family,
        split: Split,
    ) -> Result<(Self, Solver), Failure> {
        let element = Element::new(family, mesh.dim);
        let Subdomains { cells, parts, layout, analyses } = Subdomains::new(comm, &element, mesh, split)?;
        let solver = Solver::new(comm, &layout, analyses, is_direct(comm, mesh, split)).map_err(Failure::run)?;
        let mut this = Self {
            kind: model.kind,
            element,
            layout,
            packs: Vec::new(),
            subdomains: Vec::new(),
            nodes: Vec::new(),
            gradients: Vec::new(),
            weights: Vec::new(),
            offsets: Vec::new(),
            strides: Vec::new(),
            supports: Supports::default(),
            scaled_load: Vec::new(),
            fixed_load: Vec::new(),
            unknowns: 0,
        };
        for (index, (part, cells)) in parts.iter().zip(&cells).enumerate() {
            this.add_subdomain(mesh, part, cells, solver.symbolic(index));
        }
        let keys: Vec<_> = parts.into_iter().flat_map(|part| part.keys).collect();
        this.supports = Supports::new(comm, model, mesh, &this, &keys);
        [this.scaled_load, this.fixed_load] = loads::assemble(comm, model, mesh, &this);
        let owned = (0..keys.len()).filter(|&node| this.layout.owned[node]);
        this.unknowns = comm.total(owned.map(|node| this.supports.free_directions(node, mesh.dim) as u64).sum());
        Ok((this, solver))
    }

    fn add_subdomain(&mut self, mesh: &LocalMesh, part: &Connectivity, cells: &[u32], symbolic: &Symbolic) {
        let (dim, first_node, first_pack) = (mesh.dim, self.strides.len() as u32, self.packs.len());
        self.strides.extend((0..part.keys.len()).map(|node| symbolic.stride(node * dim) as u32));
        // In the order of elimination, so that the factorisation can follow the assembly.
        let material = |index: usize| mesh.cells[cells[index] as usize].material;
        let first_unknown = |index: usize| part.cell(index).iter().min().map_or(0, |&node| node as usize * dim);
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_by_cached_key(|&index| (material(index), first_unknown(index)));
        let mut packs: Vec<_> =
            order.chunk_by(|&a, &b| material(a) == material(b)).flat_map(|same| same.chunks(LANES)).collect();
        packs.sort_by_key(|members| first_unknown(members[0]));
        for members in packs {
            let lanes: [usize; LANES] = std::array::from_fn(|lane| members[lane.min(members.len() - 1)]);
            for a in 0..part.nodes_per_cell {
                self.nodes.push(lanes.map(|index| first_node + part.cell(index)[a]));
                self.offsets.extend((0..=a).map(|b| {
                    let pairs = lanes.map(|index| [a, b].map(|node| part.cell(index)[node] as usize * dim));
                    pairs.map(|[i, j]| symbolic.locate(i.max(j), i.min(j)) as u32)
                }));
            }
            let pack = Pack {
                material: material(lanes[0]) as usize,
                count: members.len(),
                cells: lanes.map(|i| cells[i]),
                first_unknowns: [lanes[0], lanes[LANES - 1]].map(first_unknown),
            };
            self.add_geometry(mesh, &pack);
            self.packs.push(pack);
        }
        self.subdomains.push(first_pack..self.packs.len());
    }

    fn add_geometry(&mut self, mesh: &LocalMesh, pack: &Pack) {
        let element = &self.element;
        for (point, (at, active)) in element.points.iter().zip(&element.active).enumerate() {
            let (first, mut weight) = (self.gradients.len(), Lane::ZERO);
            self.gradients.resize(first + active.len(), [Lane::ZERO; 3]);
            for (lane, &cell) in pack.cells.iter().enumerate() {
                let map = element.map(&mesh.cells[cell as usize]);
                let (slopes, volume) = map.slopes(at);
                let radius = (self.kind == Kind::Axisymmetric).then(|| map.position(at)[0]);
                weight.0[lane] = volume * radius.map_or(1.0, |r| TAU * r) / element.points.len() as f64;
                for (stored, &a) in self.gradients[first..].iter_mut().zip(active) {
                    let mut gradient = element.gradient(element.nodes[a], point, &slopes);
                    if let Some(radius) = radius {
                        gradient[2] = element.shape(element.nodes[a], element.whole(), at) / radius;
                    }
                    (0..3).for_each(|k| stored[k].0[lane] = gradient[k]);
                }
            }
            self.weights.push(weight);
        }
    }

    /// Quadrature points in a cell.
    pub fn points(&self) -> usize {
        self.element.points.len()
    }

    #[inline(always)]
    pub(super) fn nodes_of(&self, pack: usize) -> &[[u32; LANES]] {
        &self.nodes[pack * self.element.nodes.len()..][..self.element.nodes.len()]
    }

    /// Each real cell's index in the mesh, its pack and its lane.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let packs = self.packs.iter().enumerate();
        packs.flat_map(|(index, pack)| (0..pack.count).map(move |lane| (pack.cells[lane] as usize, index, lane)))
    }

    /// The nodes of one cell, in the element's order.
    pub fn cell_nodes(&self, pack: usize, lane: usize) -> impl Iterator<Item = usize> {
        self.nodes_of(pack).iter().map(move |nodes| nodes[lane] as usize)
    }

    pub fn node_positions(&self, mesh: &LocalMesh) -> Vec<Point> {
        let mut positions = vec![[0.0; 3]; self.layout.owned.len()];
        for (cell, pack, lane) in self.cells() {
            let map = self.element.map(&mesh.cells[cell]);
            for (node, shape) in self.cell_nodes(pack, lane).zip(&self.element.nodes) {
                positions[node] = map.position(&centre_of(shape.place));
            }
        }
        positions
    }

    /// Each node's global number: the owned nodes of each rank in turn.
    /// # Collective
    pub fn node_numbers(&self, comm: &Comm) -> Vec<u64> {
        let owned = &self.layout.owned;
        let mut next = comm.offset(owned.iter().filter(|&&owned| owned).count() as u64)..;
        // A double holds numbers up to 2⁵³ exactly.
        let mut numbers: Vec<f64> =
            owned.iter().map(|&own| if own { next.next().unwrap_or(0) as f64 } else { 0.0 }).collect();
        self.layout.sum_copies(comm, &mut numbers, 1);
        numbers.into_iter().map(|number| number as u64).collect()
    }

    /// The mesh that results are shown on, with the cells in the order of [`Discretisation::cells`].
    /// # Collective
    pub fn field_mesh(&self, comm: &Comm, mesh: &LocalMesh) -> FieldMesh {
        let numbers = self.node_numbers(comm);
        let positions = self.node_positions(mesh).into_iter().zip(&self.layout.owned);
        FieldMesh {
            dim: mesh.dim,
            nodes_per_cell: self.element.nodes.len(),
            points: positions.filter_map(|(position, &owned)| owned.then_some(position)).collect(),
            connectivity: self.cells().flat_map(|(_, p, lane)| self.cell_nodes(p, lane)).map(|n| numbers[n]).collect(),
            regions: self.cells().map(|(cell, ..)| mesh.cells[cell].region).collect(),
        }
    }
}
