//! The choice of an element.

use std::rc::Rc;

use job::Kind;

use super::displacement::Displacement;
use super::equilibrium::Equilibrium;
use super::kinematic::Kinematic;
use crate::fem::element::Element;

/// Each with the degree of its polynomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The estimate.
    Displacement(usize),
    /// The upper bound.
    Kinematic(usize),
    /// The lower bound.
    Equilibrium(usize),
}

impl Family {
    pub fn element(self, kind: Kind) -> Rc<dyn Element> {
        match self {
            Self::Displacement(order) => Rc::new(Displacement::new(kind, order)),
            Self::Kinematic(order) => Rc::new(Kinematic::new(kind, order)),
            Self::Equilibrium(degree) => Rc::new(Equilibrium::new(kind, degree)),
        }
    }
}
