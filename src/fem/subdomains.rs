//! Splits a rank's cells into subdomains, and numbers each one's nodes.

use partition::{Comm, MetisError};
use rustc_hash::FxHashMap;

use super::Element;
use crate::linear::Connectivity;
use crate::mesh::LocalMesh;
use crate::model::rank_shares;

/// The most cells in a subdomain by default, in 2D and 3D. The dense work on an interface grows with its cube,
/// but each cut adds interface, and on a few ranks most of a rank's surface is the body's own.
const LARGEST_ON_FEW_RANKS: [usize; 2] = [200_000, 20_000];
const LARGEST: [usize; 2] = [30_000, 1_500];

/// How many subdomains this rank holds. One or two ranks take one each, which makes the solver direct.
fn local_count(comm: &Comm, mesh: &LocalMesh, wanted: Option<usize>) -> usize {
    match wanted {
        Some(_) => rank_shares(comm.size(), wanted)[comm.rank()] as usize,
        None if comm.size() <= 2 => 1,
        None if comm.size() <= 8 => mesh.cells.len().div_ceil(LARGEST_ON_FEW_RANKS[mesh.dim - 2]),
        None => mesh.cells.len().div_ceil(LARGEST[mesh.dim - 2]),
    }
}

/// The cells of each of this rank's subdomains. None is empty, so there may be fewer than were wanted.
pub fn split(comm: &Comm, mesh: &LocalMesh, wanted: Option<usize>) -> Result<Vec<Vec<u32>>, MetisError> {
    let count = local_count(comm, mesh, wanted).min(mesh.cells.len()).max(1);
    let parts =
        if count == 1 { vec![0; mesh.cells.len()] } else { mesh.cell_graph().partition(&vec![1.0; count], None)? };
    let mut subdomains = vec![Vec::new(); count];
    parts.into_iter().zip(0..).for_each(|(part, cell)| subdomains[part as usize].push(cell));
    subdomains.retain(|cells| !cells.is_empty());
    Ok(subdomains)
}

pub fn connect(element: &Element, mesh: &LocalMesh, cells: &[u32]) -> Connectivity {
    let mut numbers = FxHashMap::default();
    let nodes_per_cell = element.nodes.len();
    let mut part = Connectivity { keys: Vec::new(), anchors: Vec::new(), nodes_per_cell, cells: Vec::new() };
    for &cell in cells {
        for &node in &element.nodes {
            let key = element.key(&mesh.cells[cell as usize], node);
            part.cells.push(*numbers.entry(key).or_insert_with(|| {
                part.keys.push(key);
                part.anchors.push(element.is_anchor(&key, node));
                part.keys.len() as u32 - 1
            }));
        }
    }
    part
}
