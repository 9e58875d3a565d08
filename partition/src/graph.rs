//! Partitions and fill-reducing orders of an undirected graph, by METIS.

use std::ptr::null_mut;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use sprs::{CsMatI, CsStructureI, TriMatIter};
use thiserror::Error;

/// METIS adds weights in 32 bits, and multiplies their sum by up to three.
const WEIGHT_BUDGET: u64 = 1 << 28;

#[derive(Debug, Error, Serialize, Deserialize)]
pub enum MetisError {
    #[error("a graph with {0} edges is too large for METIS; use a coarser mesh with mesh.refine, or more ranks")]
    TooLarge(usize),
    #[error("out of memory in METIS; raise the job's memory or `ulimit -v`, or use more ranks")]
    OutOfMemory,
    #[error("METIS failed: {0}")]
    Failed(String),
}

/// A symmetric sparse matrix with an empty diagonal: row v holds the neighbours of vertex v.
#[derive(Clone, Debug)]
pub struct Graph {
    adjacency: CsStructureI<u32, usize>,
    /// Beside the entries of `adjacency`; `None` if all edges weigh the same.
    edge_weights: Option<Vec<metis::Idx>>,
    /// Each cut of a partition is the best of so many.
    tries: metis::Idx,
}

impl Graph {
    /// From each edge once, in any order and direction.
    pub fn from_edges(vertices: usize, edges: &[(u32, u32)]) -> Self {
        let matrix = symmetric_matrix(vertices, edges.iter().map(|ends| (ends, &1)));
        Self { adjacency: matrix.map(|_| ()), edge_weights: None, tries: 1 }
    }

    /// From each edge once, with the cost of cutting it.
    pub fn from_weighted_edges(vertices: usize, edges: &[((u32, u32), u32)]) -> Self {
        let matrix = symmetric_matrix(vertices, edges.iter().map(|(ends, weight)| (ends, weight)));
        Self { adjacency: matrix.map(|_| ()), edge_weights: Some(within_budget(matrix.data())), tries: 1 }
    }

    /// From the neighbours of vertex v, each once and in any order, at `neighbours[starts[v]..starts[v + 1]]`.
    pub fn from_lists(starts: Vec<usize>, neighbours: Vec<u32>) -> Self {
        let columns = neighbours.iter().max().map_or(0, |&last| last as usize + 1);
        let (shape, entries) = ((starts.len() - 1, columns), vec![(); neighbours.len()]);
        let adjacency = CsStructureI::new_from_unsorted(shape, starts, neighbours, entries);
        Self {
            adjacency: adjacency.map_err(|(.., error)| error).expect("no list repeats a vertex"),
            edge_weights: None,
            tries: 1,
        }
    }

    /// For a mesh of this dimension. A solid's partitions take four times as long, and save up to a tenth of its work.
    pub fn in_dimension(self, dim: usize) -> Self {
        Self { tries: if dim == 3 { 4 } else { 1 }, ..self }
    }

    pub fn vertices(&self) -> usize {
        self.adjacency.rows()
    }

    /// In rising order.
    pub fn neighbours(&self, vertex: usize) -> &[u32] {
        &self.adjacency.indices()[self.adjacency.indptr().outer_inds_sz(vertex)]
    }

    fn for_metis(&self) -> Result<(Vec<metis::Idx>, Vec<metis::Idx>), MetisError> {
        let (starts, neighbours) = (self.adjacency.proper_indptr(), self.adjacency.indices());
        if neighbours.len().max(starts.len()) as u64 + WEIGHT_BUDGET > metis::Idx::MAX as u64 {
            return Err(MetisError::TooLarge(neighbours.len() / 2));
        }
        Ok((starts.iter().map(|&s| s as metis::Idx).collect(), neighbours.iter().map(|&n| n as _).collect()))
    }

