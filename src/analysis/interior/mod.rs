//! A primal-dual interior-point iteration for the α-problem, with Nesterov-Todd scaling and the correctors of
//! Mehrotra and Gondzio. Its matrices have the pattern of Newton's, and it needs far fewer of them near collapse.
//!
//! The compliance carries a factor θ: the solution at α/θ is this one with the displacement divided by θ. So θ
//! falling to zero takes α to infinity while the iterate keeps its size.

mod cone;
mod converge;
mod form;
mod matrix3;
mod point;
mod repair;
mod step;
mod sweep;

use serde::{Deserialize, Serialize};

pub use self::converge::{Outcome, Purpose};
use self::form::Form;
pub use self::repair::Side;
use self::sweep::{Direction, Points, Records};
use super::problem::{Control, Loading, Problem, State};
use super::tables;
use crate::fem::{Family, LaneTensor};
use crate::lanes::{LANES, Lane, dot as lane_dot};
use crate::linear::dot;
use crate::mesh::LocalMesh;
use crate::record::CellTable;

/// The scalars of an iterate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scalars {
    pub control: Control,
    /// ζ or λ
    pub factor: f64,
    /// The factor at the start.
    pub first_factor: f64,
    /// What the last predictor would have changed the factor by, over the root of the gap then.
    pub drift: f64,
    pub theta: f64,
    /// The θ of the matrix, which stays above `theta` where it can, to keep the matrix well conditioned. The excess
    /// is a proximal term: it slows the change of the stress and leaves the solution alone.
    pub matrix_theta: f64,
    /// The share of the first primal and dual residuals that is left.
    pub infeasibility: [f64; 2],
    pub iterations: u64,
}

/// Where an iteration begins, with no displacement.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    /// By pack and point; `shrink` times this is the first guess.
    pub stress: &'a [LaneTensor],
    pub shrink: f64,
    pub factor: f64,
    /// The first duality gap, an energy.
    pub gap: f64,
    /// The least slack, as a share of the strength and the stress at each point.
    pub margin: f64,
    /// A typical stress, for points that have neither.
    pub stress_scale: f64,
}

/// An iterate from the middle of a solve. It is still well inside the cones, so a nearby point can start from it.
pub struct Restart {
    scalars: Scalars,
    displacement: Vec<f64>,
    iterates: Records,
}

impl Restart {
    /// Further away, the iterate creeps along the cones' boundaries and a fresh start is quicker.
    pub fn is_near(&self, control: Control) -> bool {
        matches!((control, self.scalars.control), (Control::Work(a), Control::Work(b)) if (a / b).ln().abs() < 0.06)
    }
}

/// How good an iterate is. Errors are those of ζ, or relative ones of λ.
#[derive(Clone, Copy, Debug)]
pub struct Assessment {
    /// From the duality gap.
    pub gap: f64,
    /// From the residuals.
    pub misfit: f64,
    /// An estimate from above of what ζ or λ still gains as α grows to infinity: ‖σ‖²/α in the norm of C⁻¹.
    pub remainder: f64,
    /// The energy that a unit of ζ or ln λ takes.
    pub rate: f64,
    work: f64,
    /// What turns these errors into relative ones.
    size: f64,
}

pub struct InteriorPoint {
    pub scalars: Scalars,
    pub displacement: Vec<f64>,
    points: Points,
    directions: [Direction; 2],
    /// The forces that a unit of ζ or ln λ leaves unbalanced, and the displacement that they cause.
    column: Vec<f64>,
    response: Vec<f64>,
    /// The sum of the cones' degrees on all ranks.
    degree: f64,
    restart: Option<Restart>,
}

impl InteriorPoint {
    fn blank(problem: &Problem, loading: &Loading, scalars: Scalars) -> Self {
        let (space, forms) = (&problem.space, forms(problem, loading, scalars.factor));
        let degree = space.packs.iter().map(|pack| forms[pack.material].degree() * pack.count * space.points());
        let degree = problem.comm.total(degree.sum::<usize>() as u64).max(1) as f64;
        let target = Records::new(space, &forms, |form| form.rows);
        let zeros = || space.layout.zeros();
        let direction = Direction { target, displacement: zeros(), factor: 0.0, weakening: 0.0, rate_at_rest: 0.0 };
        let iterates = Records::new(space, &forms, Form::iterate_len);
        let linearisations = Records::new(space, &forms, Form::linearisation_len);
        let points =
            Points { forms, iterates, linearisations, reduces_strength: loading.reduces_strength(), mean_weight: None };
        let directions = [direction.clone(), direction];
        Self {
            scalars,
            displacement: zeros(),
            points,
            directions,
            column: zeros(),
            response: zeros(),
            degree,
            restart: None,
        }
    }

