//! A warm start on a finer mesh, from the last iterate on a coarser one.
//!
//! That iterate lies on the cones' boundaries, where no step can start. With v = s − κ z, the pair
//! s′ = (v + √(v² + 4 κ μ))/2 and z′ = (s′ − v)/κ has s′ ∘ z′ = μ, and differs little where s or z is large.

use base::lanes::{LANES, Lane};
use mesh::Origin;

use super::iterate::InteriorPoint;
use super::layout::ANY;
use crate::fem::Pack;
use crate::fem::bernstein::blossom;
use crate::solve::problem::Problem;

/// How far a coarser mesh's fields are trusted.
struct Trust {
    /// The first relative duality gap.
    gap: f64,
    /// κ, as a share of the typical stress over the typical flow. It is small, as the stress is the better guess.
    kappa: f64,
    /// What is kept of the stress, which draws it back from the cones' boundaries.
    kept: f64,
}

/// The stress that goes with a velocity is out of balance near new cells.
const OF_VELOCITY: Trust = Trust { gap: 0.6, kappa: 0.05, kept: 1.0 };
/// That of a lower bound stays in balance, but its multipliers belong to the facets of their own mesh.
const OF_STRESS: Trust = Trust { gap: 0.3, kappa: 0.005, kept: 0.9 };

impl InteriorPoint<'_> {
    /// By cell: x and z at each point, for a unit of the energy `rate`. Then the same for each block, as a mean over the
    /// cell's layers, whose points are no polynomial's coefficients.
    pub fn cell_fields(&self, problem: &Problem, rate: f64) -> Vec<Option<Box<Origin>>> {
        let at = |pack: Pack, lane: usize, index: usize| {
            let [x, _, z] = self.points.forms[pack.block()].layout::<ANY>().split(self.points.iterates.at(index));
            x.iter().map(move |x| x.0[lane]).chain(z.iter().map(move |z| z.0[lane] / rate))
        };
        let mut origins = vec![None; problem.mesh.cells.len()];
        for (cell, pack, lane) in problem.space.cells() {
            let values = pack.points().flat_map(|index| at(pack, lane, index)).collect();
            origins[cell] = Some(Box::new(Origin::new(pack.shape.points[0].degree(), values)));
        }
        for (layer, pack, lane) in problem.space.each_layer() {
            let Some(origin) = &mut origins[layer.cell] else { continue };
            let mut mean = Vec::from_iter(at(pack, lane, pack.points().start).map(|_| 0.0));
            for index in pack.points() {
                mean.iter_mut()
                    .zip(at(pack, lane, index))
                    .for_each(|(sum, own)| *sum += own / pack.weights.len() as f64);
            }
            origin.layers.push((pack.block(), mean));
        }
        origins
    }

    /// Replaces the first iterate by the coarser cells' fields, centred. `stress` is their typical size.
    pub fn interpolate(&mut self, problem: &Problem, origins: &[Option<Box<Origin>>], stress: f64) {
        let trust = if problem.space.element.is_continuous() { OF_VELOCITY } else { OF_STRESS };
        let (dim, unit) = (problem.mesh.dim, self.loading.driver.unit(self.scalars.multiplier));
        let mu = trust.gap * unit / self.degree;
        // Each point's z if all had the same share of the energy.
        let flow = unit / (self.count * stress);
        let (mut slack, mut values) = (vec![Lane::ZERO; self.points.iterates.stride], Vec::new());
        for pack in problem.space.packs() {
            let form = &self.points.forms[pack.block()];
            for (q, index) in pack.points().enumerate() {
                let (x, rest) = self.points.iterates.at_mut(index).split_at_mut(form.variables);
                let (s, z) = rest[..2 * form.rows].split_at_mut(form.rows);
                for lane in 0..LANES {
                    let Some(origin) = &origins[pack.items.cells[lane] as usize] else { continue };
                    values.resize(form.variables + form.rows, 0.0);
                    if pack.items.layers.is_none() {
                        blossom(dim, origin, pack.shape.points[q], &mut values);
                    } else if let Some((_, mean)) = origin.layers.iter().find(|own| own.0 == pack.block()) {
                        values.clone_from(mean);
                    } else {
                        values.fill(0.0);
                    }
                    x.iter_mut().chain(&mut *z).zip(&values).for_each(|(own, &value)| own.0[lane] = value);
                }
                x.iter_mut().for_each(|x| *x = *x * trust.kept);
                let (kappa, mu) = (pack.weights[q] * (trust.kappa * stress / flow), Lane::splat(mu) / pack.weights[q]);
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
