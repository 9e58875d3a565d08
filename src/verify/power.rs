//! What a mechanism dissipates, and the work that the loads and the water do on it.
//!
//! Dissipation is convex in the strain rate, so its mean over a cell is at most its mean over the strain rate's
//! coefficients, and likewise for a jump. In axisymmetry the stored polynomial is w = r u, and E = r² ε is one too.

use std::array::from_fn;
use std::f64::consts::TAU;

use job::Kind;

use super::admissible::Admissible;
use super::algebra::{Tensor, Vector, ZERO, dot, minus};
use super::bernstein::multiplicity;
use super::body::{Body, Facet, Loading, Simplex, centroid_shares};
use super::clay::Plane;
use super::joint::Friction;
use super::mechanism::Mechanism;
use super::strength::{Dissipation, grade};

/// The least ratio of the pressure at which the flow rule is charged to the loads and to the strengths.
pub const PRESSURE_MARGIN: f64 = 100.0;

#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub dissipated: f64,
    pub violation: f64,
    /// The violation, each part at its own pressure.
    pub charge: f64,
    /// The work of the fixed loads with the water, and of the scaled ones.
    pub fixed: f64,
    pub scaled: f64,
}

impl Powers {
    fn dissipate(&mut self, weight: f64, found: Dissipation, pressure: f64) {
        self.dissipated += weight * found.power;
        self.violation += weight * found.violation;
        self.charge += weight * found.violation * pressure;
    }

    fn add(&mut self, other: Self) {
        (self.dissipated, self.violation) = (self.dissipated + other.dissipated, self.violation + other.violation);
        (self.charge, self.fixed, self.scaled) =
            (self.charge + other.charge, self.fixed + other.fixed, self.scaled + other.scaled);
    }
}

/// Where a linear function has its mean under a coefficient, and the cohesion's share there.
type Grade = ([f64; 4], f64);

struct Account<'a> {
    body: &'a Body<'a>,
    mechanism: &'a Mechanism<'a>,
    reduction: f64,
    allowance: f64,
    /// By material, each with the pressure of its charge.
    criteria: Vec<(Admissible, f64)>,
    /// Integrals of w are over the plane section.
    turn: f64,
}

/// `allowance` is the least pressure at which a violation of the flow rule is charged.
pub fn powers(mechanism: &Mechanism, reduction: f64, allowance: f64) -> Powers {
    let body = mechanism.body;
    let pressure =
        |material| allowance.max(PRESSURE_MARGIN * Admissible::new(material, reduction.max(1.0)).shear_strength());
    let criteria = body.model.materials.iter().map(|own| (Admissible::new(own, reduction), pressure(own))).collect();
    let account =
        Account { body, mechanism, reduction, allowance, criteria, turn: if body.is_revolved() { TAU } else { 1.0 } };
    let mut sum = Powers::default();
    for (cell, velocities) in body.cells.iter().zip(&mechanism.coefficients) {
        account.add_cell(cell, velocities, &mut sum);
    }
    body.facets.values().for_each(|facet| account.add_facet(facet, &mut sum));
    sum.add(Powers { charge: allowance * mechanism.members.powers.violation, ..mechanism.members.powers });
    for (rigid, amplitudes) in mechanism.amplitudes.iter().enumerate() {
        for ([fixed, scaled], amplitude) in body.rigid_work(rigid).into_iter().zip(amplitudes) {
            sum.fixed += amplitude * fixed;
            sum.scaled += amplitude * scaled;
        }
    }
    sum
}

