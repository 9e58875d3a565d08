//! A form as the point kernels see it. Ground in plane strain has three stresses and one Mohr's circle, or two with a
//! cut-off. With those sizes known to the compiler, a kernel has no loops left and takes half the time.
//!
//! `CIRCLES` is their number throughout, and [`ANY`] for every other form.

use std::ops::{Deref, DerefMut};

use base::lanes::Lane;

use super::curve::Tangent;
use super::form::{Form, Slot};
use crate::material::Cone;

pub const ANY: usize = 0;
pub const MOST_CIRCLES: usize = 2;
/// A circle's rows, and the stresses in its plane.
pub const PLANE: usize = 3;
const CIRCLE: Cone = Cone::Lorentz(PLANE);

/// Its sizes hide those of the form.
#[derive(Clone, Copy)]
pub struct Layout<'a, const CIRCLES: usize> {
    form: &'a Form,
    pub spare: usize,
    pub variables: usize,
    pub rows: usize,
    pub scaling_len: usize,
}

impl Form {
    /// The `CIRCLES` that suits it.
    pub fn circles(&self) -> usize {
        let is_plane = self.spare == 0 && self.variables == PLANE && self.curve.is_none();
        let suits = is_plane && self.slots.len() <= MOST_CIRCLES && self.slots.iter().all(|slot| slot.cone == CIRCLE);
        if suits { self.slots.len() } else { ANY }
    }

    #[inline(always)]
    pub fn layout<const CIRCLES: usize>(&self) -> Layout<'_, CIRCLES> {
        let (spare, variables, rows, scaling_len) = match CIRCLES {
            ANY => (self.spare, self.variables, self.rows, self.scaling_len),
            _ => (0, PLANE, CIRCLES * PLANE, CIRCLES * CIRCLE.scaling_len()),
        };
        Layout { form: self, spare, variables, rows, scaling_len }
    }
}

impl<const CIRCLES: usize> Deref for Layout<'_, CIRCLES> {
    type Target = Form;

    #[inline(always)]
    fn deref(&self) -> &Form {
        self.form
    }
}

impl<'a, const CIRCLES: usize> Layout<'a, CIRCLES> {
    #[inline(always)]
    pub fn slots(self) -> impl Iterator<Item = Slot> {
        let part = |index: usize, length: usize| index * length..(index + 1) * length;
        (0..if CIRCLES == ANY { self.form.slots.len() } else { CIRCLES }).map(move |index| match CIRCLES {
            ANY => self.form.slots[index].clone(),
            _ => Slot { cone: CIRCLE, rows: part(index, PLANE), scaling: part(index, CIRCLE.scaling_len()) },
        })
    }

    /// x, s and z
    #[inline(always)]
    pub fn split(self, iterate: &[Lane]) -> [&[Lane]; 3] {
        let (x, rest) = iterate.split_at(self.variables);
        [x, &rest[..self.rows], &rest[self.rows..2 * self.rows]]
    }

    #[inline(always)]
    pub fn tangent(self, iterate: &'a [Lane]) -> Option<Tangent<'a>> {
        let curve = self.form.curve.as_ref().filter(|_| CIRCLES == ANY)?;
        Some(Tangent { curve, stored: &iterate[self.variables + 2 * self.rows..] })
    }

    /// The stress within x, with the unused components at zero.
    #[inline(always)]
    pub fn stress(self, x: &[Lane]) -> [Lane; 6] {
        let mut stress = [Lane::ZERO; 6];
        for (component, &value) in stress.iter_mut().zip(&x[self.spare..self.variables]) {
            *component = value;
        }
        stress
    }

    /// See [`Cone::divide_by_scaling`].
    #[inline(always)]
    pub fn divide_by_scaling(self, scaling: &[Lane], rows: &mut [Lane], dual: bool) {
        for slot in self.slots() {
            slot.cone.divide_by_scaling(&scaling[slot.scaling], &mut rows[slot.rows], dual);
        }
    }
}

/// Room for a kernel: `FEW` lanes in place for circles, which the compiler can keep in registers, or else any number.
pub struct Room<const CIRCLES: usize, const FEW: usize> {
    few: [Lane; FEW],
    many: Vec<Lane>,
}

impl<const CIRCLES: usize, const FEW: usize> Room<CIRCLES, FEW> {
    pub fn new(many: usize) -> Self {
        Self { few: [Lane::ZERO; FEW], many: vec![Lane::ZERO; if CIRCLES == ANY { many } else { 0 }] }
    }
}

impl<const CIRCLES: usize, const FEW: usize> Deref for Room<CIRCLES, FEW> {
    type Target = [Lane];

    #[inline(always)]
    fn deref(&self) -> &[Lane] {
        if CIRCLES == ANY { &self.many } else { &self.few }
    }
}

impl<const CIRCLES: usize, const FEW: usize> DerefMut for Room<CIRCLES, FEW> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lane] {
        if CIRCLES == ANY { &mut self.many } else { &mut self.few }
    }
}
