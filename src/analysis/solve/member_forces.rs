//! The forces in the plates, pile rows and struts, for the summary and the report's diagrams.

use std::collections::BTreeMap;

use mesh::vector::{minus, plus};
use model::record::{MemberForces, SectionForces};
use serde::{Deserialize, Serialize};

use super::problem::Problem;
use super::state::State;
use crate::fem::Filling;

/// About so many sections are read along a member, and both ends of each piece.
const SECTIONS: f64 = 400.0;
/// The interior-point iteration never quite reaches the yield surface; a section this close is on it.
const YIELDED: f64 = 0.99;
/// A hinge has ended where the utilisation has fallen below this.
const RECOVERED: f64 = 0.95;

#[derive(Serialize, Deserialize)]
struct Stretch {
    vertices: [u64; 2],
    /// Each with its utilisation.
    sections: Vec<(SectionForces, f64)>,
}

/// By member that has a name, its greatest forces and its diagrams.
/// # Collective
pub fn member_forces(problem: &Problem, state: &State) -> (Vec<MemberForces>, Vec<Vec<Vec<SectionForces>>>) {
    let named = problem
        .context
        .model
        .ground
        .members
        .iter()
        .enumerate()
        .filter_map(|(index, own)| Some((index, own, own.name()?)));
    let of_member = |(index, member, name): (usize, &job::Member, &String)| {
        let stretches = stretches(problem, state, index, member.beam().map_or(1.0, job::Beam::spacing));
        let branches = branches(problem.comm.gather(stretches).into_iter().flatten().collect());
        let all = || branches.iter().flatten();
        let greatest = |of: fn(&(SectionForces, f64)) -> f64| {
            all().map(of).fold(0.0, |most: f64, own| if own.abs() > most.abs() { own } else { most })
        };
        let forces = MemberForces {
            name: name.clone(),
            kind: member.section().into(),
            moment: greatest(|own| own.0.moment.abs()),
            shear: greatest(|own| own.0.shear.abs()),
            axial: greatest(|own| own.0.axial),
            utilisation: greatest(|own| own.1),
            hinges: branches.iter().filter(|_| member.beam().is_some()).flat_map(|own| hinges(own)).collect(),
            safe: !problem.space.element.is_continuous(),
        };
        problem
            .comm
            .on_root(|| (forces, branches.iter().map(|own| own.iter().map(|section| section.0).collect()).collect()))
    };
    named.map(of_member).unzip()
}

/// This rank's pieces of a member, with their forces times `spacing`.
/// # Collective
fn stretches(problem: &Problem, state: &State, member: usize, spacing: f64) -> Vec<Stretch> {
    let layers = problem.space.each_layer().filter(|own| own.0.filling == Filling::Member(member));
    let pieces = layers.map(|(layer, pack, lane)| {
        (layer, layer.segment(&problem.mesh.cells[layer.cell]), pack.at_points(&state.stress, lane))
    });
    let element = &*problem.space.element;
    let pieces = Vec::from_iter(
        pieces
            .filter(|(layer, segment, stress)| layer.member.section(element, segment.length(), stress, 0.0).is_some()),
    );
    let [total] = problem.comm.sum([pieces.iter().map(|piece| piece.1.length()).sum()]);
    let is_straight = element.is_continuous() || problem.context.model.ground.members[member].beam().is_none();
    let mut stretches = Vec::new();
    for (layer, segment, stress) in pieces {
        let steps = if is_straight { 1 } else { (SECTIONS * segment.length() / total).ceil() as usize };
        let section = |share: f64| {
            let [axial, shear, moment, utilisation] =
                layer.member.section(element, segment.length(), &stress, share)?;
            let [x, y, _] = plus(segment.ends[0], share, minus(segment.ends[1], segment.ends[0]));
            Some((
                SectionForces { at: [x, y], moment: spacing * moment, shear: spacing * shear, axial: spacing * axial },
                utilisation,
            ))
        };
        let sections = (0..=steps).filter_map(|step| section(step as f64 / steps as f64)).collect();
        stretches.push(Stretch { vertices: segment.vertices, sections });
    }
    stretches
}

/// Joins pieces end to end. A branch starts where the member ends or forks, and a ring at its least point.
fn branches(stretches: Vec<Stretch>) -> Vec<Vec<(SectionForces, f64)>> {
    let mut meeting: BTreeMap<u64, Vec<(usize, usize)>> = BTreeMap::new();
    let mut starts = Vec::new();
    for (index, end) in (0..stretches.len()).flat_map(|index| [(index, 0), (index, 1)]) {
        meeting.entry(stretches[index].vertices[end]).or_default().push((index, end));
        starts.push((index, end));
    }
    let order = |&(index, end): &(usize, usize)| {
        let Stretch { vertices, sections } = &stretches[index];
        (meeting[&vertices[end]].len() == 2, [end, 1 - end].map(|end| sections[end * (sections.len() - 1)].0.at))
    };
    starts.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    let (mut is_open, mut branches) = (vec![true; stretches.len()], Vec::new());
    for start in starts {
        let (mut next, mut branch) = (Some(start), Vec::new());
        while let Some((index, end)) = next.filter(|own| std::mem::take(&mut is_open[own.0])) {
            let Stretch { vertices, sections } = &stretches[index];
            // Seen from the other end, left and right change places.
            let turned = sections.iter().rev().map(|&(own, used)| (SectionForces { moment: -own.moment, ..own }, used));
            branch.extend(if end == 0 { sections.clone() } else { turned.collect() });
            let onward = &meeting[&vertices[1 - end]];
            next = onward.iter().copied().find(|other| onward.len() == 2 && other.0 != index);
        }
        branches.extend((!branch.is_empty()).then_some(branch));
    }
    branches
}

/// The most used section of each stretch that yields.
fn hinges(branch: &[(SectionForces, f64)]) -> Vec<[f64; 2]> {
    let mut runs = Vec::from_iter(branch.split(|section| section.1 < RECOVERED).map(<[_]>::to_vec));
    // A ring's last stretch goes on into its first.
    if runs.len() > 1 && branch[0].0.at == branch[branch.len() - 1].0.at {
        let last = runs.pop().unwrap_or_default();
        runs[0].extend(last);
    }
    let peaks = runs.iter().filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
    peaks.filter(|peak| peak.1 >= YIELDED).map(|peak| peak.0.at).collect()
}
