//! The point kernels, swept over this rank's packs.

use base::failure::Failure;
use base::lanes::{Lane, prefetch_ahead};

use super::form::Form;
use super::layout::ANY;
use super::point;
use super::point::{Change, Point, Site};
use crate::fem::{Discretisation, LaneTangent, LaneTensor, Pack, Scratch};
use crate::material::Medium;
use crate::solve::problem::Problem;

/// The same number of lanes for every pack and point.
#[derive(Clone)]
pub struct Records {
    pub stride: usize,
    pub lanes: Vec<Lane>,
}

impl Records {
    pub fn new(space: &Discretisation, forms: &[Form], len: impl Fn(&Form) -> usize) -> Self {
        let stride = forms.iter().map(len).max().unwrap_or(0);
        Self { stride, lanes: vec![Lane::ZERO; stride * space.points()] }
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
    /// Of ζ or of ln λ.
    pub change: f64,
    /// The change of ln λ.
    pub weakening: f64,
    /// This rank's change of the rate at a fixed strain and λ.
    pub rate_at_rest: f64,
}

/// How to set the next direction's target from the last direction. Every point gets the same share μ of the gap,
/// whatever its volume, which halves the iterations on graded meshes.
#[derive(Clone, Copy)]
pub enum Aim {
    Centre { mu: f64, weight: f64 },
    Outliers { band: [f64; 2], steps: [f64; 2] },
}

/// What stands for C⁻¹ in the matrix.
#[derive(Clone, Copy)]
pub enum Compliance {
    Elastic,
    /// This over a point's volume.
    Proximal(f64),
}

/// For one pack.
struct Workspace {
    scratch: Scratch,
    strains: Vec<LaneTensor>,
    stresses: Vec<LaneTensor>,
    changes: (Change<ANY>, Change<1>, Change<2>),
}

/// Runs a loop over a pack's points with the kernels that suit its form. The type of `$change` picks them.
macro_rules! with_kernels {
    ($form:expr => $changes:ident, |$change:ident| $body:expr) => {
        match $form.circles() {
            1 => with_kernels!($changes.1, $change, $body),
            2 => with_kernels!($changes.2, $change, $body),
            _ => with_kernels!($changes.0, $change, $body),
        }
    };
    ($room:expr, $change:ident, $body:expr) => {{
        let $change = &mut $room;
        $body
    }};
}

impl Workspace {
    fn new(space: &Discretisation, forms: &[Form]) -> Self {
        let (strains, stresses) = (space.for_points(), space.for_points());
        Self {
            scratch: Scratch::default(),
            strains,
            stresses,
            changes: (Change::new(forms), Change::new(forms), Change::new(forms)),
        }
    }
}

pub struct Points {
    /// By block.
    pub forms: Vec<Form>,
    pub iterates: Records,
    pub linearisations: Records,
}

/// Point `q` of a pack.
#[inline(always)]
fn point_of<'a, const CIRCLES: usize>(
    forms: &'a [Form],
    iterates: &'a Records,
    pack: &Pack,
    q: usize,
) -> Point<'a, CIRCLES> {
    let form = &forms[pack.block()];
    Point { form, strength: form.strength(pack, q), iterate: iterates.at(pack.points().start + q) }
}

