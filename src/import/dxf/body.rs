//! Which faces are the body, and what is refused or doubted about them.

use std::collections::BTreeSet;

use base::doubt::{Topic, raise};
use job::Arc;
use model::select::folded;
use tracing::warn;

use super::error::{DxfError, MAX_TEXTS, did_you_mean, names};
use super::faces::OUTSIDE;
use super::gaps;
use super::naming::{Fill, Naming};
use super::plane::{Extent, extent};
use super::section::{Role, Section};

/// A piece with under this share of the body's area, and this share of its size away from it, is a legend.
const LEGEND: [f64; 2] = [0.05, 0.01];
const MAX_LISTED: usize = 50;

/// The area of each piece that has a material.
fn areas(section: &Section, naming: &Naming) -> Vec<f64> {
    let mut areas = vec![0.0; section.faces.pieces.len()];
    for face in section.faces.inner().filter(|&face| section.has_material(naming.fills[face])) {
        areas[section.faces.all[face].piece] += section.faces.all[face].area;
    }
    areas
}

/// The piece with most material, or the one whose material it lies in.
pub fn main_piece(section: &Section, naming: &Naming) -> Option<usize> {
    let (faces, areas) = (&section.faces, areas(section, naming));
    let largest = (0..areas.len()).filter(|&own| areas[own] > 0.0).max_by(|&a, &b| areas[a].total_cmp(&areas[b]))?;
    let around = faces.around(faces.inner().find(|&face| faces.all[face].piece == largest)?);
    let within = around.take_while(|&face| section.has_material(naming.fills[face])).last();
    Some(within.map_or(largest, |face| faces.all[face].piece))
}

/// Each name must have a face, unless the job writes a region of it.
pub fn check_names(section: &Section, naming: &Naming) -> Result<(), DxfError> {
    let (sheet, roles) = (section.sheet, section.roles);
    let is_written = |name: &str| roles.written.contains(&folded(name));
    let is_found = |name: &str| roles.name(name).is_some_and(|name| naming.fills.contains(&Fill::Named(name)));
    let mut named = sheet.layers.iter().zip(&section.role).filter(|own| *own.1 != Role::Unused).map(|own| own.0);
    if let Some(layer) =
        named.find(|own| !own.is_read && own.shapes > 0 && !is_written(&own.name) && !is_found(&own.name))
    {
        return Err(DxfError::NotRead(
            layer.name.clone(),
            if layer.is_hidden { "off or frozen" } else { "not picked" },
        ));
    }
    if !roles.has_written_body && sheet.strokes.is_empty() {
        return Err(DxfError::Empty);
    }
    if !roles.has_written_body && section.faces.inner().is_empty() {
        let any = || {
            format!(
                "the lines, as at {}, enclose nothing; close the outline",
                section.network.place(sheet.strokes[0].edges[0].from)
            )
        };
        return Err(DxfError::Open(gaps::likeliest(section, |_| true).unwrap_or_else(any)));
    }
    let Some(name) = roles.names.iter().find(|own| !is_found(&own.text) && !is_written(&own.text)) else {
        return Ok(());
    };
    let index = roles.name(&name.text);
    let label = sheet.labels.iter().find(|label| section.name_in(label) == index);
    let on_layer = gaps::likeliest(section, |end| Some(section.role[end.layer]) == index.map(Role::Named));
    let cause = on_layer.or_else(|| {
        let face = section.faces.at(label?.at);
        gaps::likeliest(section, |end| end.face == face)
    });
    let layers = || sheet.drawn_layers().into_iter().map(|own| sheet.name(own.0));
    let texts = sheet.labels.iter().map(|label| &*label.lines[0]);
    let advice = match (cause, label) {
        (Some(cause), _) => format!(", since {cause}"),
        (_, Some(label)) => format!("; move the text at {} into its face", section.network.place(label.at)),
        _ => {
            let others = layers().chain(texts).filter(|own| roles.name(own) != index);
            format!("{} The layers that are read are {}", did_you_mean(&name.text, others), names(layers()))
        }
    };
    Err(DxfError::NoFace { key: name.key.clone(), name: name.text.clone(), advice })
}

