//! The path's end in one solve: the rigid problem of limit analysis, which knows no moduli.

use base::failure::Failure;
use base::lanes::Lane;
use mesh::Origin;
use serde::{Deserialize, Serialize};
use thiserror::Error;

use super::driver::{Loading, Sizes};
use super::halt::Halt;
use super::interior::{Assessment, InteriorPoint, Locking, Outcome, Purpose, Stall, Start, Unfinished};
use super::problem::Problem;
use super::state::{Control, State};
use crate::fem::{LaneTangent, LaneTensor, Pack};

/// The rigid problem's displacement has no size of its own.
const UNIT_RATE: Control = Control::Rate(1.0);
/// Of CG for the sizes, and of a limit that is only compared with 1.
const ROUGH: f64 = 1e-3;
/// A coarser mesh's fields leave a relative residual of about 1. With more than this they hold the huge pressures of
/// elements that lock, which take more steps to undo than a cold start needs.
const MOST_INHERITED: f64 = 4.0;
/// The limit lies within the gap above the last iterate. Reported this share of the way up, it misses by less.
pub(super) const CENTRE: f64 = 0.3;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limit {
    pub value: f64,
    /// Relative, estimated.
    pub error: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Converged,
    Unbounded,
    /// The fixed loads alone exceed the capacity; the body carries this share of them, if that is known.
    FixedLoadsCollapse(Option<f64>),
    /// The body carries no part of the load, or has no factor of safety above zero.
    NoCapacity,
    /// A least load was sought, and the body needs none.
    StandsAlone,
    /// This ζ was asked for and lies past the limit.
    PastLimit(f64),
}

/// Why a search gave no limit or no bound.
#[derive(Clone, Copy, Debug, Error, PartialEq)]
pub enum Missing {
    #[error("these elements have no mechanism that the load drives")]
    Unbounded,
    #[error("these elements carry no load at all")]
    Vanishing,
    #[error("the interior-point iteration did not converge, as {0}")]
    Stalled(Stall),
    #[error("the final stress misses equilibrium or the yield surface by {0:.1e} of its scale")]
    Unbalanced(f64),
    #[error("the final mechanism breaks the flow rule")]
    BreaksFlowRule,
    #[error(
        "its stress relies on the facets of a curved interface or roller, which interlock; an `accuracy` slides on the curve"
    )]
    Interlocked,
}

impl Missing {
    /// What this means for a job, if its estimate's element found it.
    pub fn ending(self) -> Result<Ending, Halt> {
        match self {
            Self::Unbounded => Ok(Ending::Unbounded),
            Self::Vanishing => Ok(Ending::NoCapacity),
            _ => Err(Halt::gave_up(self)),
        }
    }
}

/// The stress at collapse, and the mechanism as its displacement.
pub struct Solution {
    pub limit: Limit,
    pub state: State,
    /// The energy that a unit of ζ or ln λ takes in this mechanism.
    pub rate: f64,
}

pub struct Search<'a> {
    /// Its work counts from no displacement.
    pub loading: &'a Loading,
    pub sizes: Sizes,
    pub tolerance: f64,
    pub locking: Locking,
    /// A bound that passes this needs no further round.
    pub closing: Option<f64>,
    /// Whether a bound's last iterate is wanted.
    pub keeps_iterate: bool,
    /// An iterate to go on from, and where a stop leaves one.
    pub unfinished: &'a mut Option<Unfinished>,
    /// By cell, what a coarser mesh has left to start from, and where this one leaves the same.
    pub origins: Option<&'a mut Vec<Option<Box<Origin>>>>,
}

/// For each of two forces, the stress that balances it with the least norm.
/// # Collective
pub fn least_stress(
    problem: &mut Problem,
    forces: [Vec<f64>; 2],
    tolerance: f64,
) -> Result<[Vec<LaneTensor>; 2], Halt> {
    let identity: LaneTangent = std::array::from_fn(|i| std::array::from_fn(|j| Lane::splat(f64::from(i == j))));
    problem.start_matrices();
    problem.factorise(&vec![true; problem.space.subdomains.len()], |_: Pack, tangents| tangents.fill(identity))?;
    let [mut first, mut second] = forces;
    let solved = problem.solve(&mut [&mut first, &mut second], tolerance);
    solved.or_else(|reason| if reason.is_approximate() { Ok(()) } else { Err(Failure::run(reason)) })?;
    Ok([first, second].map(|displacement| {
        let mut stress = Vec::new();
        problem.strain(&displacement, &mut stress);
        stress
    }))
}

impl Loading {
    /// From the least stresses that balance the loads.
    /// # Collective
    pub fn survey(&self, problem: &mut Problem) -> Result<Sizes, Halt> {
        let [driven, fixed] = least_stress(problem, [self.driving.clone(), self.constant.clone()], ROUGH)?;
        let sizes = self.driver.sizes(problem, &driven, &fixed);
        Ok(if self.sense < 0.0 { Sizes { range: [-sizes.range[1], sizes.range[1]], ..sizes } } else { sizes })
    }

