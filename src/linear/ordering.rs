//! A fill-reducing order for one subdomain's nodes.

use partition::{Graph, MetisError};
use sprs::CsMatI;

use super::connectivity::Connectivity;
use super::symbolic::{Symbolic, inverse};

/// From so many operations for each unknown, the many factorisations of an iteration repay a slower ordering.
pub const THOROUGH_ORDERING: f64 = 3e5;

/// A row for each cell and a column for each node, stored by columns.
fn incidence(part: &Connectivity) -> CsMatI<u8, u32, usize> {
    let (mut starts, mut nodes, mut own) = (vec![0], Vec::new(), Vec::new());
    for cell in part.cells() {
        cell.clone_into(&mut own);
        own.sort_unstable();
        // Both sides of a layer have the node at its tip.
        own.dedup();
        nodes.extend(&own);
        starts.push(nodes.len());
    }
    let ones = vec![1; nodes.len()];
    CsMatI::new((starts.len() - 1, part.keys.len()), starts, nodes, ones).into_csc()
}

/// The analysis of a subdomain with `width` unknowns at each node, and its order, with `interface` at the end.
///
/// Dissecting all nodes takes ten times as long as dissecting the anchors, and saves up to a fifth of a large 3D
/// factorisation. It is tried if that takes more than `thorough_from` operations for each unknown.
pub fn analyse(
    part: &Connectivity,
    interface: &[u32],
    width: usize,
    thorough_from: f64,
) -> Result<(Symbolic, Vec<u32>), MetisError> {
    let (count, pattern) = (part.keys.len(), Pattern::new(part));
    let with_anchors = |anchors: &[bool]| {
        let order = pattern.order(anchors, interface)?;
        Ok(Symbolic::analyse(&pattern.graph, &order, &vec![width; count], count - interface.len()))
    };
    let quick = with_anchors(&part.anchors)?;
    if quick.0.flops() <= thorough_from * (count * width) as f64 {
        return Ok(quick);
    }
    let thorough = with_anchors(&vec![true; count])?;
    Ok(if thorough.0.cost() < quick.0.cost() { thorough } else { quick })
}

struct Pattern<'a> {
    part: &'a Connectivity,
    incidence: CsMatI<u8, u32, usize>,
    /// Of the nodes that share a cell.
    graph: Graph,
}

fn cells_around(incidence: &CsMatI<u8, u32, usize>, node: usize) -> &[u32] {
    &incidence.indices()[incidence.indptr().outer_inds_sz(node)]
}

impl<'a> Pattern<'a> {
    fn new(part: &'a Connectivity) -> Self {
        let (count, incidence) = (part.keys.len(), incidence(part));
        let (mut starts, mut neighbours, mut seen) = (vec![0], Vec::new(), vec![usize::MAX; count]);
        for node in 0..count {
            seen[node] = node;
            for &other in cells_around(&incidence, node).iter().flat_map(|&cell| part.cell(cell as usize)) {
                if std::mem::replace(&mut seen[other as usize], node) != node {
                    neighbours.push(other);
                }
            }
            starts.push(neighbours.len());
        }
        Self { part, incidence, graph: Graph::from_lists(starts, neighbours) }
    }

    /// An order with `interface` at its end.
    ///
    /// METIS dissects only the anchors. Any other node goes just before the first anchor that is in all its cells:
    /// eliminating it there adds no fill to that anchor's. A node that has none, as where two bars meet, is one itself.
    fn order(&self, is_anchor: &[bool], interface: &[u32]) -> Result<Vec<u32>, MetisError> {
        let (Self { part, incidence, graph }, count) = (self, is_anchor.len());
        let companions = |node: usize| {
            let cells = cells_around(incidence, node);
            let in_all = move |other: &&u32| cells[1..].iter().all(|&cell| part.cell(cell as usize).contains(other));
            part.cell(cells[0] as usize).iter().filter(in_all).map(|&other| other as usize)
        };
        let is_anchor = Vec::from_iter((0..count).map(|n| is_anchor[n] || !companions(n).any(|own| is_anchor[own])));
        let mut is_interior = vec![true; count];
        interface.iter().for_each(|&node| is_interior[node as usize] = false);
        let anchors: Vec<usize> = (0..count).filter(|&node| is_anchor[node] && is_interior[node]).collect();
        let mut anchor_index = vec![None; count];
        anchors.iter().enumerate().for_each(|(index, &node)| anchor_index[node] = Some(index as u32));

        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        for &node in &anchors {
            neighbours.extend(graph.neighbours(node).iter().filter_map(|&other| anchor_index[other as usize]));
            starts.push(neighbours.len());
        }
        let turn = inverse(&Graph::from_lists(starts, neighbours).nested_dissection()?);

        let turn_of = |node: usize| {
            let own = companions(node).filter_map(|other| anchor_index[other]);
            own.map(|anchor| turn[anchor as usize]).min().unwrap_or(u32::MAX)
        };
        let mut turns: Vec<_> =
            (0..count).filter(|&n| is_interior[n]).map(|n| (turn_of(n), is_anchor[n], n as u32)).collect();
        turns.sort_unstable();
        Ok(turns.into_iter().map(|turn| turn.2).chain(interface.iter().copied()).collect())
    }
}