impl Account<'_> {
    fn flow(&self, cell: &Simplex, (shares, grade): Grade, weight: f64, strain: &Tensor, sum: &mut Powers) {
        let (criterion, pressure) = self.criteria[cell.stored.material as usize];
        let criterion = criterion.placed(&cell.stored.corners, shares, Plane::Above);
        let found = match self.body.model.kind {
            Kind::PlaneStress => criterion.graded(grade).plane_stress_dissipation(strain),
            _ => criterion.graded(grade).dissipation(strain),
        };
        sum.dissipate(weight, found, pressure);
    }

    fn add_cell(&self, cell: &Simplex, velocities: &[Vector], sum: &mut Powers) {
        let (body, degree, all) = (self.body, self.mechanism.degree, Vec::from_iter(0..=self.body.dim));
        let strain_rates = if body.is_revolved() { revolved_strain_rates } else { strain_rates };
        for (grade, weight, strain) in strain_rates(body, cell, velocities, degree) {
            self.flow(cell, grade, weight * cell.thickness, &strain, sum);
        }
        // Loads do no work in held directions, even on the slip that rounding leaves there.
        for (index, &velocity) in body.basis.indices(degree).iter().zip(velocities) {
            let force = Loading::mix(&cell.body_forces, centroid_shares(index, &all));
            let weight = self.turn * cell.size * cell.thickness / velocities.len() as f64;
            sum.fixed += weight * dot(force.fixed, cell.unsupported(velocity));
            sum.scaled += weight * dot(force.scaled, cell.unsupported(velocity));
        }
        // The pore pressure works on the dilation, and r tr ε is the plane divergence of w.
        let indices = body.basis.indices(degree - 1);
        for axis in (0..body.dim).filter(|_| cell.stored.water.is_some()) {
            let slope =
                body.basis.polynomial(degree, |place| velocities[place][axis]).derivative(&cell.gradients, axis);
            let pores = indices.iter().map(|index| cell.pore(centroid_shares(index, &all)));
            let work = slope.coefficients.iter().zip(pores).map(|(slope, pore)| slope * pore);
            sum.fixed += self.turn * cell.size / indices.len() as f64 * work.sum::<f64>();
        }
    }

    /// The weight of each coefficient on a side, and where a linear function has its mean under it.
    fn on_side(&self, facet: &Facet, side: usize) -> Vec<(f64, [f64; 4])> {
        let (basis, degree, corners) = (&self.body.basis, self.mechanism.degree, &facet.sides[side].corners);
        let places = basis.places_on(corners, degree);
        let weight = self.turn * facet.size * self.body.cells[facet.sides[side].cell].thickness / places.len() as f64;
        places.iter().map(|&place| (weight, centroid_shares(&basis.indices(degree)[place], corners))).collect()
    }

    fn add_facet(&self, facet: &Facet, sum: &mut Powers) {
        let mechanism = self.mechanism;
        for (side, own) in facet.sides.iter().enumerate().filter(|(_, own)| own.is_loaded()) {
            for ((weight, shares), velocity) in
                self.on_side(facet, side).into_iter().zip(mechanism.on_side(facet, side))
            {
                let (traction, velocity) =
                    (own.traction(shares), if facet.sides.len() == 1 { facet.unsupported(velocity) } else { velocity });
                sum.fixed += weight * dot(traction.fixed, velocity);
                sum.scaled += weight * dot(traction.scaled, velocity);
            }
        }
        if facet.is_backed {
            (0..facet.sides.len()).for_each(|side| sum.add(self.of_jump(facet, side, mechanism.behind(facet, side))));
        } else if facet.sides.len() == 2 && !self.body.model.ground.interfaces.is_empty() {
            let in_side = |side: usize| self.of_jump(facet, side, mechanism.on_side(facet, 1 - side));
            // With no interface, the body may tear just inside either cell.
            let cost = |own: &Powers| own.dissipated + own.charge - own.fixed;
            let cheaper =
                || [0, 1].map(in_side).into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
            // A beam moves with the cell that has its tag, so the tear beside it lies in the other.
            let beside_beam =
                facet.member.filter(|own| self.body.model.ground.members[own.1].beam().is_some()).map(|own| 1 - own.0);
            sum.add(facet.joint.map(|_| self.body.wetter_side(facet)).or(beside_beam).map_or_else(cheaper, in_side));
        }
    }

    /// From one side's cell to these coefficients, with that cell's water in the gap.
    fn of_jump(&self, facet: &Facet, side: usize, far: Vec<Vector>) -> Powers {
        let (cell, normal, mut sum) =
            (&self.body.cells[facet.sides[side].cell], facet.sides[side].outward, Powers::default());
        let jumps = far.into_iter().zip(self.mechanism.on_side(facet, side)).map(|(far, near)| minus(far, near));
        for ((weight, shares), jump) in self.on_side(facet, side).into_iter().zip(jumps).filter(|own| own.1 != ZERO) {
            sum.fixed += weight * cell.pore(shares) * dot(jump, normal);
            match facet.joint {
                Some(joint) => {
                    let friction = Friction::new(&self.body.model.ground.interfaces[joint], self.reduction);
                    let touching = if facet.is_backed { 1.0 } else { facet.thickness / cell.thickness };
                    sum.dissipate(touching * weight, friction.dissipation(jump, normal), self.allowance);
                }
                None => {
                    let strain = from_fn(|i| from_fn(|j| (jump[i] * normal[j] + jump[j] * normal[i]) / 2.0));
                    self.flow(
                        cell,
                        (shares, grade(self.body.material(cell), cell.mix(shares))),
                        weight,
                        &strain,
                        &mut sum,
                    );
                }
            }
        }
        sum
    }
}

