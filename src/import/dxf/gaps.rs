//! The free ends at which an outline may have been meant to close.

use std::collections::BTreeSet;

use base::digits::short;
use rstar::{AABB, Envelope};

use super::naming::{Fill, Naming};
use super::plane::{Point, distance, extent};
use super::section::{Role, Section};

/// Shorter lines, as a share of the drawing's size, are ticks and symbols.
const SHORTEST: f64 = 0.05;
/// A line that ends within this share of its length from something has come round to it. A straight one that sticks
/// out has its whole length to go.
const COMES_ROUND: f64 = 0.5;
/// On a layer that is no part of the outline, the same shares of its length and of the drawing's size.
const JUST_SHORT: [f64; 2] = [0.05, 0.02];
/// A line that touches no face may still outline one, if its length is this share of the size.
const FAR: f64 = 0.5;

pub struct FreeEnd {
    at: Point,
    pub layer: usize,
    pub face: usize,
    /// Of its line, back to where that bounds a face or ends.
    length: f64,
    nearest: Point,
    /// The nearest point is a free end too.
    faces_end: bool,
    /// The links at its line's other end and at the nearest point.
    between: Vec<usize>,
}

impl FreeEnd {
    fn gap(&self) -> f64 {
        distance(self.at, self.nearest)
    }

    fn text(&self, section: &Section) -> String {
        let [at, nearest] = [self.at, self.nearest].map(|point| section.network.place(point));
        format!(
            "the outline does not close: a line on the layer {:?} ends at {at}, {} short of {nearest}; make them meet",
            section.sheet.name(self.layer),
            short(self.gap(), 3)
        )
    }
}

fn free_ends(section: &Section) -> Vec<FreeEnd> {
    let (network, stars) = (&section.network, section.network.stars());
    let boxes = Vec::from_iter((0..network.links.len()).map(|link| extent([network.edge(link)])));
    let is_loose = |link: usize| section.faces.beside[link][0] == section.faces.beside[link][1];
    let free_end = |tip: usize| {
        let &[first] = &stars[tip][..] else { return None };
        let (at, layer) = (network.points[tip], section.layers(first).min_by_key(|&layer| section.role[layer])?);
        let (mut line, mut root, mut length, mut next) = (BTreeSet::new(), tip, 0.0, Some(first));
        while let Some(link) = next {
            let (edge, far) = network.leaving(root, link);
            (root, length) = (far, length + edge.length());
            line.insert(link);
            let is_onward = |&other: &usize| stars[root].len() == 2 || section.layers(other).any(|own| own == layer);
            let onward =
                Vec::from_iter(stars[root].iter().copied().filter(|own| !line.contains(own)).filter(is_onward));
            next = onward.first().copied().filter(|&link| onward.len() == 1 && is_loose(link));
        }
        (length >= SHORTEST * network.size).then_some(())?;
        let (mut nearest, mut reached, mut gap) =
            (network.points[root], stars[root][0], distance(at, network.points[root]));
        for (link, around) in boxes.iter().enumerate() {
            if around.distance_2(&at) < gap * gap && !line.contains(&link) && network.edge(link).distance(at) < gap {
                (nearest, reached) = (network.edge(link).nearest(at), link);
                gap = distance(at, nearest);
            }
        }
        let is_there = |&end: &usize| stars[end].len() == 1 && distance(network.points[end], nearest) <= gap;
        let faces_end = network.links[reached].ends.iter().any(|end| *end != tip && is_there(end));
        let between = [&stars[root][..], &[reached]].concat();
        Some(FreeEnd { at, layer, face: section.faces.beside[first][0], length, nearest, faces_end, between })
    };
    let mut ends = Vec::from_iter((0..stars.len()).filter_map(free_end));
    ends.sort_by(|a, b| (a.gap() / a.length).total_cmp(&(b.gap() / b.length)));
    ends
}

/// The place and the cure, for the end among those that pass the test that comes nearest to closing.
pub fn likeliest(section: &Section, test: impl Fn(&FreeEnd) -> bool) -> Option<String> {
    free_ends(section).into_iter().find(test).map(|end| end.text(section))
}

/// The same, where there is a body but a part of it may be missing. `body` is the box around it.
pub fn suspect(section: &Section, naming: &Naming, body: AABB<Point>) -> Option<String> {
    let (size, beside) = (section.network.size, &section.faces.beside);
    let is_body = |face: usize| section.is_solid(naming.fills[face]);
    let borders = (0..beside.len()).filter(|&link| naming.fills[beside[link][0]] != naming.fills[beside[link][1]]);
    let outlining = BTreeSet::from_iter(borders.flat_map(|link| section.layers(link)));
    likeliest(section, |end| {
        let touches_body = end.between.iter().flat_map(|&link| beside[link]).any(is_body);
        let is_beside_body = touches_body || body.contains_point(&end.at) && end.length > FAR * size;
        let comes_round = end.gap() < COMES_ROUND * end.length;
        let is_just_short = end.gap() < (JUST_SHORT[0] * end.length).min(JUST_SHORT[1] * size);
        match (section.role[end.layer], naming.fills[end.face]) {
            (Role::Boundary, _) => false,
            (Role::Named(_), Fill::Void) => comes_round && (is_beside_body || end.length > size),
            (Role::Named(_), _) => comes_round,
            (_, Fill::Void) if outlining.contains(&end.layer) => comes_round && (is_beside_body || end.length > size),
            (_, Fill::Void) => (is_just_short || end.faces_end && comes_round) && is_beside_body,
            _ => is_just_short && (end.faces_end || outlining.contains(&end.layer)),
        }
    })
}