impl Points {
    #[inline(always)]
    fn site<const CIRCLES: usize>(&self, pack: &Pack, q: usize) -> Site<'_, CIRCLES> {
        let stored = self.linearisations.at(pack.points().start + q);
        Site { point: point_of(&self.forms, &self.iterates, pack, q), stored }
    }

    pub fn media(&self) -> Vec<Medium> {
        self.forms.iter().map(|form| form.medium.clone()).collect()
    }

    /// Linearises and factors. Sets up the predictor, adds the forces that a unit of ln λ releases to `released`,
    /// and returns this rank's part of what that adds to the rate.
    /// # Collective
    pub fn factorise(
        &mut self,
        problem: &mut Problem,
        displacement: &[f64],
        compliance: Compliance,
        predictor: &mut Direction,
        released: &mut [f64],
    ) -> Result<f64, Failure> {
        let Workspace { mut scratch, mut strains, mut stresses, mut changes } =
            Workspace::new(&problem.space, &self.forms);
        let (mut releases, mut rates) = (problem.space.for_points(), [Lane::ZERO; 2]);
        predictor.displacement.fill(0.0);
        let linearise = |pack: Pack, tangents: &mut [LaneTangent]| {
            let (mask, weakens) = (pack.mask(), self.forms[pack.block()].weakening.is_some());
            pack.strain(displacement, &mut scratch, &mut strains);
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, index) in pack.points().enumerate() {
                let weight = match compliance {
                    Compliance::Elastic => Lane::ONE,
                    Compliance::Proximal(level) => Lane::splat(level) / pack.weights[q],
                };
                let own = point_of(&self.forms, &self.iterates, &pack, q);
                point::linearise(
                    &own,
                    &strains[q],
                    weight,
                    self.linearisations.at_mut(index),
                    change,
                    &mut tangents[q],
                );
                let (site, target) = (self.site(&pack, q), predictor.target.at_mut(index));
                point::aim_at_zero(&site, target);
                rates[0] +=
                    point::stress_at_rest(&site, target, change, &mut stresses[q]) * pack.weights[q] * mask;
                if weakens {
                    rates[1] += point::stress_released(&site, change, &mut releases[q]) * pack.weights[q] * mask;
                }
            });
            pack.add_forces(&stresses, &mut scratch, &mut predictor.displacement);
            if weakens {
                pack.add_forces(&releases, &mut scratch, released);
            }
        };
        problem.factorise(&vec![true; problem.space.subdomains.len()], linearise)?;
        predictor.rate_at_rest = rates[0].sum();
        Ok(rates[1].sum())
    }

    /// This rank's inverse of the longest primal and dual steps, if over `least`, and its ∫ δs·z, ∫ s·δz and ∫ δs·δz.
    pub fn examine(&self, space: &Discretisation, direction: &Direction, least: f64) -> ([f64; 2], [f64; 3]) {
        let Workspace { mut scratch, mut strains, mut changes, .. } = Workspace::new(space, &self.forms);
        let (mut inverse_steps, mut sums) = ([least; 2], [Lane::ZERO; 3]);
        for pack in space.packs() {
            pack.strain(&direction.displacement, &mut scratch, &mut strains);
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, index) in pack.points().enumerate() {
                let (site, weight) = (self.site(&pack, q), pack.weights[q] * pack.mask());
                point::follow(&site, direction.target.at(index), &strains[q], direction.weakening, change);
                let products = point::limit_steps(&site, change, &mut inverse_steps);
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product * weight);
            });
        }
        (inverse_steps, sums.map(Lane::sum))
    }

    /// Sets the target of `next`, and the forces of its stress at rest.
    pub fn aim(&self, space: &Discretisation, last: &Direction, aim: Aim, next: &mut Direction) {
        let (Workspace { mut scratch, mut strains, mut stresses, mut changes }, mut rate) =
            (Workspace::new(space, &self.forms), Lane::ZERO);
        next.displacement.fill(0.0);
        for pack in space.packs() {
            pack.strain(&last.displacement, &mut scratch, &mut strains);
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, index) in pack.points().enumerate() {
                let (site, target) = (self.site(&pack, q), next.target.at_mut(index));
                point::follow(&site, last.target.at(index), &strains[q], last.weakening, change);
                let per_volume = |mu: f64| Lane::splat(mu) / pack.weights[q];
                match aim {
                    Aim::Centre { mu, weight } => {
                        point::aim_at_centre(&site, change, per_volume(mu), weight, target)
                    }
                    Aim::Outliers { band, steps } => {
                        target.copy_from_slice(last.target.at(index));
                        point::aim_at_outliers(&site, change, band.map(per_volume), steps, target);
                    }
                }
                let at_rest = point::stress_at_rest(&site, target, change, &mut stresses[q]);
                rate += at_rest * pack.weights[q] * pack.mask();
            });
            pack.add_forces(&stresses, &mut scratch, &mut next.displacement);
        }
        next.rate_at_rest = rate.sum();
    }

    /// Sets up a direction that leaves the gap and the multiplier alone. It removes the dual residual if given the
    /// displacement.
    pub fn hold_gap(&mut self, space: &Discretisation, displacement: Option<&[f64]>, next: &mut Direction) {
        let Workspace { mut scratch, mut strains, mut stresses, mut changes } = Workspace::new(space, &self.forms);
        next.displacement.fill(0.0);
        next.target.lanes.fill(Lane::ZERO);
        (next.change, next.weakening) = (0.0, 0.0);
        for pack in space.packs() {
            displacement.inspect(|displacement| pack.strain(displacement, &mut scratch, &mut strains));
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, index) in pack.points().enumerate() {
                let own = point_of(&self.forms, &self.iterates, &pack, q);
                point::renew_residual(&own, displacement.map(|_| &strains[q]), self.linearisations.at_mut(index));
                let site = Site { point: own, stored: self.linearisations.at(index) };
                point::stress_at_rest(&site, next.target.at(index), change, &mut stresses[q]);
            });
            pack.add_forces(&stresses, &mut scratch, &mut next.displacement);
        }
    }

    pub fn advance(&mut self, space: &Discretisation, direction: &Direction, steps: [f64; 2]) {
        let Workspace { mut scratch, mut strains, mut changes, .. } = Workspace::new(space, &self.forms);
        for pack in space.packs() {
            pack.strain(&direction.displacement, &mut scratch, &mut strains);
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, index) in pack.points().enumerate() {
                let (site, target) = (self.site(&pack, q), direction.target.at(index));
                point::follow(&site, target, &strains[q], direction.weakening, change);
                let (form, stored) = (&self.forms[pack.block()], self.linearisations.at(index));
                point::advance(form, stored, change, steps, self.iterates.at_mut(index));
            });
        }
    }

    /// Renews the tangents. Gives this rank's integrals of [`point::measure`], and the forces that balance the stress.
    pub fn measure(&mut self, space: &Discretisation, displacement: &[f64], forces: &mut [f64]) -> [f64; 4] {
        let (Workspace { mut scratch, mut strains, mut stresses, mut changes }, mut sums) =
            (Workspace::new(space, &self.forms), [Lane::ZERO; 4]);
        forces.fill(0.0);
        for pack in space.packs() {
            pack.strain(displacement, &mut scratch, &mut strains);
            with_kernels!(self.forms[pack.block()] => changes, |change| for (q, &weight) in pack.weights.iter().enumerate() {
                let form = &self.forms[pack.block()];
                form.touch(&form.strength(&pack, q), self.iterates.at_mut(pack.points().start + q));
                let values = point::measure(
                    &point_of(&self.forms, &self.iterates, &pack, q),
                    &strains[q],
                    change,
                    &mut stresses[q],
                );
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight * pack.mask());
            });
            pack.add_forces(&stresses, &mut scratch, forces);
        }
        sums.map(Lane::sum)
    }

    pub fn stress(&self, space: &Discretisation) -> Vec<LaneTensor> {
        let indices = space.packs().flat_map(|pack| pack.points().map(move |index| (pack.block(), index)));
        indices.map(|(block, index)| self.forms[block].whole_stress(self.iterates.at(index))).collect()
    }
}
