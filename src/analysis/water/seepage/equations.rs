//! The balance of water at each node, and Newton's method on it.
//!
//! One unknown w serves each node. Where w ≥ 0 it is the pressure head, or on a seepage face the outflow; where
//! w < 0 it is the lack of saturation. The equations are linear on either side. Gravity carries each cell's water
//! from its upper nodes to its lower ones, which makes their matrix unsymmetric, so Cholesky preconditions GCR.

use std::array::from_fn;

use base::failure::Failure;
use linear::{Operator, Solver, Unsolved, add_scaled, gcr};
use tracing::debug;

use super::network::{Matrix, Network, Pipe, unsolvable};

/// Of the balance at each node, as a head and a share of the body's size. A tight layer beside a loose one needs it all.
pub const TOLERANCE: f64 = 1e-12;
const MOST_STEPS: usize = 200;
/// Gravity draws nothing from a node where it is worth less than this share of the body's size as a head.
const LEAST_FALL: f64 = 1e-9;
/// Each of Newton's steps leaves this share of the residual, or ends after so many directions.
const FORCING: f64 = 1e-3;
const MOST_DIRECTIONS: usize = 80;
/// The preconditioner lets water trickle so many nodes far, and this share of it never return, which keeps it definite.
const SWEEPS: usize = 4;
const LEAK: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Inner,
    /// Open to the air: no pressure, and water may leave.
    Face,
    /// This pressure head.
    Under(f64),
    /// No head reaches it.
    Sealed,
}

pub struct Equations<'a> {
    pub network: Network<'a>,
    pub conditions: Vec<Condition>,
    /// The conductance of each node, by which its equation is divided.
    diagonal: Vec<f64>,
    /// What a unit of w adds to a dry node's saturation; 0 where gravity draws nothing, and the node is never dry.
    drying: Vec<f64>,
    pub unknowns: Vec<f64>,
}

impl<'a> Equations<'a> {
    /// `size` is that of the body.
    /// # Collective
    pub fn new(network: Network<'a>, conditions: Vec<Condition>, size: f64) -> Self {
        let diagonal = network.gather(|pipe| from_fn(|i| pipe.conductance[i][i]));
        let falls = network.gather(|pipe| pipe.fall.map(|fall| fall.max(0.0)));
        let drying =
            diagonal.iter().zip(falls).map(|(own, fall)| if fall > LEAST_FALL * size * own { own / fall } else { 0.0 });
        Self { drying: drying.collect(), unknowns: network.layout.zeros(), network, conditions, diagonal }
    }

    fn is_dry(&self, node: usize) -> bool {
        self.unknowns[node] < 0.0 && self.drying[node] > 0.0
    }

    fn has_pressure(&self, node: usize) -> bool {
        self.conditions[node] == Condition::Inner && !self.is_dry(node)
    }

    pub fn pressure(&self, node: usize) -> f64 {
        match self.conditions[node] {
            Condition::Under(pressure) => pressure,
            _ => f64::from(self.has_pressure(node)) * self.unknowns[node],
        }
    }

    /// What flows from each node into its cells.
    /// # Collective
    fn flows(&self, pressures: &[f64], saturations: &[f64]) -> Vec<f64> {
        self.network.gather(|Pipe { nodes, conductance, fall }| {
            // Differences lose no digits where a permeable layer is all but still.
            let (rises, drawn) =
                (nodes.map(|node| pressures[node] - pressures[nodes[0]]), fall.map(|own| own.max(0.0)));
            let mixed = (0..4).map(|i| drawn[i] * saturations[nodes[i]]).sum::<f64>() / drawn.iter().sum::<f64>();
            from_fn(|i| {
                (1..4).map(|j| conductance[i][j] * rises[j]).sum::<f64>()
                    + fall[i] * if fall[i] > 0.0 { saturations[nodes[i]] } else { mixed }
            })
        })
    }

    /// What enters the body at each node.
    /// # Collective
    pub fn inflows(&self) -> Vec<f64> {
        let nodes = || 0..self.unknowns.len();
        let saturations: Vec<f64> =
            nodes().map(|node| 1.0 + self.drying[node] * self.unknowns[node].min(0.0)).collect();
        self.flows(&Vec::from_iter(nodes().map(|node| self.pressure(node))), &saturations)
    }

    /// From what flows into the cells to what is out of balance, as a head.
    fn balance(&self, mut flows: Vec<f64>, unknowns: &[f64]) -> Vec<f64> {
        for (node, flow) in flows.iter_mut().enumerate() {
            *flow = match self.conditions[node] {
                Condition::Under(_) | Condition::Sealed => 0.0,
                Condition::Face if !self.is_dry(node) => *flow / self.diagonal[node] + unknowns[node],
                _ => *flow / self.diagonal[node],
            };
        }
        flows
    }