/// Empties the pieces that are no part of the body: frames, title blocks, legends. Returns the box around the rest.
pub fn leave_out_strays(file: &str, section: &Section, naming: &mut Naming) -> Extent {
    let (faces, areas, main) = (&section.faces, areas(section, naming), main_piece(section, naming));
    let in_main = main.and_then(|main| faces.inner().find(|&face| faces.all[face].piece == main));
    let frames =
        BTreeSet::from_iter(in_main.into_iter().flat_map(|face| faces.around(face)).map(|own| faces.all[own].piece));
    let is_near = |one: &[Arc], other: &[Arc]| {
        one.iter().any(|own| other.iter().any(|edge| edge.distance(own.from) < LEGEND[1] * section.network.size))
    };
    // The mesher refuses what floats, and says by how much.
    let may_belong = |piece: usize| {
        let Some(main) = main.filter(|_| areas[piece] > 0.0 && !frames.contains(&piece)) else { return false };
        let [own, body] = [piece, main].map(|piece| &faces.pieces[piece].outline);
        section.roles.has_written_body
            || areas[piece] > LEGEND[0] * areas[main]
            || is_near(own, body)
            || is_near(body, own)
    };
    let (mut is_kept, mut strays) = (vec![None; areas.len()], Vec::new());
    for face in faces.inner() {
        let piece = faces.all[face].piece;
        let is_within = section.is_solid(naming.fills[faces.pieces[piece].parent]);
        let is_hole = naming.fills[face] != Fill::Void && !section.is_solid(naming.fills[face]);
        if !*is_kept[piece].get_or_insert_with(|| Some(piece) == main || is_within || may_belong(piece)) && !is_hole {
            strays.extend(section.is_solid(naming.fills[face]).then_some(face));
            naming.fills[face] = Fill::Void;
        }
    }
    if let Some(&first) = strays.first() {
        let layers = section.names(BTreeSet::from_iter(strays.iter().flat_map(|&face| section.layers_round(face))));
        warn!(
            "{file}: outlines on {layers}, as around {}, do not touch the body, and are left out as a frame or a legend",
            section.place_of(first)
        );
    }
    let body = faces.inner().filter(|&face| section.is_solid(naming.fills[face]));
    extent(body.flat_map(|face| faces.all[face].outline.iter().copied()))
}

pub fn check_materials(section: &Section, naming: &Naming) -> Result<(), DxfError> {
    let lacks = |&face: &usize| section.is_solid(naming.fills[face]) && !section.has_material(naming.fills[face]);
    let Some(face) = section.faces.inner().find(lacks) else {
        let has_body = section.roles.has_written_body || naming.fills.iter().any(|&fill| section.is_solid(fill));
        return if has_body { Ok(()) } else { Err(DxfError::NoBody) };
    };
    let within = section.sheet.labels.iter().take(MAX_TEXTS).filter(|label| section.faces.at(label.at) == face).take(5);
    let texts = names(within.map(|label| &*label.lines[0]));
    Err(DxfError::NoMaterial {
        place: section.place_of(face),
        layers: section.names(section.layers_round(face)),
        texts: if texts.is_empty() { texts } else { format!(" (its texts are {texts})") },
        point: section.job_point(face),
        all: section.names(section.sheet.drawn_layers().into_iter().map(|own| own.0)),
    })
}

/// Where a material fills what may be a hole, the air or the inside of a frame.
pub fn doubt_fills(file: &str, section: &Section, naming: &Naming) {
    let (faces, fills) = (&section.faces, &naming.fills);
    let is_alike = |one: Fill, other: Fill| {
        section.has_material(one) && (one == other || matches!([one, other], [Fill::Layer(_), Fill::Layer(_)]))
    };
    let mut idle = BTreeSet::new();
    for face in faces.inner() {
        let parent = faces.pieces[faces.all[face].piece].parent;
        let is_on_rim = faces.all[face].links().any(|link| section.across(link, face) == parent);
        let is_crossing = || {
            let is_line = |layer: usize| section.role[layer] == Role::Boundary;
            naming.owners[face] == naming.owners[parent] && section.layers_round(face).into_iter().all(is_line)
        };
        if is_on_rim && is_alike(fills[face], fills[parent]) && !is_crossing() {
            idle.insert(face);
        }
    }
    for (index, own) in naming.enclosures.iter().enumerate() {
        let is_own = |&face: &usize| naming.owners[face] == Some(index) && !naming.is_labelled[face];
        let Some(larger) = naming.enclosures[..index].iter().rfind(|larger| own.lies_in(larger)) else { continue };
        let shows = larger.faces().any(|face| !own.has(face) && is_alike(fills[face], section.fill_of(own.layer)));
        if shows && is_alike(section.fill_of(own.layer), section.fill_of(larger.layer)) {
            idle.extend(own.faces().filter(is_own).filter(|&face| section.has_material(fills[face])));
        }
    }
    let points =
        |faces: &BTreeSet<usize>| Vec::from_iter(faces.iter().take(MAX_LISTED).map(|&face| section.job_point(face)));
    if let Some(&first) = idle.first() {
        let text = format!(
            "{file}: the outline around {} on {} lies in another of the same material, so it changes nothing; if it is \
             a hole, write holes = {:?} under [geometry], and if the other is a frame, leave that out with geometry.layers",
            section.place_of(first),
            section.names(section.layers_round(first)),
            points(&idle)
        );
        raise(Topic::Drawing, text);
    }
    let unnamed = || faces.inner().filter(|&face| matches!(fills[face], Fill::Layer(_)));
    let by_chance = BTreeSet::from_iter(unnamed().filter(|&face| naming.owners[face].is_none()));
    let is_enclosed =
        |face: usize| naming.owners[face].is_some() && faces.pieces[faces.all[face].piece].parent == OUTSIDE;
    if let Some(&first) = by_chance.first().filter(|_| unnamed().any(is_enclosed)) {
        let text = format!(
            "{file}: lines on {} happen to enclose a face at {}, beside the closed outlines, and it would be body; pick \
             fewer layers with geometry.layers, or write holes = {:?} under [geometry]",
            section.names(section.layers_round(first)),
            section.place_of(first),
            points(&by_chance)
        );
        raise(Topic::Drawing, text);
    }
}
