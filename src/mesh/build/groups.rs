//! A file's groups, as entities of the simplices.

use super::error::Site;
use super::incidence::Incidence;
use super::node_set::NodeSets;
use super::raw::{Content, Side};
use super::split::Polygon;
use crate::{Caveat, Entity, Group, Mesh, whole_cell};

/// A group that has nothing on the body has no members, and a caveat that says why.
pub fn resolve(incidence: &Incidence) -> Vec<Group> {
    let raw = &incidence.body.raw;
    let mut node_sets = None;
    let mut groups = Vec::new();
    for group in &raw.groups {
        let (mut parts, mut caveats) = match &group.content {
            Content::Elements(elements) => element_members(incidence, elements),
            Content::Sides(sides) => (vec![side_members(incidence, sides)], Vec::new()),
            Content::Nodes(nodes) => {
                let (members, caveats) = node_sets.get_or_insert_with(|| NodeSets::new(incidence)).members(nodes);
                (vec![members], caveats)
            }
        };
        caveats.extend(group.caveats.iter().cloned());
        parts.retain(|members| !members.is_empty());
        if parts.is_empty() {
            parts.push(Vec::new());
            caveats.extend(caveats.is_empty().then(|| Caveat::new("is empty; fill it in the mesher, or name another")));
        }
        for mut members in parts {
            members.sort_unstable();
            members.dedup();
            let dim = members.iter().copied().map(Entity::dim).max().unwrap_or(0);
            groups.push(Group { name: group.name.clone(), tag: group.tag, dim, members, caveats: caveats.clone() });
        }
    }
    groups
}

/// The members of each dimension.
fn element_members(incidence: &Incidence, elements: &[u32]) -> (Vec<Vec<Entity>>, Vec<Caveat>) {
    let raw = &incidence.body.raw;
    let mut by_dim = vec![Vec::new(); 4];
    let mut is_lost = |&index: &u32| !add_element(incidence, index, &mut by_dim[raw.element(index).shape.dim()]);
    let lost: Vec<u32> = elements.iter().copied().filter(&mut is_lost).collect();
    let caveat = |&first: &u32| {
        Caveat::new(format!(
            "loses {} of its elements, which lie on no cell, such as {}; in Gmsh, embed a point or a line in the body",
            lost.len(),
            Site::of(raw, first)
        ))
    };
    (by_dim, lost.first().map(caveat).into_iter().collect())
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

/// Returns false if the element is no entity of the cells.
fn add_element(incidence: &Incidence, index: u32, members: &mut Vec<Entity>) -> bool {
    let body = incidence.body;
    let element = body.raw.element(index);
    let before = members.len();
    if element.shape.dim() == body.dim {
        let corners = whole_cell(body.dim);
        members.extend(incidence.simplices.of(index).map(|cell| Entity { cell, corners }));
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
fn side_members(incidence: &Incidence, sides: &[(u32, Side)]) -> Vec<Entity> {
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
    let is_second_side = |member: &Entity| {
        let across = incidence.neighbours[member.cell as usize][member.opposite()];
        let from = members.partition_point(|other| other.cell < across);
        let faces_back = |other: &Entity| incidence.neighbours[across as usize][other.opposite()] == member.cell;
        across < member.cell && members[from..].iter().take_while(|other| other.cell == across).any(faces_back)
    };
    members.iter().filter(|member| !is_second_side(member)).copied().collect()
}
