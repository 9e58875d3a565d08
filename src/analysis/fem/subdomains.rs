//! Splits a rank's cells into subdomains, and numbers each one's nodes.

use base::failure::Failure;
use job::{Interface, Split};
use linear::{Connectivity, Layout, Symbolic};
use mesh::LocalMesh;
use model::rank_shares;
use partition::Comm;
use rustc_hash::FxHashMap;

use super::element::Element;
use super::layer::{Spot, master_keys};
use super::topology::Topology;

/// The most ranks that factor the interface by default in 2D. `docs/scaling.md` has the model.
const MOST_DIRECT_RANKS: usize = 64;
/// BDDC's dense work grows with the cube of a subdomain's interface, and its coarse problem with the number of
/// subdomains. They balance at so many cells in 2D and in 3D, if a facet has one node.
const CELLS: [f64; 2] = [6_000.0, 800.0];

/// How many subdomains BDDC would like this rank to hold.
fn best_count(mesh: &LocalMesh, element: &dyn Element) -> f64 {
    // In a large surface, a facet has about these shares of its vertices' nodes, its edges' and its own; here times the
    // number of a cell's facets that meet there.
    let shares: &[f64] = if mesh.dim == 2 { &[1.0, 1.0] } else { &[0.5, 1.0, 1.0] };
    let nodes = element.shape().nodes.iter().filter_map(|node| shares.get(node.entity.count_ones() as usize - 1));
    let per_facet = nodes.sum::<f64>() / (mesh.dim + 1) as f64;
    mesh.cells.len() as f64 * per_facet.powf(mesh.dim as f64 / (mesh.dim - 1) as f64) / CELLS[mesh.dim - 2]
}

/// From so many such subdomains, BDDC is quicker in 3D. The ranks share it better than they do a direct interface.
fn least_subdomains(ranks: usize) -> f64 {
    (1000.0 / ranks as f64).clamp(50.0, 300.0)
}

/// # Collective
pub fn interface(comm: &Comm, mesh: &LocalMesh, element: &dyn Element, split: Split) -> linear::Interface {
    let is_direct = match (split.interface, split.subdomains) {
        (Interface::Auto, None) if mesh.dim == 2 => comm.size() <= MOST_DIRECT_RANKS,
        (Interface::Auto, None) => comm.sum([best_count(mesh, element)])[0] < least_subdomains(comm.size()),
        // Two subdomains have one piece, which BDDC would factor several times.
        (Interface::Auto, Some(count)) => count <= 2,
        (chosen, _) => chosen == Interface::Direct,
    };
    if is_direct { linear::Interface::Direct } else { linear::Interface::bddc(comm.size()) }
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
    pub interface: linear::Interface,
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
        let interface = interface(comm, mesh, topology.element, split);
        let best = if interface == linear::Interface::Direct { 1.0 } else { best_count(mesh, topology.element) };
        let cells = divide_cells(comm, mesh, split, best.round() as usize)?;
        let items: Vec<Vec<Item>> =
            cells.into_iter().map(|cells| cells.into_iter().flat_map(with_layers).collect()).collect();
        let mut parts: Vec<_> = items.iter().map(|items| connect(topology, mesh, items)).collect();
        let (layout, analyses) = Layout::new(comm, mesh.dim, &mut parts, thorough_from);
        Ok(Self { items, parts, layout, interface, analyses: comm.agree(analyses).map_err(Failure::run)? })
    }
}

/// The cells of each of this rank's subdomains: as many as the job asks, or `best`. None is empty, so there may be fewer.
/// # Collective
pub fn divide_cells(comm: &Comm, mesh: &LocalMesh, split: Split, best: usize) -> Result<Vec<Vec<u32>>, Failure> {
    let asked = split.subdomains.map(|_| rank_shares(comm.size(), split.subdomains)[comm.rank()] as usize);
    let count = asked.unwrap_or(best).min(mesh.cells.len()).max(1);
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
