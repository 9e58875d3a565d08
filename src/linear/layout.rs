//! Where each subdomain's nodes lie in a vector, and which of them are shared.

use std::collections::BTreeMap;
use std::ops::Range;

use partition::{Comm, Halo, Key, Link, MetisError, sharers};

use super::bddc::Term;
use super::connectivity::Connectivity;
use super::ordering;
use super::symbolic::Symbolic;
use super::tree::{Block, spread};

/// A subdomain's nodes among the rank's: the interior first, in the order of elimination.
#[derive(Clone, Debug)]
pub struct Span {
    pub nodes: Range<usize>,
    pub interface: Range<usize>,
    /// The interface's nodes in turn, grouped by the subdomains that share them.
    pub(super) blocks: Term,
}

pub struct Layout {
    /// Unknowns at each node.
    pub width: usize,
    pub spans: Vec<Span>,
    /// Global number of this rank's first subdomain.
    pub first_subdomain: usize,
    /// Subdomains on all ranks.
    pub subdomains: usize,
    /// Whether this copy is the one that stands for its node.
    pub owned: Vec<bool>,
    pub halo: Halo,
}

/// A node of an interface, and the other subdomains that hold it, each with its rank.
type Shared = (u32, Vec<(u32, u32)>);

/// Orders an interface in the same way as any other subdomain orders its part of it.
fn sort_into_blocks(comm: &Comm, width: usize, keys: &[Key], shared: &mut Vec<Shared>) -> Term {
    shared.iter_mut().for_each(|(_, others)| others.sort_unstable());
    shared.sort_unstable_by(|a, b| (&a.1, keys[a.0 as usize]).cmp(&(&b.1, keys[b.0 as usize])));
    let ranks = |nodes: &[Shared]| {
        let mut ranks = Vec::from_iter(nodes[0].1.iter().map(|other| other.1).chain([comm.rank() as u32]));
        ranks.sort_unstable();
        ranks
    };
    let block = |nodes: &[Shared]| Block {
        spread: spread(comm, nodes[0].1.iter().map(|other| other.1 as usize)),
        key: keys[nodes[0].0 as usize],
        size: nodes.len() * width,
    };
    let mut groups: Vec<_> =
        shared.chunk_by(|a, b| a.1 == b.1).map(|nodes| ((block(nodes), ranks(nodes)), nodes.to_vec())).collect();
    groups.sort_unstable_by_key(|group| group.0.0);
    shared.clear();
    groups.iter_mut().for_each(|group| shared.append(&mut group.1));
    groups.into_iter().map(|group| group.0).collect()
}

impl Layout {
    /// Finds the interfaces, renumbers each subdomain's nodes for elimination, and analyses its factor. See
    /// [`ordering::analyse`] for `thorough_from`.
    /// # Collective
    pub fn new(
        comm: &Comm,
        width: usize,
        parts: &mut [Connectivity],
        thorough_from: f64,
    ) -> (Self, Result<Vec<Symbolic>, MetisError>) {
        let first_subdomain = comm.offset(parts.len() as u64) as usize;
        let subdomains = comm.total(parts.len() as u64) as usize;
        let holders = parts.iter().zip(first_subdomain as u32..).filter(|_| subdomains > 1);
        let entries: Vec<_> =
            holders.flat_map(|(part, id)| part.keys.iter().map(move |&key| (key, (id, comm.rank() as u32)))).collect();
        let mut others = sharers(comm, &entries).into_iter();
        drop(entries);

        let (mut spans, mut owned, mut links, mut analyses) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (part, id) in parts.iter_mut().zip(first_subdomain..) {
            let count = part.keys.len();
            let mut shared: Vec<_> = (0..count as u32).zip(others.by_ref()).filter(|(_, o)| !o.is_empty()).collect();
            let blocks = sort_into_blocks(comm, width, &part.keys, &mut shared);
            let end = owned.len() + count;
            spans.push(Span { nodes: owned.len()..end, interface: end - shared.len()..end, blocks });
            owned.resize(end - shared.len(), true);
            owned.extend(shared.iter().map(|(_, others)| others.iter().all(|other| other.0 as usize > id)));

            let own = (id as u32, comm.rank() as u32);
            let mut by_other = BTreeMap::from([(own, Vec::from_iter(0..shared.len() as u32))]);
            for (place, (_, others)) in shared.iter().enumerate() {
                others.iter().for_each(|&other| by_other.entry(other).or_default().push(place as u32));
            }
            for ((other, rank), nodes) in by_other {
                links.push(Link { part: id, other: other as usize, other_rank: rank as usize, nodes });
            }

            let interface: Vec<u32> = shared.iter().map(|(node, _)| *node).collect();
            analyses.push(ordering::analyse(part, &interface, width, thorough_from).map(|(symbolic, order)| {
                part.renumber(&order);
                symbolic
            }));
        }
        let halo = Halo::new(comm, links);
        (Self { width, spans, first_subdomain, subdomains, owned, halo }, analyses.into_iter().collect())
    }

    /// The length of a vector on this rank.
    #[expect(clippy::len_without_is_empty)]
    #[inline]
    pub fn len(&self) -> usize {
        self.owned.len() * self.width
    }

    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.len()]
    }

    #[inline]
    pub fn unknowns(&self, nodes: &Range<usize>) -> Range<usize> {
        nodes.start * self.width..nodes.end * self.width
    }

    /// Gives every copy of a node exactly its owner's value.
    /// # Collective
    pub fn equalise_copies(&self, comm: &Comm, vector: &mut [f64]) {
        vector
            .chunks_mut(self.width)
            .zip(&self.owned)
            .filter(|(_, owned)| !**owned)
            .for_each(|(node, _)| node.fill(0.0));
        self.sum_copies(comm, vector, self.width);
    }

    /// Gives every copy of a node the sum over its copies, for a vector with `width` values a node.
    /// # Collective
    pub fn sum_copies(&self, comm: &Comm, vector: &mut [f64], width: usize) {
        self.halo.sum(comm, &mut [vector], width, |id| self.spans[id - self.first_subdomain].interface.start);
    }
}
