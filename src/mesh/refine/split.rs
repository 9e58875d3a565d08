//! Splitting an edge cuts every cell round it in two, so the mesh stays conforming with no closure. All cells rank
//! their edges by one order, so the two cells at a facet divide it alike without asking each other.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use partition::{Comm, Key, key_of, number_keys, sharers};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::children::{Node, finished, midpoint, push_star, squared_distance, unused_vertex};
use crate::{Cell, LocalMesh, edges};

/// Scores within this ratio count as equal, so that rounding, which depends on the ranks, seldom changes the choice.
const SCORE_STEP: f64 = 1.05;

pub fn edge_key(cell: &Cell, ends: [usize; 2]) -> Key {
    key_of(ends.map(|end| cell.vertices[end]))
}

/// This rank's edges.
struct Edges {
    keys: Vec<Key>,
    /// By cell and edge, the place in `keys`.
    of_cells: Vec<usize>,
}

impl Edges {
    fn of(mesh: &LocalMesh) -> Self {
        let (mut places, mut keys) = (FxHashMap::default(), Vec::new());
        let all = mesh.cells.iter().flat_map(|cell| edges(mesh.dim).iter().map(|&ends| edge_key(cell, ends)));
        let place = |key| {
            *places.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() - 1
            })
        };
        let of_cells = all.map(place).collect();
        Self { keys, of_cells }
    }

    /// For each edge, what its cells on all ranks give it, added up.
    /// # Collective
    fn total<T>(&self, comm: &Comm, values: impl Iterator<Item = T>, add: impl Fn(T, T) -> T) -> Vec<T>
    where
        T: Copy + Default + PartialOrd + Serialize + DeserializeOwned,
    {
        let mut own: Vec<_> = self.keys.iter().map(|&key| (key, T::default())).collect();
        self.of_cells.iter().zip(values).for_each(|(&edge, value)| own[edge].1 = add(own[edge].1, value));
        let in_order = |(mut parts, &(_, own)): (Vec<T>, &(Key, T))| {
            // Sorted, so that all ranks round alike.
            parts.push(own);
            parts.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
            parts.into_iter().fold(T::default(), &add)
        };
        sharers(comm, &own).into_iter().zip(&own).map(in_order).collect()
    }
}

/// Halves each edge that any of its cells marks, the longest first. `marks` are by cell and edge.
/// # Collective
pub fn split_edges(comm: &Comm, mesh: LocalMesh, marks: &[bool]) -> LocalMesh {
    let list = Edges::of(&mesh);
    let priorities = list.total(comm, marks.iter().map(|&mark| u64::from(mark)), u64::max);
    split(comm, mesh, &list, &priorities, |_| 0.5)
}

/// Splits each edge where the most urgent of its cells asks. `wishes` are by cell and edge: an urgency, which is zero
/// for none, and the share of the way from the end with the lesser coordinates.
/// # Collective
pub fn split_at_places(comm: &Comm, mesh: LocalMesh, wishes: &[(f64, f64)]) -> LocalMesh {
    let list = Edges::of(&mesh);
    let chosen = list.total(comm, wishes.iter().copied(), |a, b| if b > a { b } else { a });
    let priorities: Vec<u64> = chosen.iter().map(|wish| u64::from(wish.0 > 0.0)).collect();
    split(comm, mesh, &list, &priorities, |edge| chosen[edge].1)
}

/// Splits each edge on which a linear function changes its sign, unless within `least_share` of an end. `at_ends`
/// gives the function where it matters.
/// # Collective
pub fn split_at_roots(
    comm: &Comm,
    mesh: LocalMesh,
    at_ends: impl Fn(&Cell, [usize; 2]) -> Option<[f64; 2]>,
    least_share: f64,
) -> LocalMesh {
    let wish = |cell: &Cell, [a, b]: [usize; 2]| {
        let [from, to] = at_ends(cell, if cell.corners[a] < cell.corners[b] { [a, b] } else { [b, a] })?;
        let share = from / (from - to);
        (share.min(1.0 - share) > least_share).then_some((1.0, share))
    };
    let all = mesh.cells.iter().flat_map(|cell| edges(mesh.dim).iter().map(move |&ends| (cell, ends)));
    let wishes: Vec<_> = all.map(|(cell, ends)| wish(cell, ends).unwrap_or((0.0, 0.5))).collect();
    if comm.any(wishes.iter().any(|wish| wish.0 > 0.0)) { split_at_places(comm, mesh, &wishes) } else { mesh }
}

