//! Multifrontal Cholesky across the ranks, of a matrix that is a sum of one dense term from each.
//!
//! The ranks are halved again and again. Each group has a front, which eliminates the unknowns that its two halves
//! share with each other alone, and which is spread over as many of the group's ranks as its size repays.

mod front;
mod grid;
mod plan;
mod team;

use front::Front;
use partition::Comm;
pub use plan::{Block, block_starts, groups, halves, spread};
use plan::{Junction, Route, Run};

use super::dense;
use super::precision::Real;
use crate::pivots::Pivots;

pub struct Tree {
    /// From this rank's term, whose values the caller holds, up to the front of all ranks.
    fronts: Vec<Front>,
    /// Between each front and the next.
    junctions: Vec<Junction>,
    mail: Mail,
}

/// Room for messages, which all junctions share.
#[derive(Default)]
struct Mail {
    sent: Vec<Vec<f64>>,
    arrived: Vec<(usize, Vec<f64>)>,
}

impl Mail {
    /// Has `write` append each patch that leaves by the routes `to`, and `read` take each that comes by `from`.
    fn carry(
        &mut self,
        comm: &Comm,
        [to, from]: [&[Route]; 2],
        mut write: impl FnMut([usize; 2], &mut Vec<f64>),
        mut read: impl FnMut([usize; 2], &mut &[f64]),
    ) {
        self.sent.resize_with(self.sent.len().max(to.len()), Vec::new);
        self.arrived.resize_with(self.arrived.len().max(from.len()), Default::default);
        for (route, message) in to.iter().zip(&mut self.sent) {
            message.clear();
            route.patches.iter().for_each(|&patch| write(patch, message));
        }
        from.iter().zip(&mut self.arrived).for_each(|(route, (rank, _))| *rank = route.rank);
        let outgoing = to.iter().zip(&self.sent).map(|(route, message)| (route.rank, &message[..]));
        comm.swap(outgoing, &mut self.arrived[..from.len()]);
        for (route, (_, message)) in from.iter().zip(&self.arrived) {
            let mut message = &message[..];
            route.patches.iter().for_each(|&patch| read(patch, &mut message));
        }
    }
}

/// The next `count` values of a message.
pub fn take<'a>(message: &mut &'a [f64], count: usize) -> &'a [f64] {
    let (head, rest) = message.split_at(count);
    *message = rest;
    head
}

impl Tree {
    /// `shared` are the sorted blocks of this rank's term. Each must be in another rank's term too.
    /// # Collective
    pub fn new(comm: &Comm, shared: &[Block]) -> Self {
        let (shapes, junctions) = plan::plan(comm, shared);
        let fronts = shapes.into_iter().enumerate().map(|(level, shape)| Front::new(comm, shape, level > 0)).collect();
        Self { fronts, junctions, mail: Mail::default() }
    }

    /// This rank's operations in a factorisation.
    pub fn flops(&self) -> f64 {
        self.fronts.iter().map(Front::flops).sum()
    }

