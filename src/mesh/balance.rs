//! Moves cells between ranks so that each has its share, in a compact part.
//!
//! The root partitions a graph of bounded size: of the cells if they are few, else of small clusters of cells.

use std::array::from_fn;
use std::hash::BuildHasher;

use base::failure::Failure;
use partition::{Comm, Graph, sharers};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::local::Facets;
use super::{Cell, LocalMesh};

/// The root partitions a graph with about this many vertices at most, which takes some tens of megabytes,
const CLUSTERS: u64 = 1 << 18;
/// unless so many ranks need more for an even balance.
const CLUSTERS_PER_RANK: u64 = 128;
/// Cells per rank that are sampled to cut the space-filling curve.
const SAMPLES_PER_RANK: u64 = 64;
/// Weights are whole numbers.
const MEAN_WEIGHT: f64 = 256.0;
const BITS_PER_AXIS: usize = 21;
const SMOOTHING_SWEEPS: usize = 100;

/// Gives rank r the share `shares[r]` of the cells, in the order of their ids. The cells may come in any
/// distribution. One rank alone keeps its mesh as it is.
/// # Collective
pub fn rebalance(comm: &Comm, mut mesh: LocalMesh, shares: &[f64]) -> Result<LocalMesh, Failure> {
    if comm.size() == 1 {
        return Ok(mesh);
    }
    let total = comm.total(mesh.cells.len() as u64);
    if cluster_size(comm, total) > 1 {
        // Only cells of one rank can form a cluster, so neighbours must meet first.
        let ranks = ranks_along_curve(comm, &mesh, total);
        mesh = migrate(comm, mesh, &ranks);
    }
    let ranks = ranks_by_graph(comm, &mesh, cluster_size(comm, total), 1, shares)?;
    Ok(migrate(comm, mesh, &ranks))
}

/// Deals a mesh in compact parts again, so that the part where this rank's cells now lie gets about `wanted` cells.
/// METIS may give that part to any rank, so it is the cells that carry the wish, as their weight.
/// # Collective
pub fn resize_parts(comm: &Comm, mesh: LocalMesh, wanted: f64) -> Result<LocalMesh, Failure> {
    let total = comm.total(mesh.cells.len() as u64);
    let weight = MEAN_WEIGHT * total as f64 / (wanted * comm.size() as f64);
    let weight = weight.clamp(1.0, MEAN_WEIGHT * MEAN_WEIGHT).round() as u32;
    let ranks = ranks_by_graph(comm, &mesh, cluster_size(comm, total), weight, &vec![1.0; comm.size()])?;
    Ok(migrate(comm, mesh, &ranks))
}

fn cluster_size(comm: &Comm, cells: u64) -> usize {
    cells.div_ceil(CLUSTERS.max(CLUSTERS_PER_RANK * comm.size() as u64)) as usize
}

fn migrate(comm: &Comm, mesh: LocalMesh, ranks: &[u32]) -> LocalMesh {
    let mut parcels: Vec<Vec<Cell>> = vec![Vec::new(); comm.size()];
    mesh.cells.into_iter().zip(ranks).for_each(|(cell, &rank)| parcels[rank as usize].push(cell));
    let arrived = comm.route(parcels.into_iter().enumerate().filter(|(_, cells)| !cells.is_empty()).collect());
    let mut cells = Vec::with_capacity(arrived.iter().map(|(_, parcel)| parcel.len()).sum());
    arrived.into_iter().for_each(|(_, parcel)| cells.extend(parcel));
    cells.sort_by_cached_key(|cell| cell.id);
    LocalMesh { dim: mesh.dim, cells }
}

/// Cuts Morton's curve through the centroids into roughly equal pieces.
fn ranks_along_curve(comm: &Comm, mesh: &LocalMesh, total: u64) -> Vec<u32> {
    let centroids = || mesh.cells.iter().map(|cell| cell.centroid(mesh.dim));
    let reach =
        |sign: f64| comm.max(centroids().fold([f64::MIN; 3], |far, point| from_fn(|k| far[k].max(sign * point[k]))));
    let (below, above): ([f64; 3], [f64; 3]) = (reach(-1.0), reach(1.0));
    let width = (0..3).map(|k| below[k] + above[k]).fold(0.0, f64::max);
    let code = |point: [f64; 3]| {
        let place: [u64; 3] = from_fn(|k| ((point[k] + below[k]) / width * ((1 << BITS_PER_AXIS) - 1) as f64) as u64);
        (0..3 * BITS_PER_AXIS).fold(0, |code, bit| code | (place[bit % 3] >> (bit / 3) & 1) << bit)
    };
    let codes: Vec<u64> = centroids().map(code).collect();
    let stride = total.div_ceil(SAMPLES_PER_RANK * comm.size() as u64) as usize;
    let mut samples = comm.gather(codes.iter().copied().step_by(stride).collect::<Vec<_>>()).concat();
    samples.sort_unstable();
    let cuts: Vec<u64> = comm.on_root(|| (1..comm.size()).map(|r| samples[r * samples.len() / comm.size()]).collect());
    codes.iter().map(|code| cuts.partition_point(|cut| cut <= code) as u32).collect()
}

