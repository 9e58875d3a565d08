//! The mean of a piece's sides, u = T (w₀, v) + Σⱼ Wⱼ (wⱼ − w₀) with Wⱼ = Dⱼ T, and its transpose, which deals out a
//! force. All sides have the same constraints v, so Wⱼ needs only its free columns. Sides that agree give their common
//! value whatever Wⱼ is, so it can be rounded to single precision.

use faer::Mat;

use super::constraints::Basis;
use crate::dense::{add_scaled, add_transposed_product, narrow, subtract_matrix_product, subtract_product};

/// Where a side's free unknowns and its constraints begin, in the vector of all terms' factors.
pub type Slot = [usize; 2];

/// This rank's terms of the mean.
pub struct Weights {
    /// By side; `None` on another rank.
    pub slots: Vec<Option<Slot>>,
    /// Each Wⱼ that this rank needs, by columns.
    matrices: Vec<f32>,
}

impl Weights {
    /// From whether each side is on this rank.
    pub fn new(is_here: impl Iterator<Item = bool>) -> Self {
        Self { slots: is_here.map(|is_here| is_here.then_some([0; 2])).collect(), matrices: Vec::new() }
    }

    /// The sides after the first that have a term here.
    fn others(&self) -> impl Iterator<Item = (usize, Option<Slot>)> {
        self.slots.iter().copied().enumerate().skip(1).filter(|(_, slot)| slot.or(self.slots[0]).is_some())
    }

    fn terms(&self, basis: &Basis) -> impl Iterator<Item = (Option<Slot>, &[f32])> {
        self.others().map(|side| side.1).zip(self.matrices.chunks_exact((basis.order.len() * basis.free()).max(1)))
    }

    /// From the Dⱼ of all sides but the first.
    pub fn set(&mut self, basis: &Basis, deluxe: &[Mat<f64>]) {
        let (size, mut matrices) = (basis.order.len(), std::mem::take(&mut self.matrices));
        matrices.resize(self.others().count() * size * basis.free(), 0.0);
        let (mut columns, mut turned) = (matrices.chunks_exact_mut(size), Mat::zeros(size, size));
        for own in self.others().map(|(side, _)| &deluxe[side - 1]) {
            (0..size).for_each(|j| turned.col_as_slice_mut(j).copy_from_slice(own.col_as_slice(basis.order[j])));
            let (free, pivots) = turned.as_mut().split_at_col_mut(basis.free());
            subtract_matrix_product(free, pivots.as_ref(), basis.shares());
            (0..basis.free()).zip(&mut columns).for_each(|(j, column)| narrow(column, turned.col_as_slice(j)));
        }
        self.matrices = matrices;
    }

    /// Adds each side's share of the piece's `force` to its slot in `turned`.
    pub fn deal(&self, basis: &Basis, force: &[f64], turned: &mut [f64], room: &mut Vec<f64>) {
        let (free, pivots) = basis.order.split_at(basis.free());
        if let Some([first, constraints]) = self.slots[0] {
            room.clear();
            room.extend(pivots.iter().map(|&pivot| -force[pivot]));
            add_scaled(&mut turned[constraints..][..pivots.len()], -1.0, room);
            turned[first..].iter_mut().zip(free).for_each(|(own, &unknown)| *own += force[unknown]);
            add_transposed_product(&basis.shares, room, &mut turned[first..][..free.len()]);
        }
        for (slot, matrix) in self.terms(basis) {
            room.clear();
            room.resize(free.len(), 0.0);
            add_transposed_product(matrix, force, room);
            for (sign, slot) in [(1.0, slot), (-1.0, self.slots[0])] {
                slot.inspect(|slot| add_scaled(&mut turned[slot[0]..][..free.len()], sign, room));
            }
        }
    }

    /// Sets this rank's terms of the `mean`.
    pub fn mean(&self, basis: &Basis, turned: &[f64], mean: &mut [f64], room: &mut Vec<f64>) {
        let (free, pivots) = basis.order.split_at(basis.free());
        mean.fill(0.0);
        if let Some([first, constraints]) = self.slots[0] {
            turned[constraints..][..pivots.len()].clone_into(room);
            subtract_product(&basis.shares, &turned[first..][..free.len()], room);
            let values = turned[first..][..free.len()].iter().chain(&*room);
            basis.order.iter().zip(values).for_each(|(&unknown, &value)| mean[unknown] = value);
        }
        for (slot, matrix) in self.terms(basis) {
            room.clear();
            room.resize(free.len(), 0.0);
            for (sign, slot) in [(-1.0, slot), (1.0, self.slots[0])] {
                slot.inspect(|slot| add_scaled(room, sign, &turned[slot[0]..]));
            }
            subtract_product(matrix, room, mean);
        }
    }
}
