//! A warm start on a finer mesh, from the last iterate on a coarser one.
//!
//! That iterate lies on the cones' boundaries, where no step can start. With v = s − κ z, the pair
//! s′ = (v + √(v² + 4 κ μ))/2 and z′ = (s′ − v)/κ has s′ ∘ z′ = μ, and differs little where s or z is large.

use base::lanes::{LANES, Lane};
use mesh::Origin;

use super::iterate::InteriorPoint;
use crate::fem::bernstein::blossom;
use crate::solve::problem::Problem;

/// κ, as a share of the typical stress over the typical flow. It is small, as the stress is the better guess.
const KAPPA: f64 = 0.05;

impl InteriorPoint<'_> {
    /// By cell: x and z at each point, for a unit of the energy `rate`.
    pub fn cell_fields(&self, problem: &Problem, rate: f64) -> Vec<Option<Box<Origin>>> {
        let mut origins = vec![None; problem.mesh.cells.len()];
        for (cell, pack, lane) in problem.space.cells() {
            let (form, mut values) = (&self.points.forms[pack.block()], Vec::new());
            for [x, _, z] in pack.points().map(|index| form.split(self.points.iterates.at(index))) {
                values.extend(x.iter().map(|x| x.0[lane]).chain(z.iter().map(|z| z.0[lane] / rate)));
            }
            origins[cell] = Some(Box::new(Origin::new(pack.shape.points[0].degree(), values)));
        }
        origins
    }

    /// Replaces the first iterate by the coarser cells' fields, centred at this gap. `stress` is its typical size.
    pub fn interpolate(&mut self, problem: &Problem, origins: &[Option<Box<Origin>>], gap: f64, stress: f64) {
        let (dim, mu) = (problem.mesh.dim, gap / self.degree);
        // Each point's z if all had the same share of the energy.
        let flow = self.loading.driver.unit(self.scalars.multiplier) / (self.count * stress);
        let (mut slack, mut values) = (vec![Lane::ZERO; self.points.iterates.stride], Vec::new());
        for pack in problem.space.packs() {
            let form = &self.points.forms[pack.block()];
            for (q, index) in pack.points().enumerate() {
                let (x, rest) = self.points.iterates.at_mut(index).split_at_mut(form.variables);
                let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
                for lane in 0..LANES {
                    let Some(origin) = &origins[pack.items.cells[lane] as usize] else { continue };
                    values.resize(form.variables + form.rows, 0.0);
                    blossom(dim, origin, pack.shape.points[q], &mut values);
                    x.iter_mut().chain(&mut *z).zip(&values).for_each(|(own, &value)| own.0[lane] = value);
                }
                let (kappa, mu) = (pack.weights[q] * (KAPPA * stress / flow), Lane::splat(mu) / pack.weights[q]);
                let v = &mut slack[..form.rows];
                v.iter_mut().zip(&*z).for_each(|(v, &z)| *v = -z * kappa);
                form.add_slack(&form.strength(&pack, q), x, v);
                // This form of s′ loses no digits where v is large and negative.
                let greater = |v: Lane| (v.abs() + (v * v + kappa * mu * 4.0).sqrt()) * 0.5;
                let of_slack = |v: Lane| v.max(Lane::ZERO) + kappa * mu / greater(v);
                s.copy_from_slice(v);
                z.copy_from_slice(v);
                for slot in &form.slots {
                    slot.cone.map_spectrum(&mut s[slot.rows.clone()], of_slack);
                    slot.cone.map_spectrum(&mut z[slot.rows.clone()], |v| mu / of_slack(v));
                }
            }
        }
        self.lacks_displacement = true;
    }
}