/// Each of this rank's cells has this `weight`.
fn ranks_by_graph(
    comm: &Comm,
    mesh: &LocalMesh,
    cluster_size: usize,
    weight: u32,
    shares: &[f64],
) -> Result<Vec<u32>, Failure> {
    let Facets { joined, open } = mesh.facets();
    let cell_graph = Graph::from_edges(mesh.cells.len(), &joined);
    let (cluster_of, sizes) = clusters(&cell_graph, cluster_size);
    let weights = Vec::from_iter(sizes.iter().map(|size| size.saturating_mul(weight)));
    let first = comm.offset(weights.len() as u64) as u32;
    let global = |cell: u32| first + cluster_of[cell as usize];

    // Each pair of clusters is reported by the rank of the lower one, with the number of facets between them.
    let entries: Vec<_> = open.iter().map(|&(key, (cell, _))| (key, global(cell))).collect();
    let across = sharers(comm, &entries);
    let remote =
        entries.iter().zip(&across).flat_map(|(&(_, own), others)| others.iter().map(move |&other| (own, other)));
    let local = joined.iter().map(|&(a, b)| (global(a).min(global(b)), global(a).max(global(b))));
    let mut contacts: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    local.chain(remote).filter(|(a, b)| a < b).for_each(|pair| *contacts.entry(pair).or_default() += 1);
    let mut contacts: Vec<_> = contacts.into_iter().collect();
    contacts.sort_unstable();

    let (weights, contacts): (Vec<_>, Vec<_>) = comm.gather((weights, contacts)).into_iter().unzip();
    let all = weights.concat();
    let graph = Graph::from_weighted_edges(all.len(), &contacts.concat()).in_dimension(mesh.dim);
    let mut parts = comm.agree(graph.partition(shares, Some(&all)).map_err(Failure::run))?.into_iter();
    let mut parts: Vec<Vec<u32>> = weights.iter().map(|own| parts.by_ref().take(own.len()).collect()).collect();
    let parts = comm.scatter(|rank| std::mem::take(&mut parts[rank]));
    let mut ranks: Vec<u32> = cluster_of.iter().map(|&cluster| parts[cluster as usize]).collect();
    if cluster_size > 1 {
        let mut pinned = vec![false; ranks.len()];
        open.iter().zip(&across).for_each(|((_, (cell, _)), others)| pinned[*cell as usize] |= !others.is_empty());
        smooth(&cell_graph, &pinned, &mut ranks);
    }
    Ok(ranks)
}

/// Wears down the steps that clusters leave in the interface, by moves that cut no more facets than before.
/// Pinned cells have a neighbour whose part is not known here.
fn smooth(graph: &Graph, pinned: &[bool], parts: &mut [u32]) {
    let mut front: Vec<u32> = (0..graph.vertices() as u32).collect();
    for sweep in 0..SMOOTHING_SWEEPS {
        let mut next = Vec::new();
        for cell in front.into_iter().map(|cell| cell as usize).filter(|&cell| !pinned[cell]) {
            let (own, around) = (parts[cell], graph.neighbours(cell).iter().map(|&other| parts[other as usize]));
            let contact = |part: u32| around.clone().filter(|&other| other == part).count();
            let Some(rival) = around.clone().filter(|&part| part != own).max_by_key(|&part| contact(part)) else {
                continue;
            };
            // Ties are settled as by a coin, so that the interface neither sticks nor drifts.
            let heads = FxBuildHasher.hash_one((cell, sweep)).count_ones() as usize % 2;
            if contact(rival) + heads > contact(own) {
                parts[cell] = rival;
                next.extend(graph.neighbours(cell));
            }
            next.push(cell as u32);
        }
        next.sort_unstable();
        next.dedup();
        front = next;
    }
}

/// Grows connected clusters of about `size` vertices. Returns each vertex's cluster and each cluster's size.
fn clusters(graph: &Graph, size: usize) -> (Vec<u32>, Vec<u32>) {
    const FREE: u32 = u32::MAX;
    let (mut cluster_of, mut sizes, mut members) = (vec![FREE; graph.vertices()], Vec::new(), Vec::new());
    for seed in 0..graph.vertices() {
        if cluster_of[seed] != FREE {
            continue;
        }
        let (cluster, mut adjacent, mut visited) = (sizes.len() as u32, None, 0);
        cluster_of[seed] = cluster;
        members.clear();
        members.push(seed);
        while visited < members.len() && members.len() < size {
            for &next in graph.neighbours(members[visited]) {
                match cluster_of[next as usize] {
                    FREE => {
                        cluster_of[next as usize] = cluster;
                        members.push(next as usize);
                    }
                    other if other != cluster => adjacent = Some(other),
                    _ => {}
                }
            }
            visited += 1;
        }
        // A scrap left between finished clusters joins one of them.
        if let Some(other) = adjacent.filter(|_| 2 * members.len() < size) {
            members.iter().for_each(|&member| cluster_of[member] = other);
            sizes[other as usize] += members.len() as u32;
        } else {
            sizes.push(members.len() as u32);
        }
    }
    (cluster_of, sizes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::specimens::block;

    #[test]
    fn clusters_give_the_shares_and_nearly_the_cut_of_single_cells() {
        let mesh = block(2, 60, |_| true);
        let joined = mesh.facets().joined;
        for cluster_size in [1, 8] {
            let ranks = ranks_by_graph(&Comm::solo(), &mesh, cluster_size, 1, &[1.0, 0.0, 3.0]).unwrap();
            let count = |rank| ranks.iter().filter(|&&r| r == rank).count();
            assert!(count(0).abs_diff(1800) <= 36 && count(0) + count(2) == 7200);
            // A straight cut crosses 60 facets.
            let cut = joined.iter().filter(|&&(a, b)| ranks[a as usize] != ranks[b as usize]).count();
            assert!(cut <= 90, "{cut}");
        }
    }
}
