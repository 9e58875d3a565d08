//! Binds plates and pile rows: their spans, their hinges, and the supports and the loads on them.

use job::{Action, Member, MemberPoint, Piles, Selector, Slope};
use mesh::vector::{distance, middle};
use mesh::{Entity, Mesh, Point, Role, edges};
use rustc_hash::FxHashMap;

use super::binder::Binder;
use super::binding::{Binding, entry_of};
use super::error::ModelError;
use super::framework::{ON_MEMBER, OUTSIDE, Span};
use super::overhangs;

/// Points within this share of the body's size are one.
const SAME: f64 = 1e-7;

/// A vertex of the mesh, or a point outside the body.
pub type Joint = (Option<u32>, Point);

pub fn bind(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let beams = Vec::from_iter((0..binding.model.ground.members.len()).filter(|&own| is_beam(binding, own)));
    if let Some(&member) =
        beams.first().filter(|_| binder.job.materials.iter().any(|own| own.material.options.thickness.is_some()))
    {
        let problem =
            "plates and pile rows, and their loads, are per unit thickness; remove the materials' `thickness`";
        return Err(ModelError::new(entry_of(binder.job, Role::Member(member as u32)), problem));
    }
    for &member in &beams {
        add_spans(binder, binding, member)?;
        add_hinges(binder, binding, member)?;
        bind_piles(binder, binding, member)?;
    }
    for (index, entry) in binder.job.supports.iter().enumerate() {
        let Some(MemberPoint { member, at, holds_rotation }) = &entry.on_member else { continue };
        let key = format!("support.{index}.at");
        let station = station_on(binder, binding, *member, &key, at)?;
        refuse_hinge(binding, *member, station, &key, *holds_rotation)?;
        let vertex = binding.model.ground.framework.stations[station].vertex;
        let mut rigid = binding.sheets.iter().filter(|sheet| matches!(sheet.0, Role::Rigid(_)));
        if let Some((role, _)) =
            rigid.find(|own| joints(binder.mesh, &own.1).any(|own| own.0.map(u64::from) == Some(vertex)))
        {
            let problem =
                format!("the member is joined to {} there; hold that body with its `fix`", entry_of(binder.job, *role));
            return Err(ModelError::new(key, problem));
        }
        binding.model.ground.framework.stations[station].supports.push((index as u32, *holds_rotation));
    }
    for index in 0..if beams.is_empty() { 0 } else { binding.loads.len() } {
        if let Action::Member { member, ref at, .. } = binder.job.loads[index].action {
            let key = format!("load.{index}.at");
            let station = station_on(binder, binding, member, &key, at)?;
            if let Action::Member { at, moment, .. } = &mut binding.model.loads[index].action {
                *at = binding.model.ground.framework.stations[station].at;
                let turns = *moment != 0.0;
                refuse_hinge(binding, member, station, &key, turns)?;
            }
        }
        load_spans(binder, binding, index)?;
    }
    load_edges(binder, binding)
}

fn is_beam(binding: &Binding, member: usize) -> bool {
    binding.model.ground.members[member].beam().is_some()
}

pub fn key_of(binder: &Binder, member: usize, key: &str) -> String {
    format!("{}.{key}", entry_of(binder.job, Role::Member(member as u32)))
}

pub fn joints<'a>(mesh: &'a Mesh, facets: &'a [Entity]) -> impl Iterator<Item = Joint> {
    facets.iter().flat_map(|&facet| mesh.vertices(facet)).map(|own| (Some(own), mesh.points[own as usize]))
}

/// Those of a plate, a pile row or a bar.
pub fn joints_of<'a>(mesh: &'a Mesh, binding: &'a Binding, member: usize) -> impl Iterator<Item = Joint> {
    let framework = &binding.model.ground.framework;
    let spans = framework.spans.iter().filter(move |span| span.member == member && is_beam(binding, member));
    let stations = spans.flat_map(|span| span.ends).map(|end| &framework.stations[end]);
    let outside = stations.map(|own| ((own.vertex < OUTSIDE).then_some(own.vertex as u32), own.at));
    joints(mesh, binding.facets(Role::Member(member as u32))).chain(outside)
}

/// The nearest, with whether it is near enough to be meant.
pub fn nearest(binder: &Binder, joints: impl Iterator<Item = Joint>, point: Point) -> Option<(Joint, bool)> {
    let joint = joints.min_by(|a, b| distance(a.1, point).total_cmp(&distance(b.1, point)))?;
    Some((joint, distance(joint.1, point) <= (ON_MEMBER + SAME) * binder.frame.size))
}

