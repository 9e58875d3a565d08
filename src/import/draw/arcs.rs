//! Divides a figure's arcs into the curved edges of the mesh.
//!
//! Such an edge is the parabola through the ends and the middle of its arc, and refinement keeps to that. With a turn of
//! θ it lies within θ⁴/512 of the radius from the circle.

use std::collections::BTreeSet;

use job::Arc;
use rustc_hash::FxHashMap;
use tracing::warn;

use super::figure::{Figure, Link, link};
use super::plane::{Boxes, Point, cosine, crossings, distance, side};
use super::tiling::{Tiling, Triangle};

/// In degrees, the most by which an edge turns in 2D and in a solid. It is then off by 2 × 10⁻⁶ and 5 × 10⁻⁵ of the radius.
pub const WIDEST_TURN: [f64; 2] = [10.0, 22.5];
/// The most by which the bulges of a triangle may change its barycentric coordinates. Its Jacobian keeps 1 − 4 times that.
const MOST_BEND: f64 = 0.15;
/// A cell in a cusp is as bent at any size, so the last one is straight. It is known by the cosine of its angle, and has
/// at most this turn in degrees, and this share of the drawing's size between chord and arc.
const CUSP_COSINE: f64 = 0.98;
const CUSP_TURN: f64 = 2.0;
const CUSP_HEIGHT: f64 = 2e-5;
/// The vertex that an edge faces is one length away from it, and at least so many from all else.
const ROOM: f64 = 0.6;
/// Each pass parts vertices and chords further, and few are needed.
const MAX_PASSES: usize = 40;

/// In radians.
pub fn widest_turn(figure: &Figure) -> f64 {
    WIDEST_TURN[usize::from(figure.drawing.sweep.is_some())].to_radians()
}

/// After this, the chords of an untangled figure enclose what its arcs do. Some links have a `finer` turn of their own.
pub fn divide(figure: &mut Figure, finer: &FxHashMap<Link, f64>) {
    let points = |ends: Link| {
        let (arc, widest) = (figure.edge(ends), finer.get(&ends).copied().unwrap_or(widest_turn(figure)));
        // Positions and the box around the body go by vertices, so there is one where an arc is level or upright.
        let margin = (widest / 4.0 / arc.turn.abs()).min(0.25).max(2.0 * figure.noise() / arc.length());
        let extremes = arc.extremes().filter(|&share| share > margin && share < 1.0 - margin);
        let stops = Vec::from_iter([0.0].into_iter().chain(extremes).chain([1.0]));
        let shares = stops.windows(2).flat_map(|pair| {
            let count = ((pair[1] - pair[0]) * arc.turn.abs() / widest - 0.01).ceil().max(1.0);
            (0..count as usize).map(move |part| pair[0] + (pair[1] - pair[0]) * part as f64 / count)
        });
        Vec::from_iter(shares.skip(1).map(|share| (ends, arc.at(share))))
    };
    figure.cut_at(Vec::from_iter(figure.arcs().into_iter().flat_map(points)));
    clear_chords(figure);
}

/// Cuts each arc across from a vertex that is nearer to its chord than twice the arc is.
pub fn clear_chords(figure: &mut Figure) {
    for _ in 0..MAX_PASSES {
        let foot = |ends: Link| {
            let arc = figure.edge(ends);
            let chord = Arc { turn: 0.0, ..arc };
            let is_close = |&point: &Point| {
                let share = chord.share(point);
                side(chord, point).abs() / chord.length() < 8.0 * arc.height() * share * (1.0 - share)
            };
            let near = figure.vertices_near(arc.extent(), 2.0 * arc.height()).map(|own| figure.points[own]);
            let feet = near.filter(is_close).map(|point| arc.nearest(point));
            let feet = feet.filter(|&foot| distance(foot, arc.from).min(distance(foot, arc.to)) > figure.noise());
            let middle = arc.at(0.5);
            Some((ends, feet.min_by(|&a, &b| distance(a, middle).total_cmp(&distance(b, middle)))?))
        };
        let feet = Vec::from_iter(figure.arcs().into_iter().filter_map(foot));
        if feet.is_empty() {
            break;
        }
        figure.cut_at(feet);
    }
}

