//! The groups for what a job lists by the deck's own numbers and names.

use job::{Item, Listing, Sort};
use mesh::build::{Content, RawGroup, RawMesh, Shape, Side};
use mesh::{Caveat, Mesh};

use super::assembly::Assembly;
use super::deck::SetKind;
use super::element::{Label, Meant};
use super::sets::Sets;
use crate::read::error::Fault;
use crate::read::faults::AbaqusFault;

/// A listing's group goes through the builder under a name that no deck has.
fn group_name(index: usize) -> String {
    format!("\n{index}")
}

/// Takes the listings' groups out of those that have names.
pub fn set_aside(mesh: &mut Mesh, listings: &[&Listing]) {
    for (index, &listing) in listings.iter().enumerate() {
        let name = Some(group_name(index));
        let mut groups: Vec<_> = mesh.groups.extract_if(.., |group| group.name == name).collect();
        groups.extend(mesh.remarks.empty_groups.extract_if(.., |group| group.name == name));
        mesh.remarks.listed.extend((!groups.is_empty()).then(|| (listing.clone(), groups)));
    }
}

/// The faces of a surface, or of some elements.
pub fn sides(assembly: &Assembly, sets: &mut Sets, item: &Item) -> Result<Vec<(u32, Side)>, Fault> {
    let Some(face) = item.face else { return sets.surface(assembly, &item.name) };
    let side = |element: u32| match assembly.type_of(element).side(Label::Face(face), assembly.dim) {
        Some(Meant::Facet(side)) => Ok((element, side)),
        _ => Err(AbaqusFault::Face(assembly.raw.element_tags[element as usize]).into()),
    };
    sets.members(assembly, SetKind::Elements, &item.name)?.into_iter().map(side).collect()
}

/// Points stay nodes until [`add_points`].
pub fn group(assembly: &Assembly, sets: &mut Sets, index: usize, listing: &Listing) -> Result<RawGroup, Fault> {
    let mut members = |kind| -> Result<Vec<u32>, Fault> {
        let each = listing.items.iter().map(|item| sets.members(assembly, kind, &item.name));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    };
    let content = match listing.sort {
        Sort::Nodes | Sort::Points => Content::Nodes(members(SetKind::Nodes)?),
        Sort::Elements => Content::Elements(members(SetKind::Elements)?),
        Sort::Faces => {
            let each = listing.items.iter().map(|item| sides(assembly, sets, item));
            Content::Sides(each.collect::<Result<Vec<_>, _>>()?.concat())
        }
    };
    let surfaces = listing.items.iter().filter(|item| listing.sort == Sort::Faces && item.face.is_none());
    let caveats = surfaces.filter_map(|item| sets.caveat(assembly, &item.name)).map(Caveat::new).collect();
    Ok(RawGroup { caveats, ..RawGroup::new(Some(group_name(index)), None, content) })
}

/// Gives each node of these groups an element of its own, so that they do not merge into faces.
pub fn add_points<'a>(raw: &mut RawMesh, groups: impl Iterator<Item = &'a mut RawGroup>) {
    let mut ends = None;
    for group in groups {
        let Content::Nodes(nodes) = &group.content else { continue };
        let ends = ends.get_or_insert_with(|| raw.edge_ends());
        let element = |&node: &u32| match (raw.node_tags[node as usize], ends[node as usize]) {
            (tag, Some(ends)) => raw.add_element(tag, Shape::Line, ends),
            (tag, None) => raw.add_element(tag, Shape::Vertex, [node]),
        };
        group.content = Content::Elements(nodes.iter().map(element).collect());
    }
}