/// Halves edges in the order of their mean score over the cells round them, for as many as leave at most `cells`.
/// `scores` are by cell and edge, and an edge that has none stays whole. Of the chosen edges, those that a cell marks
/// as `first` are split before the others, so that the new edge reaches the corner opposite.
/// # Collective
pub fn split_by_score(comm: &Comm, mesh: LocalMesh, scores: &[f64], first: &[bool], cells: u64) -> LocalMesh {
    let (list, count) = (Edges::of(&mesh), edges(mesh.dim).len());
    let totals = list.total(comm, scores.iter().map(|&score| (score, 1.0)), |a, b| (a.0 + b.0, a.1 + b.1));
    let mut priorities = vec![0; totals.len()];
    for (cell, own) in mesh.cells.iter().zip(list.of_cells.chunks(count)) {
        for (&edge, &[i, j]) in own.iter().zip(edges(mesh.dim)) {
            let step = ((totals[edge].0 / totals[edge].1).ln() - f64::MIN_POSITIVE.ln()) / SCORE_STEP.ln();
            let lot = FxBuildHasher.hash_one(midpoint(&cell.corners[i], &cell.corners[j]).map(f64::to_bits)) as u32;
            priorities[edge] = u64::from(step as u16) << 32 | u64::from(lot);
        }
    }
    let first = list.total(comm, first.iter().map(|&own| u64::from(own) << 48), u64::max);
    let rank = |edge: usize, least: u64| (priorities[edge] >= least).then(|| first[edge] | priorities[edge]);
    let cells_from = |least: u64| {
        let of_cell = |own: &[usize]| children(mesh.dim, crate::whole_cell(mesh.dim), &|edge| rank(own[edge], least));
        comm.total(list.of_cells.chunks(count).map(of_cell).sum())
    };
    let (mut too_low, mut least) = (u64::from(u32::MAX), 1 << 48);
    while least - too_low > 1 {
        let middle = too_low.midpoint(least);
        *(if cells_from(middle) > cells { &mut too_low } else { &mut least }) = middle;
    }
    split(comm, mesh, &list, &Vec::from_iter((0..first.len()).map(|edge| rank(edge, least).unwrap_or(0))), |_| 0.5)
}

/// Into how many cells the part with these of a cell's corners is cut.
fn children(dim: usize, corners: u8, priority: &dyn Fn(usize) -> Option<u64>) -> u64 {
    let within = edges(dim).iter().enumerate().filter(|(_, ends)| ends.iter().all(|end| corners >> end & 1 == 1));
    let first = within.filter_map(|(edge, ends)| Some((priority(edge)?, ends))).max();
    first.map_or(1, |(_, ends)| ends.iter().map(|end| children(dim, corners ^ 1 << end, priority)).sum())
}

/// Splits each of the list's edges that has a priority, at its `share`.
/// # Collective
fn split(comm: &Comm, mesh: LocalMesh, list: &Edges, priorities: &[u64], share: impl Fn(usize) -> f64) -> LocalMesh {
    let chosen = || (0..priorities.len()).filter(|&edge| priorities[edge] > 0);
    let keys: Vec<Key> = chosen().map(|edge| list.keys[edge]).collect();
    let (first_new, numbers) = (unused_vertex(comm, &mesh), number_keys(comm, &keys).numbers);
    let cuts: FxHashMap<Key, (usize, u64)> = keys.into_iter().zip(chosen().zip(numbers)).collect();
    let (dim, mut cells, mut stack) = (mesh.dim, Vec::with_capacity(mesh.cells.len()), mesh.cells);
    stack.reverse();
    while let Some(cell) = stack.pop() {
        // Coordinates break ties, since the vertex numbers depend on the rank count.
        let ranked = edges(dim).iter().enumerate().filter_map(|(edge, &[i, j])| {
            let ((listed, number), a, b) = (*cuts.get(&edge_key(&cell, [i, j]))?, cell.corners[i], cell.corners[j]);
            Some((
                (priorities[listed], squared_distance(&a, &b), if a < b { [a, b] } else { [b, a] }),
                edge,
                listed,
                number,
            ))
        });
        match ranked.max_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal)) {
            Some((_, edge, listed, number)) => {
                push_star(dim, &cell, Node::along_edge(&cell, edge, share(listed), first_new + number), &mut stack)
            }
            None => cells.push(cell),
        }
    }
    finished(comm, LocalMesh { dim, cells })
}
