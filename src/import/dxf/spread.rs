//! How far a text's name reaches beyond the face that it stands in.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use super::faces::OUTSIDE;
use super::naming::{Fill, Naming};
use super::section::{Role, Section};

/// What may part faces of one outline, the surest to be no border between materials first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Divider {
    LargerOutline,
    Boundary,
    Leftover,
    Wall,
}

impl Naming {
    /// A name spreads over what it reaches if no other text does. Returns the faces that it crossed a leftover line for.
    pub fn spread_texts(&mut self, section: &Section) -> Vec<usize> {
        let dividers = Vec::from_iter((0..section.network.links.len()).map(|link| self.divider(section, link)));
        self.spread(section, &dividers, Divider::LargerOutline);
        self.spread(section, &dividers, Divider::Boundary);
        // A material with no name is meant for the other side.
        if section.roles.takes_all { Vec::new() } else { self.spread(section, &dividers, Divider::Leftover) }
    }

    fn divider(&self, section: &Section, link: usize) -> Divider {
        let [left, right] = section.faces.beside[link];
        if left == OUTSIDE || right == OUTSIDE || self.owners[left] != self.owners[right] {
            return Divider::Wall;
        }
        // Where several layers make the outline, any of them may be a part of it, but for joints and nails.
        let is_within = self.has_outline(section, left) && self.has_outline(section, right);
        let dividers = section.strokes(link).map(|stroke| match section.role[stroke.layer] {
            Role::Boundary if is_within || section.is_embedded(stroke.layer) => Divider::Boundary,
            _ if !is_within => Divider::Wall,
            _ if stroke.is_closed => Divider::LargerOutline,
            Role::Unused if Some(stroke.layer) != self.layer_of(left) => Divider::Leftover,
            _ => Divider::Wall,
        });
        dividers.max().unwrap_or(Divider::Wall)
    }

    fn spread(&mut self, section: &Section, dividers: &[Divider], across: Divider) -> Vec<usize> {
        let cells = section.faces.cells(|link| dividers[link] > across);
        let mut texts = vec![BTreeSet::new(); cells.len()];
        for face in section.faces.inner().filter(|&face| self.is_labelled[face]) {
            texts[cells[face]].insert(self.fills[face]);
        }
        let offer = |face: usize| texts[cells[face]].first().copied().filter(|_| texts[cells[face]].len() == 1);
        let kept = BTreeSet::from_iter(section.faces.inner().map(|face| offer(face).unwrap_or(self.fills[face])));
        let with_texts = LazyCell::new(|| section.faces_with_texts());
        let takes = |&(face, fill): &(usize, Fill)| match (self.fills[face], across) {
            _ if self.is_labelled[face] => false,
            // Another text there may be a stratum that the job forgot.
            (own, Divider::Leftover) => {
                matches!(own, Fill::Layer(_)) && section.has_material(fill) && !with_texts.contains(&face)
            }
            // A joint is the border between the text and the layer if that would otherwise name nothing.
            (own @ Fill::Named(_), Divider::Boundary) => section.has_material(fill) && kept.contains(&own),
            _ => true,
        };
        let taken = Vec::from_iter(section.faces.inner().filter_map(|face| Some((face, offer(face)?))).filter(takes));
        taken.iter().for_each(|&(face, fill)| (self.fills[face], self.is_labelled[face]) = (fill, true));
        taken.into_iter().map(|own| own.0).collect()
    }
}
