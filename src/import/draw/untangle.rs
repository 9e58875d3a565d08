//! Cuts a figure's links until they meet only at their ends.

use super::error::{DrawError, MAX_CROSSINGS};
use super::figure::{Cuts, Figure, Link};
use super::plane::{Boxes, Point, distance, meetings};

/// A cut bends a link by the noise at most, which seldom calls for another.
const MAX_PASSES: usize = 10;
/// An arc that leaves an edge along it may cross it again by rounding: within this share of the drawing's size, and this
/// turn in radians. The first edge of the mesh there is longer, and straight.
const CUSP: [f64; 2] = [3e-4, 4e-3];

pub fn untangle(figure: &mut Figure) -> Result<(), DrawError> {
    let mut last = [0.0; 2];
    for _ in 0..MAX_PASSES {
        let (links, before) = (figure.distinct_links(), figure.points.len());
        let mut cuts = touches(figure, &links);
        if cuts.is_empty() {
            cuts = crossings(figure, &links, before + MAX_CROSSINGS)?;
        }
        let Some(&vertex) = cuts.values().flatten().max() else { return Ok(()) };
        last = figure.points[vertex];
        figure.cut(&cuts);
    }
    Err(DrawError::Crowded(figure.place(last)))
}

fn touches(figure: &Figure, links: &[Link]) -> Cuts {
    let (mut cuts, noise) = (Cuts::default(), figure.noise());
    for &ends in links {
        let edge = figure.edge(ends);
        for vertex in figure.vertices_near(edge.extent(), noise) {
            if !ends.contains(&vertex) && edge.distance(figure.points[vertex]) <= noise {
                cuts.entry(ends).or_default().push(vertex);
            }
        }
    }
    cuts
}

fn crossings(figure: &mut Figure, links: &[Link], most_vertices: usize) -> Result<Cuts, DrawError> {
    let (mut cuts, noise) = (Cuts::default(), figure.noise());
    let boxes = Boxes::new(links.iter().map(|&ends| figure.edge(ends)));
    for (index, &first) in links.iter().enumerate() {
        let one = figure.edge(first);
        for second in boxes.near(one.extent(), noise).into_iter().take_while(|&own| own < index).map(|own| links[own]) {
            let other = figure.edge(second);
            let cusp = (CUSP[0] * figure.size()).min(CUSP[1] * one.radius().min(other.radius())).max(noise);
            let shared = Vec::from_iter(first.iter().filter(|end| second.contains(end)).map(|&end| figure.points[end]));
            let is_new = |point: &Point| shared.iter().all(|&end| distance(end, *point) > cusp);
            for point in meetings(one, other, noise).into_iter().filter(is_new) {
                let vertex = figure.vertex_at(point);
                if vertex >= most_vertices {
                    return Err(DrawError::TooManyCrossings);
                }
                [first, second].into_iter().for_each(|ends| cuts.entry(ends).or_default().push(vertex));
            }
        }
    }
    Ok(cuts)
}
