//! A warm start: the iterate that has a given displacement and lies on the central path at every point.
//!
//! At a fixed strain each point's conditions are a small problem of their own, whose solution is a smoothed Σ. Only
//! equilibrium is then missing, so the iteration can start at a small gap.

use base::lanes::{Lane, dot};

use super::iterate::{InteriorPoint, Purpose, Start};
use super::layout::ANY;
use super::point;
use super::point::{Change, Point, Site};
use super::step::TO_BOUNDARY;
use crate::fem::{LaneTangent, LaneTensor, Scratch};
use crate::solve::driver::Loading;
use crate::solve::problem::Problem;
use crate::solve::state::Control;

/// Each point is centred by damped Newton steps, which aim at this share of its gap until that is μ.
const CENTRING: f64 = 0.1;
const MOST_STEPS: usize = 20;

impl<'a> InteriorPoint<'a> {
    /// For a point of the path, with the gap and the multiplier of `start`.
    /// # Collective
    pub fn centred(problem: &Problem, loading: &'a Loading, control: Control, start: &Start, near: &[f64]) -> Self {
        let mut this = Self::new(problem, loading, Purpose::Point, control, start);
        this.displacement.copy_from_slice(near);
        let points = &mut this.points;
        let (mut scratch, mut strains) = (Scratch::default(), problem.space.for_points());
        let mut work = Workspace {
            change: Change::new(&points.forms),
            stored: vec![Lane::ZERO; points.linearisations.stride],
            target: vec![Lane::ZERO; points.iterates.stride],
            tangent: LaneTangent::default(),
        };
        for pack in problem.space.packs() {
            pack.strain(near, &mut scratch, &mut strains);
            for (q, index) in pack.points().enumerate() {
                let (form, iterate) = (&points.forms[pack.block()], points.iterates.at_mut(index));
                let (strength, mu) = (form.strength(&pack, q), Lane::splat(start.gap / this.degree) / pack.weights[q]);
                for _ in 0..MOST_STEPS {
                    form.touch(&strength, iterate);
                    let (length, is_at_mu) = work.aim(Point { form, strength, iterate }, &strains[q], mu);
                    point::advance(form, &work.stored, &mut work.change, [length; 2], iterate);
                    if length == 1.0 && is_at_mu {
                        break;
                    }
                }
            }
        }
        this
    }
}

struct Workspace {
    change: Change<ANY>,
    stored: Vec<Lane>,
    target: Vec<Lane>,
    tangent: LaneTangent,
}

impl Workspace {
    /// Finds a Newton step towards s ∘ z = μ. Returns its length, and whether it aims at μ itself.
    fn aim(&mut self, own: Point<ANY>, strain: &LaneTensor, mu: Lane) -> (f64, bool) {
        point::linearise(&own, strain, Lane::ONE, &mut self.stored, &mut self.change, &mut self.tangent);
        let (site, [_, s, z]) = (Site { point: own, stored: &self.stored }, own.layout().split(own.iterate));
        let centre = (dot(s, z) * (CENTRING / own.form.degree().max(1) as f64)).max(mu);
        point::aim_at_centre(&site, &mut self.change, centre, 0.0, &mut self.target);
        point::follow(&site, &self.target, &[Lane::ZERO; 6], 0.0, &mut self.change);
        let mut inverse_steps = [TO_BOUNDARY; 2];
        point::limit_steps(&site, &mut self.change, &mut inverse_steps);
        (TO_BOUNDARY / inverse_steps[0].max(inverse_steps[1]), centre == mu)
    }
}