    /// The limit of this loading if it is below 1; `None` if the body carries it.
    /// # Collective
    pub fn shortfall(&self, problem: &mut Problem) -> Result<Option<f64>, Halt> {
        let sizes = self.survey(problem)?.up_to(1.0, ROUGH);
        match Search::of_mesh(self, sizes, ROUGH, &mut None).limit(problem)? {
            Ok(Solution { limit, .. }) => Ok((limit.value * (1.0 + limit.error) < 1.0).then_some(limit.value)),
            Err(Missing::Unbounded) => Ok(None),
            Err(Missing::Vanishing) => Ok(Some(0.0)),
            Err(missing) => Err(Halt::gave_up(missing)),
        }
    }
}

impl<'a> Search<'a> {
    /// For the mesh's own limit, from a cold start.
    pub fn of_mesh(loading: &'a Loading, sizes: Sizes, tolerance: f64, unfinished: &'a mut Option<Unfinished>) -> Self {
        Self {
            loading,
            sizes,
            tolerance,
            locking: Locking::Follow,
            closing: None,
            keeps_iterate: false,
            unfinished,
            origins: None,
        }
    }

    /// # Collective
    fn first_iterate(&self, problem: &Problem, purpose: Purpose) -> InteriorPoint<'a> {
        let (loading, sizes) = (self.loading, &self.sizes);
        let [multiplier, gap] = loading.driver.first_iterate(sizes);
        let stress = &State::unloaded(&problem.space).stress;
        let least_stress = loading.typical_stress(sizes, sizes.guess);
        let cold = Start { stress, shrink: 0.0, multiplier, gap, margin: 1.0, least_stress };
        let Some(origins) = self.origins.as_ref().filter(|own| !problem.comm.any(own.contains(&None))) else {
            return InteriorPoint::new(problem, loading, purpose, UNIT_RATE, &cold);
        };
        let start = Start { multiplier: loading.sense * sizes.guess, ..cold };
        let mut iterate = InteriorPoint::new(problem, loading, purpose, UNIT_RATE, &start);
        iterate.interpolate(problem, origins, least_stress);
        let Assessment { residual, unit, .. } = iterate.assess(problem);
        if residual <= MOST_INHERITED * unit {
            return iterate;
        }
        drop(iterate);
        InteriorPoint::new(problem, loading, purpose, UNIT_RATE, &cold)
    }

    /// Iterates to the tolerance, with this relative `gap`, and lets `finish` make something of the last iterate.
    /// # Collective
    pub(super) fn run<T>(
        &mut self,
        problem: &mut Problem,
        gap: f64,
        finish: impl FnOnce(&mut Problem, &mut InteriorPoint, Outcome, Assessment) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (loading, sizes) = (self.loading, self.sizes);
        let ([gap, lead], [feasible, _]) = (loading.driver.precision(gap), loading.driver.precision(self.tolerance));
        let purpose = Purpose::Limit { sizes, lead, locking: self.locking };
        let stored = self.unfinished.take().filter(|stored| matches!(stored.scalars.control, Control::Rate(_)));
        let resumed = stored.and_then(|stored| InteriorPoint::resumed(problem, loading, purpose, &stored));
        let mut iterate = resumed.unwrap_or_else(|| self.first_iterate(problem, purpose));
        let result = iterate.converge(problem, [gap, feasible]).and_then(|outcome| {
            let last = iterate.assess(problem);
            if let Some(origins) = &mut self.origins {
                let is_usable = matches!(outcome, Outcome::Converged(_));
                **origins = if is_usable { iterate.cell_fields(problem, last.rate) } else { vec![None; origins.len()] };
            }
            finish(problem, &mut iterate, outcome, last)
        });
        if let Err(Halt::Interrupted(_)) = result {
            *self.unfinished = Some(iterate.unfinished(problem));
        }
        result
    }

    /// # Collective
    pub fn limit(&mut self, problem: &mut Problem) -> Result<Result<Solution, Missing>, Halt> {
        let found = self.run(problem, self.tolerance / (1.0 - CENTRE), |problem, iterate, outcome, last| {
            Ok(converged(outcome).map(|gap| {
                let (rate, state) = (last.rate, iterate.state(problem));
                let limit = Limit {
                    value: state.multiplier + state.multiplier.abs() * CENTRE * gap,
                    error: (1.0 - CENTRE) * gap,
                };
                Solution { limit, state, rate }
            }))
        })?;
        match found {
            Err(missing) => Ok(Err(self.confirm(problem, missing)?)),
            solution => Ok(solution),
        }
    }

    /// A λ that dwindles or stalls proves nothing by itself.
    /// # Collective
    pub(super) fn confirm(&self, problem: &mut Problem, missing: Missing) -> Result<Missing, Halt> {
        let test = self.loading.capacity_test();
        let Some(test) = test.filter(|_| matches!(missing, Missing::Vanishing | Missing::Stalled(_))) else {
            return Ok(missing);
        };
        Ok(match test.shortfall(problem) {
            Ok(Some(_)) => Missing::Vanishing,
            Ok(None) | Err(Halt::GaveUp(_)) if missing == Missing::Vanishing => Missing::Stalled(Stall::Dwindled),
            Ok(None) | Err(Halt::GaveUp(_)) => missing,
            Err(halt) => return Err(halt),
        })
    }
}

/// The relative error.
pub(super) fn converged(outcome: Outcome) -> Result<f64, Missing> {
    match outcome {
        Outcome::Converged(error) => Ok(error),
        Outcome::Unbounded => Err(Missing::Unbounded),
        Outcome::Vanishing => Err(Missing::Vanishing),
        Outcome::Stalled(stall) => Err(Missing::Stalled(stall)),
    }
}
