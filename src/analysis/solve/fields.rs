//! What the results show of a state: its energies, and its fields.

use std::rc::Rc;

use job::Kind;
use model::record;
use model::record::{Field, FieldMesh, PathPoint, Picture};

use super::problem::Problem;
use super::state::{Place, State};
use crate::fem::{LaneTensor, Subcell, View};
use crate::material::{Medium, Tensor, contract, deviator, full_tensor, norm};

/// The interior-point iteration never quite reaches the yield surface; a point this close is on it.
const YIELDED: f64 = 0.99;
/// A point with this much of the mean share in a subcell of its cell is among the subcell's own.
const OWN_SHARE: f64 = 1.0 - 1e-9;

/// A state with its strain at each point.
pub struct Sampled<'a> {
    pub(super) state: &'a State,
    media: Vec<Medium>,
    pub(super) strain: Vec<LaneTensor>,
    /// The length of the plastic strain, in the order of [`Problem::places`].
    plastic: Vec<f64>,
}

fn plastic_strain(medium: &Medium, stress: &Tensor, strain: &Tensor) -> f64 {
    // At the apex the utilisation of a stress just inside says little, so the projection decides too.
    let is_close = || {
        let projected = medium.law.stress(strain);
        medium.has_projection()
            && norm(&std::array::from_fn::<_, 6, _>(|k| projected[k] - stress[k])) <= (1.0 - YIELDED) * norm(stress)
    };
    let has_yielded = medium.yields(strain) && (medium.utilisation(stress) >= YIELDED || is_close());
    if has_yielded { norm(&medium.plastic_strain(strain, stress)) } else { 0.0 }
}

impl<'a> Sampled<'a> {
    fn new(problem: &Problem, state: &'a State, reduction: f64, plastic: fn(&Medium, &Tensor, &Tensor) -> f64) -> Self {
        let (media, mut strain) = (problem.media(reduction), Vec::new());
        problem.strain(&state.displacement, &mut strain);
        let at = |place: Place| plastic(&place.medium(&media), &place.get(&state.stress), &place.get(&strain));
        Self { state, plastic: problem.places().map(at).collect(), media, strain }
    }

    /// A point of the path, whose λ is `reduction`.
    pub fn elastic(problem: &Problem, state: &'a State, reduction: f64) -> Self {
        Self::new(problem, state, reduction, plastic_strain)
    }

    /// A state at collapse, in which all strain is plastic.
    pub fn rigid(problem: &Problem, state: &'a State, reduction: f64) -> Self {
        Self::new(problem, state, reduction, |_, _, strain| norm(strain))
    }

    fn work(&self, place: Place) -> f64 {
        contract(&place.get(&self.state.stress), &place.get(&self.strain))
    }

    /// With no counts or times yet.
    /// # Collective
    pub fn point(&self, problem: &Problem) -> PathPoint {
        let mut sums = [0.0; 4];
        for (place, &plastic) in problem.places().zip(&self.plastic) {
            let stress = place.get(&self.state.stress);
            let complementary = 0.5 * contract(&stress, &self.media[place.block].law.elastic_strain(&stress));
            let terms = [1.0, f64::from(plastic > 0.0), self.work(place), complementary];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += place.weight * term);
        }
        let [volume, plastic_volume, work, complementary] = problem.comm.sum(sums);
        PathPoint {
            alpha: self.state.alpha,
            zeta: self.state.multiplier,
            stored_energy: work - complementary,
            complementary_energy: complementary,
            plastic_share: plastic_volume / volume,
            ..PathPoint::default()
        }
    }
}

/// Turns values at nodes and points into a viewer's.
pub struct Canvas {
    /// Of each cell.
    pub(super) subcells: Vec<Subcell>,
    mesh: Rc<FieldMesh>,
}

impl Canvas {
    pub fn new(view: View) -> Self {
        Self { subcells: view.subcells, mesh: Rc::new(view.mesh) }
    }

    pub fn picture(&self, fields: Vec<Field>) -> Picture {
        Picture { mesh: self.mesh.clone(), fields }
    }

    /// All fields of `fields.xdmf`; `motion` is the mechanism.
    /// # Collective
    pub fn whole(&self, problem: &Problem, sampled: &Sampled, motion: &[f64]) -> Picture {
        // With no fixed loads ζ/⟨σ, ε⟩ is the paper's 1/α; with them, the shares still add up to ζ.
        let [work] = problem.comm.sum([problem.all_places().map(|place| place.weight * sampled.work(place)).sum()]);
        let share = sampled.state.multiplier / work;
        let [stress, utilisation] = self.stresses(problem, sampled);
        let displacement = at_nodes(problem, "displacement", &sampled.state.displacement);
        let of_ground = self.of_ground(problem, sampled, Some(longest(problem, &displacement)));
        let (of_motion, _) = self.mechanism(problem, sampled, motion);
        let fields = [
            displacement,
            stress,
            utilisation,
            self.mean(problem, "plastic_strain", |index, _| [sampled.plastic[index]]),
            self.mean(problem, "zeta_density", |_, place| [share * sampled.work(place)]),
        ];
        self.picture(fields.into_iter().chain(of_motion).chain(of_ground).collect())
    }

