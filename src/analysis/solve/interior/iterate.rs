//! An iterate: how it starts, how good it is, and how it is stored.

use base::lanes::{Lane, dot as lane_dot};
use linear::dot;
use model::record::CellTable;
use serde::{Deserialize, Serialize};

use super::form::{Form, Response};
use super::point;
use super::sweep::{Direction, Points, Records};
use crate::fem::LaneTensor;
use crate::solve::driver::{Loading, Measured, Sizes};
use crate::solve::problem::Problem;
use crate::solve::state::{Control, State};
use crate::solve::tables;

/// The share of the typical stress that a search for the limit first gives each soil as its least cohesion.
pub(super) const FIRST_COHESION: f64 = 0.01;
/// The share of a point's first stress that counts for its margin, beside its strength.
const MARGIN_OF_STRESS: f64 = 0.3;

#[derive(Clone, Copy)]
pub enum Purpose {
    /// The point of the path that the control names.
    Point,
    /// The path's end. The flow rule is that of a λ larger by the share `lead`, which makes the mechanism a proof
    /// that the body fails there: with friction, no λ turns the iterate's own flow into one.
    Limit { sizes: Sizes, lead: f64, locking: Locking },
}

/// Elements that lock reach their limit only with stresses of thousands of times the loads, and slowly.
#[derive(Clone, Copy, PartialEq)]
pub enum Locking {
    /// The mesh's own limit is wanted.
    Follow,
    /// The body's is, so the search ends where the multiplier hardly moves.
    Ignore,
    /// The same for a mechanism that is charged for its misses of the flow rule, which a soft matrix would leave large.
    Charge,
}

/// The scalars of an iterate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scalars {
    pub control: Control,
    pub multiplier: f64,
    /// The most that the last step's directions and residuals moved the multiplier by, over the root of the gap then.
    pub drift: f64,
    /// What is left of the proximal term's first strength.
    pub proximity: f64,
    /// What the last step would have changed the multiplier by in full.
    pub last_change: f64,
    /// The least cohesion that a soil is given for now.
    pub cohesion: f64,
    /// The share of the first primal and dual residuals that is left.
    pub infeasibility: [f64; 2],
    pub iterations: u64,
}

/// An iteration that a stop has cut short.
#[derive(Clone)]
pub struct Unfinished {
    pub scalars: Scalars,
    pub table: CellTable,
}

/// Where an iteration begins, with no displacement.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    /// By pack and point; `shrink` times this is the first guess.
    pub stress: &'a [LaneTensor],
    pub shrink: f64,
    pub multiplier: f64,
    /// The first duality gap, an energy.
    pub gap: f64,
    /// The least slack, as a share of the strength and the stress at each point.
    pub margin: f64,
    /// A stress for points that have neither.
    pub least_stress: f64,
}

/// How good an iterate is. Errors are those of ζ, or of ln λ.
#[derive(Clone, Copy, Debug)]
pub struct Assessment {
    /// From the duality gap.
    pub gap: f64,
    /// From the residuals.
    pub residual: f64,
    /// What elasticity holds back: θ ‖σ‖²/α in the norm of C⁻¹.
    pub remainder: f64,
    /// The energy that a unit of ζ or ln λ takes.
    pub rate: f64,
    pub work: f64,
    /// What turns these errors into relative ones.
    pub unit: f64,
}

pub struct InteriorPoint<'a> {
    pub loading: &'a Loading,
    pub purpose: Purpose,
    pub scalars: Scalars,
    pub displacement: Vec<f64>,
    pub(super) points: Points,
    pub(super) directions: [Direction; 2],
    /// The forces that a unit of ζ or ln λ leaves unbalanced.
    pub(super) column: Vec<f64>,
    /// The forces whose work a step holds, if they are not the loads.
    pub(super) row: Option<Vec<f64>>,
    /// The sum of the cones' degrees, and the number of points, on all ranks.
    pub(super) degree: f64,
    pub(super) count: f64,
    /// Whether the next step is to find the displacement that goes with z. No direction depends on it.
    pub(super) lacks_displacement: bool,
}

/// By block.
pub(super) fn forms(problem: &Problem, loading: &Loading, purpose: Purpose, scalars: &Scalars) -> Vec<Form> {
    let driver = &loading.driver;
    let response = match purpose {
        Purpose::Point => Response::Elastic,
        Purpose::Limit { lead, .. } => Response::Rigid { lead },
    };
    let (reduction, sensitivity) = (driver.reduction(scalars.multiplier), driver.sensitivity()[1]);
    // The least cohesion is reduced with the others, so that its derivative is like theirs.
    let medium = |block: usize, own: f64| problem.medium(block, own, scalars.cohesion * reduction / own);
    let form = |block| Form::new(|own| medium(block, own), reduction, sensitivity, response);
    (0..problem.space.blocks.len()).map(form).collect()
}

