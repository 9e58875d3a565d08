//! Joints that dilate by less than their friction angle.
//!
//! The stress keeps its true cone, and the dual residual has the true flow. A step sees associated flow, which keeps its
//! matrix symmetric, so it opens a joint too far by (tan φ − tan ψ) times its change of the slip. The next step removes
//! that. This is de Saxcé's fixed point, taken once in each iteration.

use base::lanes::Lane;

use super::iterate::InteriorPoint;
use crate::fem::Scratch;
use crate::solve::driver::Driver;
use crate::solve::problem::Problem;
use crate::solve::state::Control;

/// While more than this is left of the first dual residual, there is no slip to speak of.
const SETTLED: f64 = 0.1;

impl InteriorPoint<'_> {
    /// Loads that press on a joint do work on that false opening. If their work were held, the slip would make up for it
    /// and could swing ever wider. A mechanism's size is free, so the steps hold the joints' shear work along with it, as
    /// those of a strength reduction do of themselves.
    /// # Collective
    pub(super) fn hold_slip(&mut self, problem: &Problem) {
        let forms = &self.points.forms;
        let applies = matches!(self.loading.driver, Driver::LoadFactor { .. })
            && self.scalars.infeasibility[1] < SETTLED
            && forms.iter().any(|form| !form.medium.is_associated());
        if !applies {
            return;
        }
        let (mut row, mut scratch) = (self.loading.driving.clone(), Scratch::default());
        let weight = self.scalars.multiplier.abs().recip();
        for pack in problem.space.packs().filter(|pack| !forms[pack.block()].medium.is_associated()) {
            let shear = |index: usize| {
                let mut stress =
                    forms[pack.block()].whole_stress(self.points.iterates.at(index)).map(|own| own * weight);
                stress[0] = Lane::ZERO;
                stress
            };
            pack.add_forces(&Vec::from_iter(pack.points().map(shear)), &mut scratch, &mut row);
        }
        problem.space.project_force(&mut row);
        let work = problem.work(&self.loading.driving, &self.displacement);
        if work > 0.0 {
            self.scalars.control = Control::Rate(work);
        }
        self.row = Some(row);
    }
}
