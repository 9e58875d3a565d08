//! The elements and groups of a tiled figure.

use job::Sweep;
use mesh::build::{Content, RawGroup, RawMesh};
use mesh::{Caveat, Misfit};
use rustc_hash::FxHashMap;

use super::figure::{Figure, links};
use super::sweep::Sweeper;
use super::tiling::Tiling;

/// The groups of the two faces at which a part of a turn ends.
const END_FACES: [&str; 2] = ["start_face", "end_face"];

/// A plane mesh has one level.
pub fn raw_mesh(figure: &Figure, tiling: &Tiling, levels: &[f64]) -> RawMesh {
    let (mut sweeper, slabs, drawing) = (Sweeper::new(figure, tiling, levels), &figure.slabs, figure.drawing);
    let slab_of = |pair: &[f64]| slabs.at(0.5 * (pair[0] + pair[1]));
    let layers = if levels.len() == 1 { vec![0] } else { levels.windows(2).map(slab_of).collect() };
    let mut members = vec![Vec::new(); drawing.regions.len() + drawing.lines.len()];
    for triangle in tiling.body() {
        for (layer, &slab) in layers.iter().enumerate() {
            let Some(region) = slabs.region(&triangle.within, slab) else { continue };
            members[region].extend(sweeper.add_prism(&triangle.corners, layer));
            for edge in triangle.edges() {
                let hole = slabs.hole(&tiling.beside(edge)[1].within, slab);
                hole.into_iter().for_each(|hole| members[hole].extend(sweeper.add_prism(&edge, layer)));
            }
            for (next, level) in [(layer.wrapping_sub(1), layer), (layer + 1, layer + 1)] {
                let hole = layers.get(next).and_then(|&slab| slabs.hole(&triangle.within, slab));
                hole.into_iter().for_each(|hole| members[hole].extend(sweeper.add_section(&triangle.corners, level)));
            }
        }
    }
    for (chain, members) in members.iter_mut().enumerate().skip(drawing.regions.len()) {
        for (layer, &slab) in layers.iter().enumerate().filter(|own| slabs.spans[chain].contains(own.1)) {
            let on_body = links(&figure.chains[chain]).filter(|&edge| tiling.is_on_body_in(slabs, edge, slab));
            members.extend(on_body.flat_map(|edge| sweeper.add_prism(&edge, layer)));
        }
    }
    let mut groups = named_groups(figure, tiling, members);
    if matches!(drawing.sweep, Some(Sweep::Revolve(degrees)) if degrees < 360.0) {
        for (name, level) in END_FACES.into_iter().zip([0, layers.len()]) {
            if groups.iter().all(|own| own.name.as_deref() != Some(name)) {
                let faces = tiling.body().filter_map(|triangle| sweeper.add_section(&triangle.corners, level));
                groups.push(RawGroup::new(Some(name.into()), None, Content::Elements(faces.collect())));
            }
        }
    }
    sweeper.raw.groups = groups;
    sweeper.raw
}

/// `members` are the elements of each region, and then of each line.
fn named_groups(figure: &Figure, tiling: &Tiling, members: Vec<Vec<u32>>) -> Vec<RawGroup> {
    let (regions, lines) = (&figure.drawing.regions, &figure.drawing.lines);
    let names = regions.iter().map(|region| region.name.as_ref()).chain(lines.iter().map(|line| Some(&line.name)));
    let (mut groups, mut places) = (Vec::<(&String, Vec<u32>, Vec<Caveat>)>::new(), FxHashMap::default());
    for (chain, (name, elements)) in names.zip(members).enumerate() {
        let Some(name) = name else { continue };
        let place = *places.entry(name).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (name, Vec::new(), Vec::new())));
        groups[place].1.extend(elements);
        if let Some(&outside) = (chain >= regions.len()).then(|| tiling.off_body(figure, chain)).iter().flatten().next()
        {
            let at = figure.place(figure.edge(outside).at(0.5));
            let cure = if figure.slabs.borders.is_empty() { "" } else { ", over a range of z that has the body" };
            let text = format!("runs outside the body at {at}, where nothing acts on it; draw it on the outline{cure}");
            groups[place].2.push(Caveat { text, misfit: Misfit::Overhang });
        }
    }
    let is_revolved = matches!(figure.drawing.sweep, Some(Sweep::Revolve(_)));
    let group = |(name, elements, mut caveats): (&String, Vec<u32>, Vec<Caveat>)| {
        if is_revolved && elements.is_empty() {
            caveats.push(Caveat::new("lies on the axis, which is inside a revolved solid; leave it out"));
        }
        RawGroup { caveats, ..RawGroup::new(Some(name.clone()), None, Content::Elements(elements)) }
    };
    groups.into_iter().map(group).collect()
}

/// The links of the lines that lie outside the body, in the job's coordinates.
pub fn overhangs(figure: &Figure, tiling: &Tiling) -> Vec<(String, [mesh::Point; 2])> {
    let written = |vertex: usize| figure.written(figure.points[vertex]);
    let lines = figure.chains[figure.drawing.regions.len()..].iter().zip(&figure.drawing.lines);
    let links = lines.flat_map(|(chain, line)| links(chain).map(move |ends| (line, ends)));
    let outside = links.filter(|own| !tiling.is_on_body(own.1));
    outside.map(|(line, ends)| (line.name.clone(), ends.map(written).map(|[x, y]| [x, y, 0.0]))).collect()
}