    /// The part of each vertex, with part p given `shares[p]` of the weight (1 a vertex unless `weights`
    /// says otherwise) and few edges cut. Parts may be empty or disconnected.
    pub fn partition(&self, shares: &[f64], weights: Option<&[u32]>) -> Result<Vec<u32>, MetisError> {
        let (vertices, total) = (self.vertices(), shares.iter().sum::<f64>());
        let used: Vec<u32> = (0..shares.len() as u32).filter(|&part| shares[part as usize] > 0.0).collect();
        // METIS prints complaints when it has too few vertices for its parts.
        if used.len() < 2 || vertices < 4 * used.len() || self.adjacency.nnz() == 0 {
            return Ok((0..vertices).map(|v| used.get(v * used.len() / vertices).copied().unwrap_or(0)).collect());
        }
        let (starts, neighbours) = self.for_metis()?;
        let targets: Vec<_> = used.iter().map(|&part| (shares[part as usize] / total) as metis::Real).collect();
        let weights = weights.map(within_budget);
        let failed = |error: &dyn std::error::Error| MetisError::Failed(error.to_string());
        let mut graph = metis::Graph::new(1, used.len() as metis::Idx, &starts, &neighbours)
            .map_err(|error| failed(&error))?
            .set_tpwgts(&targets)
            .set_option(metis::option::NCuts(self.tries));
        if let Some(weights) = &weights {
            graph = graph.set_vwgt(weights);
        }
        if let Some(weights) = &self.edge_weights {
            graph = graph.set_adjwgt(weights);
        }
        let mut parts = vec![0; vertices];
        let _alone = lock_metis();
        graph.part_recursive(&mut parts).map_err(|error| match error {
            metis::Error::Memory => MetisError::OutOfMemory,
            other => failed(&other),
        })?;
        Ok(parts.into_iter().map(|part| used[part as usize]).collect())
    }

    /// The vertices in a nested-dissection order of elimination.
    pub fn nested_dissection(&self) -> Result<Vec<u32>, MetisError> {
        if self.adjacency.nnz() == 0 {
            return Ok((0..self.vertices() as u32).collect());
        }
        let (mut starts, mut neighbours) = self.for_metis()?;
        let mut vertices = self.vertices() as metis::Idx;
        let (mut order, mut inverse) = (vec![0; self.vertices()], vec![0; self.vertices()]);
        let mut options = [-1; metis::NOPTIONS];
        // The best of three separators saves about a tenth of a 3D factorisation.
        options[metis_sys::moptions_et_METIS_OPTION_NSEPS as usize] = 3;
        let _alone = lock_metis();
        // SAFETY: the `metis` crate does not wrap this call. The arrays have the lengths that METIS reads and
        // writes for this vertex count, null selects unit weights, and −1 an option's default.
        let status = unsafe {
            metis_sys::METIS_NodeND(
                &mut vertices,
                starts.as_mut_ptr(),
                neighbours.as_mut_ptr(),
                null_mut(),
                options.as_mut_ptr(),
                order.as_mut_ptr(),
                inverse.as_mut_ptr(),
            )
        };
        match status {
            metis_sys::rstatus_et_METIS_OK => Ok(order.into_iter().map(|vertex| vertex as u32).collect()),
            metis_sys::rstatus_et_METIS_ERROR_MEMORY => Err(MetisError::OutOfMemory),
            _ => Err(MetisError::Failed(format!("nested dissection ended with status {status}"))),
        }
    }
}

/// METIS seeds and draws from the process's one random generator, so calls on two threads would change each other's
/// results.
fn lock_metis() -> MutexGuard<'static, ()> {
    static METIS: Mutex<()> = Mutex::new(());
    METIS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// With each edge's weight on both sides of the diagonal.
fn symmetric_matrix<'a>(
    vertices: usize,
    edges: impl ExactSizeIterator<Item = (&'a (u32, u32), &'a u32)> + Clone,
) -> CsMatI<u32, u32, usize> {
    let rows = edges.clone().flat_map(|((a, b), _)| [a, b]);
    let columns = edges.clone().flat_map(|((a, b), _)| [b, a]);
    let weights = edges.clone().flat_map(|(_, weight)| [weight; 2]);
    TriMatIter::new((vertices, vertices), 2 * edges.len(), rows, columns, weights).into_csr()
}

