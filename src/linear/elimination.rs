//! A multifrontal factorisation that keeps pace with the assembly, so that each front is cleared, filled and
//! factored while it is in the cache.

use std::time::Instant;

use bytemuck::{cast_slice, cast_slice_mut};
use faer::{Accum, MatMut, MatRef};
use multiversion::multiversion;

use super::cholesky::{Scratch, at_least};
use super::dense;
use super::pivots::Pivots;
use super::precision::{Precision, Real, Values};
use super::symbolic::Symbolic;

pub struct Elimination<'a> {
    pub symbolic: &'a Symbolic,
    values: &'a mut [f64],
    precision: Precision,
    shift: f64,
    scratch: &'a mut Scratch,
    guard: &'a mut Pivots,
    is_cleared: Vec<bool>,
    /// How many of the first fronts have been opened for assembly, and how many factored.
    opened: usize,
    factored: usize,
    seconds: f64,
}

impl<'a> Elimination<'a> {
    /// Raises the diagonal by the share `shift`.
    pub(super) fn new(
        symbolic: &'a Symbolic,
        values: &'a mut [f64],
        (precision, shift): (Precision, f64),
        guard: &'a mut Pivots,
        scratch: &'a mut Scratch,
    ) -> Self {
        for (stack, &size) in scratch.stacks.iter_mut().zip(&symbolic.stack_sizes) {
            at_least(stack, if precision == Precision::Single { size.div_ceil(2) } else { size });
        }
        let is_cleared = vec![false; symbolic.fronts.len()];
        Self { symbolic, values, precision, shift, scratch, guard, is_cleared, opened: 0, factored: 0, seconds: 0.0 }
    }

    /// The values, for adding cells whose first unknown is at most `first`. Such a cell touches only that
    /// unknown's front and its ancestors.
    pub fn open_to(&mut self, first: usize) -> Values<'_> {
        let fronts = &self.symbolic.fronts;
        while fronts.get(self.opened).is_some_and(|front| front.first <= first) {
            let mut index = self.opened;
            while !std::mem::replace(&mut self.is_cleared[index], true) {
                let front = &fronts[index];
                let panel = front.offset..front.offset + front.height() * front.width;
                match self.precision {
                    Precision::Single => cast_slice_mut(self.values)[panel].fill(0f32),
                    Precision::Double => self.values[panel].fill(0.0),
                }
                index = front.parent;
            }
            self.opened += 1;
        }
        match self.precision {
            Precision::Single => Values::Single(cast_slice_mut(self.values)),
            Precision::Double => Values::Double(self.values),
        }
    }

    /// The values in the factor's precision, for adding anything.
    #[inline]
    pub fn open<T: Real>(&mut self) -> &mut [T] {
        debug_assert_eq!(self.precision, T::PRECISION);
        self.open_to(usize::MAX);
        cast_slice_mut(self.values)
    }

    /// Factors the fronts that lie wholly before this unknown, to which nothing more may be added.
    pub fn close_before(&mut self, unknown: usize) {
        let (clock, fronts) = (Instant::now(), &self.symbolic.fronts);
        while let Some(front) = fronts.get(self.factored).filter(|front| front.first + front.width <= unknown) {
            self.open_to(front.first);
            match self.precision {
                Precision::Single => self.eliminate::<f32>(self.factored),
                Precision::Double => self.eliminate::<f64>(self.factored),
            }
            self.factored += 1;
        }
        self.seconds += clock.elapsed().as_secs_f64();
    }

    /// Returns the seconds spent on factoring.
    pub(super) fn finish(mut self) -> f64 {
        self.close_before(usize::MAX);
        self.seconds
    }

    fn eliminate<T: Real>(&mut self, index: usize) {
        let shift = self.shift;
        let (symbolic, front) = (self.symbolic, &self.symbolic.fronts[index]);
        let (width, height, below) = (front.width, front.height(), front.below.len());
        let panel: &mut [T] = &mut cast_slice_mut(self.values)[front.offset..][..height * width];
        let Scratch { stacks: [even, odd], front: diagonal } = &mut *self.scratch;
        let (own_stack, child_stack) = if front.stack == 0 { (even, &*odd) } else { (odd, &*even) };
        let (own_stack, child_stack): (&mut [T], &[T]) = (cast_slice_mut(own_stack), cast_slice(child_stack));
        let children = symbolic.children[front.children.clone()].iter().map(|&child| {
            let child = &symbolic.fronts[child as usize];
            let places = &symbolic.places[child.below.clone()];
            (places, &child_stack[child.update..], places.partition_point(|&place| (place as usize) < width))
        });
        diagonal.clear();
        diagonal.extend((0..width).map(|j| panel[j * (height + 1)].into()));
        diagonal.iter().enumerate().for_each(|(j, entry)| panel[j * (height + 1)] += T::rounded(shift * entry));
        for (places, update, pivots) in children.clone() {
            extend_add(panel, height, 0, places, update, 0..pivots);
        }
        if front.parent == index {
            return;
        }
        dense::factorise(panel, height, diagonal, self.guard);
        let own = &mut own_stack[front.update..][..below * below];
        let done = MatRef::from_column_major_slice(panel, height, width).subrows(width, below);
        dense::subtract_gram(MatMut::from_column_major_slice_mut(own, below, below), Accum::Replace, done);
        for (places, update, pivots) in children {
            extend_add(own, below, width, places, update, pivots..places.len());
        }
    }
}

/// Adds some columns of a child's update to `target`, whose first row and column are the front's place `skip`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn extend_add<T: Real>(
    target: &mut [T],
    height: usize,
    skip: usize,
    places: &[u32],
    update: &[T],
    columns: std::ops::Range<usize>,
) {
    let size = places.len();
    for j in columns {
        let column = &mut target[(places[j] as usize - skip) * height..][..height];
        dense::add_at(column, skip, &places[j..], &update[j * size..][j..size]);
    }
}
