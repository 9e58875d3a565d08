//! A straight length of a plate, a pile row or a strut, in both theorems.
//!
//! With t along it and n to its left, its internal power is ∫ N (u·t)′ + M (u·n)″. So under the load q it presses on the
//! ground with q + N′ t − M″ n, and on its first joint with the force N t − M′ n and the moment M.

use job::{Beam, Member};

use super::algebra::{Vector, cross, dot, minus, norm, plus, times};
use super::body::{Body, Facet, Loading};
use super::members::{Kinematics, Statics};

/// N counts as a stress over this share of the body's diagonal, and M over its square.
const GAUGE: f64 = 0.05;

pub fn gauge(body: &Body) -> f64 {
    GAUGE * body.diagonal()
}

pub struct Length<'a> {
    pub member: usize,
    pub vertices: [u64; 2],
    pub ends: [Vector; 2],
    /// The force per length at each end.
    pub loads: [Loading; 2],
    /// Its edge, and the side that has its tag; `None` outside the body.
    pub facet: Option<(&'a Facet, usize)>,
    /// For messages.
    pub cell: u64,
    /// Of a stress: the coefficients of N, then of M. Of a mechanism: the velocities of its two joints, their rotations,
    /// then its own coefficients.
    pub values: &'a [f64],
}

fn derivative(coefficients: &[f64], length: f64) -> Vec<f64> {
    coefficients.windows(2).map(|pair| (pair[1] - pair[0]) * (coefficients.len() - 1) as f64 / length).collect()
}

/// The same polynomial with one more coefficient. None at all stand for zero.
fn raised(coefficients: &[f64]) -> Vec<f64> {
    let (count, at) = (coefficients.len(), |index: usize| coefficients.get(index).copied().unwrap_or(0.0));
    (0..=count).map(|j| (j as f64 * at(j.wrapping_sub(1)) + (count - j) as f64 * at(j)) / count.max(1) as f64).collect()
}

/// The most that N e + M κ can be, and the part of e on which an unlimited N would work.
fn dissipation(beam: &Beam, stretch: f64, curvature: f64) -> (f64, f64) {
    let bending = beam.plastic_moment / beam.spacing() * curvature.abs();
    let Some(strength) = beam.axial_strength else { return (bending, stretch.abs()) };
    // Over n = |N|/Np, with |M|/Mp = 1 − n².
    let pulling = strength / beam.spacing() * stretch.abs();
    let n = if pulling < 2.0 * bending { pulling / (2.0 * bending) } else { 1.0 };
    (pulling * n + bending * (1.0 - n * n), 0.0)
}

