//! Checks that no plate or pile row can move without strain. The ground, the rigid bodies and the bars count as held.
//!
//! Edges and spans that are joined with no hinge form a part, which has three rigid motions. Summing the squares of
//! what each restraint and each joint lets through gives a form in them, which must be positive definite.

use std::collections::BTreeMap;

use job::{Fix, Joint};
use mesh::vector::{AXES, cross, minus, unit};
use mesh::{Point, Role, connected_sets};

use super::binder::Binder;
use super::binding::{Binding, entry_of};
use super::error::ModelError;
use super::rigid::free_vectors;

/// The most parts that may rely on one another to stand.
const MOST_LOOSE: usize = 300;

struct Segment {
    member: usize,
    vertices: [u64; 2],
    ends: [Point; 2],
    /// In how many directions the ground holds it: across, and then along too.
    held: usize,
}

fn segments(binder: &Binder, binding: &Binding) -> Vec<Segment> {
    let (mesh, ground, mut all) = (binder.mesh, &binding.model.ground, Vec::new());
    for member in (0..ground.members.len()).filter(|&own| ground.members[own].beam().is_some()) {
        for &facet in binding.facets(Role::Member(member as u32)) {
            let [a, b, ..] = mesh.identity(facet);
            let held = if binding.joints.get(&mesh.identity(facet)).is_some_and(Joint::is_smooth) { 1 } else { 2 };
            all.push(Segment {
                member,
                vertices: [a, b].map(u64::from),
                ends: [a, b].map(|own| mesh.points[own as usize]),
                held,
            });
        }
        for span in ground.framework.spans.iter().filter(|span| span.member == member) {
            all.push(Segment {
                member,
                vertices: ground.framework.vertices(span),
                ends: ground.framework.ends(span),
                held: 0,
            });
        }
    }
    all
}

/// The form in the motions of the parts that the ground does not hold outright.
struct Form {
    /// By segment, the place of its part among those.
    slots: Vec<Option<usize>>,
    /// What each turns about.
    centres: Vec<Point>,
    size: f64,
    entries: Vec<Vec<f64>>,
}

impl Form {
    /// Restrains the sum of some segments' motions, each at a point and along a direction. z stands for the rotation.
    fn add(&mut self, terms: &[(usize, Point, Point)]) {
        let mut row = Vec::new();
        for &(segment, at, direction) in terms {
            let Some(slot) = self.slots[segment] else { continue };
            let turn = cross(minus(at, self.centres[slot]), direction)[2] / self.size + direction[2];
            row.extend((3 * slot..).zip([direction[0], direction[1], turn]));
        }
        row.iter().for_each(|&(i, a)| row.iter().for_each(|&(j, b)| self.entries[i][j] += a * b));
    }
}