/// The arcs that bend the triangle on their left too much, each with whether it is small enough to be straight there.
fn too_bent(figure: &Figure, tiling: &Tiling) -> Vec<([usize; 2], bool)> {
    let of_triangle = |triangle: &Triangle| {
        let curved = triangle.edges().into_iter().filter(|&ends| figure.turn(ends) != 0.0);
        let bend = |ends: [usize; 2]| {
            let arc = figure.edge(ends);
            let (middle, straight) = (arc.at(0.5), Arc { turn: 0.0, ..arc }.at(0.5));
            let changes =
                triangle.edges().map(|own| side(tiling.chord(own), middle) - side(tiling.chord(own), straight));
            changes.into_iter().map(f64::abs).fold(0.0, f64::max) / (2.0 * tiling.area(triangle))
        };
        let is_cusp = |ends: [usize; 2]| {
            let apex = triangle.opposite(ends);
            [ends, [ends[1], ends[0]]].into_iter().any(|[tip, other]| {
                let angle = cosine(tiling.points[tip], [other, apex].map(|own| tiling.points[own]));
                tiling.is_link([tip, apex]) && angle > CUSP_COSINE
            })
        };
        let is_small = |ends: [usize; 2]| {
            let (arc, size) = (figure.edge(ends), figure.size());
            let is_tip = arc.turn.abs() <= CUSP_TURN.to_radians() && arc.height() <= CUSP_HEIGHT * size;
            (is_tip && is_cusp(ends)) || arc.height() <= figure.noise() / 4.0
        };
        let (total, count) = (curved.clone().map(bend).sum::<f64>(), curved.clone().count() as f64);
        let culprits = curved.filter(|&ends| total > MOST_BEND && bend(ends) > MOST_BEND / count);
        Vec::from_iter(culprits.map(|ends| (ends, is_small(ends))))
    };
    tiling.body().flat_map(of_triangle).collect()
}

/// Gives each arc that bends its triangle too much a vertex to face, or else halves it. False if there is none.
pub fn relieve_bent(figure: &mut Figure, tiling: &Tiling) -> bool {
    let bent = Vec::from_iter(too_bent(figure, tiling).into_iter().filter(|own| !own.1).map(|own| own.0));
    if bent.is_empty() {
        return false;
    }
    let (links, mut crowded) = (figure.distinct_links(), BTreeSet::new());
    let boxes = Boxes::new(links.iter().map(|&ends| figure.edge(ends)));
    for ends in bent {
        let arc = figure.edge(ends);
        let ([x, y], [along, up], room) = (arc.at(0.5), arc.direction(0.5), ROOM * arc.chord());
        let apex = [x - up * arc.chord(), y + along * arc.chord()];
        let way = Arc::straight([x, y], apex);
        let others = boxes.near(way.extent(), room).into_iter().map(|own| links[own]).filter(|&own| own != link(ends));
        let is_clear =
            others.map(|own| figure.edge(own)).all(|own| own.distance(apex) > room && crossings(way, own).is_empty())
                && figure.vertices_near([apex; 2], room).all(|own| distance(figure.points[own], apex) > room);
        if is_clear {
            figure.add_point(apex);
        } else {
            crowded.insert(link(ends));
        }
    }
    figure.cut_at(Vec::from_iter(crowded.into_iter().map(|ends| (ends, figure.edge(ends).at(0.5)))));
    clear_chords(figure);
    true
}

/// Makes those straight that still bend a triangle too much.
pub fn straighten_bent(figure: &mut Figure, tiling: &Tiling) {
    let bent = too_bent(figure, tiling);
    let long = bent.iter().filter(|own| !own.1).map(|own| figure.edge(own.0));
    if let Some(arc) = long.max_by(|a, b| a.height().total_cmp(&b.height())) {
        let (place, height) = (figure.place(arc.at(0.5)), figure.shown(arc.height()));
        warn!("geometry: the arc at {place} is so near other edges that it is meshed by chords, up to {height} off it");
    }
    bent.into_iter().for_each(|own| figure.straighten(link(own.0)));
}
