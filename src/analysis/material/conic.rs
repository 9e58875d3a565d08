//! The admissible stresses as a conic set: those x for which h + M x lies in a product of symmetric cones.

use std::f64::consts::FRAC_1_SQRT_2;

use std::rc::Rc;

use base::tensor::{IDENTITY, Tensor};
use job::Kind;

use super::criteria::Envelope;
use super::faces::Face;

pub const MOST_VARIABLES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cone {
    /// v₀ ≥ |(v₁, …)|, with this many entries in all.
    Lorentz(usize),
    /// A positive semidefinite `Tensor`.
    Semidefinite,
    /// So many numbers, none negative.
    Orthant(usize),
}

impl Cone {
    #[inline(always)]
    pub fn rows(self) -> usize {
        match self {
            Self::Lorentz(rows) | Self::Orthant(rows) => rows,
            Self::Semidefinite => 6,
        }
    }
}

/// A free scalar starts at this mix of the greatest and the least principal stress and the point's strength.
#[derive(Clone, Copy, Debug)]
pub struct Spare {
    pub greatest: f64,
    pub least: f64,
    pub strength: f64,
}

/// To one row it adds the greatest radius of a Mohr circle, whose centre is the mean of a pair of variables.
#[derive(Clone)]
pub struct Curve {
    pub envelope: Rc<Envelope>,
    pub row: usize,
    pub pair: [usize; 2],
    /// 1 if λ reduces the envelope, else 0.
    pub weakening: f64,
}

/// x is the `spares`, then the components of the stress that the model uses. All rows are stresses.
#[derive(Clone, Default)]
pub struct Conic {
    pub spares: Vec<Spare>,
    /// A spare that the cones keep no less than σ₁.
    pub(super) major: Option<usize>,
    pub components: usize,
    pub cones: Vec<Cone>,
    /// Each row of h and of M.
    pub rows: Vec<(f64, [f64; MOST_VARIABLES])>,
    /// The leading rows, whose h follows a strength that varies.
    pub graded: usize,
    pub curve: Option<Curve>,
    /// For the leading rows, the parts of h that follow a second and a third such strength.
    pub further: Vec<[f64; 2]>,
}

/// h, and the entries of M that are not zero, by variable.
type Row<'a> = (f64, &'a [(usize, f64)]);

/// A number, and a tensor to contract with the stress.
pub type Term = (f64, Tensor);

pub(super) fn normal(xx: f64, yy: f64, zz: f64) -> Tensor {
    [xx, yy, 0.0, zz, 0.0, 0.0]
}

/// `size` times the shear stress in component `k`.
pub(super) fn shear(k: usize, size: f64) -> Term {
    (0.0, std::array::from_fn(|i| if i == k { size * FRAC_1_SQRT_2 } else { 0.0 }))
}

impl Conic {
    pub(super) fn new(components: usize) -> Self {
        Self { components, ..Self::default() }
    }

    /// The first term is at least the length of the others. There must be no spares.
    pub(super) fn push_lorentz(&mut self, terms: &[Term]) {
        let (first, components) = (self.rows.len(), self.components);
        let used = |row: &Tensor| std::array::from_fn(|k| if k < components { row[k] } else { 0.0 });
        let tail = terms[1..].iter().filter(|(_, row)| row[..components].iter().any(|&entry| entry != 0.0));
        self.rows.extend(terms[..1].iter().chain(tail).map(|(offset, row)| (*offset, used(row))));
        self.cones.push(Cone::Lorentz(self.rows.len() - first));
    }

    /// `most` is at least the length of `size` times the radius of Mohr's circle in the xy plane and of the `others`.
    pub(super) fn push_circle(&mut self, most: Term, size: f64, others: &[Term]) {
        self.push_lorentz(&[&[most, (0.0, normal(0.5 * size, -0.5 * size, 0.0)), shear(2, size)], others].concat());
    }

    pub(super) fn push(&mut self, cone: Cone, rows: &[Row]) {
        for &(offset, terms) in rows {
            let mut row = [0.0; MOST_VARIABLES];
            terms.iter().for_each(|&(variable, value)| row[variable] += value);
            self.rows.push((offset, row));
        }
        self.cones.push(cone);
    }

    pub(super) fn push_linear(&mut self, row: Row) {
        let earlier = self.cones.pop_if(|cone| matches!(cone, Cone::Orthant(_))).map_or(0, Cone::rows);
        self.push(Cone::Orthant(earlier + 1), &[row]);
    }

    /// The whole of a curved criterion. `weakening` is that of the [`Curve`].
    pub(super) fn push_envelope(&mut self, kind: Kind, envelope: &Rc<Envelope>, weakening: f64) {
        let spare = |greatest: f64, least: f64| Spare { greatest, least, strength: 0.0 };
        let (pair, radius) = if kind == Kind::PlaneStrain && self.components == 3 {
            // σzz is free, so one spare that is no less than the radius will do.
            self.spares = vec![spare(0.5, -0.5)];
            let circle: [Row; 3] = [(0.0, &[(0, 1.0)]), (0.0, &[(1, 0.5), (2, -0.5)]), (0.0, &[(3, FRAC_1_SQRT_2)])];
            self.push(Cone::Lorentz(3), &circle);
            ([1, 2], [1.0, 0.0])
        } else {
            // The spares are no less than σ₁ and no more than σ₃.
            self.spares = vec![spare(1.0, 0.0), spare(0.0, 1.0)];
            self.push_principal_bound(kind, 1.0, (0.0, &[(0, 1.0)]));
            self.push_principal_bound(kind, -1.0, (0.0, &[(1, -1.0)]));
            ([0, 1], [0.5, -0.5])
        };
        for Face { sin, height } in [Face::cut_off(envelope.tension), Face { sin: 0.0, height: 0.0 }] {
            let terms = [(0, -radius[0]), (1, -radius[1]), (pair[0], -0.5 * sin), (pair[1], -0.5 * sin)];
            self.push_linear((height, &terms));
        }
        self.curve = Some(Curve { envelope: envelope.clone(), row: self.rows.len() - 1, pair, weakening });
    }

    /// No principal stress, times `sign`, exceeds the scalar `most`.
    pub(super) fn push_principal_bound(&mut self, kind: Kind, sign: f64, (offset, most): Row) {
        let first = self.spares.len();
        let less = |components: &[usize]| {
            let terms = components.iter().map(|k| (first + k, -sign / components.len() as f64));
            Vec::from_iter(most.iter().copied().chain(terms))
        };
        if kind == Kind::Solid {
            let terms =
                [0, 1, 2, 3, 4, 5].map(|k| if IDENTITY[k] > 0.0 { less(&[k]) } else { vec![(first + k, -sign)] });
            return self.push(Cone::Semidefinite, &[0, 1, 2, 3, 4, 5].map(|k| (offset * IDENTITY[k], &terms[k][..])));
        }
        let radius: [Row; 2] = [(0.0, &[(first, 0.5), (first + 1, -0.5)]), (0.0, &[(first + 2, FRAC_1_SQRT_2)])];
        self.push(Cone::Lorentz(3), &[(offset, &less(&[0, 1])), radius[0], radius[1]]);
        if self.components > 3 {
            self.push_linear((offset, &less(&[3])));
        } else if kind == Kind::PlaneStress && !most.is_empty() {
            self.push_linear((offset, most));
        }
    }
}
