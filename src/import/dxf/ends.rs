//! Mends the ends of lines that fall short or overshoot, and edges that just miss being level or upright.

use job::Arc;

use super::error::DxfError;
use super::network::Network;
use super::plane::{Point, area, diagonal, distance, extent, length};
use super::sheet::Stroke;

/// A free end is joined across this share of the drawing's size, since it cannot be the side of a thin layer.
pub const REACH: f64 = 1e-3;
/// To keep its direction or to meet a corner, an end may move this many times as far as the shortest way.
const DETOUR: f64 = 3.0;
/// A gap is a slip if the outline is on average this many times as thick. Otherwise it is the end of a thin layer.
const THICKER: f64 = 10.0;
/// An edge may have been meant to lie along something if it parts from that by under this share of its length.
const ALONG: f64 = 0.05;

/// Closes a stroke that comes back to its start, or nearly.
pub fn close(mut stroke: Stroke) -> Stroke {
    let (start, last) = (stroke.edges[0].from, stroke.edges.len() - 1);
    let gap = Arc::straight(stroke.edges[last].to, start);
    if stroke.is_closed || last == 0 || gap.chord() > REACH * diagonal(extent(stroke.edges.iter().copied())) {
        return stroke;
    }
    stroke.edges.push(gap);
    if THICKER * gap.chord() <= 2.0 * area(&stroke.edges).abs() / length(&stroke.edges) {
        let (first, own) = (stroke.edges[0], stroke.edges[last]);
        let corner = most_square([start, own.to], [first.reversed(), own].map(|edge| edge.from));
        stroke.edges.pop();
        (stroke.edges[0].from, stroke.edges[last].to) = (corner, corner);
    }
    Stroke { is_closed: true, ..stroke }
}

/// The first of the points from which the most edges to the `others` are level or upright. Positions pick those.
fn most_square<const N: usize>(points: impl IntoIterator<Item = Point>, others: [Point; N]) -> Point {
    let is_square =
        |point: Point, other: Point| (0..2).any(|k| (point[k] - other[k]).abs() <= 1e-9 * distance(point, other));
    let slanted = |&point: &Point| others.iter().filter(|&&other| !is_square(point, other)).count();
    points.into_iter().min_by_key(slanted).unwrap_or_default()
}

/// `planes` are the values of x and of y that the job's positions name.
pub fn mend(network: &mut Network, strokes: &[Stroke], planes: &[Vec<f64>; 2]) -> Result<(), DxfError> {
    trim(network);
    join(network);
    close_wedges(network, strokes);
    lay_on_planes(network, planes);
    snap(network, planes);
    network.untangle()?;
    trim(network);
    snap(network, planes);
    Ok(())
}

/// Edges of two closed outlines that leave a corner together, and are still within reach where one ends, are one.
fn close_wedges(network: &mut Network, strokes: &[Stroke]) {
    let (stars, boxes, reach) = (network.stars(), network.boxes(), REACH * network.size);
    let is_outline = Vec::from_iter(network.links.iter().map(|own| own.strokes.iter().any(|&k| strokes[k].is_closed)));
    for (tip, star) in stars.iter().enumerate().filter(|own| own.1.len() == 2) {
        for &link in star.iter().filter(|&&link| is_outline[link]) {
            let ((own, root), drawn) = (network.leaving(tip, link), &network.links[link].strokes);
            let is_beside = |&(gap, other): &(f64, usize)| {
                is_outline[other]
                    && network.links[other].ends.contains(&root)
                    && !network.links[other].strokes.iter().any(|stroke| drawn.contains(stroke))
                    && gap < ALONG * own.chord()
                    && network.edge(other).distance(own.at(0.5)) <= gap
            };
            let near = network.near(&boxes, own.from, reach).into_iter().filter(is_beside);
            let Some((gap, other)) = near.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let (other, corner) = network.leaving(root, other);
            if distance(other.to, own.from) <= DETOUR * gap {
                let to = most_square([other.to, own.from], [own.to]);
                [corner, tip].into_iter().for_each(|vertex| network.shift(vertex, to));
            } else {
                network.shift(tip, other.nearest(own.from));
            }
        }
    }
}

