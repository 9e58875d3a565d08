//! From the text of a deck to its mesh at the end of the last step.

use std::path::Path;

use job::{Listing, Sort};
use mesh::build::RawMesh;
use tracing::warn;

use super::assembly::Assembly;
use super::deck::Deck;
use super::lines::Files;
use super::parser::Parser;
use super::sets::Sets;
use super::translate::{Draft, translate};
use super::{listed, omissions, sections};
use crate::read::error::{MeshError, Place};
use crate::read::faults::AbaqusFault;

pub enum Purpose<'a> {
    /// A job that `is_translated` from the deck knows what the cards say that are not the mesh's.
    Solving { listings: &'a [&'a Listing], is_translated: bool },
    /// It gets the deck's job, unless that is a bare mesh.
    Translating(&'a mut Option<Draft>),
}

pub fn parse(file: &Path, text: &str, purpose: Purpose) -> Result<RawMesh, MeshError> {
    let mut parser = Parser::default();
    Files::new(file).feed(file, text, &mut parser)?;
    let deck = parser.finish(|fault| MeshError::new(file, Place::File, fault))?;
    let (assembly, block_sets) = Assembly::new(&deck)?;
    let mut sets = Sets::new(&assembly, block_sets)?;
    let mut remarks = sections::remarks(&assembly, &mut sets)?;
    let mut is_removed = removed_elements(&deck, &assembly, &mut sets)?;
    let (listings, is_translated) = match purpose {
        Purpose::Solving { listings, is_translated } => (listings, is_translated),
        Purpose::Translating(draft) => {
            *draft = translate(&deck, &assembly, &mut sets, &is_removed)?;
            (&[][..], draft.is_some())
        }
    };
    if !is_translated {
        omissions::report_cards(&deck);
    }
    remarks.lacks.extend(omissions::report_mesh(&deck, &assembly).into_iter().chain(sets.lack.take()));
    let group = |(index, listing): (usize, &&Listing)| {
        listed::group(&assembly, &mut sets, index, listing).map_err(|fault| {
            MeshError::new(file, Place::File, AbaqusFault::Listed(listing.sort.key(), fault.to_string()))
        })
    };
    let mut of_listings: Vec<_> = listings.iter().enumerate().map(group).collect::<Result<_, _>>()?;
    let mut groups = sets.into_groups(&assembly);
    let mut raw = assembly.raw;
    let points = of_listings.iter_mut().zip(listings).filter(|(_, listing)| listing.sort == Sort::Points);
    listed::add_points(&mut raw, points.map(|(group, _)| group));
    is_removed.resize(raw.element_tags.len(), false);
    groups.extend(of_listings);
    (raw.groups, raw.remarks) = (groups, remarks);
    if let Some(first) = is_removed.iter().position(|&is_removed| is_removed) {
        warn!(
            "*MODEL CHANGE leaves {} elements removed after the last step, such as element {}; the body is solved \
             without them. For an earlier stage, delete the later steps",
            is_removed.iter().filter(|&&is_removed| is_removed).count(),
            raw.element_tags[first]
        );
        let dim = raw.dim();
        raw.remove_elements(&is_removed, "has only elements that *MODEL CHANGE removes; leave it out of the job");
        if raw.dim() < dim {
            return Err(MeshError::new(file, Place::File, AbaqusFault::AllRemoved));
        }
    } else if deck.changes.iter().any(|change| change.removes) {
        warn!("all elements that *MODEL CHANGE removes are back by the last step, so the whole body is solved");
    }
    Ok(raw)
}

/// Whether each element is out of the model at the end of the last step.
fn removed_elements(deck: &Deck, assembly: &Assembly, sets: &mut Sets) -> Result<Vec<bool>, MeshError> {
    let mut is_removed = vec![false; assembly.raw.element_tags.len()];
    for change in &deck.changes {
        let listed = sets.listed(assembly, &change.elements).map_err(|fault| change.elements.origin.error(fault))?;
        listed.into_iter().for_each(|element| is_removed[element as usize] = change.removes);
    }
    Ok(is_removed)
}
