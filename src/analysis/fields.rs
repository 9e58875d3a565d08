//! What the results show of a state: its energies, and its fields.

use super::problem::Problem;
use super::trail::Trail;
use crate::material::{Tensor, contract, full_tensor};
use crate::record::{Field, PathPoint, Place};

/// The interior-point iteration never quite reaches the yield surface; a point this close is on it.
const YIELDED: f64 = 0.99;

/// Integrals over one cell.
#[derive(Clone, Copy, Default)]
struct Sums {
    volume: f64,
    stress: Tensor,
    work: f64,
    plastic_volume: f64,
    plastic_strain: f64,
    /// The largest at any point.
    utilisation: f64,
}

pub struct Observed {
    /// With no counts or times yet.
    pub point: PathPoint,
    cells: Vec<Sums>,
    work: f64,
}

/// A vector at this rank's own nodes, with three components each.
pub fn at_nodes(problem: &Problem, name: &'static str, vector: &[f64], scale: f64) -> Field {
    let nodes = vector.chunks(problem.space.layout.width).zip(&problem.space.layout.owned).filter(|node| *node.1);
    let values =
        nodes.flat_map(|(node, _)| [0, 1, 2].map(|k| node.get(k).map_or(0.0, |value| value * scale))).collect();
    Field { name, at: Place::Node, components: 3, values }
}

/// A motion, scaled to a largest length of 1.
/// # Collective
pub fn mechanism(problem: &Problem, motion: &[f64]) -> Field {
    let squares = motion.chunks(problem.space.layout.width).map(|node| node.iter().map(|x| x * x).sum::<f64>());
    let longest = problem.comm.max([squares.fold(0.0, f64::max)])[0].sqrt();
    at_nodes(problem, "mechanism", motion, if longest > 0.0 { 1.0 / longest } else { 0.0 })
}

/// `value` takes a cell's index in the mesh.
pub fn in_cells<const N: usize>(problem: &Problem, name: &'static str, value: impl Fn(usize) -> [f64; N]) -> Field {
    Field {
        name,
        at: Place::Cell,
        components: N,
        values: problem.space.cells().flat_map(|(cell, ..)| value(cell)).collect(),
    }
}

impl Observed {
    /// `reduction` is the state's λ.
    /// # Collective
    pub fn new(problem: &Problem, trail: &Trail, reduction: f64) -> Self {
        let (state, laws) = (&trail.state, problem.laws(reduction));
        let mut cells = vec![Sums::default(); problem.space.cells().count()];
        let mut complementary = 0.0;
        problem.for_each_point(&state.displacement, |place, strain| {
            let (law, stress, sums) = (&laws[place.material], place.get(&state.stress), &mut cells[place.cell]);
            let (elastic, utilisation) = (law.elastic_strain(&stress), law.utilisation(&stress).min(1.0));
            sums.volume += place.weight;
            sums.stress.iter_mut().zip(stress).for_each(|(sum, component)| *sum += place.weight * component);
            sums.work += place.weight * contract(&stress, strain);
            sums.utilisation = sums.utilisation.max(utilisation);
            complementary += 0.5 * place.weight * contract(&stress, &elastic);
            // At the apex the utilisation of a stress just inside says little, so the projection decides too.
            let is_close = || {
                let projected = law.stress(strain);
                let offset: Tensor = std::array::from_fn(|k| projected[k] - stress[k]);
                contract(&offset, &offset) <= (1.0 - YIELDED).powi(2) * contract(&stress, &stress)
            };
            if law.yields(strain) && (utilisation >= YIELDED || is_close()) {
                let plastic = law.plastic_strain(strain, &stress);
                sums.plastic_strain += place.weight * contract(&plastic, &plastic).sqrt();
                sums.plastic_volume += place.weight;
            }
        });
        let total = |part: fn(&Sums) -> f64| cells.iter().map(part).sum::<f64>();
        let local = [total(|c| c.volume), total(|c| c.plastic_volume), total(|c| c.work), complementary];
        let [volume, plastic_volume, work, complementary] = problem.comm.sum(local);
        let point = PathPoint {
            alpha: state.alpha,
            zeta: state.factor,
            stored_energy: work - complementary,
            complementary_energy: complementary,
            plastic_share: plastic_volume / volume,
            ..PathPoint::default()
        };
        Self { point, cells, work }
    }

    /// # Collective
    pub fn fields(&self, problem: &Problem, trail: &Trail) -> Vec<Field> {
        let cells = &self.cells;
        // With no fixed loads ζ/⟨σ, ε⟩ is the paper's 1/α; with them, the shares still add up to ζ.
        let share = self.point.zeta / self.work;
        vec![
            at_nodes(problem, "displacement", &trail.state.displacement, 1.0),
            mechanism(problem, &trail.slope),
            in_cells(problem, "stress", |c| full_tensor(&cells[c].stress).map(|sum| sum / cells[c].volume)),
            in_cells(problem, "utilisation", |c| [cells[c].utilisation]),
            in_cells(problem, "plastic_strain", |c| [cells[c].plastic_strain / cells[c].volume]),
            in_cells(problem, "zeta_density", |c| [share * cells[c].work / cells[c].volume]),
        ]
    }
}
