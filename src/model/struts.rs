//! Binds each strut to what lies at its ends.

use job::Member;
use mesh::vector::{cross, distance, dot, measure, minus, plus, unit};
use mesh::{Mesh, Point, Role};

use super::beams::{joints, joints_of, key_of, nearest};
use super::binder::Binder;
use super::binding::Binding;
use super::error::ModelError;
use super::framework::{IN_LINE, Span};
use super::physics::STRAIGHT_BAR;

/// A point lies in a cell if no barycentric coordinate is further below zero.
const NOISE: f64 = 1e-9;
/// An end within this share of the strut's length from a member was most likely meant to meet it.
const NEAR_MISS: f64 = 0.02;

pub fn bind(binder: &Binder, binding: &mut Binding) -> Result<(), ModelError> {
    let members = binder.job.ground.members.iter().enumerate();
    let struts = Vec::from_iter(members.filter(|own| matches!(own.1.1, Member::Strut(_))).map(|own| own.0));
    let key = |member: usize| key_of(binder, member, "ends");
    for &member in &struts {
        let (written, key) = (binder.job.ground.members[member].1.points(), key(member));
        let points = [binder.vector(&key, &written[0])?, binder.vector(&key, &written[1])?];
        let reach = NEAR_MISS * distance(points[0], points[1]);
        let ends = [end(binder, binding, &key, points[0], reach)?, end(binder, binding, &key, points[1], reach)?];
        let framework = &mut binding.model.ground.framework;
        if ends[0] == ends[1] {
            return Err(ModelError::new(key, "the strut has no length; give it two different ends"));
        } else if ends.iter().all(|&end| framework.stations[end].is_fixed) {
            let problem = "the strut reaches nothing; put an end on a plate, a pile row, a rigid body or a bar";
            return Err(ModelError::new(key, problem));
        }
        framework.spans.push(Span { member, ends, ..Span::default() });
    }
    for span in
        Vec::from_iter(binding.model.ground.framework.spans.iter().filter(|own| struts.contains(&own.member)).cloned())
    {
        for [near, far] in [span.ends, [span.ends[1], span.ends[0]]] {
            let guide =
                guide(binder, binding, [near, far]).map_err(|problem| ModelError::new(key(span.member), problem))?;
            binding.model.ground.framework.stations[near].guide = guide;
        }
    }
    Ok(())
}

fn is_in_body(mesh: &Mesh, point: Point) -> bool {
    mesh.cells.iter().any(|cell| {
        let corners: [Point; 4] = std::array::from_fn(|corner| mesh.points[cell[corner] as usize]);
        let with_point_for =
            |own: usize| measure(2, std::array::from_fn(|i| if i == own { point } else { corners[i] }));
        (0..3).all(|corner| with_point_for(corner) >= -NOISE * measure(2, corners))
    })
}

fn end(binder: &Binder, binding: &mut Binding, key: &str, point: Point, reach: f64) -> Result<usize, ModelError> {
    let mesh = binder.mesh;
    let rigid = binding.sheets.iter().filter(|sheet| matches!(sheet.0, Role::Rigid(_)));
    let of_members = (0..binding.model.ground.members.len()).flat_map(|member| joints_of(mesh, binding, member));
    let found = nearest(binder, of_members.chain(rigid.flat_map(|sheet| joints(mesh, &sheet.1))), point);
    let framework = &mut binding.model.ground.framework;
    if let Some(((vertex, at), true)) = found {
        return Ok(framework.station_at(vertex, at));
    }
    if is_in_body(mesh, point) {
        let hint =
            found.map_or(String::new(), |((_, at), _)| format!(" (the nearest is at {})", binder.frame.point(at)));
        let problem = format!(
            "the strut reaches nothing at {}, as it touches no ground; end it at a vertex of a plate, a pile row, a \
             rigid body or a bar{hint}, or outside the body, where it is fixed",
            binder.frame.point(point)
        );
        return Err(ModelError::new(key, problem));
    }
    if let Some(((_, at), _)) = found.filter(|((_, at), _)| distance(*at, point) < reach) {
        let [point, at] = [point, at].map(|own| binder.frame.point(own));
        let problem = format!(
            "the strut ends in the open at {point}, where it would be fixed, just short of {at}; end it there, or well clear"
        );
        return Err(ModelError::new(key, problem));
    }
    let station = framework.station_at(None, point);
    framework.stations[station].is_fixed = true;
    Ok(station)
}

/// The direction across a straight bar, if that is all that a strut meets at the first of these stations.
fn guide(binder: &Binder, binding: &Binding, ends: [usize; 2]) -> Result<Option<Point>, String> {
    let (mesh, ground) = (binder.mesh, &binding.model.ground);
    let ([near, far], mut bars) = (ends.map(|end| &ground.framework.stations[end]), Vec::new());
    for (role, facets) in binding.sheets.iter().filter(|own| matches!(own.0, Role::Member(_) | Role::Rigid(_))) {
        for &facet in facets.iter().filter(|&&own| mesh.vertices(own).any(|own| u64::from(own) == near.vertex)) {
            if !ground.is_bar(*role) {
                return Ok(None);
            }
            bars.push(unit(minus(mesh.centroid(facet), near.at)));
        }
    }
    let is_along = |direction: Point, angle: f64| cross(bars[0], direction)[2].abs() <= angle;
    let spans = Vec::from_iter(ground.framework.spans.iter().filter(|span| span.ends.contains(&ends[0])));
    if bars.is_empty() || !bars.iter().all(|&own| is_along(own, STRAIGHT_BAR)) {
        return Ok(None);
    }
    let is_in_line = |span: &&Span| {
        let [from, to] = ground.framework.ends(span);
        ground.members[span.member].beam().is_none() && is_along(unit(minus(to, from)), IN_LINE)
    };
    if spans.iter().all(is_in_line) {
        return Ok(Some([-bars[0][1], bars[0][0], 0.0]));
    } else if spans.len() > 1 {
        return Ok(None);
    }
    let in_line = plus(near.at, distance(near.at, far.at).copysign(dot(minus(far.at, near.at), bars[0])), bars[0]);
    Err(format!(
        "the strut meets a bar at an angle, at {}, and a bar carries no force across itself; put them in one line, \
         which runs through {}",
        binder.frame.point(near.at),
        binder.frame.point(in_line)
    ))
}
