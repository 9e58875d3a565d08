//! Solves with a factor in single precision, which conjugate directions correct against the matrix in double.
//!
//! Rounding spoils the factor only in a few soft motions, the same for all forces. So the directions of one solve are
//! kept for the next.

use base::lanes;
use linear::{Solver, add_scaled, dot};
use multiversion::multiversion;
use partition::Comm;

use crate::fem::{Discretisation, LaneTangent, LaneTensor, Scratch};

/// The use of single precision. Matrices grow more nearly singular as an iteration goes on, so each starts with it.
#[derive(Default)]
pub struct SinglePrecision {
    /// Present while the factor has it.
    pub corrector: Option<Corrector>,
    /// Present if the next factor will: how many had it in this iteration.
    pub streak: Option<usize>,
    /// The iterations whose very first matrix needed double precision.
    pub false_starts: usize,
}

/// A displacement p with p·K p = 1, and K p.
struct Direction {
    displacement: Vec<f64>,
    force: Vec<f64>,
}

/// The matrix K = Bᵀ D B that was last factored, and what is known of its factor.
pub struct Corrector {
    /// D, by pack and point.
    pub tangents: Vec<LaneTangent>,
    directions: Vec<Direction>,
    /// The factor's own relative error, once a solve has shown it.
    error: Option<f64>,
    /// The most iterations that a solve has taken.
    pub iterations: usize,
}

/// One right-hand side under way.
struct Column {
    solution: Vec<f64>,
    residual: Vec<f64>,
    energy: f64,
    /// The root of the share of that energy that the last step added.
    change: f64,
}

impl Column {
    /// # Collective
    fn step(&mut self, comm: &Comm, direction: &Direction) -> f64 {
        let [length] = comm.sum([dot(&self.residual, &direction.displacement)]);
        add_scaled(&mut self.solution, length, &direction.displacement);
        add_scaled(&mut self.residual, -length, &direction.force);
        self.energy += length * length;
        length * length
    }
}

impl Corrector {
    pub fn new(tangents: Vec<LaneTangent>) -> Self {
        Self { tangents, directions: Vec::new(), error: None, iterations: 0 }
    }

    /// Turns forces into displacements, to a relative error of `tolerance` in the energy norm. If `most_iterations`
    /// do not suffice, it leaves the forces and returns false.
    /// # Collective
    pub fn solve(
        &mut self,
        (comm, space, solver): (&Comm, &Discretisation, &mut Solver),
        vectors: &mut [&mut [f64]],
        tolerance: f64,
        most_iterations: usize,
    ) -> bool {
        let mut approximate = |vectors: &mut [Vec<f64>]| {
            let outcome = solver.solve(
                comm,
                &space.layout,
                &mut Vec::from_iter(vectors.iter_mut().map(|own| &mut own[..])),
                tolerance,
            );
            vectors.iter_mut().for_each(|vector| space.project_displacement(vector));
            outcome.is_ok()
        };
        let mut columns = Vec::from_iter(vectors.iter().map(|force| Column {
            solution: space.layout.zeros(),
            residual: force.to_vec(),
            energy: 0.0,
            change: 1.0,
        }));
        let (is_sound, mut known) = (self.error.is_some_and(|error| error <= tolerance), 0);
        self.follow_directions(comm, &mut columns, &mut known);
        for iteration in 1..=most_iterations {
            let mut steps = Vec::from_iter(columns.iter().map(|column| column.residual.clone()));
            if !approximate(&mut steps) {
                return false;
            }
            if is_sound {
                columns.iter_mut().zip(&steps).for_each(|(column, step)| add_scaled(&mut column.solution, 1.0, step));
            } else {
                steps.into_iter().for_each(|step| self.add_direction(comm, space, step));
                self.follow_directions(comm, &mut columns, &mut known);
            }
            let change = columns.iter().map(|column| column.change).fold(0.0, f64::max);
            if iteration == 2 {
                self.error.get_or_insert(change);
            }
            if is_sound || change <= tolerance {
                self.iterations = self.iterations.max(iteration);
                vectors.iter_mut().zip(&columns).for_each(|(vector, column)| vector.copy_from_slice(&column.solution));
                return true;
            }
        }
        false
    }

    /// Improves the columns along the directions past the first `known`.
    /// # Collective
    fn follow_directions(&self, comm: &Comm, columns: &mut [Column], known: &mut usize) {
        let new = &self.directions[std::mem::replace(known, self.directions.len())..];
        for column in columns {
            let gain: f64 = new.iter().map(|direction| column.step(comm, direction)).sum();
            column.change = if column.energy > 0.0 { (gain / column.energy).sqrt() } else { 0.0 };
        }
    }

    /// Keeps what is new in a displacement, if the matrix resists that.
    /// # Collective
    fn add_direction(&mut self, comm: &Comm, space: &Discretisation, mut displacement: Vec<f64>) {
        for known in &self.directions {
            let [share] = comm.sum([dot(&known.force, &displacement)]);
            add_scaled(&mut displacement, -share, &known.displacement);
        }
        let mut force = self.forces(space, &displacement);
        let [energy] = comm.sum([dot(&force, &displacement)]);
        if energy > 0.0 {
            let scale = energy.sqrt().recip();
            displacement.iter_mut().chain(&mut force).for_each(|value| *value *= scale);
            self.directions.push(Direction { displacement, force });
        }
    }

    /// K u
    fn forces(&self, space: &Discretisation, displacement: &[f64]) -> Vec<f64> {
        let (mut tensors, mut scratch) = (space.for_points::<LaneTensor>(), Scratch::default());
        let mut forces = space.layout.zeros();
        for pack in space.packs() {
            pack.strain(displacement, &mut scratch, &mut tensors);
            to_stresses(&self.tangents[pack.points()], &mut tensors);
            pack.add_forces(&tensors, &mut scratch, &mut forces);
        }
        space.project_force(&mut forces);
        forces
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn to_stresses(tangents: &[LaneTangent], strains: &mut [LaneTensor]) {
    for (tangent, strain) in tangents.iter().zip(strains) {
        let given = *strain;
        for (component, row) in strain.iter_mut().zip(tangent) {
            *component = lanes::dot(row, &given);
            lanes::keep_turns_apart();
        }
    }
}
