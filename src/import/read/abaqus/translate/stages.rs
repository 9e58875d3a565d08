//! The stages of a translation, in their order.

use std::collections::BTreeMap;

use job::Kind;
use mesh::Theory;

use super::cards::{LOADS, is_among};
use super::couplings::Couplings;
use super::distributed::Distributed;
use super::draft::Draft;
use super::frames::Frames;
use super::materials::Materials;
use super::nodal::NodalForces;
use super::solved::Solved;
use super::source::Source;
use super::spin::write_spin;
use super::spread::Spread;
use super::steps::Steps;
use super::supports::Supports;
use crate::read::abaqus::assembly::Assembly;
use crate::read::abaqus::deck::Deck;
use crate::read::abaqus::element::{is_fluid, theory};
use crate::read::abaqus::sets::Sets;
use crate::read::error::MeshError;

/// `None` for a bare mesh. `is_removed` is by element.
pub fn translate<'a>(
    deck: &Deck,
    assembly: &Assembly<'a>,
    sets: &mut Sets<'a>,
    is_removed: &[bool],
) -> Result<Option<Draft>, MeshError> {
    let is_in_body =
        |&element: &u32| assembly.type_of(element).shape.dim() == assembly.dim && !is_removed[element as usize];
    let body: Vec<u32> = (0..assembly.raw.element_count()).filter(is_in_body).collect();
    let is_bare = !deck.statements.iter().any(|own| is_among(own, &["MATERIAL", "BOUNDARY"]) || is_among(own, &LOADS));
    if is_bare || assembly.dim < 2 || body.is_empty() {
        return Ok(None);
    }
    let mut owned = Draft { kind: Kind::Solid, thickness: 1.0, tables: Vec::new(), omissions: BTreeMap::new() };
    let draft = &mut owned;
    read_elements(deck, assembly, &body, draft);
    let source = &mut Source::new(assembly, sets, body, draft.kind == Kind::Axisymmetric);
    let steps = Steps::new(&deck.statements, draft)?;
    let frames = Frames::new(source, &steps)?;
    let mut couplings = Couplings::new(source, &steps, draft)?;
    let solved = Solved::new(deck, source, &steps, &couplings.references_of_bodies(), draft)?;
    let materials = Materials::new(source, &steps, &solved, draft)?;
    let supports = Supports::new(source, &solved, &frames, &mut couplings, draft);
    let nodal = NodalForces::new(source, &solved, &frames, &mut couplings, draft);
    let mut distributed = Distributed::new(source, &solved, &materials, draft);

    let mut spread = Spread::default();
    supports.write(source, &solved.known.nodes, draft);
    let is_rigid = couplings.write(source, &mut spread, draft);
    nodal.write(source, &supports, &mut spread, draft);
    distributed.write_on_faces(source, spread.into_tractions(source, draft), &solved.known.surfaces, draft);
    let has_other_loads = draft.tables.iter().any(|table| table.name == "load");
    let weights =
        distributed.write_gravity(source, solved.keeps_weight && has_other_loads && materials.has_friction(), draft);
    let densities = write_spin(source, &solved, &materials, draft);
    materials.write(source, [weights, densities], &is_rigid, draft);
    if draft.tables.iter().all(|table| table.name != "load") {
        draft.omit("a load", "the deck has none that a job can have, so add a [[load]] before running it");
    }
    Ok(Some(owned))
}

/// The kind of model is that of the first element.
fn read_elements(deck: &Deck, assembly: &Assembly, body: &[u32], draft: &mut Draft) {
    let mut types: Vec<_> =
        body.iter().map(|&own| (assembly.type_name_of(own), assembly.type_of(own).is_thin)).collect();
    types.dedup();
    let kind = |(name, is_thin): (&str, bool)| match theory(name) {
        _ if assembly.dim == 3 => (Kind::Solid, !is_fluid(name)),
        Some(Theory::PlaneStrain) => (Kind::PlaneStrain, true),
        Some(Theory::PlaneStress) => (Kind::PlaneStress, true),
        Some(Theory::Axisymmetric) => (Kind::Axisymmetric, !is_fluid(name)),
        Some(Theory::AxisymmetricWithTwist) => (Kind::Axisymmetric, false),
        _ => (if is_thin { Kind::PlaneStress } else { Kind::PlaneStrain }, false),
    };
    draft.kind = kind(types[0]).0;
    for own in types {
        if kind(own) != (draft.kind, true) {
            draft.omit(format!("the theory of {} elements", own.0), "all cells are solid, and of the job's model.kind");
        }
    }
    for block in assembly.blocks().filter(|block| block.kind.is_none()) {
        draft.omit(format!("{:.20} elements", block.type_name), "the body is solved without them");
    }
    if !deck.changes.is_empty() {
        draft.omit("*MODEL CHANGE", "the body is that at the end of the last step, whichever step the loads are from");
    }
    for (title, parameter) in &deck.ignored_parameters {
        draft.omit(format!("{parameter:.40} on *{title:.40}"), "the card is read without that parameter");
    }
}
