//! Where the plates, pile rows and struts lie, what loads them, and that a bound has values for all of them.

use std::collections::BTreeMap;

use job::{Action, Member};
use mesh::Role;
use model::certificate::{Piece, Place};
use model::{IN_LINE, OUTSIDE, Span};

use super::algebra::{Vector, cross, dot, minus, norm, plus, times};
use super::beams::{Length, gauge};
use super::body::{Body, Loading, traction};
use super::check::{Fault, require, require_ordinary};

impl<'a> Body<'a> {
    pub fn check_framework(&self) -> Result<(), Fault> {
        let (model, framework) = (self.model, &self.model.ground.framework);
        let is_known = |span: &Span| {
            model.ground.members.get(span.member).is_some_and(|own| own.name().is_some())
                && span.ends.iter().all(|&end| end < framework.stations.len())
                && span.loads.iter().all(|&load| (load as usize) < model.loads.len())
        };
        let mut supports = framework.stations.iter().flat_map(|station| &station.supports);
        if !framework.spans.iter().all(is_known) || supports.any(|own| own.0 as usize >= model.supports.len()) {
            return Err(Fault::Damaged("a member has an unknown point, support or load".into()));
        }
        let corners =
            self.cells.iter().flat_map(|cell| cell.stored.vertices.into_iter().zip(cell.stored.corners).take(3));
        let mut places = BTreeMap::from_iter(corners.filter(|_| !framework.stations.is_empty()));
        for station in &framework.stations {
            require_ordinary(&station.at, || "a point of a member".into())?;
            let place = places.insert(station.vertex, station.at);
            let is_placed = place.map_or((OUTSIDE..2 * OUTSIDE).contains(&station.vertex), |own| own == station.at);
            let is_unique = framework
                .stations
                .iter()
                .filter(|other| other.vertex == station.vertex || other.at == station.at)
                .count()
                == 1;
            require(is_placed && is_unique, "the members", || {
                format!("the mesh has no vertex of its own at {:?}", station.at)
            })?;
        }
        for span in &framework.spans {
            let [from, to] = framework.ends(span);
            let crosses = |guide: Vector| {
                dot(guide, minus(to, from)).abs() <= 1.01 * IN_LINE * norm(&guide) * norm(&minus(to, from))
            };
            let is_sound = from != to && span.ends.iter().all(|&end| framework.stations[end].guide.is_none_or(crosses));
            require(is_sound, "the members", || format!("the one from {from:?} has no length, or is held along it"))?;
        }
        for (index, load) in model.loads.iter().enumerate() {
            let Action::Member { at, .. } = load.action else { continue };
            require(framework.stations.iter().any(|own| own.at == at), "the loads", || {
                format!("load {index} is on no member")
            })?;
        }
        Ok(())
    }

    fn weight_of(&self, member: usize) -> Loading {
        let (mut sum, beam) = (Loading::default(), self.model.ground.members[member].beam());
        for load in &self.model.loads {
            if let (Action::Gravity(gravity), Some(beam)) = (load.action, beam) {
                sum.add(times(beam.weight / beam.spacing(), gravity), load.scaled);
            }
        }
        sum
    }

    /// At a share of the way along a span: its place, and the force per length.
    fn on_span(&self, span: &Span, share: f64) -> (Vector, Loading) {
        let ([from, to], mut sum) = (self.model.ground.framework.ends(span), self.weight_of(span.member));
        let point = if share == 1.0 { to } else { plus(from, share, minus(to, from)) };
        let left = times(1.0 / norm(&minus(to, from)), cross([0.0, 0.0, 1.0], minus(to, from)));
        sum.add(times((1.0 - share) * span.water[0] + share * span.water[1], left), false);
        for load in span.loads.iter().map(|&index| &self.model.loads[index as usize]) {
            sum.add(traction(load, point, left, 1.0), load.scaled);
        }
        (point, sum)
    }