    /// # Collective
    pub fn new(problem: &Problem, loading: &Loading, control: Control, start: &Start) -> Self {
        let scalars = Scalars {
            control,
            factor: start.factor,
            first_factor: start.factor,
            drift: 0.0,
            theta: 1.0,
            matrix_theta: 1.0,
            infeasibility: [1.0; 2],
            iterations: 0,
        };
        let mut this = Self::blank(problem, loading, scalars);
        let (space, mu) = (&problem.space, start.gap / this.degree);
        for (index, stress) in start.stress.iter().enumerate() {
            let form = &this.points.forms[space.packs[index / space.points()].material];
            let size = lane_dot(stress, stress).sqrt() * 0.3 + form.law.stress_scale() + 0.1 * start.stress_scale;
            let (stress, centre) =
                (stress.map(|component| component * start.shrink), Lane::splat(mu) / space.weights[index]);
            // With no cohesion a zero stress is the cone's apex, where λ has no effect; pressure moves it inside.
            let pressure =
                if form.degree() > 0 && form.law.stress_scale() == 0.0 { 0.1 * start.stress_scale } else { 0.0 };
            let stress = std::array::from_fn(|k| stress[k] - if matches!(k, 0 | 1 | 3) { pressure } else { 0.0 });
            point::start(form, &stress, size * start.margin, centre, this.points.iterates.at_mut(index));
        }
        this
    }

    /// # Collective
    pub fn restarted(problem: &Problem, loading: &Loading, control: Control, restart: Restart) -> Self {
        let mut this = Self::blank(problem, loading, Scalars { control, iterations: 0, ..restart.scalars });
        (this.displacement, this.points.iterates) = (restart.displacement.clone(), restart.iterates.clone());
        this.scalars.infeasibility[0] = 1.0;
        this.restart = Some(restart);
        this
    }

    pub fn into_restart(self) -> Option<Restart> {
        self.restart
    }

    /// Takes the elasticity out of the problem, which is then that of limit analysis.
    /// # Collective
    pub fn make_rigid(&mut self, problem: &Problem) {
        self.scalars.theta = 0.0;
        // The barrier is alike at all points, whatever their volume. Equilibrium elements, whose stress must
        // balance to rounding, need the proximal term alike too, or small cells make the matrix singular.
        if problem.space.element.family == Family::Equilibrium {
            let weights = problem.space.weights.iter().map(|weights| weights.sum());
            let [volume, count] = problem.comm.sum([weights.sum(), (LANES * problem.space.weights.len()) as f64]);
            self.points.mean_weight = Some(volume / count);
        }
    }

    /// The iterate, for a checkpoint.
    pub fn to_table(&self, problem: &Problem, mesh: &LocalMesh) -> CellTable {
        tables::tabulate(
            &problem.space,
            mesh,
            &[&self.displacement],
            &self.points.iterates.lanes,
            self.points.iterates.stride,
        )
    }

    /// # Collective
    pub fn from_table(problem: &Problem, loading: &Loading, scalars: Scalars, table: &CellTable) -> Option<Self> {
        let mut this = Self::blank(problem, loading, scalars);
        let Records { lanes, stride } = &mut this.points.iterates;
        tables::restore(&problem.space, table, &mut [&mut this.displacement], lanes, *stride).then_some(this)
    }

    /// The point of the path that the iterate stands for.
    /// # Collective
    pub fn state(&self, problem: &Problem, loading: &Loading) -> State {
        let stretch = if self.scalars.theta > 0.0 { 1.0 / self.scalars.theta } else { 1.0 };
        let displacement: Vec<f64> = self.displacement.iter().map(|value| value * stretch).collect();
        let alpha = problem.work(&loading.driving, &displacement) - loading.work_origin;
        State { alpha, factor: self.scalars.factor, displacement, stress: self.points.stress(&problem.space) }
    }

    /// # Collective
    pub fn assess(&mut self, problem: &Problem, loading: &Loading) -> Assessment {
        let (forces, u) = (&mut self.directions[0].displacement, &self.displacement);
        let [gap, energy, rate, misfit] = self.points.measure(&problem.space, u, self.scalars.theta, forces);
        loading.unbalance(&problem.space, self.scalars.factor, forces);
        let local = [gap, energy, rate, misfit, dot(forces, u), dot(&loading.driving, u)];
        let [gap, energy, rate, misfit, unbalanced, work] = problem.comm.sum(local);
        let work = work - loading.work_origin;
        let rate = match self.scalars.control {
            // At a fixed λ little may be flowing, and the error is then judged beside the loads' work.
            Control::Factor(_) if loading.reduces_strength() => rate.max(0.1 * work),
            _ if loading.reduces_strength() => rate,
            Control::Work(alpha) | Control::Rate(alpha) => alpha,
            Control::Factor(_) => work.abs().max(1e-6 * gap / self.scalars.factor),
        };
        let [gap, misfit, remainder] =
            [gap, misfit + unbalanced.abs(), self.scalars.theta * energy].map(|e| e / rate.abs());
        let size = if loading.reduces_strength() { 1.0 } else { self.scalars.factor.abs() };
        Assessment { gap, misfit, remainder, rate, work, size }
    }
}

fn forms(problem: &Problem, loading: &Loading, factor: f64) -> Vec<Form> {
    problem
        .materials
        .iter()
        .map(|material| Form::new(material, problem.space.kind, loading.meaning(factor).1))
        .collect()
}
