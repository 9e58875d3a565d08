//! One block's constraint s = h + M x ∈ K, laid out for the point kernels.

use std::ops::Range;

use base::lanes::Lane;

use super::curve::{self, TANGENT_LEN};
use super::layout::{ANY, MOST_CIRCLES, PLANE};
use crate::fem::Pack;
use crate::material::{Cone, Conic, Curve, Law, MOST_VARIABLES, Medium, Spare, Tangent};

/// What multiplies h at a point: in the rows of a strength that may vary, in the others, and in [`Conic::further`].
pub type Strength = [Lane; 4];
pub type Variables = [Lane; MOST_VARIABLES];

/// x ↦ h + M x
pub struct Affine {
    pub offsets: Vec<f64>,
    graded: usize,
    further: Vec<[f64; 2]>,
    /// The entries of M that are not zero: row, column, value.
    terms: Vec<(usize, usize, f64)>,
    /// The corner of M that circles use.
    corner: [[f64; PLANE]; MOST_CIRCLES * PLANE],
}

impl Affine {
    fn new(Conic { rows, graded, further, .. }: Conic) -> Self {
        let mut this = Self { offsets: Vec::new(), graded, further, terms: Vec::new(), corner: Default::default() };
        for (index, (offset, row)) in rows.into_iter().enumerate() {
            this.offsets.push(offset);
            this.corner.get_mut(index).into_iter().for_each(|own| own.copy_from_slice(&row[..PLANE]));
            this.terms
                .extend(row.iter().enumerate().filter(|(_, m)| **m != 0.0).map(|(column, &m)| (index, column, m)));
        }
        this
    }

    /// The entries of M: row, column, value.
    #[inline(always)]
    pub fn for_each_term<const CIRCLES: usize>(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for &(row, column, value) in if CIRCLES == ANY { &self.terms[..] } else { &[] } {
            visit(row, column, value);
        }
        for row in 0..CIRCLES * PLANE {
            for column in 0..PLANE {
                visit(row, column, self.corner[row][column]);
            }
        }
    }

    /// rows += times · M x
    #[inline(always)]
    pub fn add_product<const CIRCLES: usize>(&self, x: &[Lane], times: f64, rows: &mut [Lane]) {
        self.for_each_term::<CIRCLES>(|row, column, value| rows[row] += x[column] * (times * value));
    }

    /// rows += times · (strength · h + M x)
    #[inline(always)]
    pub fn add_value<const CIRCLES: usize>(&self, strength: &Strength, x: &[Lane], times: f64, rows: &mut [Lane]) {
        let offsets = if CIRCLES == ANY { &self.offsets } else { &self.offsets[..CIRCLES * PLANE] };
        for (index, (row, &offset)) in rows.iter_mut().zip(offsets).enumerate() {
            *row += strength[usize::from(index >= self.graded)] * (times * offset);
        }
        for (row, [second, third]) in rows.iter_mut().zip(&self.further) {
            *row += strength[2] * (times * second) + strength[3] * (times * third);
        }
        self.add_product::<CIRCLES>(x, times, rows);
    }

    /// variables += times · Mᵀ z
    #[inline(always)]
    pub fn add_transposed<const CIRCLES: usize>(&self, z: &[Lane], times: f64, variables: &mut [Lane]) {
        self.for_each_term::<CIRCLES>(|row, column, value| variables[column] += z[row] * (times * value));
    }
}

/// A cone with its places among the rows and in the stored scaling.
#[derive(Clone)]
pub struct Slot {
    pub cone: Cone,
    pub rows: Range<usize>,
    pub scaling: Range<usize>,
}

/// What a material does before it yields.
#[derive(Clone, Copy)]
pub enum Response {
    Elastic,
    /// Nothing. Its flow rule is that of a λ larger by the share `lead`.
    Rigid {
        lead: f64,
    },
}

pub struct Form {
    pub medium: Medium,
    pub spares: Vec<Spare>,
    /// How many those are.
    pub spare: usize,
    pub variables: usize,
    pub rows: usize,
    pub slots: Vec<Slot>,
    pub scaling_len: usize,
    pub slack: Affine,
    /// What is not affine in the slack.
    pub curve: Option<Curve>,
    /// The M of the flow rule ε = −Mᵀ z.
    pub flow: Affine,
    /// The derivative of `slack` by ln λ, if λ varies.
    pub weakening: Option<Affine>,
    /// 1 if a step foresees how λ turns the flow rule, else 0. Without elasticity that term can make the step's
    /// problem concave; leaving it out gives a step of Dinkelbach's method, which is convex.
    pub turning: f64,

    /// θ C⁻¹
    compliance: Tangent,
    /// The root of C⁻¹, or of the proximal term's shape.
    pub compliance_root: Tangent,
}

/// The step in ln λ of a central difference that is good to ten digits.
const DIFFERENCE: f64 = 1e-5;

