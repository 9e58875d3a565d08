//! Loose lines that make faces, but no regions.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use base::doubt::{Topic, raise};
use rstar::Envelope;
use tracing::warn;

use super::naming::{Fill, Naming};
use super::plane::{extent, padded};
use super::section::{Role, Section};

/// Straight lines are parallel up to this sine.
const PARALLEL: f64 = 1e-2;

/// Empties what props, water levels or the heads of nails close off in a hollow of the body. A stratum that has no
/// material differs: it has a text, or adds to the box around the body, or is drawn as an outline is.
pub fn leave_out_air(file: &str, section: &Section, naming: &mut Naming) {
    let (faces, network, fills) = (&section.faces, &section.network, &naming.fills);
    let is_body = |face: &usize| section.has_material(fills[*face]);
    let body = extent(faces.inner().filter(is_body).flat_map(|face| faces.all[face].outline.iter().copied()));
    let body = padded(body, network.rounding());
    let outlining = BTreeSet::from_iter(faces.inner().filter(is_body).filter_map(|face| naming.layer_of(face)));
    let with_texts = LazyCell::new(|| section.faces_with_texts());
    let has_leftover_edges = |face: usize| {
        let mut directions = BTreeMap::new();
        faces.all[face].links().all(|link| {
            let (other, edge) = (section.across(link, face), network.edge(link));
            if is_body(&other) {
                return naming.has_outline(section, other);
            }
            section.layers(link).all(|layer| match section.role[layer] {
                Role::Boundary => true,
                Role::Unused if !outlining.contains(&layer) => {
                    let [x, y] = *directions.entry(layer).or_insert(edge.direction(0.0));
                    let [own_x, own_y] = edge.direction(1.0);
                    (x * own_y - y * own_x).abs() < PARALLEL
                }
                _ => false,
            })
        })
    };
    let is_air = |&face: &usize| {
        matches!(fills[face], Fill::Layer(_))
            && !is_body(&face)
            && !naming.has_outline(section, face)
            && !section.is_solid(fills[faces.pieces[faces.all[face].piece].parent])
            && body.contains_envelope(&faces.all[face].extent)
            && has_leftover_edges(face)
            && !with_texts.contains(&face)
    };
    let air = Vec::from_iter(faces.inner().filter(is_air));
    if let Some(&first) = air.first() {
        let layers = BTreeSet::from_iter(air.iter().flat_map(|&face| section.layers_round(face)));
        warn!(
            "{file}: what lines on {} close off beside the body, as at {}, is taken for air; if it is ground, put a \
             material's name in it",
            section.names(layers.difference(&outlining).copied()),
            section.place_of(first)
        );
    }
    air.into_iter().for_each(|face| naming.fills[face] = Fill::Void);
}

/// A line on a material's layer that parts two faces of another was meant to name one of them, unless it only passes
/// through a smaller outline.
pub fn doubt_dividers(file: &str, section: &Section, naming: &Naming) {
    let (beside, stars) = (&section.faces.beside, section.network.stars());
    let loose = |link: usize| {
        let fills = section.strokes(link).filter(|own| !own.is_closed).map(|own| section.fill_of(own.layer));
        fills.filter(|fill| matches!(fill, Fill::Named(_)))
    };
    let (mut idle, mut passing) = (BTreeMap::new(), BTreeSet::new());
    for (link, &[left, right]) in beside.iter().enumerate() {
        let (own, owner) = (naming.fills[left], naming.owners[left]);
        let is_idle = left != right && own == naming.fills[right] && section.has_material(own);
        let is_told = naming.is_labelled[left] && naming.is_labelled[right];
        if !is_idle || is_told || section.is_sliver(left) || section.is_sliver(right) {
            continue;
        }
        for fill in loose(link).filter(|&fill| fill != own) {
            idle.entry((owner, fill)).or_insert(link);
            let names_beyond = |&next: &usize| {
                loose(next).any(|other| other == fill)
                    && beside[next].iter().all(|&face| naming.owners[face] != owner)
                    && beside[next].iter().any(|&face| naming.fills[face] == fill)
            };
            if section.network.links[link].ends.iter().flat_map(|&end| &stars[end]).any(names_beyond) {
                passing.insert((owner, fill));
            }
        }
    }
    if let Some((&(_, fill), &link)) = idle.iter().find(|own| !passing.contains(own.0)) {
        let text = format!(
            "{file}: the line on {} through {} parts two faces, but names neither; put a text with the material's name in \
             its face, or close its outline on that layer",
            section.names(section.layers(link).find(|&layer| section.fill_of(layer) == fill)),
            section.network.place(section.network.edge(link).at(0.5))
        );
        raise(Topic::Drawing, text);
    }
}