/// In proportion, and rounded up so that none vanishes. The sum exceeds the budget by less than their number.
fn within_budget(weights: &[u32]) -> Vec<metis::Idx> {
    let unit = weights.iter().map(|&weight| u64::from(weight)).sum::<u64>().div_ceil(WEIGHT_BUDGET).max(1);
    weights.iter().map(|&weight| u64::from(weight).div_ceil(unit) as metis::Idx).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain(vertices: u32) -> Graph {
        Graph::from_edges(vertices as usize, &(1..vertices).map(|v| (v - 1, v)).collect::<Vec<_>>())
    }

    #[test]
    fn edges_and_lists_in_any_order_give_the_same_neighbours() {
        let from_edges = Graph::from_edges(5, &[(3, 1), (0, 3), (1, 0)]);
        let from_lists = Graph::from_lists(vec![0, 2, 4, 4, 6, 6], vec![3, 1, 3, 0, 1, 0]);
        for graph in [from_edges, from_lists] {
            let lists: Vec<_> = (0..graph.vertices()).map(|vertex| graph.neighbours(vertex)).collect();
            assert_eq!(lists, [&[1, 3][..], &[0, 3], &[], &[0, 1], &[]]);
        }
    }

    #[test]
    fn a_rank_with_no_cells_has_an_empty_graph() {
        for graph in [Graph::from_edges(0, &[]), Graph::from_weighted_edges(0, &[]), Graph::from_lists(vec![0], vec![])]
        {
            assert_eq!(graph.partition(&[1.0; 2], None).unwrap(), []);
            assert_eq!(graph.nested_dissection().unwrap(), []);
        }
    }

    #[test]
    fn parts_get_their_shares() {
        let parts = chain(300).partition(&[2.0, 0.0, 1.0], None).unwrap();
        let size = |part| parts.iter().filter(|&&p| p == part).count();
        assert!(size(0).abs_diff(200) <= 3 && size(1) == 0 && size(0) + size(2) == 300);
    }

    #[test]
    fn vertex_weights_may_add_up_to_more_than_32_bits() {
        for light in [1, 10_000_000, u32::MAX / 3] {
            let weights: Vec<u32> = (0..400).map(|vertex| if vertex < 100 { 3 * light } else { light }).collect();
            let parts = chain(400).partition(&[1.0; 2], Some(&weights)).unwrap();
            let first: u32 = parts.iter().zip(&weights).filter(|(part, _)| **part == 0).map(|(_, w)| w / light).sum();
            assert!(first.abs_diff(300) <= 6, "{first} of 600 in units of {light}");
        }
    }

    #[test]
    fn edge_weights_may_add_up_to_more_than_32_bits() {
        // A square grid is as short across its rows as across its columns, so only the weights can decide.
        let in_rows = (0..400).filter(|v| v % 20 > 0).map(|v| (v - 1, v)).collect::<Vec<(u32, u32)>>();
        let in_columns = (20..400).map(|v| (v - 20, v)).collect::<Vec<_>>();
        for weight in [1000, 1 << 30, u32::MAX] {
            for (heavy, light) in [(&in_rows, &in_columns), (&in_columns, &in_rows)] {
                let edges =
                    heavy.iter().map(|&ends| (ends, weight)).chain(light.iter().map(|&ends| (ends, weight / 100)));
                let parts =
                    Graph::from_weighted_edges(400, &edges.collect::<Vec<_>>()).partition(&[1.0; 2], None).unwrap();
                let cut = heavy.iter().filter(|&&(a, b)| parts[a as usize] != parts[b as usize]).count();
                assert!(cut <= 5 && parts.iter().sum::<u32>().abs_diff(200) <= 6, "it cuts {cut} edges of {weight}");
            }
        }
    }

    #[test]
    fn more_parts_than_vertices_leaves_some_empty() {
        assert_eq!(chain(2).partition(&[1.0; 6], None).unwrap(), [0, 3]);
    }

    #[test]
    fn dissection_ends_near_the_middle_of_a_chain() {
        let mut order = chain(1000).nested_dissection().unwrap();
        assert!((350..650).contains(&order[999]));
        order.sort_unstable();
        assert!(order.into_iter().eq(0..1000));
    }
}
