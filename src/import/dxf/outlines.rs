//! The named faces as regions, and what is left over as lines.

use std::collections::{BTreeMap, BTreeSet};

use job::{Arc, Corner, Line, Region};

use super::faces::Faces;
use super::naming::{Fill, Naming};
use super::section::{Role, Section};

/// The rim of a hole that has no layer of its own.
const RIM: &str = "hole";

fn corner(section: &Section, edge: Arc) -> Corner {
    Arc { from: section.roles.scaled(edge.from), to: section.roles.scaled(edge.to), ..edge }.into()
}

fn name<'a>(section: &Section<'a>, fill: Fill) -> Option<&'a str> {
    match fill {
        Fill::Named(name) => Some(&section.roles.names[name].text),
        Fill::Layer(layer) => Some(section.sheet.name(layer)),
        Fill::Void | Fill::Hole(_) => None,
    }
}

/// Faces of one name that touch are one region. Each comes after those that it lies in.
pub fn regions(file: &str, section: &Section, naming: &Naming) -> Vec<Region> {
    let beside = &section.faces.beside;
    let solid = |face: usize| Some(naming.fills[face]).filter(|&fill| section.is_solid(fill));
    let merged = Faces::of(&section.network, &|link| solid(beside[link][0]) != solid(beside[link][1]));
    let region = |index: usize| {
        let face = &merged.all[index];
        let name = solid(face.on_own_side(beside)).and_then(|fill| name(section, fill));
        let cuts_body = || merged.around(index).any(|own| solid(merged.all[own].on_own_side(beside)).is_some());
        (name.is_some() || cuts_body()).then(|| Region {
            name: name.map(String::from),
            polygon: face.outline.iter().map(|&edge| corner(section, edge)).collect(),
            is_hole: name.is_none(),
            source: Some(file.into()),
            ..Region::default()
        })
    };
    merged.inner().filter_map(region).collect()
}

/// The rims of holes, the whole of each layer that the job names as a boundary, and what other layers have on the body.
pub fn lines(file: &str, section: &Section, naming: &Naming) -> Vec<Line> {
    let fills = BTreeSet::from_iter(naming.fills.iter().copied());
    let enclosing = BTreeSet::from_iter(section.faces.inner().filter_map(|face| naming.layer_of(face)));
    let is_region = |layer: usize| fills.contains(&section.fill_of(layer));
    let rim = |fill: Fill| match fill {
        Fill::Hole(layer) => Some(layer.filter(|&own| !is_region(own)).map_or(RIM, |own| section.sheet.name(own))),
        _ => name(section, fill),
    };
    let mut links: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for (link, beside) in section.faces.beside.iter().enumerate() {
        let sides = beside.map(|face| naming.fills[face]);
        let (on_body, off): (Vec<_>, Vec<_>) = sides.into_iter().partition(|&fill| section.is_solid(fill));
        let is_line = |&layer: &usize| match section.role[layer] {
            Role::Boundary => true,
            Role::Named(_) => false,
            Role::Unused => {
                !on_body.is_empty() && !is_region(layer) && (sides[0] == sides[1] || !enclosing.contains(&layer))
            }
        };
        let rims = off.iter().filter(|_| !on_body.is_empty()).filter_map(|&fill| rim(fill));
        for name in section.layers(link).filter(is_line).map(|layer| section.sheet.name(layer)).chain(rims) {
            links.entry(name).or_default().insert(link);
        }
    }
    let stars = section.network.stars();
    let line = |name: &str, edges: Vec<Arc>| {
        let end = edges.last().map(|last| section.roles.scaled(last.to).into());
        let points = edges.iter().map(|&edge| corner(section, edge)).chain(end).collect();
        Line { name: name.into(), points, source: Some(file.into()), ..Line::default() }
    };
    let chains = links
        .into_iter()
        .flat_map(|(name, links)| chains(section, &stars, links).into_iter().map(move |own| (name, own)));
    chains.map(|(name, edges)| line(name, edges)).collect()
}

/// At a junction a chain keeps to its stroke, so that no part of that becomes a line wholly outside the body.
fn chains(section: &Section, stars: &[Vec<usize>], mut links: BTreeSet<usize>) -> Vec<Vec<Arc>> {
    let (network, mut chains) = (&section.network, Vec::new());
    while let Some(first) = links.pop_first() {
        let mut onward = |mut vertex: usize| {
            let (mut edges, mut last) = (Vec::new(), first);
            loop {
                let is_same_stroke =
                    |link: usize| network.links[link].strokes.contains(&network.links[last].strokes[0]);
                let open = stars[vertex].iter().copied().filter(|link| links.contains(link));
                let Some(link) = open.max_by_key(|&link| is_same_stroke(link)) else { return edges };
                let (edge, far) = network.leaving(vertex, link);
                links.remove(&link);
                edges.push(edge);
                (vertex, last) = (far, link);
            }
        };
        let [before, after] = network.links[first].ends.map(&mut onward);
        chains.push(before.into_iter().rev().map(Arc::reversed).chain([network.edge(first)]).chain(after).collect());
    }
    chains
}
