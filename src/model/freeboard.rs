//! The water on plates that stand out of the ground. It rises on each side from the ground there, and goes round each
//! joint that lies below its level.

use std::collections::BTreeMap;

use mesh::vector::{AXES, cross, dot, minus, plus};
use mesh::{Entity, Point, Role};

use super::binder::Binder;
use super::binding::{Binding, entry_of};
use super::error::ModelError;
use super::framework::Span;
use super::outline::IN_FRONT;
use super::physics::{Source, Water};
use super::shore::{LEVEL_NOISE, held_facets};
use super::table::WaterTable;

/// What the open air touches: a span's left or right side, or an outer edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Span(usize, bool),
    Ground(Entity),
}

/// At each end of a plate's span, the sides that face one another there.
fn corners(binder: &Binder, binding: &Binding) -> Vec<(Point, [Side; 2])> {
    let (mesh, ground) = (binder.mesh, &binding.model.ground);
    // By vertex: its place, and each way that leaves it, with what lies to the left of that and to the right.
    let mut stars = BTreeMap::<u64, (Point, Vec<(Point, [Option<Side>; 2])>)>::new();
    for (index, span) in ground.framework.spans.iter().enumerate().filter(|own| ground.members[own.1.member].is_plate())
    {
        let (ends, vertices) = (ground.framework.ends(span), ground.framework.vertices(span));
        for end in 0..2 {
            let sides = [end == 0, end == 1].map(|is_left| Some(Side::Span(index, is_left)));
            stars
                .entry(vertices[end])
                .or_insert((ends[end], Vec::new()))
                .1
                .push((minus(ends[1 - end], ends[end]), sides));
        }
    }
    for (facet, vertex) in mesh.outer_facets().flat_map(|facet| mesh.vertices(facet).map(move |own| (facet, own))) {
        let Some((at, ways)) = stars.get_mut(&vertex.into()) else { continue };
        let way = minus(mesh.centroid(facet), *at);
        let is_left = dot(cross(AXES[2], way), mesh.normal(facet)) > 0.0;
        ways.push((way, [is_left, !is_left].map(|is_open| is_open.then_some(Side::Ground(facet)))));
    }
    let mut corners = Vec::new();
    for (at, mut ways) in stars.into_values() {
        ways.sort_by(|a, b| a.0[1].atan2(a.0[0]).total_cmp(&b.0[1].atan2(b.0[0])));
        let pairs = ways.iter().zip(ways.iter().cycle().skip(1));
        corners.extend(pairs.filter_map(|(own, next)| Some((at, [own.1[0]?, next.1[1]?]))));
    }
    corners
}

/// Of the water that stands on an outer edge, at one of its ends.
fn level_on(binder: &Binder, binding: &Binding, water: &Water, facet: Entity, at: Point) -> Option<f64> {
    let has = |role: Role| binding.shore.tags.contains(&(facet, role)) || binding.facets(role).contains(&facet);
    if !has(Role::Pond) {
        return None;
    } else if let Source::Seepage(levels) = &water.source {
        return levels.iter().zip(0..).find(|own| has(Role::Head(own.1))).map(|own| *own.0);
    }
    let front = plus(binder.mesh.centroid(facet), IN_FRONT * binder.frame.size, binder.mesh.normal(facet));
    Some(at[water.axis] - WaterTable::new(water)?.depth_beside(at, front) * water.gravity.signum())
}

/// Gives each span its water, and cuts it where that ends.
pub fn bind(binder: &Binder, binding: &mut Binding, water: &Water) -> Result<(), ModelError> {
    if binding.model.ground.framework.spans.is_empty() {
        return Ok(());
    }
    let (corners, noise, mut levels) = (corners(binder, binding), LEVEL_NOISE * binder.frame.size, BTreeMap::new());
    let (held, mut is_rising) = (held_facets(binder.mesh, binding), true);
    while std::mem::take(&mut is_rising) {
        for (at, from, to) in corners.iter().flat_map(|&(at, [a, b])| [(at, a, b), (at, b, a)]) {
            let level_of = |side: Side| match side {
                Side::Ground(facet) => level_on(binder, binding, water, facet, at),
                Side::Span(..) => levels.get(&side).copied(),
            };
            let Some(level) = level_of(from).filter(|&own| water.depth(own, at[water.axis]) > noise) else { continue };
            match (to, level_of(to), from) {
                (_, Some(other), _) if (other - level).abs() <= noise => {}
                (Side::Ground(facet), None, _) if held.contains(&binder.mesh.identity(facet)) => {}
                (Side::Span(..), None, _) => is_rising |= levels.insert(to, level).is_none(),
                (Side::Span(span, _), ..) | (.., Side::Span(span, _)) => {
                    let member = Role::Member(binding.model.ground.framework.spans[span].member as u32);
                    let problem = format!(
                        "water at the level {level} would run over the plate, and at {} it meets other water or none; \
                         make the plate higher, or give both sides the same water",
                        binder.frame.point(at)
                    );
                    return Err(ModelError::new(entry_of(binder.job, member), problem));
                }
                _ => {}
            }
        }
    }
    let framework = &mut binding.model.ground.framework;
    for (index, span) in std::mem::take(&mut framework.spans).into_iter().enumerate() {
        let ([from, to], sides) = (framework.ends(&span), [false, true].map(|own| levels.get(&Side::Span(index, own))));
        let [right, left] =
            sides.map(|level| move |at: Point| level.map_or(0.0, |&own| water.depth(own, at[water.axis])));
        let crosses = |[a, b]: [f64; 2]| (a.min(b) < -noise && a.max(b) > noise).then(|| a / (a - b));
        let mut cuts = Vec::from_iter([right, left].iter().filter_map(|depth| crosses([from, to].map(depth))));
        cuts.sort_by(f64::total_cmp);
        let is_balanced = sides[0].zip(sides[1]).is_some_and(|(a, b)| (a - b).abs() <= noise);
        let inner = cuts.into_iter().filter(|_| !is_balanced).map(|share| plus(from, share, minus(to, from)));
        let mut stations =
            Vec::from_iter([span.ends[0]].into_iter().chain(inner.map(|at| framework.station_at(None, at))));
        stations.push(span.ends[1]);
        for ends in stations.windows(2).map(|pair| [pair[0], pair[1]]) {
            let pressure =
                |at| if is_balanced { 0.0 } else { water.unit_weight * (right(at).max(0.0) - left(at).max(0.0)) };
            let water = ends.map(|end| pressure(framework.stations[end].at));
            framework.spans.push(Span { ends, water, ..span.clone() });
        }
    }
    Ok(())
}
