//! What a drawing may have, but cannot mean.

use tracing::warn;

use super::error::DrawError;
use super::figure::{Figure, links};
use super::guides::Guides;
use super::join::WIDEST;
use super::tiling::{Tiling, Triangle};

/// A gap between regions up to this many times the widest that is joined may still be a slip.
const DOUBTFUL_GAP: f64 = 5.0;

pub fn check(figure: &Figure, tiling: &Tiling, guides: &Guides) -> Result<(), DrawError> {
    check_regions(figure, tiling)?;
    check_connection(figure, tiling)?;
    check_lines(figure, tiling, guides)?;
    warn_of_gap(figure, tiling);
    Ok(())
}

fn check_regions(figure: &Figure, tiling: &Tiling) -> Result<(), DrawError> {
    let regions = &figure.drawing.regions;
    for (index, region) in regions.iter().enumerate() {
        let mut own = tiling.triangles.iter().filter(|triangle| triangle.within.contains(&index)).peekable();
        let cuts_body =
            |triangle: &Triangle| triangle.within.iter().any(|&under| under < index && !regions[under].is_hole);
        let fault = match region.is_hole {
            _ if own.peek().is_none() => DrawError::NoArea,
            true if !own.any(cuts_body) => DrawError::IdleHole,
            false if !own.any(|triangle| triangle.region == Some(index)) => DrawError::Covered,
            _ => continue,
        };
        return Err(fault(figure.label(index), figure.place(figure.local(region.polygon[0].at))));
    }
    Ok(())
}

/// The triangles of each part of the body that holds together through edges.
fn parts(tiling: &Tiling) -> Vec<Vec<&Triangle>> {
    let mut is_open: Vec<bool> = tiling.triangles.iter().map(|triangle| triangle.region.is_some()).collect();
    let mut parts = Vec::new();
    for seed in 0..is_open.len() {
        let (mut part, mut front) = (Vec::new(), vec![seed]);
        while let Some(index) = front.pop() {
            if std::mem::take(&mut is_open[index]) {
                part.push(&tiling.triangles[index]);
                front.extend(tiling.triangles[index].edges().map(|[a, b]| tiling.left_of([b, a])));
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

fn check_connection(figure: &Figure, tiling: &Tiling) -> Result<(), DrawError> {
    let mut parts = parts(tiling);
    let area = |part: &[&Triangle]| part.iter().map(|triangle| tiling.area(triangle)).sum::<f64>();
    parts.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let [largest, loose, ..] = &parts[..] else { return Ok(()) };
    let outline = |part: &[&Triangle]| -> Vec<_> {
        let edges = part.iter().flat_map(|triangle| triangle.edges().map(|edge| (edge, triangle.region.unwrap_or(0))));
        edges.filter(|&(edge, _)| tiling.beside(edge)[1].region.is_none()).collect()
    };
    let (largest, loose) = (outline(largest), outline(loose));
    let approaches = loose.iter().flat_map(|&(own, region)| {
        largest.iter().flat_map(move |&(other, _)| {
            let (own, other) = (tiling.segment(own), tiling.segment(other));
            [own.0, own.nearest(other.0)].map(|point| (other.distance(point), point, region))
        })
    });
    approaches.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Ok(()), |(gap, point, region)| {
        Err(DrawError::Floats(figure.label(region), figure.place(point), figure.shown(gap)))
    })
}

fn check_lines(figure: &Figure, tiling: &Tiling, guides: &Guides) -> Result<(), DrawError> {
    let lines = (figure.drawing.regions.len()..).zip(&figure.drawing.lines);
    for (index, _) in lines.filter(|(_, line)| !guides.may_overhang(&line.name)) {
        let (chain, label) = (&figure.chains[index], figure.label(index));
        let (on, off): (Vec<_>, Vec<_>) = links(chain).partition(|&edge| tiling.is_on_body(edge));
        if on.is_empty() {
            return Err(DrawError::Outside(label, figure.place(figure.points[chain[0]])));
        }
        if let Some(&first) = off.first() {
            let length = figure.shown(off.iter().map(|&edge| figure.segment(edge).length()).sum());
            let place = figure.place(figure.segment(first).at(0.5));
            warn!("{label}: a length of {length} lies outside the body, such as at {place}, and is left out");
        }
    }
    Ok(())
}

/// Looks across the void from each edge of the outline, for a corner that faces it.
fn warn_of_gap(figure: &Figure, tiling: &Tiling) {
    let regions = &figure.chains[..figure.drawing.regions.len()];
    let gap_at = |(edge, region): ([usize; 2], usize)| {
        let (void, segment) = (tiling.beside(edge)[1], tiling.segment(edge));
        let corner = Some(void.opposite(edge)).filter(|_| void.region.is_none() && void.within.is_empty())?;
        let (point, gap) = (tiling.points[corner], segment.distance(tiling.points[corner]));
        let from_ends = segment.share(point).min(1.0 - segment.share(point)) * segment.length();
        let faces = from_ends > -gap / 10.0 && edge.iter().all(|&end| !is_wall(tiling, [end, corner], gap));
        let is_narrow = faces && gap < DOUBTFUL_GAP * WIDEST * figure.size();
        let other = is_narrow.then(|| regions.iter().position(|chain| chain.contains(&corner))).flatten()?;
        (!regions[region].contains(&corner)).then_some((gap, point, [region, other]))
    };
    let edges = tiling.body().flat_map(|triangle| triangle.edges().map(|edge| (edge, triangle.region.unwrap_or(0))));
    if let Some((gap, point, pair)) = edges.filter_map(gap_at).min_by(|a, b| a.0.total_cmp(&b.0)) {
        let ([one, other], gap) = (pair.map(|region| figure.label(region)), figure.shown(gap));
        warn!(
            "there is a gap of {gap} between {one} and {other} at {}, and no force passes there; if they should \
             touch, give both the same corners",
            figure.place(point)
        );
    }
}

/// Whether the edge is the side of a low step, and no longer than it needs to be to span `height`.
fn is_wall(tiling: &Tiling, edge: [usize; 2], height: f64) -> bool {
    tiling.is_on_body(edge) && tiling.segment(edge).length() < 2.0 * height
}