fn station_on(
    binder: &Binder,
    binding: &mut Binding,
    member: usize,
    key: &str,
    at: &[f64],
) -> Result<usize, ModelError> {
    let point = binder.vector(key, at)?;
    let ((vertex, at), is_near) = nearest(binder, joints_of(binder.mesh, binding, member), point).unwrap_or_default();
    if !is_near {
        let (name, [point, at]) =
            (entry_of(binder.job, Role::Member(member as u32)), [point, at].map(|own| binder.frame.point(own)));
        let cure = if binder.job.mesh.drawing.is_some() { "" } else { ", where the mesh has a node" };
        let problem =
            format!("{name} has no point at {point}; its nearest vertex is at {at}. Give a point on it{cure}");
        return Err(ModelError::new(key, problem));
    }
    Ok(binding.model.ground.framework.station_at(vertex, at))
}

fn refuse_hinge(binding: &Binding, member: usize, station: usize, key: &str, turns: bool) -> Result<(), ModelError> {
    if turns && binding.model.ground.framework.stations[station].hinged.contains(&member) {
        return Err(ModelError::new(
            key,
            "the member has a hinge there, which passes on no moment; remove one of the two",
        ));
    }
    Ok(())
}

fn add_spans(binder: &Binder, binding: &mut Binding, member: usize) -> Result<(), ModelError> {
    let (mesh, framework) = (binder.mesh, &mut binding.model.ground.framework);
    for link in overhangs::named(mesh, &binder.job.ground.members[member].0) {
        let ends =
            link.map(|at| match mesh.points.iter().position(|&own| distance(own, at) <= SAME * binder.frame.size) {
                Some(vertex) => framework.station_at(Some(vertex as u32), mesh.points[vertex]),
                None => framework.station_at(None, at),
            });
        if let Some(first) = framework.spans.iter().find(|span| ends.iter().all(|end| span.ends.contains(end))) {
            let (first, place) = (Role::Member(first.member as u32), binder.frame.point(middle(link[0], link[1])));
            let problem = format!("{} lies there too, at {place}; they must not overlap", entry_of(binder.job, first));
            return Err(ModelError::new(key_of(binder, member, "boundary"), problem));
        }
        framework.spans.push(Span { member, ends, ..Span::default() });
    }
    Ok(())
}

fn add_hinges(binder: &Binder, binding: &mut Binding, member: usize) -> Result<(), ModelError> {
    for (index, hinge) in binder.job.ground.members[member].1.points().iter().enumerate() {
        let station = station_on(binder, binding, member, &key_of(binder, member, &format!("hinges.{index}")), hinge)?;
        binding.model.ground.framework.stations[station].hinged.push(member);
    }
    Ok(())
}

/// States a resistance that varies from the place where it is greatest.
fn bind_piles(binder: &Binder, binding: &mut Binding, member: usize) -> Result<(), ModelError> {
    let Some(piles) = binder.job.ground.members[member].1.beam().and_then(|beam| beam.piles.as_ref()) else {
        return Ok(());
    };
    let (mesh, facets) = (binder.mesh, binding.facets(Role::Member(member as u32)));
    let held = rustc_hash::FxHashSet::from_iter(binding.supports.iter().flatten().map(|&own| mesh.identity(own)));
    let is_taken = |facet: &&Entity| {
        held.contains(&mesh.identity(**facet)) || binding.joints.contains_key(&mesh.identity(**facet))
    };
    if let Some(&facet) = facets.iter().find(is_taken) {
        let problem = format!(
            "an interface or a support lies along the piles, at {}; remove it there, as their own resistances join \
             them to the ground",
            binder.place([facet])
        );
        return Err(ModelError::new(key_of(binder, member, "boundary"), problem));
    }
    let key = key_of(binder, member, "lateral_resistance");
    let mut most = piles.lateral_resistance;
    let slope = binder.restate(&key, &mut most, piles.slope.as_ref(), facets, false)?;
    let slope = slope.map(|Slope { gradient, at }| Slope { gradient: gradient.to_vec(), at: at.to_vec() });
    if let Member::Beam(beam) = &mut binding.model.ground.members[member] {
        beam.piles = Some(Piles { lateral_resistance: most, slope, ..*piles });
    }
    Ok(())
}