pub fn check(binder: &Binder, binding: &Binding) -> Result<(), ModelError> {
    let (segments, framework) = (segments(binder, binding), &binding.model.ground.framework);
    let mut meeting: BTreeMap<u64, Vec<(usize, Point)>> = BTreeMap::new();
    for (index, own) in segments.iter().enumerate() {
        own.vertices
            .into_iter()
            .zip(own.ends)
            .for_each(|(vertex, at)| meeting.entry(vertex).or_default().push((index, at)));
    }
    let is_stiff = |segment: usize, vertex| {
        framework.station(vertex).is_none_or(|own| !own.hinged.contains(&segments[segment].member))
    };
    let joined =
        |_, segment: usize| {
            let stiff = segments[segment].vertices.into_iter().filter(|&vertex| is_stiff(segment, vertex));
            Vec::from_iter(stiff.flat_map(|vertex| {
                meeting[&vertex].iter().map(|own| own.0).filter(move |&other| is_stiff(other, vertex))
            }))
        };
    let loose = Vec::from_iter(
        connected_sets(segments.len(), joined).filter(|part| part.iter().all(|&own| segments[own].held < 2)),
    );
    let key = |slot: usize| entry_of(binder.job, Role::Member(segments[loose[slot][0]].member as u32));
    if loose.is_empty() {
        return Ok(());
    } else if loose.len() > MOST_LOOSE {
        let problem = format!(
            "this is one of over {MOST_LOOSE} parts that the ground does not hold, which is the limit; use fewer hinges"
        );
        return Err(ModelError::new(key(0), problem));
    }
    let (centres, entries) = (
        loose.iter().map(|part| segments[part[0]].ends[0]).collect(),
        vec![vec![0.0; 3 * loose.len()]; 3 * loose.len()],
    );
    let mut form = Form { slots: vec![None; segments.len()], centres, size: binder.frame.size, entries };
    loose.iter().enumerate().for_each(|(slot, part)| part.iter().for_each(|&own| form.slots[own] = Some(slot)));
    for (index, &Segment { ends, .. }) in segments.iter().enumerate().filter(|own| own.1.held > 0) {
        ends.iter().for_each(|&at| form.add(&[(index, at, cross(AXES[2], unit(minus(ends[1], ends[0]))))]));
    }
    for all in meeting.values() {
        for (&(other, at), axis) in all[1..].iter().flat_map(|own| [(own, AXES[0]), (own, AXES[1])]) {
            form.add(&[(all[0].0, at, axis), (other, at, axis.map(|part| -part))]);
        }
    }
    for (vertex, direction) in restraints(binder, binding) {
        let held =
            meeting.get(&vertex).into_iter().flatten().filter(|own| direction[2] == 0.0 || is_stiff(own.0, vertex));
        held.for_each(|&(segment, at)| form.add(&[(segment, at, direction)]));
    }
    for strut in framework.spans.iter().filter(|span| binding.model.ground.members[span.member].beam().is_none()) {
        let [from, to] = framework.ends(strut);
        let ends = framework.vertices(strut).into_iter().zip([minus(from, to), minus(to, from)]);
        let terms =
            ends.filter_map(|(vertex, along)| meeting.get(&vertex).map(|all| (all[0].0, all[0].1, unit(along))));
        form.add(&Vec::from_iter(terms));
    }
    let Some(free) = free_vectors(form.entries).into_iter().next() else { return Ok(()) };
    let slot = (0..free.len()).max_by(|&a, &b| free[a].abs().total_cmp(&free[b].abs())).unwrap_or(0) / 3;
    let (place, is_smooth) =
        (binder.frame.point(form.centres[slot]), loose[slot].iter().any(|&own| segments[own].held > 0));
    let (how, cure) = if is_smooth {
        ("along its smooth interface", "give the interface friction")
    } else {
        ("or to turn", "join it to what stands")
    };
    let problem = format!(
        "the part of the member at {place} is free to drift {how}; add a [[support]] with `member` and `at`, or {cure}"
    );
    Err(ModelError::new(key(slot), problem))
}

/// Each vertex with a direction in which it is held.
fn restraints(binder: &Binder, binding: &Binding) -> Vec<(u64, Point)> {
    let (mesh, model, mut all) = (binder.mesh, &binding.model, Vec::new());
    let mut hold = |entity, directions: &[Point]| {
        all.extend(mesh.vertices(entity).flat_map(|vertex| directions.iter().map(move |&own| (u64::from(vertex), own))))
    };
    for (fix, entity) in
        model.supports.iter().zip(&binding.supports).flat_map(|(fix, all)| all.iter().map(move |&own| (fix, own)))
    {
        hold(entity, &if *fix == Fix::Normal { vec![mesh.normal(entity)] } else { held_axes(*fix, false) });
    }
    for (role, facet) in binding.sheets.iter().flat_map(|(role, all)| all.iter().map(|&own| (*role, own))) {
        match role {
            Role::Rigid(_) => hold(facet, &AXES),
            _ if model.ground.is_bar(role) => hold(facet, &[cross(AXES[2], mesh.normal(facet))]),
            _ => {}
        }
    }
    for station in &model.ground.framework.stations {
        let held =
            station.supports.iter().flat_map(|&(support, turns)| held_axes(model.supports[support as usize], turns));
        all.extend(held.map(|axis| (station.vertex, axis)));
    }
    all
}

/// In a plane. z stands for the rotation.
pub fn held_axes(fix: Fix, holds_rotation: bool) -> Vec<Point> {
    let [x, y, _] = if let Fix::Components(held) = fix { held } else { [false; 3] };
    AXES.into_iter().zip([x, y, holds_rotation]).filter(|own| own.1).map(|own| own.0).collect()
}
