//! A guess at what a drafter meant, for a job to start from: the section's layers, and the names of its materials.

use std::collections::{BTreeMap, BTreeSet};

use rstar::Envelope;

use super::body;
use super::ends::REACH;
use super::error::{DxfError, MAX_EDGES, MAX_TEXTS};
use super::frames::{faces_of_section, is_like_section};
use super::naming::{Fill, Naming};
use super::plane::{Point, extent, padded, sides};
use super::roles::{Name, Roles};
use super::section::{Section, largest_stroke};
use super::sheet::{Sheet, Stroke};

/// A layer with a word that starts like one of these has notes, and not the body.
const NOTES: &str = "anno axis axes borehole centerl centrel dim frame grid gwl hatch label leader legend load \
                     north note phreat piezo scale search symb text title ttlb water";
const LONGEST_NAME: usize = 40;

pub struct Survey {
    /// The names of the materials' regions.
    pub names: Vec<String>,
    /// Points in a frame that a material would otherwise fill.
    pub holes: Vec<Point>,
    pub sides: [f64; 2],
    /// The texts in the section that are not taken for names.
    pub other_texts: BTreeSet<String>,
    /// The layers that reach into the section, but are left out for their names or their many edges.
    pub unsure: BTreeSet<usize>,
    /// The layers of the outlines round the section, which are taken for frames.
    pub frames: BTreeSet<usize>,
}

fn is_note(layer: &str) -> bool {
    let name = layer.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).any(|word| NOTES.split(' ').any(|note| word.starts_with(note)))
}

/// Leaves out the layers that are not the section's.
pub fn survey(sheet: &mut Sheet) -> Result<Survey, DxfError> {
    let ends =
        |stroke: &Stroke| [stroke.edges[0].from, stroke.edges[stroke.edges.len() - 1].to].map(|at| (stroke.layer, at));
    let mut ends = Vec::from_iter(sheet.strokes.iter().flat_map(ends));
    let (notes, others): (Vec<_>, Vec<_>) =
        sheet.drawn_layers().into_iter().partition(|own| is_note(sheet.name(own.0)));
    notes.iter().filter(|_| !others.is_empty()).for_each(|own| sheet.leave_out(own.0));
    while let Some(&[(most, _), _, ..]) = Some(&sheet.drawn_layers()[..]).filter(|all| too_many(all)) {
        sheet.leave_out(most);
    }
    ends.retain(|own| !sheet.layers[own.0].is_read);
    let mut roles = Roles { takes_all: true, scale: 1.0, ..Roles::default() };
    let first = Section::new(sheet, &roles, largest_stroke(sheet))?;
    body::check_names(&first, &Naming::new(&first)?)?;
    let within = faces_of_section(&first.faces, is_like_section);
    let frames = within.first().into_iter().flat_map(|&face| first.faces.around(face));
    let frames = frames.flat_map(|face| first.layers_round(face)).collect();
    let is_on_section = |link: &usize| first.faces.beside[*link].iter().any(|face| within.contains(face));
    let used = (0..first.network.links.len()).filter(is_on_section).flat_map(|link| first.layers(link));
    let used = BTreeSet::from_iter(used);
    let around = extent(within.iter().flat_map(|&face| first.faces.all[face].outline.iter().copied()));
    let (sides, near) = (sides(around), padded(around, REACH * first.network.size));
    let unsure = ends.iter().filter(|own| near.contains_point(&own.1)).map(|own| own.0).collect();
    sheet.drawn_layers().into_iter().filter(|own| !used.contains(&own.0)).for_each(|own| sheet.leave_out(own.0));

    let size = sides[0].hypot(sides[1]);
    let (labels, mut other_texts) = texts_as_names(&Section::new(sheet, &roles, size)?)?;
    roles.names = labels.iter().map(|text| Name::new(text, String::new(), false)).collect();
    let section = Section::new(sheet, &roles, size)?;
    let (naming, within) = (Naming::new(&section)?, faces_of_section(&section.faces, is_like_section));
    let name = |fill: Fill| match fill {
        Fill::Named(name) => Some(&*labels[name]),
        Fill::Layer(layer) => Some(sheet.name(layer)),
        Fill::Void | Fill::Hole(_) => None,
    };
    let mut names: Vec<String> = Vec::new();
    for own in within.iter().filter_map(|&face| name(naming.fills[face])) {
        names.extend((!names.iter().any(|known| known == own)).then(|| own.into()));
    }
    other_texts.retain(|text| !names.contains(text));
    let is_filled = |&face: &usize| name(naming.fills[face]).is_some_and(|own| names.iter().any(|known| known == own));
    let filled = within.first().into_iter().flat_map(|&face| section.faces.around(face)).filter(is_filled);
    let holes = filled.map(|face| section.faces.point_in(face)).collect();
    Ok(Survey { holes, names, sides, other_texts, unsure, frames })
}

fn too_many(drawn: &[(usize, usize)]) -> bool {
    drawn.iter().map(|own| own.1).sum::<usize>() > MAX_EDGES
}

/// Where one layer encloses several faces with different texts, or where none does, the texts are the names. Also gives
/// all texts in the section.
fn texts_as_names(section: &Section) -> Result<(Vec<String>, BTreeSet<String>), DxfError> {
    let (naming, within) = (Naming::new(section)?, faces_of_section(&section.faces, is_like_section));
    let mut texts: BTreeMap<usize, Vec<&String>> = BTreeMap::new();
    let is_name =
        |text: &str| text.chars().count() <= LONGEST_NAME && text.chars().filter(|c| c.is_alphabetic()).count() > 1;
    for label in section.sheet.labels.iter().filter(|label| is_name(&label.lines[0])).take(MAX_TEXTS) {
        texts.entry(section.faces.at(label.at)).or_default().push(&label.lines[0]);
    }
    texts.retain(|face, _| within.contains(face));
    let mut by_layer: BTreeMap<Option<usize>, BTreeSet<&String>> = BTreeMap::new();
    for (&face, own) in &texts {
        // Values and titles have signs or more words than the name of a soil.
        let likeliest = own.iter().min_by_key(|text| (text.contains(['=', ':', '+']), text.split(' ').count()));
        by_layer.entry(naming.layer_of(face)).or_default().extend(likeliest);
    }
    by_layer.retain(|layer, own| own.len() > 1 || layer.is_none_or(|layer| section.sheet.name(layer) == "0"));
    let names = BTreeSet::from_iter(by_layer.into_values().flatten().cloned());
    Ok((Vec::from_iter(names), texts.into_values().flatten().cloned().collect()))
}
