//! The point kernels, swept over this rank's packs.

use super::form::Form;
use super::point::{self, Change, Site};
use crate::analysis::problem::{NO_TENSORS, Problem};
use crate::failure::Failure;
use crate::fem::{Discretisation, LaneTensor, MOST_POINTS, StiffnessScratch};
use crate::lanes::{Lane, prefetch_ahead};

/// The same number of lanes for every pack and point.
#[derive(Clone)]
pub struct Records {
    pub stride: usize,
    pub lanes: Vec<Lane>,
}

impl Records {
    pub fn new(space: &Discretisation, forms: &[Form], len: impl Fn(&Form) -> usize) -> Self {
        let stride = forms.iter().map(len).max().unwrap_or(0);
        Self { stride, lanes: vec![Lane::ZERO; stride * space.weights.len()] }
    }

    pub fn at(&self, index: usize) -> &[Lane] {
        let record = &self.lanes[index * self.stride..][..self.stride];
        prefetch_ahead(record, 2 * self.stride);
        record
    }

    pub fn at_mut(&mut self, index: usize) -> &mut [Lane] {
        &mut self.lanes[index * self.stride..][..self.stride]
    }
}

/// A search direction. The changes at the points follow from these, and are cheaper to redo than to store.
#[derive(Clone)]
pub struct Direction {
    pub target: Records,
    /// The right-hand side, until it is solved for.
    pub displacement: Vec<f64>,
    /// The change of ζ or of ln λ.
    pub factor: f64,
    /// The change of ln λ.
    pub weakening: f64,
    /// This rank's change of the rate at a fixed strain and λ.
    pub rate_at_rest: f64,
}

/// How to set the next direction's target from the last direction.
#[derive(Clone, Copy)]
pub enum Aim {
    Centre { mu: f64, weight: f64 },
    Outliers { mu: f64, steps: [f64; 2] },
}

pub struct Points {
    pub forms: Vec<Form>,
    pub iterates: Records,
    pub linearisations: Records,
    pub reduces_strength: bool,
    /// If set, every point gets the proximal term of one with this volume.
    pub mean_weight: Option<f64>,
}