    /// `term` is this rank's lower triangle, by columns.
    /// # Collective
    pub fn factorise<T: Real>(&mut self, comm: &Comm, term: &[T], guard: &mut Pivots) {
        let size = self.fronts[0].diagonal.len();
        self.fronts[0].diagonal.iter_mut().enumerate().for_each(|(row, entry)| *entry = term[row * (size + 1)].into());
        for (index, Junction { runs, of_matrix: routes, .. }) in self.junctions.iter().enumerate() {
            let [child, parent, ..] = &mut self.fronts[index..] else { break };
            parent.clear();
            // A patch on the diagonal is a triangle, and follows its part of `Front::diagonal`.
            let top = |[i, j]: [usize; 2], column: usize| if i == j { column } else { 0 };
            let write = |patch: [usize; 2], message: &mut Vec<f64>| {
                let [rows, columns] = patch.map(|run| &runs[run]);
                if patch[0] == patch[1] {
                    message.extend_from_slice(&child.diagonal[child.shape.places(rows.from_strip)][rows.rows.clone()]);
                }
                for (j, column) in columns.rows.clone().enumerate() {
                    let wanted = rows.rows.start + top(patch, j)..rows.rows.end;
                    if index == 0 {
                        message.extend(term[column * size..][wanted].iter().map(|&entry| entry.into()));
                    } else {
                        let (tile, stride) = child.tile(rows.from_strip, columns.from_strip);
                        message.extend_from_slice(&tile[column * stride..][wanted]);
                    }
                }
            };
            let read = |patch: [usize; 2], message: &mut &[f64]| {
                let [rows, columns] = patch.map(|run| &runs[run]);
                if patch[0] == patch[1] {
                    let diagonal = &mut parent.diagonal[parent.shape.places(rows.to_strip)];
                    dense::add_at(diagonal, 0, &rows.places, take(message, rows.places.len()));
                }
                let (tile, stride) = parent.tile(rows.to_strip, columns.to_strip);
                for (j, &column) in columns.places.iter().enumerate() {
                    let places = &rows.places[top(patch, j)..];
                    dense::add_at(&mut tile[column as usize * stride..], 0, places, take(message, places.len()));
                }
            };
            self.mail.carry(comm, [&routes.outgoing, &routes.incoming], write, read);
            parent.factorise(comm, guard);
        }
    }

    /// Turns each vector, a force on this rank's blocks, into the displacement there under all ranks' forces.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, vectors: &mut [&mut [f64]]) {
        let count = vectors.len();
        self.fronts[0].vectors.iter_mut().zip(&*vectors).for_each(|(own, vector)| own.copy_from_slice(vector));
        for (index, Junction { runs, of_vectors: routes, .. }) in self.junctions.iter().enumerate() {
            let [child, parent, ..] = &mut self.fronts[index..] else { break };
            parent.vectors[..count].iter_mut().for_each(|vector| vector.fill(0.0));
            let write = |[run, _]: [usize; 2], message: &mut Vec<f64>| {
                let Run { from_strip, rows, .. } = &runs[run];
                for vector in &child.vectors[..count] {
                    message.extend_from_slice(&vector[child.shape.places(*from_strip)][rows.clone()]);
                }
            };
            let read = |[run, _]: [usize; 2], message: &mut &[f64]| {
                let Run { to_strip, places, .. } = &runs[run];
                for vector in &mut parent.vectors[..count] {
                    dense::add_at(&mut vector[parent.shape.places(*to_strip)], 0, places, take(message, places.len()));
                }
            };
            self.mail.carry(comm, [&routes.outgoing, &routes.incoming], write, read);
            parent.forward(comm, count);
        }
        for (index, Junction { runs, of_vectors: routes, .. }) in self.junctions.iter().enumerate().rev() {
            let [child, parent, ..] = &mut self.fronts[index..] else { break };
            parent.backward(comm, count);
            let write = |[run, _]: [usize; 2], message: &mut Vec<f64>| {
                let Run { to_strip, places, .. } = &runs[run];
                for vector in &parent.vectors[..count] {
                    let strip = &vector[parent.shape.places(*to_strip)];
                    message.extend(places.iter().map(|&place| strip[place as usize]));
                }
            };
            let read = |[run, _]: [usize; 2], message: &mut &[f64]| {
                let Run { from_strip, rows, .. } = &runs[run];
                for vector in &mut child.vectors[..count] {
                    vector[child.shape.places(*from_strip)][rows.clone()].copy_from_slice(take(message, rows.len()));
                }
            };
            self.mail.carry(comm, [&routes.incoming, &routes.outgoing], write, read);
        }
        vectors.iter_mut().zip(&self.fronts[0].vectors).for_each(|(vector, own)| vector.copy_from_slice(own));
    }
}
