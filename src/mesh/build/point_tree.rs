//! A k-d tree, which finds the points in a box.

use std::array::from_fn;
use std::ops::ControlFlow;

use crate::Point;

const LEAF: usize = 8;

/// The lowest and the highest corner.
pub type Bounds = [Point; 2];

pub fn bounds(points: impl Iterator<Item = Point>) -> Bounds {
    let widen =
        |[low, high]: Bounds, point: Point| [from_fn(|i| low[i].min(point[i])), from_fn(|i| high[i].max(point[i]))];
    points.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], widen)
}

pub struct PointTree {
    /// Each with its label. A branch's first half belongs to its first child.
    items: Vec<(Point, u32)>,
    /// Of each branch; the children of branch i are 2i + 1 and 2i + 2.
    boxes: Vec<Bounds>,
}

impl PointTree {
    pub fn new(mut items: Vec<(Point, u32)>) -> Self {
        let mut boxes = vec![Bounds::default(); 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        divide(&mut items, 0, &mut boxes);
        Self { items, boxes }
    }

    /// Until `visit` breaks off.
    pub fn search<T>(&self, within: &Bounds, mut visit: impl FnMut(Point, u32) -> ControlFlow<T>) -> Option<T> {
        self.search_branch(&self.items, 0, within, &mut visit).break_value()
    }

    fn search_branch<T>(
        &self,
        items: &[(Point, u32)],
        branch: usize,
        within: &Bounds,
        visit: &mut impl FnMut(Point, u32) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let meets = |[low, high]: &Bounds| (0..3).all(|i| low[i] <= within[1][i] && high[i] >= within[0][i]);
        if !meets(&self.boxes[branch]) {
            return ControlFlow::Continue(());
        }
        if items.len() <= LEAF {
            return items.iter().filter(|item| meets(&[item.0; 2])).try_for_each(|&(point, label)| visit(point, label));
        }
        let (first, second) = items.split_at(items.len() / 2);
        self.search_branch(first, 2 * branch + 1, within, visit)?;
        self.search_branch(second, 2 * branch + 2, within, visit)
    }
}

fn divide(items: &mut [(Point, u32)], branch: usize, boxes: &mut [Bounds]) {
    let [low, high] = bounds(items.iter().map(|item| item.0));
    boxes[branch] = [low, high];
    if items.len() > LEAF {
        let longest = (0..3).max_by(|&i, &j| (high[i] - low[i]).total_cmp(&(high[j] - low[j]))).unwrap_or(0);
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| a.0[longest].total_cmp(&b.0[longest]));
        let (first, second) = items.split_at_mut(half);
        divide(first, 2 * branch + 1, boxes);
        divide(second, 2 * branch + 2, boxes);
    }
}