impl<'a> InteriorPoint<'a> {
    fn blank(problem: &Problem, loading: &'a Loading, purpose: Purpose, scalars: Scalars) -> Self {
        let (space, forms) = (&problem.space, forms(problem, loading, purpose, &scalars));
        let total = |each: fn(&Form) -> usize| {
            let own = space.packs().map(|pack| each(&forms[pack.block()]) * pack.items.count * pack.weights.len());
            problem.comm.total(own.sum::<usize>() as u64).max(1) as f64
        };
        let (degree, count, zeros) = (total(Form::degree), total(|_| 1), || space.layout.zeros());
        let target = Records::new(space, &forms, |form| form.rows);
        let direction = Direction { target, displacement: zeros(), change: 0.0, weakening: 0.0, rate_at_rest: 0.0 };
        let iterates = Records::new(space, &forms, Form::iterate_len);
        let linearisations = Records::new(space, &forms, Form::linearisation_len);
        Self {
            loading,
            purpose,
            scalars,
            displacement: zeros(),
            points: Points { forms, iterates, linearisations },
            directions: [direction.clone(), direction],
            column: zeros(),
            row: None,
            degree,
            count,
            lacks_displacement: false,
        }
    }

    /// # Collective
    pub fn new(problem: &Problem, loading: &'a Loading, purpose: Purpose, control: Control, start: &Start) -> Self {
        let scalars = Scalars {
            control,
            multiplier: start.multiplier,
            drift: 0.0,
            proximity: 1.0,
            last_change: f64::MAX,
            cohesion: if matches!(purpose, Purpose::Limit { .. }) { FIRST_COHESION * start.least_stress } else { 0.0 },
            infeasibility: [1.0; 2],
            iterations: 0,
        };
        let mut this = Self::blank(problem, loading, purpose, scalars);
        let mu = start.gap / this.degree;
        let at_apex = Vec::from_iter(problem.media(1.0).iter().map(|medium| medium.yield_excess(&[0.0; 6]) == 0.0));
        for pack in problem.space.packs() {
            let form = &this.points.forms[pack.block()];
            // At a zero stress friction gives nothing, and λ has no hold on it; pressure moves it inside the cone.
            let (tension, is_at_apex) = (form.medium.unit_tension(), at_apex[pack.block()]);
            let needs_pressure =
                form.medium.has_friction() && (is_at_apex || (form.weakening.is_some() && form.turning == 0.0));
            let (pressure, stress_scale) =
                (if needs_pressure { start.least_stress } else { 0.0 }, form.medium.stress_scale());
            for (q, index) in pack.points().enumerate() {
                let (stress, strength) = (&start.stress[index], form.strength(&pack, q));
                let size = lane_dot(stress, stress).sqrt() * MARGIN_OF_STRESS + strength[0] * stress_scale;
                let stress = std::array::from_fn(|k| stress[k] * start.shrink - pressure * tension[k]);
                let (margin, centre) = ((size + start.least_stress) * start.margin, Lane::splat(mu) / pack.weights[q]);
                point::start(form, &strength, &stress, margin, centre, this.points.iterates.at_mut(index));
            }
        }
        this
    }

    pub fn unfinished(&self, problem: &Problem) -> Unfinished {
        let Records { lanes, stride } = &self.points.iterates;
        Unfinished { scalars: self.scalars, table: tables::tabulate(problem, &[&self.displacement], lanes, *stride) }
    }

    /// `None` if the iterate was stored for other elements.
    /// # Collective
    pub fn resumed(problem: &Problem, loading: &'a Loading, purpose: Purpose, stored: &Unfinished) -> Option<Self> {
        let mut this = Self::blank(problem, loading, purpose, stored.scalars);
        let Records { lanes, stride } = &mut this.points.iterates;
        tables::restore(problem, &stored.table, &mut [&mut this.displacement], lanes, *stride).then_some(this)
    }

    /// # Collective
    pub fn state(&self, problem: &Problem) -> State {
        let (displacement, stress) = (self.displacement.clone(), self.points.stress(&problem.space));
        State {
            alpha: self.loading.alpha(problem, &displacement),
            multiplier: self.scalars.multiplier,
            displacement,
            stress,
        }
    }

    /// Leaves the unbalanced forces in the first direction.
    /// # Collective
    pub fn assess(&mut self, problem: &Problem) -> Assessment {
        let (forces, u, loading) = (&mut self.directions[0].displacement, &self.displacement, self.loading);
        let Scalars { control, multiplier, .. } = self.scalars;
        let [gap, energy, weakening, residual] = self.points.measure(&problem.space, u, forces);
        loading.unbalance(&problem.space, multiplier, forces);
        let local = [gap, energy, weakening, residual, dot(forces, u), dot(&loading.driving, u)];
        let [gap, energy, weakening, residual, unbalanced, work] = problem.comm.sum(local);
        let work = work - loading.work_origin;
        let rate = loading.driver.rate(control, multiplier, Measured { gap, work, weakening });
        let [gap, residual, remainder] = [gap, residual + unbalanced.abs(), energy].map(|energy| energy / rate.abs());
        Assessment { gap, residual, remainder, rate, work, unit: loading.driver.unit(multiplier) }
    }
}
