//! What a drawing may have, but cannot mean.

use std::collections::BTreeMap;

use base::doubt::{Topic, raise};
use job::Sweep;
use mesh::connected_sets;
use rustc_hash::FxHashSet;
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
    check_axis(figure, tiling)?;
    check_connection(figure, tiling)?;
    check_lines(figure, tiling, guides)?;
    warn_of_gap(figure, tiling);
    Ok(())
}

fn check_regions(figure: &Figure, tiling: &Tiling) -> Result<(), DrawError> {
    let (regions, slabs) = (&figure.drawing.regions, &figure.slabs);
    let (mut has_area, mut acts) = (vec![false; regions.len()], vec![false; regions.len()]);
    for (within, slab) in tiling.triangles.iter().flat_map(|own| slabs.all().map(|slab| (&own.within, slab))) {
        let mut is_over_body = false;
        for region in slabs.present(within, slab) {
            has_area[region] = true;
            acts[region] |= regions[region].is_hole && is_over_body;
            is_over_body |= !regions[region].is_hole;
        }
        slabs.region(within, slab).into_iter().for_each(|region| acts[region] = true);
    }
    let Some(index) = acts.iter().position(|acts| !acts) else { return Ok(()) };
    let fault = match regions[index].is_hole {
        _ if !has_area[index] => DrawError::NoArea,
        true => DrawError::IdleHole,
        false => DrawError::Covered,
    };
    Err(fault(figure.label(index), figure.place(figure.local(regions[index].polygon[0].at))))
}

fn check_axis(figure: &Figure, tiling: &Tiling) -> Result<(), DrawError> {
    let body = tiling.body().filter(|_| matches!(figure.drawing.sweep, Some(Sweep::Revolve(_))));
    let corners =
        body.flat_map(|triangle| triangle.corners.map(|own| (tiling.points[own], triangle.region.unwrap_or(0))));
    match corners.min_by(|a, b| a.0[0].total_cmp(&b.0[0])) {
        Some((point, region)) if point[0] < figure.local([0.0; 2])[0] - figure.noise() => {
            Err(DrawError::BeyondAxis(figure.label(region), figure.place(point)))
        }
        _ => Ok(()),
    }
}

/// The prisms of each part of the body that holds together through faces, as a triangle and what fills it.
fn parts<'a>(figure: &Figure, tiling: &'a Tiling) -> Vec<Vec<(&'a Triangle, usize)>> {
    let (count, triangles) = (figure.slabs.all().len(), &tiling.triangles);
    let filling = |prism: usize| figure.slabs.region(&triangles[prism / count].within, prism % count);
    let beside = |_, prism: usize| {
        let (triangle, slab) = (prism / count, prism % count);
        let edges = filling(prism).map(|_| triangles[triangle].edges()).into_iter().flatten();
        let across = edges.map(|[a, b]| tiling.left_of([b, a]) * count + slab);
        let stacked =
            [slab.wrapping_sub(1), slab + 1].into_iter().filter(|&own| own < count && filling(prism).is_some());
        Vec::from_iter(across.chain(stacked.map(|own| triangle * count + own)).filter(|&own| filling(own).is_some()))
    };
    let prisms = |set: Vec<usize>| set.into_iter().map(|own| Some((&triangles[own / count], filling(own)?))).collect();
    connected_sets(triangles.len() * count, beside).filter_map(prisms).collect()
}

fn check_connection(figure: &Figure, tiling: &Tiling) -> Result<(), DrawError> {
    let mut parts = parts(figure, tiling);
    let area = |part: &[(&Triangle, usize)]| part.iter().map(|own| tiling.area(own.0)).sum::<f64>();
    parts.sort_by_cached_key(|part| std::cmp::Reverse(area(part).to_bits()));
    let [largest, loose, ..] = &parts[..] else { return Ok(()) };
    if !figure.slabs.borders.is_empty() {
        let (triangle, region) = loose[0];
        return Err(DrawError::FloatsInZ(figure.label(region), figure.place(tiling.points[triangle.corners[0]])));
    }
    let outline = |part: &[(&Triangle, usize)]| -> Vec<_> {
        let edges = part.iter().flat_map(|&(triangle, region)| triangle.edges().map(|edge| (edge, region)));
        edges.filter(|&(edge, _)| tiling.beside(edge)[1].region.is_none()).collect()
    };
    let (largest, loose) = (outline(largest), outline(loose));
    let approaches = loose.iter().flat_map(|&(own, region)| {
        largest.iter().flat_map(move |&(other, _)| {
            let (own, other) = (figure.edge(own), figure.edge(other));
            [own.from, own.nearest(other.from)].map(|point| (other.distance(point), point, region))
        })
    });
    approaches.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Ok(()), |(gap, point, region)| {
        Err(DrawError::Floats(figure.label(region), figure.place(point), figure.shown(gap)))
    })
}

fn check_lines(figure: &Figure, tiling: &Tiling, guides: &Guides) -> Result<(), DrawError> {
    let lines = (figure.drawing.regions.len()..).zip(&figure.drawing.lines);
    let mut cut = BTreeMap::new();
    for (index, line) in lines.filter(|(_, line)| !guides.may_overhang(&line.name)) {
        let (chain, slabs) = (&figure.chains[index], &figure.slabs);
        let is_on = |edge| slabs.spans[index].clone().any(|slab| tiling.is_on_body_in(slabs, edge, slab));
        if !links(chain).any(is_on) {
            return Err(DrawError::Outside(figure.label(index), figure.place(figure.points[chain[0]])));
        }
        let off = tiling.off_body(figure, index);
        if let Some(&first) = off.first() {
            let (_, _, count, length) = cut.entry(&line.name).or_insert((index, first, 0, 0.0));
            *count += 1;
            *length += off.iter().map(|&edge| figure.edge(edge).length()).sum::<f64>();
        }
    }
    for (index, first, count, length) in cut.into_values() {
        let (label, place) = (figure.label(index), figure.place(figure.edge(first).at(0.5)));
        let others = if count > 1 { format!(" and {} more of that name", count - 1) } else { String::new() };
        let length = figure.shown(length);
        warn!("{label}{others}: a length of {length} lies outside the body, such as at {place}, and is left out");
    }
    Ok(())
}

/// Looks across the void from each edge of the outline, for a corner that faces it.
fn warn_of_gap(figure: &Figure, tiling: &Tiling) {
    let regions = &figure.chains[..figure.drawing.regions.len()];
    let on_body = FxHashSet::from_iter(tiling.body().flat_map(|triangle| triangle.corners));
    let gap_at = |(edge, region): ([usize; 2], usize)| {
        let (void, segment) = (tiling.beside(edge)[1], tiling.chord(edge));
        let corner = Some(void.opposite(edge)).filter(|_| void.region.is_none() && void.within.is_empty());
        let corner = corner.filter(|own| on_body.contains(own))?;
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
        let text = format!(
            "there is a gap of {gap} between {one} and {other} at {}, and no force passes there; if they should \
             touch, give both the same corners",
            figure.place(point)
        );
        // On a CAD screen nobody sees so narrow a gap.
        let is_drawn = |region: &job::Region| region.source.is_some() && !region.is_hole;
        let is_doubt = pair.iter().all(|&region| is_drawn(&figure.drawing.regions[region]));
        if is_doubt { raise(Topic::Drawing, text) } else { warn!("{text}") }
    }
}

/// Whether the edge is the side of a low step, and no longer than it needs to be to span `height`.
fn is_wall(tiling: &Tiling, edge: [usize; 2], height: f64) -> bool {
    tiling.is_on_body(edge) && tiling.chord(edge).length() < 2.0 * height
}