impl Points {
    fn site(&self, material: usize, index: usize) -> Site<'_> {
        Site { form: &self.forms[material], iterate: self.iterates.at(index), stored: self.linearisations.at(index) }
    }

    /// Linearises and factors. Sets up the predictor, and in strength reduction adds the forces that a unit of
    /// ln λ releases to `released` and returns this rank's part of what it adds to the rate.
    /// # Collective
    pub fn factorise(
        &mut self,
        problem: &mut Problem,
        displacement: &[f64],
        (theta, matrix_theta): (f64, f64),
        predictor: &mut Direction,
        released: &mut [f64],
    ) -> Result<f64, Failure> {
        let points = problem.space.points();
        let (mut strains, mut stresses, mut releases) = (NO_TENSORS, NO_TENSORS, NO_TENSORS);
        let mut tangents = [[[Lane::ZERO; 6]; 6]; MOST_POINTS];
        let (mut scratch, mut change, mut rates) = (StiffnessScratch::default(), Change::NONE, [Lane::ZERO; 2]);
        predictor.displacement.fill(0.0);
        problem.elastic_factors.fill(false);
        problem.has_tangent_factors = false;
        let assemble = |space: &Discretisation, pack: usize, values: &mut [f64]| {
            let (material, mask) = (space.packs[pack].material, space.packs[pack].mask());
            space.strain(pack, displacement, &mut strains);
            for (q, index) in (pack * points..(pack + 1) * points).enumerate() {
                let (iterate, stored) = (self.iterates.at(index), self.linearisations.at_mut(index));
                let spread = self.mean_weight.map_or(Lane::ONE, |mean| Lane::splat(mean) / space.weights[index]);
                let thetas = (theta, spread * matrix_theta);
                point::linearise(&self.forms[material], iterate, &strains[q], thetas, stored, &mut tangents[q]);
                let (site, target) = (self.site(material, index), predictor.target.at_mut(index));
                point::aim_at_zero(site, target);
                let rate = point::stress_at_rest(site, target, self.reduces_strength, &mut change, &mut stresses[q]);
                if self.reduces_strength {
                    rates[0] += rate * space.weights[index] * mask;
                    rates[1] += point::stress_released(site, &mut releases[q]) * space.weights[index] * mask;
                }
            }
            space.add_stiffness(pack, &tangents, &mut scratch, values);
            space.add_forces(pack, &stresses, &mut predictor.displacement);
            if self.reduces_strength {
                space.add_forces(pack, &releases, released);
            }
        };
        problem.factorise(&vec![true; problem.space.subdomains.len()], assemble)?;
        predictor.rate_at_rest = rates[0].sum();
        Ok(rates[1].sum())
    }

    /// This rank's inverse of the longest primal and dual steps, if over `least`, and its ∫ δs·z, ∫ s·δz and ∫ δs·δz.
    pub fn examine(&self, space: &Discretisation, direction: &Direction, least: f64) -> ([f64; 2], [f64; 3]) {
        let (mut strains, mut change, mut inverse_steps, mut sums) =
            (NO_TENSORS, Change::NONE, [least; 2], [Lane::ZERO; 3]);
        for (number, pack) in space.packs.iter().enumerate() {
            space.strain(number, &direction.displacement, &mut strains);
            for (strain, index) in strains[..space.points()].iter().zip(number * space.points()..) {
                let site = self.site(pack.material, index);
                point::follow(site, direction.target.at(index), strain, direction.weakening, &mut change);
                let products = point::limit_steps(site, &change, &mut inverse_steps);
                let weight = space.weights[index] * pack.mask();
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product * weight);
            }
        }
        (inverse_steps, sums.map(Lane::sum))
    }

    /// Sets the target of `next`, and the forces of its stress at rest. Every point gets the same share of the
    /// gap, whatever its volume, which halves the iterations on graded meshes.
    pub fn aim(&self, space: &Discretisation, last: &Direction, aim: Aim, next: &mut Direction) {
        let (mut strains, mut stresses, mut change, mut rate) = (NO_TENSORS, NO_TENSORS, Change::NONE, Lane::ZERO);
        next.displacement.fill(0.0);
        for (number, pack) in space.packs.iter().enumerate() {
            space.strain(number, &last.displacement, &mut strains);
            for (q, index) in (number * space.points()..(number + 1) * space.points()).enumerate() {
                let (site, target) = (self.site(pack.material, index), next.target.at_mut(index));
                point::follow(site, last.target.at(index), &strains[q], last.weakening, &mut change);
                let centre = |mu: f64| Lane::splat(mu) / space.weights[index];
                match aim {
                    Aim::Centre { mu, weight } => point::aim_at_centre(site, &mut change, centre(mu), weight, target),
                    Aim::Outliers { mu, steps } => {
                        target.copy_from_slice(last.target.at(index));
                        point::aim_at_outliers(site, &mut change, centre(mu), steps, target);
                    }
                }
                let at_rest = point::stress_at_rest(site, target, self.reduces_strength, &mut change, &mut stresses[q]);
                rate += at_rest * space.weights[index] * pack.mask();
            }
            space.add_forces(number, &stresses, &mut next.displacement);
        }
        next.rate_at_rest = rate.sum();
    }

    /// Sets up a direction that leaves the gap and the factor alone. It removes the dual residual if given the
    /// displacement.
    pub fn hold_gap(&mut self, space: &Discretisation, displacement: Option<&[f64]>, theta: f64, next: &mut Direction) {
        let (mut strains, mut stresses, mut change) = (NO_TENSORS, NO_TENSORS, Change::NONE);
        next.displacement.fill(0.0);
        next.target.lanes.fill(Lane::ZERO);
        (next.factor, next.weakening) = (0.0, 0.0);
        for (number, pack) in space.packs.iter().enumerate() {
            displacement.inspect(|displacement| space.strain(number, displacement, &mut strains));
            for (q, index) in (number * space.points()..(number + 1) * space.points()).enumerate() {
                let (form, strain) = (&self.forms[pack.material], displacement.map(|_| &strains[q]));
                point::renew_residual(form, self.iterates.at(index), strain, theta, self.linearisations.at_mut(index));
                point::stress_at_rest(
                    self.site(pack.material, index),
                    next.target.at(index),
                    false,
                    &mut change,
                    &mut stresses[q],
                );
            }
            space.add_forces(number, &stresses, &mut next.displacement);
        }
    }

    pub fn advance(&mut self, space: &Discretisation, direction: &Direction, steps: [f64; 2]) {
        let (mut strains, mut change) = (NO_TENSORS, Change::NONE);
        for (number, pack) in space.packs.iter().enumerate() {
            space.strain(number, &direction.displacement, &mut strains);
            for (strain, index) in strains[..space.points()].iter().zip(number * space.points()..) {
                let (site, target) = (self.site(pack.material, index), direction.target.at(index));
                point::follow(site, target, strain, direction.weakening, &mut change);
                let (form, stored) = (&self.forms[pack.material], self.linearisations.at(index));
                point::advance(form, stored, &mut change, steps, self.iterates.at_mut(index));
            }
        }
    }

    /// This rank's integrals of [`point::measure`], and the forces that balance the stress.
    pub fn measure(&self, space: &Discretisation, displacement: &[f64], theta: f64, forces: &mut [f64]) -> [f64; 4] {
        let (mut strains, mut stresses, mut sums) = (NO_TENSORS, NO_TENSORS, [Lane::ZERO; 4]);
        forces.fill(0.0);
        for (number, pack) in space.packs.iter().enumerate() {
            space.strain(number, displacement, &mut strains);
            for (q, index) in (number * space.points()..(number + 1) * space.points()).enumerate() {
                let (form, weight) = (&self.forms[pack.material], space.weights[index] * pack.mask());
                let values = point::measure(form, self.iterates.at(index), &strains[q], theta, &mut stresses[q]);
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight);
            }
            space.add_forces(number, &stresses, forces);
        }
        sums.map(Lane::sum)
    }

    pub fn stress(&self, space: &Discretisation) -> Vec<LaneTensor> {
        let form = |index: usize| &self.forms[space.packs[index / space.points()].material];
        (0..space.weights.len()).map(|index| form(index).stress(self.iterates.at(index))).collect()
    }
}
