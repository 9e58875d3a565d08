//! What the sections and the element types say of the model: which elements carry load, and what a plane mesh means.

use std::collections::BTreeSet;

use mesh::{Lack, Remarks, Theory};
use tracing::{info, warn};

use super::assembly::Assembly;
use super::card::folded;
use super::element::theory;
use super::omissions::listing;
use super::sets::Sets;
use crate::read::error::MeshError;
use crate::read::faults::AbaqusFault;

pub fn remarks(assembly: &Assembly, sets: &mut Sets) -> Result<Remarks, MeshError> {
    let (dim, mut materials, mut thicknesses) = (assembly.dim, BTreeSet::new(), Vec::new());
    // The element types that have a section: the body's, and trusses or plane elements beside solid ones.
    let (mut of_body, mut lower) = (BTreeSet::new(), BTreeSet::new());
    for (index, namespace) in assembly.namespaces.iter().enumerate() {
        for section in namespace.scopes.iter().flat_map(|scope| &scope.sections) {
            let named = section.set.as_ref().map(|name| sets.elements(assembly, index, name)).transpose();
            let named = named.map_err(|fault| section.origin.error(fault))?.flatten();
            let mut types: Vec<_> = match named {
                Some(elements) => elements.iter().map(|&i| (assembly.type_name_of(i), assembly.type_of(i))).collect(),
                // With no set to go by, a section for shells or beams may be meant for any of them.
                None if section.is_thin => {
                    let blocks = namespace
                        .scopes
                        .iter()
                        .flat_map(|scope| &scope.elements)
                        .filter(|block| !block.numbers.is_empty());
                    blocks
                        .filter_map(|block| Some((block.type_name.as_str(), block.kind.filter(|kind| kind.is_thin)?)))
                        .collect()
                }
                None => Vec::new(),
            };
            types.dedup_by_key(|entry| entry.0);
            for (name, kind) in types {
                if kind.shape.dim() == dim {
                    of_body.insert(name);
                    materials.extend(section.material.as_deref().map(folded));
                    // A ring has no thickness.
                    let is_flat = dim == 2 && !name.contains("AX");
                    thicknesses.extend(is_flat.then_some(section.thickness.unwrap_or(1.0)));
                } else if section.is_thin {
                    return Err(section.origin.error(AbaqusFault::Thin(name.to_owned())));
                } else {
                    lower.insert(name);
                }
            }
        }
    }
    thicknesses.sort_unstable_by(f64::total_cmp);
    thicknesses.dedup();
    report_lower(assembly, &lower);
    let theories = if dim == 2 { theories(assembly, &of_body) } else { Vec::new() };
    let lacks = lower.iter().map(|name| Lack { part: format!("the deck's {name} elements"), bounds: None }).collect();
    Ok(Remarks { theories, thicknesses, materials: materials.into_iter().collect(), lacks, ..Remarks::default() })
}

fn report_lower(assembly: &Assembly, carriers: &BTreeSet<&str>) {
    if !carriers.is_empty() {
        warn!(
            "the elements of type {} have a section, so they carry load in the deck, as trusses or plates do; here \
             they only mark groups, and the body is solved without them",
            listing("", carriers)
        );
    }
    let lower = assembly.blocks().filter(|block| block.kind.is_some_and(|kind| kind.shape.dim() < assembly.dim));
    let markers: BTreeSet<_> = lower.map(|block| block.type_name.as_str()).collect();
    if !markers.is_subset(carriers) {
        info!(
            "the elements of type {} only mark boundaries, and carry no load",
            listing("", markers.difference(carriers))
        );
    }
}

/// Gmsh calls every plane element CPS and meshio a shell, so these mean plane stress only if they have a section.
fn theories(assembly: &Assembly, carriers: &BTreeSet<&str>) -> Vec<(String, Theory)> {
    let plane = assembly.blocks().filter_map(|block| Some((block.type_name.as_str(), block.kind?)));
    let types: BTreeSet<_> =
        plane.filter(|(_, kind)| kind.shape.dim() == 2).map(|(name, kind)| (name, kind.is_thin)).collect();
    let shells: Vec<_> =
        types.iter().filter(|&&(name, is_thin)| is_thin && carriers.contains(name)).map(|row| row.0).collect();
    if !shells.is_empty() {
        warn!("the {} shells are taken as plane elements, which do not bend", listing("", shells));
    }
    let meant = |(name, is_thin): (&str, bool)| {
        let theory = if is_thin { Theory::PlaneStress } else { theory(name)? };
        (theory != Theory::PlaneStress || carriers.contains(name)).then(|| (name.to_owned(), theory))
    };
    types.into_iter().filter_map(meant).collect()
}
