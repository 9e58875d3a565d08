//! The faces that a closed stroke encloses, or the loose strokes of one layer.

use std::collections::BTreeSet;

use super::error::DxfError;
use super::faces::OUTSIDE;
use super::section::{Role, Section};

pub struct Enclosure {
    pub layer: usize,
    pub is_one_stroke: bool,
    /// Ascending.
    pub faces: Vec<u32>,
    pub area: f64,
}

impl Enclosure {
    pub fn faces(&self) -> impl Iterator<Item = usize> {
        self.faces.iter().map(|&face| face as usize)
    }

    pub fn has(&self, face: usize) -> bool {
        self.faces.binary_search(&(face as u32)).is_ok()
    }

    pub fn lies_in(&self, other: &Self) -> bool {
        self.faces.len() < other.faces.len() && self.faces().all(|face| other.has(face))
    }
}

/// The largest first.
pub fn find(section: &Section) -> Result<Vec<Enclosure>, DxfError> {
    let enclosure = |layer, is_one_stroke, faces: Vec<u32>| {
        let area = faces.iter().map(|&face| section.faces.all[face as usize].area).sum();
        Enclosure { layer, is_one_stroke, faces, area }
    };
    let (strokes, steps, mut found) = (&section.sheet.strokes, steps_inward(section), Vec::new());
    let mut links_of = vec![Vec::new(); strokes.len()];
    for (index, link) in section.network.links.iter().enumerate() {
        link.strokes.iter().for_each(|&stroke| links_of[stroke].push(index));
    }
    for (stroke, links) in strokes.iter().zip(&links_of).filter(|own| own.0.is_closed) {
        let faces = within_ring(section, links, &steps);
        if faces.is_empty() && matches!(section.role[stroke.layer], Role::Named(_)) {
            let place = section.network.place(stroke.edges[0].from);
            return Err(DxfError::NoArea(place, section.sheet.name(stroke.layer).into()));
        }
        found.extend((!faces.is_empty()).then(|| enclosure(stroke.layer, true, faces)));
    }
    let mut loose = vec![BTreeSet::new(); section.role.len()];
    strokes.iter().zip(links_of).filter(|own| !own.0.is_closed).for_each(|(own, links)| loose[own.layer].extend(links));
    for (layer, links) in loose.iter().enumerate().filter(|own| own.1.len() > 1) {
        found.extend(within_loose(section, layer, links).into_iter().map(|faces| enclosure(layer, false, faces)));
    }
    // A lining or a load along closed outlines adds none.
    found.retain(|own| {
        let rim =
            |face: usize| section.faces.all[face].links().filter(move |&link| !own.has(section.across(link, face)));
        section.role[own.layer] != Role::Boundary || !own.faces().flat_map(rim).all(|link| section.is_on_outline(link))
    });
    found.sort_by(|a, b| b.area.total_cmp(&a.area));
    Ok(found)
}

/// Each face with a link to a face that is listed earlier, or to the outside.
fn steps_inward(section: &Section) -> Vec<(usize, usize)> {
    let mut links = vec![Vec::new(); section.faces.all.len()];
    section.faces.beside.iter().zip(0..).for_each(|(pair, link)| pair.iter().for_each(|&own| links[own].push(link)));
    let (mut steps, mut front) = (Vec::new(), vec![(OUTSIDE, std::mem::take(&mut links[OUTSIDE]))]);
    while let Some((face, own)) = front.pop() {
        for link in own {
            let next = section.across(link, face);
            if !links[next].is_empty() {
                steps.push((next, link));
                front.push((next, std::mem::take(&mut links[next])));
            }
        }
    }
    steps
}

/// A face is within if the way to it crosses the ring an odd number of times.
fn within_ring(section: &Section, links: &[usize], steps: &[(usize, usize)]) -> Vec<u32> {
    let (mut is_odd, mut is_within) = (vec![false; section.network.links.len()], vec![false; section.faces.all.len()]);
    links.iter().for_each(|&link| is_odd[link] ^= true);
    steps.iter().for_each(|&(face, link)| is_within[face] = is_within[section.across(link, face)] ^ is_odd[link]);
    (0..).zip(is_within).filter(|own| own.1).map(|own| own.0).collect()
}

fn within_loose(section: &Section, layer: usize, links: &BTreeSet<usize>) -> Vec<Vec<u32>> {
    let cells = section.faces.cells(|link| links.contains(&link));
    let mut members = vec![Vec::new(); cells.len()];
    (0..).zip(&cells).filter(|own| *own.1 != OUTSIDE).for_each(|(face, &cell)| members[cell].push(face));
    // A lining encloses something, also with a middle wall. Lines that cross do not, nor joints or nails that branch.
    if section.role[layer] == Role::Boundary {
        let most = if section.is_embedded(layer) { 2 } else { 3 };
        let mut degrees = vec![0; section.network.points.len()];
        let ends = |link: usize| section.network.links[link].ends;
        links.iter().flat_map(|&link| ends(link)).for_each(|end| degrees[end] += 1);
        let crossing = links.iter().filter(|&&link| ends(link).iter().any(|&end| degrees[end] > most));
        crossing.flat_map(|&link| section.faces.beside[link]).for_each(|face| members[cells[face]].clear());
    }
    members.retain(|faces| !faces.is_empty());
    members
}
