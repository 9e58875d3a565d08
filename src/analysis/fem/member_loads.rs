//! The loads on plates and pile rows.

use job::Action;
use mesh::vector::{length, plus};
use mesh::{Cell, LocalMesh, Point, Role, corners_in};
use model::Model;
use partition::Key;
use rustc_hash::FxHashMap;

use super::discretisation::Discretisation;
use super::geometry::Map;
use super::layer::{Filling, Layer, anchor_key, turn_key};
use super::members::GAUGE;
use super::segment::{LineLoads, has_plate, whole_spans};

/// What the tags on a layer's edge add.
fn add_tagged(model: &Model, cell: &Cell, layer: &Layer, extents: &[f64], sums: &mut LineLoads) {
    for (role, (end, corner)) in
        cell.roles_of(layer.entity).flat_map(|role| corners_in(layer.entity).enumerate().map(move |own| (role, own)))
    {
        let outward = Map::straight(2, cell).outward_normal(layer.entity, &[0.0; 4]);
        let (is_fixed, density) = match (role, &cell.water) {
            (Role::Load(index), _) => match &model.loads[index as usize] {
                load @ model::Load { action: Action::Force(total), .. } => {
                    (!load.scaled, total.map(|x| x / extents[index as usize]))
                }
                load => (!load.scaled, load.traction(cell.corners[corner], outward)),
            },
            (Role::Pond, Some(water)) if has_plate(model, cell, layer.entity) => {
                (true, outward.map(|x| -x * water.standing[corner]))
            }
            _ => continue,
        };
        let sum = &mut sums[usize::from(is_fixed)][end];
        *sum = plus(*sum, 1.0, density);
    }
}

/// Adds them to the scaled and the fixed forces. `keys` name the nodes.
pub fn add(model: &Model, mesh: &LocalMesh, extents: &[f64], keys: &[Key], space: &mut Discretisation) {
    let mut forces = std::mem::take(&mut space.applied);
    let mut push =
        |is_fixed: usize, node: usize, force: Point| (0..2).for_each(|k| forces[is_fixed][2 * node + k] += force[k]);
    for (layer, pack, lane) in space.each_layer() {
        let Filling::Member(member) = layer.filling else { continue };
        let (cell, segment) = (&mesh.cells[layer.cell], layer.segment(&mesh.cells[layer.cell]));
        let mut sums = segment.loads(model, member);
        add_tagged(model, cell, layer, extents, &mut sums);
        for (is_fixed, densities) in sums.into_iter().enumerate() {
            let own = layer.member.bear(pack.element, layer, segment, densities);
            pack.cell_nodes(lane).zip(own).for_each(|(node, force)| push(is_fixed, node, force));
        }
    }
    let mut at_joints: FxHashMap<Key, Vec<(usize, Point)>> = FxHashMap::default();
    for load in &model.loads {
        let Action::Member { at, force, moment, .. } = load.action else { continue };
        let Some(station) = model.ground.framework.stations.iter().find(|station| station.at == at) else { continue };
        let turning = [moment / (GAUGE * model.ground.size), 0.0, 0.0];
        for (key, force) in [(anchor_key(station.vertex), force), (turn_key(station.vertex), turning)] {
            at_joints.entry(key).or_default().push((usize::from(!load.scaled), force));
        }
    }
    for node in (0..if at_joints.is_empty() { 0 } else { keys.len() }).filter(|&node| space.layout.owned[node]) {
        at_joints.get(&keys[node]).into_iter().flatten().for_each(|&(is_fixed, force)| push(is_fixed, node, force));
    }
    space.applied = forces;
}

/// A force and a moment at a point, as a stress.
pub fn size_at_point(model: &Model, force: Point, moment: f64) -> f64 {
    let gauge = GAUGE * model.ground.size;
    (length(force) + moment.abs() / gauge) / gauge
}

/// No scaled or fixed force per length exceeds these, of the members' weights and on their spans.
pub fn sizes(model: &Model) -> [f64; 2] {
    let beams = model.ground.members.iter().filter_map(job::Member::beam);
    let (heaviest, mut sums) = (beams.map(|beam| beam.weight / beam.spacing()).fold(0.0, f64::max), [0.0; 2]);
    for (.., loads) in whole_spans(model) {
        sums = [0, 1].map(|k| loads[k].iter().map(|&own| length(own)).fold(sums[k], f64::max));
    }
    for load in &model.loads {
        sums[usize::from(!load.scaled)] +=
            if let Action::Gravity(own) = load.action { heaviest * length(own) } else { 0.0 };
    }
    sums
}
