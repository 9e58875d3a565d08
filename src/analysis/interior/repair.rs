//! Removes what rounding and inexact solves leave in a stress or a mechanism that is to prove a bound.

use super::{InteriorPoint, forms};
use crate::analysis::problem::{Control, Loading, Problem};
use crate::lanes::Lane;
use crate::linear::add_scaled;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Stress,
    Mechanism,
}

impl InteriorPoint {
    /// Lets `trial` repair and inspect the iterate, then undoes the repairs, which may have left the cones.
    pub fn on_trial<T>(
        &mut self,
        problem: &mut Problem,
        side: Side,
        trial: impl FnOnce(&mut Problem, &mut Self) -> T,
    ) -> T {
        let saved = (self.displacement.clone(), self.points.iterates.clone());
        // With s = h + M x there is no primal residual, and a repair changes nothing but what it is after.
        for index in 0..problem.space.weights.len() {
            let form = &self.points.forms[problem.space.packs[index / problem.space.points()].material];
            let (x, s) = self.points.iterates.at_mut(index)[..form.variables + form.rows].split_at_mut(form.variables);
            if side == Side::Mechanism {
                x.fill(Lane::ZERO);
            }
            s.fill(Lane::ZERO);
            form.slack.add_value(x, 1.0, s);
        }
        let result = trial(problem, self);
        (self.displacement, self.points.iterates) = saved;
        result
    }

    /// Within [`InteriorPoint::on_trial`]: the least change, in the metric of the last factors, that balances the
    /// stress or makes the strain plastic. That metric keeps the points near the cone's boundary where they are.
    /// # Collective
    pub fn repair(&mut self, problem: &mut Problem, loading: &Loading, side: Side) {
        let (space, direction) = (&problem.space, &mut self.directions[0]);
        let displacement = (side == Side::Mechanism).then_some(&self.displacement[..]);
        self.points.hold_gap(space, displacement, self.scalars.theta, direction);
        match side {
            Side::Stress => loading.unbalance(space, self.scalars.factor, &mut direction.displacement),
            Side::Mechanism => Loading::scaling(&loading.driving).unbalance(space, 0.0, &mut direction.displacement),
        }
        problem.solve(&mut [&mut direction.displacement], 1e-6);
        let dual_step = f64::from(side == Side::Mechanism);
        self.points.advance(&problem.space, direction, [1.0, dual_step]);
        add_scaled(&mut self.displacement, dual_step, &direction.displacement);
    }

    /// Later steps keep this factor.
    pub fn hold_factor(&mut self, problem: &Problem, loading: &Loading, factor: f64) {
        (self.scalars.control, self.scalars.factor) = (Control::Factor(factor), factor);
        self.points.forms = forms(problem, loading, factor);
    }
}
