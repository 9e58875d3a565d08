//! Joins the copies of a node. Each piece has its own, and so has each cell or patch in the plot of a field.

use std::ops::Range;

use kd_tree::KdMap;
use mesh::Point;
use mesh::build::RawMesh;
use mesh::vector::{distance, dot};
use rustc_hash::FxHashMap;
use tracing::{info, warn};

/// Copies may differ by this share of the largest coordinate, as MFEM writes six digits,
const ROUNDING: f64 = 2e-5;
/// but by no more than this share of an edge there.
const NEAR: f64 = 0.02;
/// An edge below this share of its element's longest is collapsed.
const COLLAPSED: f64 = 1e-4;
/// Fewer parts than this, of different sizes, are bodies of their own.
const FEWEST_PATCHES: usize = 4;
/// Orthonormal axes to search along. A k-d tree is slow if many points share a coordinate, as all do in a plane mesh.
const SKEW: [Point; 3] =
    [[1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0], [2.0 / 3.0, 1.0 / 3.0, -2.0 / 3.0], [2.0 / 3.0, -2.0 / 3.0, 1.0 / 3.0]];

/// `pieces` has the nodes of each piece.
pub fn join_copies(raw: &mut RawMesh, pieces: &[Range<u32>]) {
    let (parts, dim) = (parts(raw), raw.dim());
    let mut sizes: FxHashMap<u32, usize> = FxHashMap::default();
    for (_, cell) in raw.elements().filter(|(_, element)| element.shape.dim() == dim) {
        *sizes.entry(parts[cell.nodes[0] as usize]).or_default() += 1;
    }
    let largest = sizes.values().copied().max().unwrap_or(0);
    let is_even = sizes.values().all(|&size| size == largest);
    let has_patches = sizes.len() > pieces.len() && (is_even || sizes.len() >= FEWEST_PATCHES);
    if !has_patches && pieces.len() < 2 {
        return;
    }
    let owner = |node: u32| match (has_patches, largest) {
        (true, 1) => node,
        (true, _) => parts[node as usize],
        (false, _) => pieces.partition_point(|piece| piece.end <= node) as u32,
    };
    let mut originals: Vec<u32> = (0..raw.points.len() as u32).collect();
    let mut has_joined = false;
    for_each_place(raw, |copies| {
        copies.sort_unstable_by_key(|&node| (owner(node), node));
        // Two nodes of one owner are apart on purpose.
        if copies.len() > 1 && copies.windows(2).all(|pair| owner(pair[0]) != owner(pair[1])) {
            let first = copies.iter().fold(u32::MAX, |first, &node| first.min(node));
            copies.iter().for_each(|&node| originals[node as usize] = first);
            has_joined = true;
        }
    });
    raw.replace_nodes(&originals);
    if has_patches && has_joined && largest == 1 {
        info!("no two cells share a node, so the nodes that have the same coordinates are joined");
    } else if has_patches && has_joined {
        warn!(
            "the mesh has {} patches that share no node, and they are joined where their nodes coincide; give a crack \
             between them an [[interface]]",
            sizes.len()
        );
    }
}

/// For each node, the lowest one that elements connect it to.
fn parts(raw: &RawMesh) -> Vec<u32> {
    let mut parents: Vec<u32> = (0..raw.points.len() as u32).collect();
    let root = |parents: &mut [u32], mut node: u32| {
        while parents[node as usize] != node {
            parents[node as usize] = parents[parents[node as usize] as usize];
            node = parents[node as usize];
        }
        node
    };
    for pair in raw.elements().flat_map(|(_, element)| element.nodes.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|node| root(&mut parents, node));
        parents[a.max(b) as usize] = a.min(b);
    }
    (0..parents.len() as u32).map(|node| root(&mut parents, node)).collect()
}

/// Visits the nodes at each place, of those that elements use.
fn for_each_place(raw: &RawMesh, mut visit: impl FnMut(&mut [u32])) {
    let point = |node: u32| raw.points[node as usize];
    let used = || raw.elements().flat_map(|(_, element)| element.nodes);
    let rounding = ROUNDING * used().flat_map(|&node| point(node)).fold(0.0, |most: f64, x| most.max(x.abs()));
    // `None` for a node that is unused, or has been visited.
    let mut reaches: Vec<Option<f64>> = vec![None; raw.points.len()];
    for (_, element) in raw.elements() {
        let lengths =
            (0..element.shape.edges().len()).map(|edge| element.ends(edge)).map(|[a, b]| distance(point(a), point(b)));
        let longest = lengths.clone().fold(0.0, f64::max);
        let reach = lengths.filter(|&own| own > COLLAPSED * longest).fold(rounding, |least, own| least.min(NEAR * own));
        for &node in element.nodes {
            reaches[node as usize] = Some(reaches[node as usize].map_or(reach, |own| own.min(reach)));
        }
    }
    let skewed = |node: u32| SKEW.map(|axis| dot(axis, point(node)));
    // The tree cannot order NaN. Building the mesh refuses such a node.
    let is_placed = |&node: &u32| reaches[node as usize].is_some() && skewed(node).iter().all(|x| x.is_finite());
    let nodes = Vec::from_iter((0..raw.points.len() as u32).filter(is_placed));
    let tree = KdMap::build_by_ordered_float(nodes.iter().map(|&node| (skewed(node), node)).collect());
    let mut copies = Vec::new();
    for node in nodes {
        let Some(reach) = reaches[node as usize] else { continue };
        let within = [-reach, reach].map(|offset| skewed(node).map(|x| x + offset));
        let near = tree.within(&within).into_iter().map(|other| other.1);
        copies.clear();
        copies.extend(near.filter(|&other| {
            reaches[other as usize].take_if(|own| distance(point(other), point(node)) <= own.min(reach)).is_some()
        }));
        visit(&mut copies);
    }
}
