//! The cells as linear elements with one unknown at each vertex, and the distributed solver for their matrices.

use std::array::from_fn;
use std::f64::consts::TAU;

use base::failure::Failure;
use job::{Kind, Split};
use linear::{Connectivity, Interface, Layout, Precision, Solver, Unsolved};
use mesh::LocalMesh;
use model::{Model, Water};
use partition::{Comm, Key};
use rustc_hash::FxHashMap;

use crate::fem::{Map, divide_cells};

pub type Matrix = [[f64; 4]; 4];

pub struct Pipe {
    pub nodes: [usize; 4],
    /// ∫ K ∇φᵢ · ∇φⱼ
    pub conductance: Matrix,
    /// ∫ K e · ∇φᵢ: what gravity draws from each node of a saturated cell.
    pub fall: [f64; 4],
}

pub struct Network<'a> {
    pub comm: &'a Comm,
    pub corners: usize,
    /// By subdomain.
    pipes: Vec<Vec<Pipe>>,
    pub layout: Layout,
    /// By node.
    pub keys: Vec<Key>,
    pub heights: Vec<f64>,
}

impl<'a> Network<'a> {
    /// `names` are those of the nodes, by cell and corner.
    /// # Collective
    pub fn new(
        comm: &'a Comm,
        model: &Model,
        water: &Water,
        mesh: &LocalMesh,
        names: &[[Key; 4]],
        split: Split,
    ) -> Result<(Self, Solver), Failure> {
        let (cells, corners) = (divide_cells(comm, mesh, split, 1)?, mesh.dim + 1);
        let mut parts: Vec<_> = cells.iter().map(|cells| connect(names, corners, cells)).collect();
        let (layout, analyses) = Layout::new(comm, 1, &mut parts, f64::INFINITY);
        let analyses = comm.agree(analyses).map_err(Failure::run)?;
        // One unknown at each vertex makes a small interface.
        let solver = Solver::new(comm, &layout, analyses, Interface::Direct).map_err(Failure::run)?;
        let (mut keys, mut heights, mut pipes) = (vec![Key::default(); layout.len()], layout.zeros(), Vec::new());
        for ((part, cells), span) in parts.iter().zip(&cells).zip(&layout.spans) {
            let pipe = |(own, &index): (&[u32], &u32)| {
                let (cell, nodes) =
                    (&mesh.cells[index as usize], from_fn(|i| span.nodes.start + own[i.min(mesh.dim)] as usize));
                for (corner, &node) in nodes[..corners].iter().enumerate() {
                    (keys[node], heights[node]) =
                        (names[index as usize][corner], -water.depth(0.0, cell.corners[corner][water.axis]));
                }
                let (slopes, size) = Map::straight(mesh.dim, cell).slopes(&[0.0; 4]);
                let volume = size * if model.kind == Kind::Axisymmetric { TAU * cell.centroid(2)[0] } else { 1.0 };
                let permeability = model.materials[cell.material as usize].options.permeability.unwrap_or_default();
                let flux = |i: usize, k: usize| if i < corners { volume * permeability[k] * slopes[i][k] } else { 0.0 };
                let conductance = from_fn(|i| {
                    from_fn(|j| (0..mesh.dim).filter(|_| j < corners).map(|k| flux(i, k) * slopes[j][k]).sum())
                });
                Pipe { nodes, conductance, fall: from_fn(|i| -water.gravity.signum() * flux(i, water.axis)) }
            };
            pipes.push(part.cells().zip(cells).map(pipe).collect());
        }
        Ok((Self { comm, corners, pipes, layout, keys, heights }, solver))
    }

    /// At each node, the sum over all its cells of what `of` gives their corners.
    /// # Collective
    pub fn gather(&self, of: impl Fn(&Pipe) -> [f64; 4]) -> Vec<f64> {
        let mut sums = self.layout.zeros();
        for pipe in self.pipes.iter().flatten() {
            pipe.nodes[..self.corners].iter().zip(of(pipe)).for_each(|(&node, own)| sums[node] += own);
        }
        self.layout.sum_copies(self.comm, &mut sums, 1);
        sums
    }

    /// Marks all nodes that cells join to a marked one.
    /// # Collective
    pub fn flood(&self, mut is_marked: Vec<bool>) -> Vec<bool> {
        let pipes = || self.pipes.iter().flatten();
        loop {
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for Pipe { nodes, .. } in pipes().chain(pipes().rev()) {
                    if nodes.iter().any(|&node| is_marked[node]) {
                        nodes.iter().for_each(|&node| has_grown |= !std::mem::replace(&mut is_marked[node], true));
                    }
                }
            }
            let shared = self.gather(|pipe| pipe.nodes.map(|node| f64::from(is_marked[node])));
            let shared: Vec<bool> = shared.into_iter().map(|count| count > 0.0).collect();
            if !self.comm.any(shared != is_marked) {
                return shared;
            }
            is_marked = shared;
        }
    }

    /// Of values by node, over all ranks.
    /// # Collective
    pub fn sum(&self, values: impl Iterator<Item = f64>) -> f64 {
        self.comm.sum([values.zip(&self.layout.owned).filter(|own| *own.1).map(|own| own.0).sum()])[0]
    }

    /// Factors the sum of the cells' matrices. A node that `is_free` denies is cut off from the others.
    /// # Collective
    pub fn factorise(&self, solver: &mut Solver, is_free: &dyn Fn(usize) -> bool, matrix: impl Fn(&Pipe) -> Matrix) {
        let Self { comm, corners, pipes, layout, .. } = self;
        let mut assemble = |subdomain: usize, elimination: &mut linear::Elimination| {
            let (symbolic, values, first) =
                (elimination.symbolic, elimination.open::<f64>(), layout.spans[subdomain].nodes.start);
            for pipe in &pipes[subdomain] {
                let own = matrix(pipe);
                for (i, j) in (0..*corners).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    let (a, b) = (pipe.nodes[i], pipe.nodes[j]);
                    let entry =
                        if is_free(a) && is_free(b) { own[i][j] } else { f64::from(i == j) * pipe.conductance[i][i] };
                    values[symbolic.locate(a.max(b) - first, a.min(b) - first)] += entry;
                }
            }
        };
        solver.factorise(comm, &vec![true; pipes.len()], Precision::Double, &mut assemble);
    }

    /// The heads that these flows cause, each of which is whole in every copy of its node.
    /// # Collective
    pub fn solve(&self, solver: &mut Solver, flows: impl Iterator<Item = f64>) -> Result<Vec<f64>, Unsolved> {
        let mut heads: Vec<f64> =
            flows.zip(&self.layout.owned).map(|(flow, &owned)| if owned { flow } else { 0.0 }).collect();
        solver.solve(self.comm, &self.layout, &mut [&mut heads]).map(|()| heads)
    }
}

pub fn unsolvable(reason: Unsolved) -> Failure {
    Failure::Run(format!("the seepage cannot be solved, as {reason}"))
}

fn connect(names: &[[Key; 4]], corners: usize, cells: &[u32]) -> Connectivity {
    let (mut numbers, mut part) = (FxHashMap::default(), Connectivity::default());
    for &cell in cells {
        let number = |&key: &Key| {
            *numbers.entry(key).or_insert_with(|| {
                part.keys.push(key);
                part.keys.len() as u32 - 1
            })
        };
        let nodes: Vec<u32> = names[cell as usize][..corners].iter().map(number).collect();
        part.push_cell(&nodes);
    }
    part.anchors = vec![true; part.keys.len()];
    part
}
