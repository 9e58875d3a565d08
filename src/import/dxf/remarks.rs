//! Names whatever could be geometry and is not read, or not exactly.

use std::collections::BTreeSet;

use base::digits::short;
use base::doubt::{Topic, raise};
use tracing::{info, warn};

use super::error::names;
use super::naming::{Fill, Naming};
use super::roles::Roles;
use super::section::{Role, Section};
use super::sheet::Sheet;

/// Layers, and kinds of entity on each.
const MAX_NAMED: usize = 20;

/// With `is_picked` the job has said which layers count.
pub fn of_sheet(file: &str, sheet: &Sheet, roles: &Roles, is_picked: bool) {
    let hidden = names(sheet.layers.iter().filter(|own| !own.is_read && own.shapes > 0).map(|own| &*own.name));
    if !is_picked && !hidden.is_empty() {
        warn!("{file}: layers that are off or frozen are not read: {hidden}; geometry.layers says which to read");
    }
    let mut others = Vec::new();
    for layer in sheet.layers.iter().filter(|layer| layer.is_read) {
        let name = &layer.name;
        let unread = Vec::from_iter(layer.unread.iter().take(MAX_NAMED).map(|(kind, count)| format!("{count} {kind}")));
        if !unread.is_empty() {
            let text = format!(
                "{file}: not read on the layer {name:?}: {}; if that is geometry, bind or explode it, or draw it with \
                 polylines",
                unread.join(", ")
            );
            let is_named = roles.name(name).is_some() || roles.is_boundary(name);
            if is_named { raise(Topic::Drawing, text) } else { others.push((name, text)) }
        }
        for (kind, miss) in &layer.fitted {
            let miss = short(*miss, 2);
            others.push((name, format!("{file}: each {kind} on the layer {name:?} is read as arcs, to within {miss}")));
        }
        if layer.has_guessed_spline {
            let text = format!(
                "{file}: a SPLINE on the layer {name:?} has only fit points, and between them it may run otherwise than in \
                 the CAD program; convert it to a polyline"
            );
            others.push((name, text));
        }
        if layer.is_tilted {
            let text = format!(
                "{file}: the layer {name:?} does not lie flat, and is read as seen from above; draw the section in the xy \
                 plane"
            );
            others.push((name, text));
        }
    }
    others.iter().take(MAX_NAMED).for_each(|own| warn!("{}", own.1));
    if let Some(rest) = others.get(MAX_NAMED..).filter(|rest| !rest.is_empty()) {
        warn!("{file}: more is not read as drawn on {}", names(BTreeSet::from_iter(rest.iter().map(|own| &**own.0))));
    }
}

pub fn of_faces(file: &str, section: &Section, naming: &Naming) {
    let (miss, at) = section.network.widest_miss;
    if miss > 1e-3 * section.network.rounding() {
        info!(
            "{file}: joined lines that nearly meet; the widest miss was {} at {}",
            short(miss, 2),
            section.network.place(at)
        );
    }
    let is_overruled = |&face: &usize| {
        let by_layer = naming.layer_of(face).map(|layer| section.fill_of(layer));
        naming.is_labelled[face]
            && by_layer.is_some_and(|fill| matches!(fill, Fill::Named(_)) && fill != naming.fills[face])
    };
    for face in section.faces.inner().filter(is_overruled).take(MAX_NAMED) {
        if let Fill::Named(name) = naming.fills[face] {
            warn!(
                "{file}: the face at {} is {:?} by a text in it, although it is drawn on the layer {}",
                section.place_of(face),
                section.roles.names[name].text,
                section.names(naming.layer_of(face))
            );
        }
    }
    if let Some(&face) = naming.beyond_leftovers.first() {
        let is_leftover = |&layer: &usize| section.role[layer] == Role::Unused && Some(layer) != naming.layer_of(face);
        warn!(
            "{file}: the face at {} is named by a text beyond a line on {}; if that parts two materials, put a text in it",
            section.place_of(face),
            section.names(section.layers_round(face).into_iter().filter(is_leftover))
        );
    }
    let unnamed =
        naming.fills.iter().filter_map(|&fill| if let Fill::Layer(layer) = fill { Some(layer) } else { None });
    let unnamed = BTreeSet::from_iter(unnamed);
    if unnamed.len() > 1 {
        warn!(
            "{file}: no material names the regions {}, so all are body; check that none is a frame or a hole",
            section.names(unnamed)
        );
    }
}
