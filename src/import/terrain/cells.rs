//! Tetrahedra under the plan. Each vertex has a column of nodes, and the columns rise one step at a time, in one order for
//! the whole plan. A step adds a cell to each triangle at its vertex, so cells conform however a layer pinches out.

use job::Terrain;
use mesh::build::{Content, RawGroup, RawMesh, Shape};

use super::strata::Strata;

/// Each node under the ground lies so many times as deep as the one before, so that a small bank has small cells.
const GROWTH: f64 = 2.4;
/// None is added within this share of its depth, or of the longest edge, from another.
const CLEARANCE: f64 = 0.45;

struct Step {
    vertex: usize,
    layer: usize,
    is_dry: bool,
    /// Of its middle, under the ground.
    depth: f64,
    level: f64,
}

/// From the base up: the surfaces, and nodes between them to suit the plan's edges.
fn column(strata: &Strata, vertex: usize, [first, longest]: [f64; 2]) -> Vec<f64> {
    let (plan, ground) = (&strata.plan, strata.levels[vertex][0]);
    let mut levels = Vec::from_iter(strata.levels[vertex][..strata.layers].iter().copied().chain([strata.base]));
    levels.extend(strata.table(vertex).filter(|table| (strata.base..ground).contains(table)));
    let mut lengths = Vec::from_iter(plan.neighbours(vertex).into_iter().map(|other| plan.length([vertex, other])));
    lengths.sort_by(f64::total_cmp);
    // The very shortest may be the chance of a cut.
    let mut depth = lengths[lengths.len() / 3].min(longest).min(first);
    while depth < ground - strata.base {
        if levels.iter().all(|level| (ground - depth - level).abs() > CLEARANCE * depth.min(longest)) {
            levels.push(ground - depth);
        }
        depth = (GROWTH * depth).min(depth + longest);
    }
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

/// Layer by layer, and in each the ground under the water table first, so that both are made of facets.
fn steps(strata: &Strata, heights: [f64; 2]) -> Vec<Step> {
    let mut steps = Vec::new();
    for vertex in 0..strata.plan.points.len() {
        for pair in column(strata, vertex, heights).windows(2) {
            let (level, levels) = (pair[1], &strata.levels[vertex]);
            let layer = (0..strata.layers).rfind(|&layer| levels[layer] >= level).unwrap_or(0);
            let is_dry = strata.table(vertex).is_none_or(|table| level > table);
            steps.push(Step { vertex, layer, is_dry, depth: levels[0] - pair[0].midpoint(level), level });
        }
    }
    steps.sort_by(|a, b| (b.layer, a.is_dry).cmp(&(a.layer, b.is_dry)).then(b.depth.total_cmp(&a.depth)));
    steps
}

/// The first step under the ground, and any step, are not much higher than `heights`.
pub fn raw_mesh(terrain: &Terrain, strata: &Strata, heights: [f64; 2]) -> RawMesh {
    let (plan, mut raw) = (&strata.plan, RawMesh::default());
    let node = |raw: &mut RawMesh, vertex: usize, level: f64| {
        raw.add_node(raw.points.len() as u64 + 1, [plan.points[vertex][0], plan.points[vertex][1], level])
    };
    let element = |raw: &mut RawMesh, nodes: &[u32]| {
        let shape = if nodes.len() == 4 { Shape::Tetrahedron } else { Shape::Triangle };
        raw.add_element(u64::from(raw.element_count()) + 1, shape, nodes.iter().copied())
    };
    let floor = Vec::from_iter((0..plan.points.len()).map(|vertex| node(&mut raw, vertex, strata.base)));
    let (mut front, mut layers, mut sides) = (floor.clone(), vec![Vec::new(); strata.layers], Vec::new());
    for Step { vertex, layer, level, .. } in steps(strata, heights) {
        let (from, to) = (front[vertex], node(&mut raw, vertex, level));
        for ([a, b], _) in plan.star(vertex) {
            layers[layer].push(element(&mut raw, &[from, front[a], front[b], to]));
            let on_outline = [a, b].into_iter().filter(|&other| plan.beside([vertex, other]).count() == 1);
            sides.extend(on_outline.map(|other| element(&mut raw, &[from, front[other], to])));
        }
        front[vertex] = to;
    }
    let mut sheet = |nodes: &[u32]| {
        let of_body = plan.triangles.iter().filter(|own| own.iter().any(|&vertex| front[vertex] != floor[vertex]));
        Vec::from_iter(of_body.map(|own| element(&mut raw, &own.map(|vertex| nodes[vertex]))))
    };
    let boundaries = [("ground", sheet(&front)), ("sides", sides), ("base", sheet(&floor))];
    let layers = terrain.layers.iter().zip(layers).zip(1..).map(|((own, cells), tag)| (&*own.name, Some(tag), cells));
    let all = layers.chain(boundaries.map(|(name, facets)| (name, None, facets)));
    raw.groups = all.map(|(name, tag, own)| RawGroup::new(Some(name.into()), tag, Content::Elements(own))).collect();
    raw
}
