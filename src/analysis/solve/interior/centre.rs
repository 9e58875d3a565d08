//! A warm start: the iterate that has a given displacement and lies on the central path at every point.
//!
//! At a fixed strain each point's conditions are a small problem of their own, whose solution is a smoothed Σ. Only
//! equilibrium is then missing, so the iteration can start at a small gap.

use base::lanes::{Lane, dot};
use base::settings;

use super::iterate::{InteriorPoint, Purpose, Start};
use super::point;
use super::point::{Change, Point, Site};
use crate::fem::{LaneTangent, LaneTensor, Scratch};
use crate::solve::driver::Loading;
use crate::solve::problem::Problem;
use crate::solve::state::Control;

impl<'a> InteriorPoint<'a> {
    /// For a point of the path, with the gap and the multiplier of `start`.
    /// # Collective
    pub fn centred(problem: &Problem, loading: &'a Loading, control: Control, start: &Start, near: &[f64]) -> Self {
        let mut this = Self::new(problem, loading, Purpose::Point, control, start);
        this.displacement.copy_from_slice(near);
        let (points, settings) = (&mut this.points, &problem.settings().interior);
        let (mut scratch, mut strains) = (Scratch::default(), problem.space.for_points());
        let mut room = Room {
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
                for _ in 0..settings.most_local_steps {
                    let (length, is_at_mu) = room.aim(Point { form, strength, iterate }, &strains[q], mu, settings);
                    point::advance(form, &room.stored, &mut room.change, [length; 2], iterate);
                    if length == 1.0 && is_at_mu {
                        break;
                    }
                }
            }
        }
        this
    }
}

struct Room {
    change: Change,
    stored: Vec<Lane>,
    target: Vec<Lane>,
    tangent: LaneTangent,
}

impl Room {
    /// Finds a Newton step towards s ∘ z = μ. Returns its length, and whether it aims at μ itself.
    fn aim(&mut self, own: Point, strain: &LaneTensor, mu: Lane, settings: &settings::Interior) -> (f64, bool) {
        point::linearise(&own, strain, Lane::ONE, &mut self.stored, &mut self.change, &mut self.tangent);
        let (site, [_, s, z]) = (Site { point: own, stored: &self.stored }, own.form.split(own.iterate));
        let centre = (dot(s, z) * (settings.local_centring / own.form.degree().max(1) as f64)).max(mu);
        point::aim_at_centre(&site, &mut self.change, centre, 0.0, &mut self.target);
        point::follow(&site, &self.target, &[Lane::ZERO; 6], 0.0, &mut self.change);
        let mut inverse_steps = [settings.to_boundary[0]; 2];
        point::limit_steps(&site, &mut self.change, &mut inverse_steps);
        (settings.to_boundary[0] / inverse_steps[0].max(inverse_steps[1]), centre == mu)
    }
}