    /// The stress, and its largest utilisation.
    pub fn stresses(&self, problem: &Problem, sampled: &Sampled) -> [Field; 2] {
        let stress = |place: Place| place.get(&sampled.state.stress);
        let utilisation = |_, place: Place| [place.medium(&sampled.media).utilisation(&stress(place)).min(1.0)];
        let largest = |points: &[(f64, [f64; 1])], shares: &[f64]| {
            let least = OWN_SHARE * shares.iter().sum::<f64>() / shares.len() as f64;
            [points.iter().zip(shares).filter(|point| *point.1 >= least).fold(0.0, |most, (own, _)| own.1[0].max(most))]
        };
        [
            self.mean(problem, "stress", |_, place| full_tensor(&stress(place))),
            self.in_subcells(problem, "utilisation", utilisation, largest),
        ]
    }

    /// A motion, scaled to a largest length of 1, with its dissipation σ : ε and the part σᴰ : ε of that, which does not
    /// vanish in sand. And the length that it had.
    /// # Collective
    pub fn mechanism(&self, problem: &Problem, sampled: &Sampled, motion: &[f64]) -> ([Field; 3], f64) {
        let (mut field, mut rate) = (at_nodes(problem, "mechanism", motion), Vec::new());
        let longest = longest(problem, &field);
        let unit = if longest > 0.0 { 1.0 / longest } else { 0.0 };
        field.values.iter_mut().for_each(|value| *value *= unit);
        problem.strain(motion, &mut rate);
        let power = |name, part: fn(&Tensor) -> Tensor| {
            self.mean(problem, name, |index, place| {
                let power = unit * contract(&part(&place.get(&sampled.state.stress)), &place.get(&rate));
                [if sampled.plastic[index] > 0.0 { power.max(0.0) } else { 0.0 }]
            })
        };
        let whole: fn(&Tensor) -> Tensor = |stress| *stress;
        // In plane stress εzz is not at hand, and does no work against the whole stress.
        let shear = if problem.context.model.kind == Kind::PlaneStress { whole } else { deviator };
        ([field, power("dissipation", whole), power("shear_dissipation", shear)], longest)
    }

    /// Deals an amount for each of the mesh's cells evenly among its subcells.
    pub fn dealt(&self, problem: &Problem, name: &'static str, amounts: &[f64]) -> Field {
        let values = problem.space.cells().flat_map(|(cell, ..)| {
            std::iter::repeat_n(amounts[cell] / self.subcells.len() as f64, self.subcells.len())
        });
        Field { name, at: record::Place::Cell, components: 1, values: values.collect() }
    }

    fn mean<const N: usize>(
        &self,
        problem: &Problem,
        name: &'static str,
        value: impl Fn(usize, Place) -> [f64; N],
    ) -> Field {
        self.in_subcells(problem, name, value, |points, shares| {
            let (mut sums, mut volume) = ([0.0; N], 0.0);
            for ((weight, values), share) in points.iter().zip(shares) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * share * value);
                volume += weight * share;
            }
            sums.map(|sum| sum / volume)
        })
    }

    /// `value` takes a point's number and place, and `join` the weight and value of a cell's points with their shares.
    fn in_subcells<const N: usize>(
        &self,
        problem: &Problem,
        name: &'static str,
        value: impl Fn(usize, Place) -> [f64; N],
        join: impl Fn(&[(f64, [f64; N])], &[f64]) -> [f64; N],
    ) -> Field {
        let (mut values, mut points) = (Vec::new(), Vec::new());
        for (index, place) in problem.places().enumerate() {
            points.push((place.weight, value(index, place)));
            if points.len() == self.subcells[0].shares.len() {
                values.extend(self.subcells.iter().flat_map(|subcell| join(&points, &subcell.shares)));
                points.clear();
            }
        }
        Field { name, at: record::Place::Cell, components: N, values }
    }
}

/// # Collective
fn longest(problem: &Problem, field: &Field) -> f64 {
    problem.largest(field.values.chunks(3).map(|node| node.iter().map(|x| x * x).sum())).sqrt()
}

/// The displacement at this rank's own nodes, with three components each.
/// # Collective
fn at_nodes(problem: &Problem, name: &'static str, unknowns: &[f64]) -> Field {
    let nodes = problem.space.at_nodes(problem.comm, |cell, pack, lane| {
        let values = problem.space.at_cell(pack, lane, unknowns);
        (0..values.len())
            .map(|own| pack.element.displacement(&problem.mesh.cells[cell], &values, own).unwrap_or_default())
            .collect()
    });
    let owned = nodes.into_iter().zip(&problem.space.layout.owned).filter(|node| *node.1);
    let values = owned.filter_map(|node| node.0).flatten().collect();
    Field { name, at: record::Place::Node, components: 3, values }
}