impl Length<'_> {
    fn size(&self) -> f64 {
        norm(&minus(self.ends[1], self.ends[0]))
    }

    /// t and n
    fn frame(&self) -> [Vector; 2] {
        let along = times(1.0 / self.size(), minus(self.ends[1], self.ends[0]));
        [along, cross([0.0, 0.0, 1.0], along)]
    }

    fn load(&self, share: f64) -> Loading {
        let mix = |[first, last]: [Vector; 2]| plus(times(1.0 - share, first), share, last);
        Loading { fixed: mix(self.loads.map(|own| own.fixed)), scaled: mix(self.loads.map(|own| own.scaled)) }
    }

    fn is_hinged(&self, body: &Body, end: usize) -> bool {
        body.model.ground.framework.station(self.vertices[end]).is_some_and(|own| own.hinged.contains(&self.member))
    }

    /// The most force per length between piles and the ground, along them and across, at a share of the length.
    fn grip(&self, beam: &Beam, share: f64) -> Option<[f64; 2]> {
        let (piles, point) = (beam.piles.as_ref()?, plus(self.ends[0], share, minus(self.ends[1], self.ends[0])));
        let gains = piles.slope.iter().flat_map(|slope| (0..3).map(|k| slope.gradient[k] * (point[k] - slope.at[k])));
        Some(
            [piles.axial_resistance, (piles.lateral_resistance + gains.sum::<f64>()).max(0.0)]
                .map(|own| own / piles.spacing),
        )
    }

    /// The static theorem, for a stress of this degree in the cells.
    pub fn balance(&self, body: &Body, degree: usize, load_factor: f64, gauge: f64, found: &mut Statics) {
        let ([along, left], size, (cell, point)) = (self.frame(), self.size(), (self.cell, self.ends[0]));
        let beam = match &body.model.ground.members[self.member] {
            Member::Beam(beam) => beam,
            Member::Bar(_) => return,
            Member::Strut(strut) => {
                let force = self.values[0];
                found.excess.note(
                    (force - strut.tensile_strength).max(-force - strut.compressive_strength) / gauge,
                    cell,
                    point,
                );
                found.push(self.vertices[0], times(force, along), 0.0);
                return found.push(self.vertices[1], times(-force, along), 0.0);
            }
        };
        let (axial, moment) = self.values.split_at(degree + 2);
        let shear = derivative(moment, size);
        for (end, sign) in [(0, 1.0), (1, -1.0)] {
            let [axial, shear, moment] = [axial, &shear, moment].map(|own| sign * own[end * (own.len() - 1)]);
            let is_hinged = self.is_hinged(body, end);
            found.push(
                self.vertices[end],
                plus(times(axial, along), -shear, left),
                if is_hinged { 0.0 } else { moment },
            );
            found.misfit.note(if is_hinged { moment.abs() / (gauge * gauge) } else { 0.0 }, cell, self.ends[end]);
        }
        // Dividing both forces by this root of |m|/r + (n/r)² = 1 puts them on the yield surface.
        for (axial, moment) in raised(axial).into_iter().zip(moment) {
            let half = 0.5 * moment.abs() * beam.spacing() / beam.plastic_moment;
            let ratio = half + half.hypot(beam.axial_strength.map_or(0.0, |own| axial * beam.spacing() / own));
            let limited =
                (moment.abs() / (gauge * gauge)).max(beam.axial_strength.map_or(0.0, |_| axial.abs() / gauge));
            found.excess.note((1.0 - 1.0 / ratio.max(1.0)) * limited, cell, point);
        }
        let mut tractions = Vec::new();
        for (j, (pull, push)) in derivative(axial, size).into_iter().zip(derivative(&shear, size)).enumerate() {
            let share = j as f64 / degree as f64;
            let traction = plus(plus(self.load(share).at(load_factor), pull, along), -push, left);
            match (self.facet, self.grip(beam, share)) {
                (None, _) => found.misfit.note(norm(&traction), cell, point),
                (Some(_), Some(grip)) => {
                    (0..2).for_each(|k| found.excess.note(dot(traction, [along, left][k]).abs() - grip[k], cell, point))
                }
                (Some(_), None) => {}
            }
            tractions.push(traction);
        }
        if self.facet.is_some() {
            found.tractions.insert(self.in_rising_order(self.vertices.to_vec()), self.in_rising_order(tractions));
        }
    }

    /// From its own direction to that of its facet, whose vertices rise; or back.
    fn in_rising_order<T>(&self, mut values: Vec<T>) -> Vec<T> {
        if self.vertices[0] > self.vertices[1] {
            values.reverse();
        }
        values
    }

    /// The kinematic theorem. `ground` has the coefficients of what it lies on. No force that has no limit is taken to
    /// exceed the pressure of the charge times the body's `diagonal`.
    pub fn flow(&self, body: &Body, ground: Option<Vec<Vector>>, diagonal: f64, found: &mut Kinematics) {
        let ([along, left], size, values) = (self.frame(), self.size(), self.values);
        let vectors = |values: &[f64]| Vec::from_iter(values.chunks(2).map(|own| [own[0], own[1], 0.0]));
        let joints = vectors(&values[..4]);
        let beam = match &body.model.ground.members[self.member] {
            Member::Beam(beam) => beam,
            Member::Bar(_) => return,
            Member::Strut(strut) => {
                (0..2).for_each(|end| found.tie(self.vertices[end], joints[end], None, self.cell, self.ends[end]));
                let stretch = dot(minus(joints[1], joints[0]), along);
                found.powers.dissipated +=
                    (strut.tensile_strength * stretch).max(-strut.compressive_strength * stretch);
                return;
            }
        };
        let chain = vectors(&values[6..]);
        // From the first coefficient, so that no digits go to a large motion of the whole.
        let [stretch, slope] = [along, left]
            .map(|axis| derivative(&Vec::from_iter(chain.iter().map(|&own| dot(minus(own, chain[0]), axis))), size));
        let mut dissipate = |weight: f64, stretch: f64, curvature: f64, slip: f64| {
            let (power, unlimited) = dissipation(beam, stretch, curvature);
            found.powers.dissipated += weight * power;
            found.powers.violation += weight * diagonal * (unlimited + slip.abs());
        };
        for (&own, curvature) in stretch.iter().zip(raised(&derivative(&slope, size))) {
            dissipate(size / stretch.len() as f64, own, curvature, 0.0);
        }
        for end in 0..2 {
            let gap = minus(chain[end * (chain.len() - 1)], joints[end]);
            dissipate(1.0, dot(gap, along), slope[end * (slope.len() - 1)] - values[4 + end], dot(gap, left));
        }
        for end in 0..2 {
            let rotation = (!self.is_hinged(body, end)).then_some(values[4 + end]);
            found.tie(self.vertices[end], joints[end], rotation, self.cell, self.ends[end]);
        }
        let (weight, ground) = (size / chain.len() as f64, ground.map(|own| self.in_rising_order(own)));
        for (j, &velocity) in chain.iter().enumerate() {
            // Where a linear function has its mean under this coefficient's polynomial.
            let share = (j + 1) as f64 / (chain.len() + 1) as f64;
            found.powers.fixed += weight * dot(self.load(share).fixed, velocity);
            found.powers.scaled += weight * dot(self.load(share).scaled, velocity);
            let Some(slip) = ground.as_ref().map(|ground| minus(velocity, ground[j])) else { continue };
            match self.grip(beam, share) {
                Some([axial, lateral]) => {
                    found.powers.dissipated +=
                        weight * (axial * dot(slip, along).abs() + lateral * dot(slip, left).abs())
                }
                None => found.jump.note(norm(&slip), self.cell, self.ends[0]),
            }
        }
    }
}
