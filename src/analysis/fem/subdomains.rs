//! Splits a rank's cells into subdomains, and numbers each one's nodes.

use base::failure::Failure;
use job::{Interface, Split};
use linear::{Connectivity, Layout, Symbolic};
use mesh::LocalMesh;
use model::rank_shares;
use partition::Comm;
use rustc_hash::FxHashMap;

use super::layer::{Spot, master_keys};
use super::topology::Topology;

/// The most ranks that factor the interface by default in 2D. In 3D the coarse problem of CG costs about as much as
/// the interface itself, so there is no such limit. `docs/scaling.md` has the model.
const MOST_DIRECT_RANKS: usize = 64;
/// The most cells in a subdomain by default where CG solves the interface, whose dense work grows with its cube.
const LARGEST: [usize; 2] = [30_000, 1_500];

/// Whether the interface is factored rather than solved by CG.
pub fn is_direct(comm: &Comm, mesh: &LocalMesh, split: Split) -> bool {
    match (split.interface, split.subdomains) {
        (Interface::Auto, None) => mesh.dim == 3 || comm.size() <= MOST_DIRECT_RANKS,
        // With two subdomains, Schwarz would factor the whole interface twice.
        (Interface::Auto, Some(count)) => count <= 2,
        (chosen, _) => chosen == Interface::Direct,
    }
}

/// How many subdomains this rank holds.
fn local_count(comm: &Comm, mesh: &LocalMesh, split: Split) -> usize {
    match split.subdomains {
        Some(_) => rank_shares(comm.size(), split.subdomains)[comm.rank()] as usize,
        None if is_direct(comm, mesh, split) => 1,
        None => mesh.cells.len().div_ceil(LARGEST[mesh.dim - 2]),
    }
}

/// A cell, or one of its layers.
#[derive(Clone, Copy)]
pub struct Item {
    pub cell: u32,
    pub layer: Option<u32>,
}

/// A rank's subdomains, with their nodes in the order of elimination.
pub struct Subdomains {
    pub items: Vec<Vec<Item>>,
    pub parts: Vec<Connectivity>,
    pub layout: Layout,
    pub analyses: Vec<Symbolic>,
}

impl Subdomains {
    /// # Collective
    pub fn new(
        comm: &Comm,
        topology: &Topology,
        mesh: &LocalMesh,
        split: Split,
        thorough_from: f64,
    ) -> Result<Self, Failure> {
        let with_layers = |cell: u32| {
            let [first, end] =
                [cell, cell + 1].map(|cell| topology.layers.partition_point(|own| own.cell < cell as usize) as u32);
            [None].into_iter().chain((first..end).map(Some)).map(move |layer| Item { cell, layer })
        };
        let cells = divide_cells(comm, mesh, split)?;
        let items: Vec<Vec<Item>> =
            cells.into_iter().map(|cells| cells.into_iter().flat_map(with_layers).collect()).collect();
        let mut parts: Vec<_> = items.iter().map(|items| connect(topology, mesh, items)).collect();
        let (layout, analyses) = Layout::new(comm, mesh.dim, &mut parts, thorough_from);
        Ok(Self { items, parts, layout, analyses: comm.agree(analyses).map_err(Failure::run)? })
    }
}

/// The cells of each of this rank's subdomains. None is empty, so there may be fewer than were wanted.
/// # Collective
pub fn divide_cells(comm: &Comm, mesh: &LocalMesh, split: Split) -> Result<Vec<Vec<u32>>, Failure> {
    let count = local_count(comm, mesh, split).min(mesh.cells.len()).max(1);
    let parts =
        if count == 1 { Ok(vec![0; mesh.cells.len()]) } else { mesh.cell_graph().partition(&vec![1.0; count], None) };
    let mut subdomains = vec![Vec::new(); count];
    let parts = comm.agree(parts).map_err(Failure::run)?;
    parts.into_iter().zip(0..).for_each(|(part, cell)| subdomains[part as usize].push(cell));
    subdomains.retain(|cells| !cells.is_empty());
    Ok(subdomains)
}

/// An item's list has its own nodes, then the masters of any that follow a rigid body.
fn connect(topology: &Topology, mesh: &LocalMesh, items: &[Item]) -> Connectivity {
    let (mut numbers, mut part, element) = (FxHashMap::default(), Connectivity::default(), topology.element);
    let (shape, mut named, mut nodes) = (element.shape(), Vec::new(), Vec::new());
    for item in items {
        let cell = &mesh.cells[item.cell as usize];
        let is_anchor = |node: usize| element.is_anchor(cell, shape.nodes[node]);
        named.clear();
        match item.layer.map(|layer| &topology.layers[layer as usize]) {
            None => named.extend((0..shape.nodes.len()).map(|node| (topology.key(cell, node), is_anchor(node)))),
            Some(layer) => {
                let is_anchor = |spot: &Spot| matches!(*spot, Spot::Near(node) | Spot::Far(node) if is_anchor(node));
                named.extend(layer.keys.iter().copied().zip(layer.spots.iter().map(is_anchor)));
            }
        }
        if !topology.leaders.is_empty() {
            let bodies: Vec<u32> = named.iter().filter_map(|node| topology.leaders.get(&node.0).copied()).collect();
            named.extend(bodies.into_iter().flat_map(master_keys).map(|key| (key, false)));
        }
        nodes.clear();
        nodes.extend(named.iter().map(|&(key, is_anchor)| {
            *numbers.entry(key).or_insert_with(|| {
                part.keys.push(key);
                part.anchors.push(is_anchor);
                part.keys.len() as u32 - 1
            })
        }));
        part.push_cell(&nodes);
    }
    part
}