/// An edge that runs along a plane moves on to it, unless another is nearer, as under a thin layer.
fn lay_on_planes(network: &mut Network, planes: &[Vec<f64>; 2]) {
    let (boxes, reach, mut moves) = (network.boxes(), REACH * network.size, Vec::new());
    for (axis, planes) in planes.iter().enumerate() {
        let span = |link: usize| network.edge(link).extent().map(|end| end[axis]);
        let is_along = |&link: &usize| span(link)[1] - span(link)[0] < ALONG * network.edge(link).chord();
        for link in (0..network.links.len()).filter(is_along) {
            let off = |plane: f64| span(link).into_iter().fold(0.0, |most, end| (end - plane).abs().max(most));
            let nearest = planes.iter().copied().min_by(|&a, &b| off(a).total_cmp(&off(b)));
            let Some(plane) = nearest.filter(|&plane| off(plane) <= reach) else { continue };
            let mut foot = network.edge(link).at(0.5);
            let way = (std::mem::replace(&mut foot[axis], plane) - plane).abs();
            if !network.near(&boxes, foot, way).iter().any(|own| own.1 != link && is_along(&own.1)) {
                moves.extend(network.links[link].ends.map(|end| (end, axis, plane)));
            }
        }
    }
    for (vertex, axis, plane) in moves {
        let mut to = network.points[vertex];
        to[axis] = plane;
        network.shift(vertex, to);
    }
}

fn snap(network: &mut Network, planes: &[Vec<f64>; 2]) {
    for vertex in 0..network.points.len() {
        let point = network.points[vertex];
        let off = |axis: usize, plane: f64| (plane - point[axis]).abs();
        let nearest = |axis: usize| planes[axis].iter().copied().min_by(|&a, &b| off(axis, a).total_cmp(&off(axis, b)));
        let snapped =
            |axis| nearest(axis).filter(|&plane| off(axis, plane) <= network.rounding()).unwrap_or(point[axis]);
        network.shift(vertex, [0, 1].map(snapped));
    }
}

fn trim(network: &mut Network) {
    let (stars, reach) = (network.stars(), REACH * network.size);
    let mut is_kept = vec![true; network.links.len()];
    for (tip, star) in stars.iter().enumerate() {
        let &[link] = &star[..] else { continue };
        let (edge, root) = network.leaving(tip, link);
        if stars[root].len() > 2 && edge.length() <= reach {
            is_kept[link] = false;
            network.note_miss(edge.length(), edge.to);
        }
    }
    let mut is_kept = is_kept.into_iter();
    network.links.retain(|_| is_kept.next() == Some(true));
}

fn join(network: &mut Network) {
    let (stars, boxes, reach) = (network.stars(), network.boxes(), REACH * network.size);
    let mut is_free = Vec::from_iter(stars.iter().map(|star| star.len() == 1));
    for tip in 0..stars.len() {
        if !is_free[tip] {
            continue;
        }
        let (point, behind) = (network.points[tip], behind(network, &stars, tip, 2.0 * reach));
        let near = network.near(&boxes, point, reach).into_iter().filter(|own| !behind.contains(&own.1));
        let Some((gap, link)) = near.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        let (own, other) = (network.leaving(tip, stars[tip][0]).0, network.edge(link));
        let corner = network.links[link].ends[usize::from(other.share(point) > 0.5)];
        let (at_corner, foot) = (network.points[corner], other.nearest(point));
        let is_near = |&to: &Point| distance(to, point) <= DETOUR * gap;
        let mut onward = own.shares_on_curve(other).map(|share| own.at(share)).filter(is_near);
        let to = if is_free[corner] && is_near(&at_corner) {
            let others = [own.to, network.leaving(corner, link).0.to];
            let to = most_square(onward.chain([at_corner, point]), others);
            is_free[corner] = false;
            network.shift(corner, to);
            to
        } else {
            let onward = onward.find(|&to| other.distance(to) <= network.rounding());
            most_square(onward.into_iter().chain(Some(at_corner).filter(is_near)).chain([foot]), [own.to])
        };
        is_free[tip] = false;
        network.shift(tip, to);
    }
}

/// The links within this length of a free end, along its own line and at the junction where that stops.
fn behind(network: &Network, stars: &[Vec<usize>], tip: usize, length: f64) -> Vec<usize> {
    let (mut links, mut vertex, mut link, mut left) = (stars[tip].clone(), tip, stars[tip][0], length);
    loop {
        let (edge, next) = network.leaving(vertex, link);
        left -= edge.length();
        links.extend(stars[next].iter().filter(|_| left > 0.0));
        match stars[next][..] {
            [one, other] if left > 0.0 => (vertex, link) = (next, if one == link { other } else { one }),
            _ => return links,
        }
    }
}
