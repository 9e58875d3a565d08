//! The strains of a piece of a beam, each as a linear form in its nodes. The Bernstein coefficients of its velocity make
//! a chain of equal links, whose stretches work with the axial force N and whose kinks work with the moment M.
//!
//! **A velocity of degree p.** The points are the p coefficients of stretch and curvature, the latter raised to degree
//! p − 1, and a hinge to the joint at each end. A hinge may stretch, but does not shear: its shear force V is free.
//!
//! **A traction of degree k.** M has the degree n = k + 2, and N one less. The chain runs from joint to joint through
//! the multipliers, and has n links. Its kinks make each point's stress a coefficient of M and of N raised to degree n,
//! so that the convex criterion holds along the whole piece.

use mesh::Point;
use mesh::vector::{AXES, plus};

use crate::fem::segment::Segment;

/// By node.
pub type Form = Vec<Point>;
/// What works with N, M and V at a point: a stretch, an angle and a slip.
pub type Strains = [Form; 3];

fn sum(terms: &[(f64, &Form)]) -> Form {
    let at = |node: usize| terms.iter().fold([0.0; 3], |sum, (times, form)| plus(sum, *times, form[node]));
    (0..terms[0].1.len()).map(at).collect()
}

/// The nodes are those of the chain, the two joints, their two rotations, and for a traction a spare one.
pub struct Chain {
    /// Each of the chain's coefficients, by its nodes.
    pub coefficients: Vec<Vec<f64>>,
    pub segment: Segment,
    /// A rotation's node holds the angle times this.
    pub gauge: f64,
}

impl Chain {
    fn count(&self) -> usize {
        self.coefficients.len()
    }

    /// The node so many after the chain's, among `extra` such.
    fn after(&self, place: usize, extra: usize, direction: Point) -> Form {
        (0..self.count() + extra).map(|node| if node == self.count() + place { direction } else { [0.0; 3] }).collect()
    }

    /// A component of the first joint, of each coefficient and of the last joint.
    fn components(&self, extra: usize, direction: Point) -> Vec<Form> {
        let of = |shares: &Vec<f64>| {
            shares.iter().chain(&vec![0.0; extra]).map(|share| direction.map(|x| x * share)).collect()
        };
        let inner = self.coefficients.iter().map(of);
        [self.after(0, extra, direction)].into_iter().chain(inner).chain([self.after(1, extra, direction)]).collect()
    }

    /// The angle at the first joint, between the links with these differences across them, and at the last joint.
    fn kinks(&self, extra: usize, across: &[Form]) -> Vec<Form> {
        let slopes = across.iter().map(|link| sum(&[(across.len() as f64 / self.segment.length(), link)]));
        let [first, last] = [2, 3].map(|place| self.after(place, extra, AXES[0].map(|x| x / self.gauge)));
        differences(&Vec::from_iter([first].into_iter().chain(slopes).chain([last])))
    }

    pub fn of_velocity(&self) -> Vec<Strains> {
        let (degree, none) = (self.count() - 1, self.after(0, 4, [0.0; 3]));
        let [along, across] = self.segment.frame().map(|direction| differences(&self.components(4, direction)));
        let kinks = self.kinks(4, &across[1..=degree]);
        let hinge = |link: usize, kink: usize| [along[link].clone(), kinks[kink].clone(), across[link].clone()];
        let inner = (0..degree).map(|j| {
            let [before, after] = [j, degree - 1 - j].map(|count| count as f64 / degree as f64);
            [along[j + 1].clone(), sum(&[(before, &kinks[j]), (after, &kinks[j + 1])]), none.clone()]
        });
        [hinge(0, 0)].into_iter().chain(inner).chain([hinge(degree + 1, degree)]).collect()
    }

    /// The raised N has one coefficient too many. The spare node's equation says that its last two agree with [`lowered`].
    pub fn of_traction(&self) -> Vec<Strains> {
        let (degree, none, [along, across]) = (self.count() + 1, self.after(0, 5, [0.0; 3]), self.segment.frame());
        let mut axial = self.components(5, along);
        axial.insert(degree, self.after(4, 5, AXES[0]));
        // The transpose of `lowered`.
        let mut stretches = differences(&axial);
        for j in (0..degree).rev() {
            let next = if j + 1 < degree { (j + 1) as f64 / degree as f64 } else { 0.0 };
            let raise = degree as f64 / (degree - j) as f64;
            stretches[j] = sum(&[(raise, &stretches[j]), (-raise * next, &stretches[j + 1])]);
        }
        let kinks = self.kinks(5, &differences(&self.components(5, across)));
        stretches.into_iter().zip(kinks).map(|(stretch, kink)| [stretch, kink, none.clone()]).collect()
    }
}

fn differences(forms: &[Form]) -> Vec<Form> {
    forms.windows(2).map(|pair| sum(&[(1.0, &pair[1]), (-1.0, &pair[0])])).collect()
}

/// The coefficients of one degree less, of a polynomial that has such.
pub fn lowered(raised: &[f64]) -> Vec<f64> {
    let degree = raised.len() - 1;
    let next = |before: &mut f64, j: usize| {
        *before = (degree as f64 * raised[j] - j as f64 * *before) / (degree - j) as f64;
        Some(*before)
    };
    (0..degree).scan(0.0, next).collect()
}