/// A load on a line goes on where that stands outside the body.
fn load_spans(binder: &Binder, binding: &mut Binding, index: usize) -> Result<(), ModelError> {
    let Some(boundary) = &binder.job.loads[index].boundary else { return Ok(()) };
    let (key, links) = (format!("load.{index}.boundary"), overhangs::named(binder.mesh, boundary));
    let (framework, action) = (&mut binding.model.ground.framework, &mut binding.model.loads[index].action);
    let (slack, mut outside) = (SAME * binder.frame.size, 0.0);
    for span in 0..framework.spans.len() {
        let ends @ [from, to] = framework.ends(&framework.spans[span]);
        let refuse = |problem: &str| {
            let place = binder.frame.point(middle(from, to));
            Err(ModelError::new(&key, format!("a member stands outside the body at {place}, where {problem}")))
        };
        if links.iter().any(|link| link.iter().all(|&end| ends.iter().any(|&own| distance(own, end) <= slack))) {
            if let Action::Pressure(_) = action {
                return refuse("a pressure has no direction; use `traction`");
            }
            framework.spans[span].loads.push(index as u32);
            outside += distance(from, to);
        } else if boundary.0.iter().any(|own| matches!(own, Selector::Position(ranges) if covers(ranges, ends, slack)))
        {
            return refuse(
                "a position picks nothing; name a [[geometry.line]] to load it, or end the position at the body",
            );
        }
    }
    if let (Action::Force(total), true) = (*action, outside > 0.0) {
        if binding.loads[index].iter().any(|entity| entity.dim() != 1) {
            return Err(ModelError::new(
                key,
                "the force cannot be spread evenly over lines and points; give each a [[load]]",
            ));
        }
        let length = outside + binding.loads[index].iter().map(|&edge| binder.mesh.size(edge)).sum::<f64>();
        *action = Action::Traction(total.map(|part| part / length));
    }
    Ok(())
}

/// Whether some length of a straight line lies within the ranges.
fn covers(ranges: &[Option<[f64; 2]>; 3], [from, to]: [Point; 2], slack: f64) -> bool {
    let (mut first, mut last) = (0.0f64, 1.0f64);
    for (axis, [low, high]) in (0..2).filter_map(|axis| Some((axis, ranges[axis]?))) {
        let change = to[axis] - from[axis];
        if change.abs() > slack {
            let [a, b] = [low, high].map(|end| (end - from[axis]) / change);
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        } else if from[axis] < low - slack || from[axis] > high + slack {
            return false;
        }
    }
    (last - first) * distance(from, to) > slack
}

/// A load along a plate or a pile row acts on that, so the same cell gets both tags.
fn load_edges(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let (mesh, ground) = (binder.mesh, &binding.model.ground);
    let sheets = binding.sheets.iter().filter(|sheet| ground.beam(sheet.0).is_some());
    let beams = FxHashMap::from_iter(sheets.flat_map(|sheet| &sheet.1).map(|&edge| (mesh.identity(edge), edge)));
    for (index, entities) in binding.loads.iter_mut().enumerate().filter(|_| !beams.is_empty()) {
        for entity in entities {
            let Some(&edge) = beams.get(&mesh.identity(*entity)) else { continue };
            if matches!(binding.model.loads[index].action, Action::Pressure(_)) && !mesh.is_outer(edge) {
                let problem = format!(
                    "a pressure has no direction on a member inside the body, at {}; name only its outer part, or use `traction`",
                    binder.place([edge])
                );
                return Err(ModelError::new(format!("load.{index}.boundary"), problem));
            }
            *entity = edge;
        }
    }
    Ok(())
}

/// Both bounds need a member's exact shape, so it is the polygon through its vertices.
pub fn straighten(job: &job::Job, mesh: &mut Mesh, binding: &Binding) {
    let (ground, is_drawn) = (&binding.model.ground, job.mesh.drawing.is_some());
    let beams = binding.sheets.iter().filter(|own| ground.beam(own.0).is_some() || (is_drawn && ground.is_bar(own.0)));
    for (role, facets) in beams.filter(|_| !mesh.midpoints.is_empty()).collect::<Vec<_>>() {
        let mut bulge = 0.0f64;
        for facet in Vec::from_iter(facets.iter().flat_map(|&own| [Some(own), mesh.other_side(own)]).flatten()) {
            let Some(edge) = edges(2).iter().position(|ends| !ends.contains(&facet.opposite())) else { continue };
            let [a, b] = edges(2)[edge].map(|end| mesh.points[mesh.cells[facet.cell as usize][end] as usize]);
            let node = std::mem::replace(&mut mesh.midpoints[facet.cell as usize][edge], middle(a, b));
            bulge = bulge.max(distance(node, middle(a, b)));
        }
        // A drawn arc is divided finely where a member lies.
        if bulge > SAME * ground.size && is_drawn {
            tracing::info!("{} is solved as a polygon that lies up to {bulge:.1e} from its arcs", entry_of(job, *role));
        } else if bulge > SAME * ground.size {
            tracing::warn!(
                "{}: {}: the member is solved as the polygon through its vertices, which lies up to {:.1e} from its \
                 curved edges; a finer mesh comes closer",
                job.path.display(),
                entry_of(job, *role),
                bulge
            );
        }
    }
}