/// The coefficients of ε, each after the strength's mean under it and its weight in the cell's dissipation.
fn strain_rates(body: &Body, cell: &Simplex, velocities: &[Vector], degree: usize) -> Vec<(Grade, f64, Tensor)> {
    let u = |i: usize| body.basis.polynomial(degree, |place| velocities[place][i]);
    let slopes: [[_; 3]; 3] = from_fn(|i| from_fn(|j| u(i).derivative(&cell.gradients, j).coefficients));
    let strain = |place: usize| from_fn(|i| from_fn(|j| (slopes[i][j][place] + slopes[j][i][place]) / 2.0));
    let (indices, all) = (body.basis.indices(degree - 1), Vec::from_iter(0..=body.dim));
    let grade = |place: usize| {
        let shares = centroid_shares(&indices[place], &all);
        (shares, grade(body.material(cell), cell.mix(shares)))
    };
    (0..indices.len()).map(|place| (grade(place), cell.size / indices.len() as f64, strain(place))).collect()
}

/// The same of E = r² ε off the axis, for 2π ∫ D(E)/r.
fn revolved_strain_rates(
    body: &Body,
    cell: &Simplex,
    velocities: &[Vector],
    degree: usize,
) -> Vec<(Grade, f64, Tensor)> {
    let (radii, indices) = (cell.radii(), body.basis.indices(degree));
    let w = |i: usize| body.basis.polynomial(degree, |place| velocities[place][i]);
    let r_slope = |i, axis| w(i).derivative(&cell.gradients, axis).times_linear(&radii);
    let [radial, axial, shear, hoop] =
        [r_slope(0, 0) - w(0), r_slope(1, 1), r_slope(0, 1) + r_slope(1, 0) - w(1), w(0)].map(|e| e.coefficients);
    let weighted = |(place, index): (usize, &Vec<usize>)| {
        let (rz, inverse) = (shear[place] / 2.0, mean_inverse_radius(radii, index));
        let strain = [[radial[place], rz, 0.0], [rz, axial[place], 0.0], [0.0, 0.0, hoop[place]]];
        // The mean of (c − c̄)/r is at most the largest |c − c̄| times that of |1/r − 1/m|, and this is at most
        // √variance/m² + κ − 1/m.
        let (material, (mean, variance)) = (body.material(cell), radial_moments(radii, index));
        let own = grade(material, cell.mix(centroid_shares(index, &[0, 1, 2])));
        let spread =
            cell.stored.corners[..3].iter().map(|&corner| (grade(material, corner) - own).abs()).fold(0.0, f64::max);
        let grade = own + spread * (variance.sqrt() / (mean * mean) + inverse - 1.0 / mean) / inverse;
        ((centroid_shares(index, &[0, 1, 2]), grade), TAU * cell.size / indices.len() as f64 * inverse, strain)
    };
    indices.iter().enumerate().filter(|(_, index)| !body.is_on_axis(cell, index)).map(weighted).collect()
}

/// The mean and the variance of r under B_α, which is Dirichlet's density with the parameters b_i = α_i + 1.
fn radial_moments(radii: [f64; 3], index: &[usize]) -> (f64, f64) {
    let (degree, b) = (index.len() as f64, from_fn(|corner| multiplicity(index, corner) + 1.0));
    let mean = dot(b, radii) / (degree + 3.0);
    (mean, dot(b, radii.map(|r| (r - mean).powi(2))) / ((degree + 3.0) * (degree + 4.0)))
}

/// κ_α: at least the mean of 1/r under B_α.
pub fn mean_inverse_radius(radii: [f64; 3], index: &[usize]) -> f64 {
    let (mean, variance) = radial_moments(radii, index);
    // 1/r = 1/m − (r − m)/m² + (r − m)²/(m² r). A cell may touch the axis at −0, whose sign must not count.
    let least_radius = radii.into_iter().fold(f64::INFINITY, f64::min).abs();
    let by_taylor = 1.0 / mean + variance / (mean * mean * least_radius);
    // (p r_α)² ≤ r Σ α_i² r_i/λ_i, and the mean of 1/λ_i is (p + 2)/α_i.
    let by_cauchy_schwarz = (index.len() as f64 + 2.0) / index.iter().map(|&corner| radii[corner]).sum::<f64>();
    by_taylor.min(by_cauchy_schwarz)
}