    /// The derivative along a change of the unknowns. Its diagonal is 1.
    /// # Collective
    fn derivative(&self, change: &[f64]) -> Vec<f64> {
        let times = |factor: &dyn Fn(usize) -> f64| {
            Vec::from_iter(change.iter().enumerate().map(|(node, own)| own * factor(node)))
        };
        let pressures = times(&|node| f64::from(self.has_pressure(node)));
        self.balance(self.flows(&pressures, &times(&|node| f64::from(self.is_dry(node)) * self.drying[node])), change)
    }

    /// Water that is pushed up into a dry node falls back, so such a node is condensed out of the cell's matrix.
    fn condensed(pipe: &Pipe, is_returning: impl Fn(usize) -> bool) -> Matrix {
        let mut matrix = pipe.conductance;
        for k in (0..4).filter(|&k| pipe.fall[k] > 0.0 && is_returning(pipe.nodes[k])) {
            matrix = from_fn(|i| from_fn(|j| matrix[i][j] - matrix[i][k] * matrix[k][j] / matrix[k][k]));
        }
        from_fn(|i| from_fn(|j| (1.0 - LEAK) * matrix[i][j] + LEAK * pipe.conductance[i][j]))
    }

    /// A change that about removes the residual: Jacobi's sweeps at the nodes with no pressure, around a solve for
    /// the others.
    /// # Collective
    fn precondition(&self, solver: &mut Solver, residual: &[f64]) -> Result<Vec<f64>, Unsolved> {
        let left =
            |change: &[f64]| Vec::from_iter(residual.iter().zip(self.derivative(change)).map(|(all, met)| all - met));
        let sweep = |change: &mut [f64], left: &[f64]| {
            (0..left.len()).filter(|&node| !self.has_pressure(node)).for_each(|node| change[node] += left[node])
        };
        let (mut change, mut rest) = (vec![0.0; residual.len()], residual.to_vec());
        for _ in 0..SWEEPS {
            sweep(&mut change, &rest);
            rest = left(&change);
        }
        let flows = (0..rest.len()).map(|node| f64::from(self.has_pressure(node)) * rest[node] * self.diagonal[node]);
        add_scaled(&mut change, 1.0, &self.network.solve(solver, flows)?);
        for _ in 0..SWEEPS {
            rest = left(&change);
            sweep(&mut change, &rest);
        }
        Ok(change)
    }

    /// Newton's step.
    /// # Collective
    fn step(&self, solver: &mut Solver, residual: Vec<f64>) -> Result<Vec<f64>, Failure> {
        let matrix = |pipe: &Pipe| Self::condensed(pipe, |node| self.is_dry(node));
        self.network.factorise(solver, &|node| self.has_pressure(node), matrix);
        let mut preconditioner = |r: &[f64]| self.precondition(solver, r);
        match gcr(self.network.comm, (self, &mut preconditioner), residual, FORCING, MOST_DIRECTIONS) {
            (_, Err(reason)) if !reason.is_approximate() => Err(unsolvable(reason)),
            (step, _) => Ok(step),
        }
    }

    /// Returns the number of steps. `size` is that of the body.
    /// # Collective
    pub fn converge(&mut self, solver: &mut Solver, size: f64) -> Result<usize, Failure> {
        for steps in 0..MOST_STEPS {
            let residual = self.balance(self.inflows(), &self.unknowns);
            let [worst] = self.network.comm.max([residual
                .iter()
                .fold(0.0, |most: f64, own| if own.is_nan() { f64::INFINITY } else { most.max(own.abs()) })]);
            debug!(
                "seepage {steps}: residual {:.1e}, {} dry",
                worst / size,
                self.network.sum((0..residual.len()).map(|node| f64::from(self.is_dry(node))))
            );
            if worst <= TOLERANCE * size {
                return Ok(steps);
            }
            let step = self.step(solver, residual)?;
            add_scaled(&mut self.unknowns, -1.0, &step);
            self.network.layout.equalise_copies(self.network.comm, &mut self.unknowns);
        }
        Err(Failure::run("the seepage did not converge; look for sliver cells, or give the water a `table`"))
    }
}

impl Operator for Equations<'_> {
    fn apply(&self, change: &[f64]) -> Vec<f64> {
        self.derivative(change)
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).zip(&self.network.layout.owned).filter(|own| *own.1).map(|((a, b), _)| a * b).sum()
    }
}
