//! The cell across each facet. Cells that are all positive can still fold over each other, which shows here.

use super::body::Body;
use super::buckets::Buckets;
use super::error::BuildError;
use super::split::Simplices;
use crate::Mesh;

/// The sorted vertices of the facet opposite a corner, and which side of it the cell is on.
fn facet(dim: usize, cell: [u32; 4], corner: usize) -> ([u32; 3], bool) {
    let other = |i: usize| if i < dim { cell[i + usize::from(i >= corner)] } else { u32::MAX };
    let [a, b, c] = [other(0), other(1), other(2)];
    let sorted = [a.min(b).min(c), a.min(b).max(a.max(b).min(c)), a.max(b).max(c)];
    (sorted, (a > b) ^ (a > c) ^ (b > c) ^ (corner % 2 == 1))
}

pub fn connect(body: &Body, simplices: &Simplices) -> Result<Vec<[u32; 4]>, BuildError> {
    let (dim, cells) = (body.dim, &simplices.cells);
    // A slot is 4 × cell + corner.
    let at = |slot: u32| facet(dim, cells[slot as usize / 4], slot as usize % 4);
    let slots = (0..4 * cells.len() as u32).filter(|slot| *slot as usize % 4 <= dim);
    let buckets = Buckets::new(body.raw.points.len(), slots.map(|slot| (at(slot).0[0], slot)));
    let key = |slot| {
        let [_, second, third] = at(slot).0;
        u64::from(second) << 32 | u64::from(third)
    };
    let mut neighbours = vec![[Mesh::NO_CELL; 4]; cells.len()];
    let mut overlap = None;
    buckets.for_each_run(key, |run| {
        let mut sides = [None; 2];
        for &(_, slot) in run {
            if let Some(rival) = sides[usize::from(at(slot).1)].replace(slot) {
                overlap.get_or_insert([rival / 4, slot / 4]);
            }
        }
        if let [Some(a), Some(b)] = sides {
            neighbours[a as usize / 4][a as usize % 4] = b / 4;
            neighbours[b as usize / 4][b as usize % 4] = a / 4;
        }
    });
    overlap.map_or(Ok(neighbours), |cells| Err(BuildError::Overlap(simplices.sites(&body.raw, cells))))
}