impl Form {
    /// `medium_at` takes a λ, and `sensitivity` is what a unit of change adds to ln λ.
    pub fn new(medium_at: impl Fn(f64) -> Medium, reduction: f64, sensitivity: f64, response: Response) -> Self {
        let medium = medium_at(reduction);
        let law = medium.law;
        let (describe, lead, compliance, compliance_root): (fn(&Law) -> Conic, _, _, _) = match response {
            Response::Elastic => (Law::conic, 0.0, law.compliance(), law.compliance_root()),
            Response::Rigid { lead } => {
                let identity = std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
                (Law::rigid_conic, lead, Tangent::default(), identity)
            }
        };
        let weakened = |change: f64| medium_at(reduction * (sensitivity * change).exp());
        let at = |change: f64| weakened(change).conic(describe);
        let (conic, mut rows, mut scaling_len, mut slots) = (at(0.0), 0, 0, Vec::new());
        let weakening = (sensitivity != 0.0).then(|| {
            let slope = |a: f64, b: f64| (a - b) / (2.0 * DIFFERENCE);
            let (mut ahead, behind) = (at(DIFFERENCE), at(-DIFFERENCE));
            for (a, b) in ahead.rows.iter_mut().zip(behind.rows) {
                *a = (slope(a.0, b.0), std::array::from_fn(|k| slope(a.1[k], b.1[k])));
            }
            ahead.further.iter_mut().zip(behind.further).for_each(|(a, b)| *a = [0, 1].map(|k| slope(a[k], b[k])));
            Affine::new(ahead)
        });
        for &cone in &conic.cones {
            let scaling = scaling_len..scaling_len + cone.scaling_len();
            slots.push(Slot { cone, rows: rows..rows + cone.rows(), scaling });
            (rows, scaling_len) = (rows + cone.rows(), scaling_len + cone.scaling_len());
        }
        let (spares, spare) = (conic.spares.clone(), conic.spares.len());
        let (variables, curve) = (spare + conic.components, conic.curve.clone());
        let [slack, flow] = [conic, weakened(lead).potential().conic(describe)].map(Affine::new);
        let turning = f64::from(matches!(response, Response::Elastic));
        Self {
            medium,
            spares,
            spare,
            variables,
            rows,
            slots,
            scaling_len,
            slack,
            curve,
            flow,
            weakening,
            turning,
            compliance,
            compliance_root,
        }
    }

    /// Of point `q` of a pack.
    #[inline(always)]
    pub fn strength(&self, pack: &Pack, q: usize) -> Strength {
        let least = Lane::splat(self.medium.least_grade);
        let [second, third] = pack.further.get(q).map_or([Lane::ONE; 2], |own| own.map(|grade| grade.max(least)));
        [pack.strengths[q].max(least), pack.scales[q], second, third]
    }

    pub fn degree(&self) -> usize {
        self.slots.iter().map(|slot| slot.cone.degree()).sum()
    }

    /// The lanes of a point's x, s and z, and of its tangent to any curve.
    pub fn iterate_len(&self) -> usize {
        self.variables + 2 * self.rows + self.curve.as_ref().map_or(0, |_| TANGENT_LEN)
    }

    /// Renews a point's tangent.
    pub fn touch(&self, strength: &Strength, iterate: &mut [Lane]) {
        if let Some(curve) = &self.curve {
            let stored = curve::touch(curve, strength[1], iterate);
            iterate[self.variables + 2 * self.rows..][..TANGENT_LEN].copy_from_slice(&stored);
        }
    }

    /// rows += the slack that x leaves.
    #[inline(always)]
    pub fn add_slack(&self, strength: &Strength, x: &[Lane], rows: &mut [Lane]) {
        self.slack.add_value::<ANY>(strength, x, 1.0, rows);
        if let Some(curve) = &self.curve {
            curve::Tangent { curve, stored: &curve::touch(curve, strength[1], x) }.add_value(x, rows);
        }
    }

    /// The lanes of a point's scaling, dual residual and inverse root.
    pub fn linearisation_len(&self) -> usize {
        self.scaling_len + self.variables * (self.variables + 3) / 2
    }

    /// The stress within x, with the σzz that [`Law::rigid_conic`] leaves out.
    pub fn whole_stress(&self, x: &[Lane]) -> [Lane; 6] {
        let mut stress = self.layout::<ANY>().stress(x);
        if self.medium.is_continuum() && self.variables - self.spare < self.medium.law.kind.components() {
            stress[3] = self.medium.law.safest_normal_stress(&stress);
        }
        stress
    }

    /// θ C⁻¹ σ
    #[inline(always)]
    pub fn elastic_strain(&self, stress: &[Lane; 6]) -> [Lane; 6] {
        let mut strain = *stress;
        for k in [2, 4, 5] {
            strain[k] = stress[k] * self.compliance[k][k];
        }
        for k in [0, 1, 3] {
            let row = &self.compliance[k];
            strain[k] = stress[0] * row[0] + stress[1] * row[1] + stress[3] * row[3];
        }
        strain
    }
}