    /// The total of a load on the members' spans, and of their weight.
    pub fn resultant_on_members(&self, index: usize) -> Vector {
        let (load, framework, mut sum) = (&self.model.loads[index], &self.model.ground.framework, [0.0; 3]);
        let weight = |member: usize| match (load.action, self.model.ground.members[member].beam()) {
            (Action::Gravity(gravity), Some(beam)) => times(beam.weight / beam.spacing(), gravity),
            _ => [0.0; 3],
        };
        for span in &framework.spans {
            let [from, to] = framework.ends(span);
            let own = traction(load, times(0.5, plus(from, 1.0, to)), [0.0; 3], 1.0);
            sum = plus(
                sum,
                norm(&minus(to, from)),
                plus(weight(span.member), f64::from(span.loads.contains(&(index as u32))), own),
            );
        }
        self.facets
            .values()
            .filter_map(|facet| Some((facet.size, facet.member?.1)))
            .fold(sum, |sum, own| plus(sum, own.0, weight(own.1)))
    }

    /// The largest force per length on a member, or force at a point over the gauge.
    pub fn largest_on_members(&self, load_factor: f64) -> f64 {
        let (ground, gauge) = (&self.model.ground, gauge(self));
        let on_spans =
            ground.framework.spans.iter().flat_map(|span| [0.0, 1.0].map(|share| self.on_span(span, share).1));
        let spread = on_spans.chain((0..ground.members.len()).map(|own| self.weight_of(own)));
        let spread =
            spread.chain(self.facets.values().flat_map(|facet| facet.on_member)).map(|own| norm(&own.at(load_factor)));
        let at_points = self.model.loads.iter().filter_map(|load| {
            let Action::Member { force, moment, .. } = load.action else { return None };
            Some(if load.scaled { load_factor.abs() } else { 1.0 } * norm(&force).max(moment.abs() / gauge) / gauge)
        });
        spread.chain(at_points).fold(0.0, f64::max)
    }

    /// Every edge and span with its stored values, of which a beam has the first count and a strut the second.
    pub fn lengths(&'a self, pieces: &'a [Piece], counts: [usize; 2]) -> Result<Vec<Length<'a>>, Fault> {
        let (ground, mut lengths) = (&self.model.ground, Vec::new());
        let stored = BTreeMap::from_iter(pieces.iter().map(|piece| (piece.place, &piece.values[..])));
        let missing = || Fault::Damaged("it lacks the values of a member".into());
        for (vertices, facet) in &self.facets {
            let Some((side, member)) = facet.member.filter(|own| ground.beam(Role::Member(own.1 as u32)).is_some())
            else {
                continue;
            };
            let (cell, corners) = (self.cells[facet.sides[side].cell].stored, &facet.sides[side].corners);
            let order = if corners[0] < corners[1] { [0, 1] } else { [1, 0] };
            let (vertices, ends) = (order.map(|end| vertices[end]), order.map(|end| cell.corners[corners[end]]));
            let loads = order.map(|end| {
                let mut sum = self.weight_of(member);
                sum.add(facet.on_member[end].fixed, false);
                sum.add(facet.on_member[end].scaled, true);
                sum
            });
            let values = stored.get(&Place::Edge(vertices)).ok_or_else(missing)?;
            lengths.push(Length { member, vertices, ends, loads, facet: Some((facet, side)), cell: cell.id, values });
        }
        let mut inner = 2 * OUTSIDE..;
        for (index, span) in ground.framework.spans.iter().enumerate() {
            let parts = Vec::from_iter((0..).map_while(|part| stored.get(&Place::Span([index, part]))));
            if parts.is_empty() || (parts.len() > 1 && matches!(ground.members[span.member], Member::Strut(_))) {
                return Err(missing());
            }
            let [first, last] = ground.framework.vertices(span);
            let vertices =
                Vec::from_iter([first].into_iter().chain(inner.by_ref().take(parts.len() - 1)).chain([last]));
            for (part, values) in parts.iter().enumerate() {
                let [a, b] = [part, part + 1].map(|own| self.on_span(span, own as f64 / parts.len() as f64));
                let (member, vertices, cell) =
                    (span.member, [vertices[part], vertices[part + 1]], self.cells[0].stored.id);
                lengths.push(Length {
                    member,
                    vertices,
                    ends: [a.0, b.0],
                    loads: [a.1, b.1],
                    facet: None,
                    cell,
                    values,
                });
            }
        }
        for length in &lengths {
            if length.values.len() != counts[usize::from(ground.members[length.member].beam().is_none())] {
                return Err(missing());
            }
            require_ordinary(length.values, || format!("the member at {:?}", length.ends[0]))?;
        }
        Ok(lengths)
    }
}
