//! Removes what rounding and inexact solves leave in a stress or a mechanism that is to prove a bound.

use base::lanes::Lane;
use linear::{Unsolved, add_scaled};

use super::iterate::InteriorPoint;
use super::layout::ANY;
use super::point::Point;
use crate::solve::problem::Problem;

/// Of CG. Each repair leaves at least this share of the residual.
const LINEAR_TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Stress,
    Mechanism,
}

impl InteriorPoint<'_> {
    /// Lets `trial` repair and inspect the iterate, then undoes the repairs, which may have left the cones.
    pub fn on_trial<T>(
        &mut self,
        problem: &mut Problem,
        side: Side,
        trial: impl FnOnce(&mut Problem, &mut Self) -> T,
    ) -> T {
        let saved = (self.displacement.clone(), self.points.iterates.clone());
        let mut slack = vec![Lane::ZERO; self.points.iterates.stride];
        // With s = h + M x there is no primal residual, and a repair changes nothing but what it is after.
        for pack in problem.space.packs() {
            let form = &self.points.forms[pack.block()];
            for (q, index) in pack.points().enumerate() {
                let (strength, iterate) = (form.strength(&pack, q), self.points.iterates.at_mut(index));
                if side == Side::Mechanism {
                    iterate[..form.variables].fill(Lane::ZERO);
                }
                iterate[form.variables..][..form.rows].fill(Lane::ZERO);
                Point::<ANY> { form, strength, iterate }.primal_residual(&mut slack);
                iterate[form.variables..][..form.rows].copy_from_slice(&slack[..form.rows]);
            }
        }
        let result = trial(problem, self);
        (self.displacement, self.points.iterates) = saved;
        result
    }

    /// Within [`InteriorPoint::on_trial`]: the least change, in the metric of the last matrix, that balances the
    /// stress or makes the strain plastic. That metric keeps the points near the cone's boundary where they are.
    /// # Collective
    pub fn repair(&mut self, problem: &mut Problem, side: Side) -> Result<(), Unsolved> {
        let (space, direction) = (&problem.space, &mut self.directions[0]);
        self.points.hold_gap(space, (side == Side::Mechanism).then_some(&self.displacement[..]), direction);
        match side {
            Side::Stress => self.loading.unbalance(space, self.scalars.multiplier, &mut direction.displacement),
            Side::Mechanism => {
                direction.displacement.iter_mut().for_each(|force| *force = -*force);
                space.project_force(&mut direction.displacement);
            }
        }
        // The field is checked afterwards, so an approximation can do no harm.
        let solved = problem.solve(&mut [&mut direction.displacement], LINEAR_TOLERANCE);
        solved.or_else(|reason| if reason.is_approximate() { Ok(()) } else { Err(reason) })?;
        let dual_step = f64::from(side == Side::Mechanism);
        self.points.advance(&problem.space, direction, [1.0, dual_step]);
        add_scaled(&mut self.displacement, dual_step, &direction.displacement);
        Ok(())
    }
}
