//! The coarse operator E = Zᵀ S Z, with Z the GenEO vectors of all subdomains. The root alone factors it, as a
//! sparse matrix with a dense block for each pair of subdomains that touch a common one.

use partition::{Comm, Graph, MetisError};
use serde::{Deserialize, Serialize};

use super::cholesky::{Cholesky, Scratch};
use super::symbolic::Symbolic;

/// Neighbours' vectors can be dependent, most of all between tiny subdomains. Raising E's diagonal by this
/// share keeps it definite.
const SHIFT: f64 = 1e-12;

/// One subdomain's term of E.
#[derive(Serialize, Deserialize)]
pub struct Term {
    /// The subdomain itself and its neighbours, in rising order, each with its number of vectors.
    pub members: Vec<(usize, usize)>,
    pub own_vectors: usize,
    /// By columns; the lower triangle counts.
    pub matrix: Vec<f64>,
}

struct Factored {
    cholesky: Cholesky,
    /// Each coarse unknown's place in the factor.
    places: Vec<usize>,
    /// Coarse unknowns on each rank.
    counts: Vec<usize>,
}

#[derive(Default)]
pub struct Coarse {
    on_root: Option<Factored>,
    scratch: Scratch,
    counts: Vec<usize>,
    gathered: Vec<f64>,
    ordered: Vec<f64>,
}

impl Coarse {
    /// Assembles and factors E from this rank's terms, one for each subdomain.
    /// # Collective
    pub fn set_up(&mut self, comm: &Comm, terms: Vec<Term>) -> Result<(), MetisError> {
        let by_rank = comm.gather(terms);
        if !comm.is_root() {
            return Ok(());
        }
        let counts = by_rank.iter().map(|terms| terms.iter().map(|term| term.own_vectors).sum()).collect();
        let terms: Vec<Term> = by_rank.into_iter().flatten().collect();
        let sizes: Vec<usize> = terms.iter().map(|term| term.own_vectors).collect();
        let mut edges = Vec::new();
        for members in terms.iter().map(|term| &term.members) {
            for (index, a) in members.iter().enumerate() {
                edges.extend(members[..index].iter().map(|b| (a.0 as u32, b.0 as u32)));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let graph = Graph::from_edges(terms.len(), &edges);
        let (symbolic, order) = Symbolic::analyse(&graph, &graph.nested_dissection()?, &sizes, terms.len());
        let (mut starts, mut next) = (vec![0; terms.len()], 0);
        for &subdomain in &order {
            starts[subdomain as usize] = next;
            next += sizes[subdomain as usize];
        }

        let mut cholesky = Cholesky::new(symbolic);
        for term in &terms {
            let size: usize = term.members.iter().map(|member| member.1).sum();
            let blocks = term.members.iter().filter(|member| member.1 > 0).scan(0, |local, &(subdomain, vectors)| {
                Some((std::mem::replace(local, *local + vectors), starts[subdomain], vectors))
            });
            for (local_column, column, width) in blocks.clone() {
                for (local_row, row, height) in blocks.clone().filter(|block| block.1 >= column) {
                    let (corner, stride) = (cholesky.symbolic.locate(row, column), cholesky.symbolic.stride(column));
                    for (i, j) in (0..width).flat_map(|j| (0..height).map(move |i| (i, j))) {
                        let (a, b) = (local_row + i, local_column + j);
                        cholesky.values[corner + j * stride + i] += term.matrix[a.min(b) * size + a.max(b)];
                    }
                }
            }
        }
        (0..next).for_each(|i| cholesky.values[cholesky.symbolic.locate(i, i)] *= 1.0 + SHIFT);
        cholesky.factor(0.1 * SHIFT, &mut self.scratch);
        let places = starts.iter().zip(&sizes).flat_map(|(&start, &size)| start..start + size).collect();
        self.on_root = Some(Factored { cholesky, places, counts });
        Ok(())
    }

    /// The size of E and the operations of its factorisation; zero off the root.
    pub fn size_and_flops(&self) -> (usize, f64) {
        self.on_root.as_ref().map_or((0, 0.0), |root| (root.places.len(), root.cholesky.symbolic.flops()))
    }

    /// Overwrites `local` with E⁻¹ times it. It holds one or two `columns` of values for each of this rank's coarse unknowns.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, local: &mut [f64], columns: usize) {
        let size = self.size_and_flops().0;
        self.counts.clear();
        self.counts.extend(self.on_root.iter().flat_map(|root| &root.counts).map(|count| count * columns));
        self.gathered.resize(size * columns, 0.0);
        self.ordered.resize(size * columns, 0.0);
        comm.gather_values(local, &self.counts, &mut self.gathered);
        if let Some(Factored { cholesky, places, .. }) = &self.on_root {
            let entries = || {
                places
                    .iter()
                    .enumerate()
                    .flat_map(|(i, &place)| (0..columns).map(move |c| (i * columns + c, c * size + place)))
            };
            entries().for_each(|(from, to)| self.ordered[to] = self.gathered[from]);
            let (first, second) = self.ordered.split_at_mut(size);
            let vectors = &mut [first, second][..columns];
            cholesky.forward(vectors, &mut self.scratch);
            cholesky.backward(vectors, &mut self.scratch);
            entries().for_each(|(to, from)| self.gathered[to] = self.ordered[from]);
        }
        comm.scatter_values(&self.gathered, &self.counts, local);
    }
}
