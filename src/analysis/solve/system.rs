//! A run's linear systems, and the time that each took, so that other solvers can be given the same work.

use base::failure::Failure;
use linear::{Elimination, Layout, Work};
use mesh::{LocalMesh, Point};
use partition::Comm;
use serde::Serialize;
use sprs::TriMat;

use super::problem::Problem;
use crate::fem::Discretisation;

/// The accuracy at which solvers are compared.
const TOLERANCE: f64 = 1e-6;

#[derive(Serialize)]
pub struct Timing {
    /// Of the factorisation, from 0.
    pub index: u64,
    /// Without assembly.
    pub factorisation_seconds: f64,
    pub solve_seconds: f64,
    pub krylov: u64,
}

pub struct System {
    pub timing: Timing,
    /// This rank's terms of the lower triangle, by global unknowns, if this system was asked for.
    pub matrix: Option<TriMat<f64>>,
    /// The position of each of this rank's own nodes, and the load there, followed by the solution.
    pub nodes: Vec<(Point, Vec<f64>)>,
}

pub struct Probe {
    observer: Box<dyn FnMut(System) -> Result<(), Failure>>,
    /// The factorisations whose matrices are wanted.
    wanted: Vec<u64>,
    positions: Vec<Point>,
    numbers: Vec<u64>,
    unknowns: usize,
    matrix: Option<TriMat<f64>>,
}

impl Probe {
    /// # Collective
    pub fn new(
        comm: &Comm,
        space: &Discretisation,
        mesh: &LocalMesh,
        wanted: Vec<u64>,
        observer: Box<dyn FnMut(System) -> Result<(), Failure>>,
    ) -> Self {
        let nodes = comm.total(space.layout.owned.iter().filter(|&&owned| owned).count() as u64);
        let (positions, numbers) = (space.node_positions(comm, mesh), space.node_numbers(comm, |_| true));
        let positions = positions.into_iter().map(Option::unwrap_or_default).collect();
        Self { observer, wanted, positions, numbers, unknowns: nodes as usize * mesh.dim, matrix: None }
    }

    pub(super) fn wants(&self, index: u64) -> bool {
        self.wanted.contains(&index)
    }

    fn empty_matrix(&self) -> TriMat<f64> {
        TriMat::new((self.unknowns, self.unknowns))
    }

    /// Takes a subdomain's matrix, of which nothing is factored yet.
    pub(super) fn copy(&mut self, layout: &Layout, subdomain: usize, elimination: &mut Elimination) {
        let (first, dim) = (layout.unknowns(&layout.spans[subdomain].nodes).start, layout.width);
        let mut matrix = self.matrix.take().unwrap_or_else(|| self.empty_matrix());
        for (row, column, value) in elimination.symbolic.entries(elimination.open()) {
            let [i, j] = [row, column].map(|own| self.numbers[(first + own) / dim] as usize * dim + own % dim);
            matrix.add_triplet(i.max(j), i.min(j), value);
        }
        self.matrix = Some(matrix);
    }

    /// Times a solve with the factorisation just made; `before` is the work before it.
    /// # Collective
    pub(super) fn report(&mut self, problem: &mut Problem, before: Work) -> Result<(), Failure> {
        let (comm, factored, mut load) = (problem.comm, problem.solver.work, problem.space.scaled_load.clone());
        let mut solution = load.clone();
        if let Err(reason) = problem.solve(&mut [&mut solution], TOLERANCE) {
            tracing::warn!("the time of system {} is not that of a solution: {reason}", before.factorisations);
        }
        let (solved, layout) = (std::mem::replace(&mut problem.solver.work, factored), &problem.space.layout);
        let factoring = |work: Work| work.factorisation_seconds + work.preconditioner_seconds;
        let [factorisation_seconds, solve_seconds] =
            comm.max([factoring(factored) - factoring(before), solved.solve_seconds - factored.solve_seconds]);
        let (index, krylov) = (before.factorisations, solved.krylov - factored.krylov);
        layout.sum_copies(comm, &mut load, layout.width);
        let values = load.chunks(layout.width).zip(solution.chunks(layout.width)).map(|own| [own.0, own.1].concat());
        let all = self.positions.iter().copied().zip(values).zip(&layout.owned);
        let nodes = all.filter(|node| *node.1).map(|node| node.0).collect();
        let matrix = self.wants(index).then(|| self.matrix.take().unwrap_or_else(|| self.empty_matrix()));
        let timing = Timing { index, factorisation_seconds, solve_seconds, krylov };
        comm.agree((self.observer)(System { timing, matrix, nodes }))
    }
}
