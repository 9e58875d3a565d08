//! The cones of a cut-off, of rock, of an interface and of a bar.

use std::f64::consts::FRAC_1_SQRT_2;

use job::Kind;

use super::conic::{Cone, Conic, MOST_VARIABLES};
use super::faces::Face;
use super::medium::{Bound, Medium};
use super::{IDENTITY, Law};

/// h, and the entries of M that are not zero, by variable.
type Row<'a> = (f64, &'a [(usize, f64)]);

impl Conic {
    fn push(&mut self, cone: Cone, rows: &[Row]) {
        for &(offset, terms) in rows {
            let mut row = [0.0; MOST_VARIABLES];
            terms.iter().for_each(|&(variable, value)| row[variable] += value);
            self.rows.push((offset, row));
        }
        self.cones.push(cone);
    }

    fn push_linear(&mut self, row: Row) {
        let earlier = self.cones.pop_if(|cone| matches!(cone, Cone::Orthant(_))).map_or(0, Cone::rows);
        self.push(Cone::Orthant(earlier + 1), &[row]);
    }

    /// No principal stress, times `sign`, exceeds the scalar `most`.
    fn push_principal_bound(&mut self, kind: Kind, sign: f64, (offset, most): Row) {
        let first = self.spare;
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

impl Medium {
    /// `of_law` describes the law's own criterion.
    pub fn conic(&self, of_law: fn(&Law) -> Conic) -> Conic {
        let (kind, mut conic) = (self.law.kind, of_law(&self.law));
        conic.graded = conic.rows.len();
        match &self.bound {
            Bound::None => {}
            // Mohr-Coulomb's spare scalar in 3D is no less than σ₁.
            Bound::CutOff(tension) if conic.spare == 1 => conic.push_linear((*tension, &[(0, -1.0)])),
            Bound::CutOff(tension) => conic.push_principal_bound(kind, 1.0, (*tension, &[])),
            // The spare scalars are no less than σ₁ and no more than σ₃.
            Bound::Rock(faces, tension) => {
                conic.spare = 2;
                conic.push_principal_bound(kind, 1.0, (0.0, &[(0, 1.0)]));
                conic.push_principal_bound(kind, -1.0, (0.0, &[(1, -1.0)]));
                for Face { sin, height } in faces.iter().copied().chain([Face::cut_off(*tension)]) {
                    conic.push_linear((height, &[(0, -0.5 * (1.0 + sin)), (1, 0.5 * (1.0 - sin))]));
                }
            }
            Bound::Contact(contact) => {
                conic.components = contact.components;
                let rows: [Row; 3] = [(contact.cohesion, &[(0, -contact.tan)]), (0.0, &[(1, 1.0)]), (0.0, &[(2, 1.0)])];
                if contact.components > 1 {
                    conic.push(Cone::Lorentz(contact.components), &rows[..contact.components]);
                }
                contact.tension.into_iter().for_each(|tension| conic.push_linear((tension, &[(0, -1.0)])));
            }
            Bound::Bar([least, most]) => {
                conic.components = 1;
                conic.push_linear((-least, &[(0, 1.0)]));
                conic.push_linear((*most, &[(0, -1.0)]));
            }
        }
        conic
    }
}
