//! Tells a section from the frame that is drawn round it.

use std::collections::BTreeSet;

use job::Arc;

use super::faces::{Faces, OUTSIDE};
use super::plane::{Point, area, extent, sides};

/// A section takes up at least this share of its frame's width.
const OF_FRAME: f64 = 0.15;

/// Those of the largest piece that is no frame, and those that lie in them. A frame is an upright rectangle round a
/// large piece that passes the test.
pub fn faces_of_section(faces: &Faces, test: impl Fn(&Faces, usize) -> bool) -> BTreeSet<usize> {
    let outline = |piece: usize| &faces.pieces[piece].outline[..];
    let largest_in = |outer: Option<usize>| {
        let parent = |piece: usize| Some(faces.pieces[piece].parent).filter(|&face| face != OUTSIDE);
        let within = (0..faces.pieces.len()).filter(|&own| parent(own).map(|face| faces.all[face].piece) == outer);
        within.min_by(|&a, &b| area(outline(a)).total_cmp(&area(outline(b))))
    };
    let width = |piece: usize| sides(extent(outline(piece).iter().copied()))[0];
    let frames =
        |outer, inner| is_rectangle(outline(outer)) && width(inner) > OF_FRAME * width(outer) && test(faces, inner);
    let inner = |&outer: &usize| largest_in(Some(outer)).filter(|&inner| frames(outer, inner));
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

/// A tunnel has no level base, and a culvert or a buried block is a plain rectangle.
pub fn is_like_section(faces: &Faces, piece: usize) -> bool {
    let outline = &faces.pieces[piece].outline;
    let is_divided = faces.inner().filter(|&face| faces.all[face].piece == piece).nth(1).is_some();
    has_level_base(outline) && (is_divided || !is_rectangle(outline))
}

fn is_rectangle(outline: &[Arc]) -> bool {
    let [width, height] = sides(extent(outline.iter().copied()));
    -area(outline) > 0.999 * width * height
}

fn has_level_base(outline: &[Arc]) -> bool {
    let around = extent(outline.iter().copied());
    let width = sides(around)[0];
    let is_low = |point: Point| point[1] - around.lower()[1] < 1e-3 * width;
    let base = outline.iter().filter(|edge| is_low(edge.extent()[1]));
    base.map(|edge| edge.chord()).sum::<f64>() > 0.9 * width
}
