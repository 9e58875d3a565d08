//! Tells a section from the frame that is drawn round it.

use std::collections::BTreeSet;

use job::Arc;

use super::faces::{Faces, OUTSIDE};
use super::plane::{Point, area, extent, sides};

/// A section takes up at least this share of its frame's width.
const OF_FRAME: f64 = 0.15;

/// Those of the largest piece that is no frame, and those that lie in them. A frame is an upright rectangle round a
/// large piece whose outline passes the test.
pub fn faces_of_section(faces: &Faces, test: impl Fn(&[Arc]) -> bool) -> BTreeSet<usize> {
    let outline = |piece: usize| &faces.pieces[piece].outline[..];
    let largest_in = |outer: Option<usize>| {
        let parent = |piece: usize| Some(faces.pieces[piece].parent).filter(|&face| face != OUTSIDE);
        let within = (0..faces.pieces.len()).filter(|&own| parent(own).map(|face| faces.all[face].piece) == outer);
        within.min_by(|&a, &b| area(outline(a)).total_cmp(&area(outline(b))))
    };
    let frames = |outer: &[Arc], inner: &[Arc]| {
        let [[width, height], [own_width, _]] = [outer, inner].map(|own| sides(extent(own.iter().copied())));
        -area(outer) > 0.999 * width * height && own_width > OF_FRAME * width && test(inner)
    };
    let inner = |&outer: &usize| largest_in(Some(outer)).filter(|&inner| frames(outline(outer), outline(inner)));
    let main = std::iter::successors(largest_in(None), inner).last();
    let mut within = BTreeSet::new();
    for face in faces.inner() {
        let piece = faces.all[face].piece;
        if Some(piece) == main || within.contains(&faces.pieces[piece].parent) {
            within.insert(face);
        }
    }
    within
}

/// As a section has, and a tunnel has not.
pub fn has_level_base(outline: &[Arc]) -> bool {
    let around = extent(outline.iter().copied());
    let width = sides(around)[0];
    let is_low = |point: Point| point[1] - around.lower()[1] < 1e-3 * width;
    let base = outline.iter().filter(|edge| is_low(edge.extent()[1]));
    base.map(|edge| edge.chord()).sum::<f64>() > 0.9 * width
}
