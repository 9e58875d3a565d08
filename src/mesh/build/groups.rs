//! A file's groups, as entities of the simplices.

use tracing::warn;

use super::error::Site;
use super::incidence::Incidence;
use super::node_set::NodeSets;
use super::raw::{Content, RawGroup, Side};
use super::split::Polygon;
use crate::mesh::{Group, Member, Mesh};

/// Leaves out the groups that have nothing on the body.
pub fn resolve(incidence: &Incidence) -> Vec<Group> {
    let raw = &incidence.body.raw;
    let mut node_sets = None;
    let mut groups = Vec::new();
    for group in &raw.groups {
        let mut add = |mut members: Vec<Member>| {
            members.sort_unstable();
            members.dedup();
            if let Some(corners) = members.iter().map(|member| member.corners.count_ones() as usize).max() {
                groups.push(Group { name: group.name.clone(), tag: group.tag, dim: corners - 1, members });
            }
        };
        match &group.content {
            Content::Elements(elements) => {
                let mut by_dim: [Vec<Member>; 4] = Default::default();
                let mut off_body = Vec::new();
                for &index in elements {
                    if !add_element(incidence, index, &mut by_dim[raw.element(index).shape.dim()]) {
                        off_body.push(index);
                    }
                }
                if let Some(&first) = off_body.first() {
                    let (label, count, site) = (label(group), off_body.len(), Site::of(raw, first));
                    warn!("group {label} loses {count} of its elements, which lie on no cell, such as {site}");
                }
                by_dim.into_iter().for_each(add);
            }
            Content::Sides(sides) => add(side_members(incidence, sides)),
            Content::Nodes(nodes) => {
                let node_sets = node_sets.get_or_insert_with(|| NodeSets::new(incidence));
                let (members, stray) = node_sets.members(nodes);
                if let Some(node) = stray {
                    let (label, tag) = (label(group), raw.node_tags[node as usize]);
                    warn!("group {label} loses mid-edge nodes whose edge's ends it does not have, such as node {tag}");
                }
                add(members);
            }
        }
    }
    groups
}

/// The lines and faces that lie on no cell: beams, shells, or the outline of a part that was not saved.
pub fn loose_elements<'a>(incidence: &'a Incidence) -> impl Iterator<Item = u32> + 'a {
    let mut scratch = Vec::new();
    incidence.body.raw.elements().filter_map(move |(index, element)| {
        scratch.clear();
        let is_lower = (1..incidence.body.dim).contains(&element.shape.dim());
        (is_lower && !add_element(incidence, index, &mut scratch)).then_some(index)
    })
}

fn label(group: &RawGroup) -> String {
    group.name.as_ref().map_or_else(|| group.tag.unwrap_or_default().to_string(), |name| format!("{name:?}"))
}

/// Returns false if the element is no entity of the cells.
fn add_element(incidence: &Incidence, index: u32, members: &mut Vec<Member>) -> bool {
    let body = incidence.body;
    let element = body.raw.element(index);
    let before = members.len();
    if element.shape.dim() == body.dim {
        let corners = (1 << (body.dim + 1)) - 1;
        members.extend(incidence.simplices.of(index).map(|cell| Member { cell, corners }));
    } else if element.shape.is_simplex() {
        members.extend(incidence.locate(element.corners()));
    } else {
        let polygon = Polygon::new(&body.raw, element, element.shape.faces()[0]);
        if let Some(cut) = [polygon, polygon.turned()].into_iter().find(|&cut| incidence.has_polygon(cut)) {
            members.extend(cut.triangles().filter_map(|triangle| incidence.locate(&triangle)));
        }
    }
    members.len() > before
}

/// Each facet through a cell of the element that the file names.
fn side_members(incidence: &Incidence, sides: &[(u32, Side)]) -> Vec<Member> {
    let body = incidence.body;
    let mut members = Vec::new();
    for &(index, side) in sides {
        let element = body.raw.element(index);
        let find = |nodes: &[u32]| incidence.simplices.of(index).find_map(|cell| incidence.in_cell(cell, nodes));
        match side {
            _ if element.shape.dim() < body.dim => _ = add_element(incidence, index, &mut members),
            Side::Index(edge) if body.dim == 2 => members.extend(find(&element.ends(edge.into()))),
            Side::Index(face) => {
                let polygon = Polygon::new(&body.raw, element, element.shape.faces()[usize::from(face)]);
                members.extend(polygon.triangles().filter_map(|triangle| find(&triangle)));
            }
            Side::Outer => {
                for cell in incidence.simplices.of(index) {
                    let outer = (0..=body.dim).filter(|&i| incidence.neighbours[cell as usize][i] == Mesh::NO_CELL);
                    members.extend(outer.map(|opposite| incidence.facet(cell, opposite)));
                }
            }
        }
    }
    members.retain(|member| member.corners.count_ones() as usize == body.dim);
    members.sort_unstable();
    let is_second_side = |member: &Member| {
        let across = incidence.neighbours[member.cell as usize][member.corners.trailing_ones() as usize];
        let from = members.partition_point(|other| other.cell < across);
        let faces_back = |other: &Member| {
            incidence.neighbours[across as usize][other.corners.trailing_ones() as usize] == member.cell
        };
        across < member.cell && members[from..].iter().take_while(|other| other.cell == across).any(faces_back)
    };
    members.iter().filter(|member| !is_second_side(member)).copied().collect()
}
