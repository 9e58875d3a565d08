//! Consistent nodal forces.

use job::Action;
use mesh::vector::{dot, length, plus};
use mesh::{Cell, LocalMesh, Point, Role, Wetness, corners_in};
use model::{Model, Screw};
use partition::{Comm, Key};

use super::bernstein::Barycentric;
use super::discretisation::Discretisation;
use super::element::Element;
use super::geometry::Map;
use super::layer::{Filling, master_keys};
use super::segment::{has_beam, has_plate};
use super::{member_loads, quadrature};

/// Loads that cancel, or that the supports take, leave at most this share as rounding.
const ROUNDING: f64 = 1e-11;
/// The measure of a curved entity is no polynomial; a rule of this degree leaves no error that matters.
const EXTENT_DEGREE: usize = 5;

fn entities(cell: &Cell, role: Role) -> impl Iterator<Item = u8> {
    cell.tags.iter().filter(move |tag| tag.role == role).map(|tag| tag.corners)
}

/// What makes an area of an edge, and a volume of a cell.
fn depth(model: &Model, cell: &Cell, entity: u8) -> f64 {
    if entity.count_ones() > 1 { model.thickness(cell) } else { 1.0 }
}

/// By entry, such as by load: the area or length of all that `index` names, or the number of its points.
/// # Collective
pub fn extents(
    comm: &Comm,
    model: &Model,
    element: &dyn Element,
    mesh: &LocalMesh,
    count: usize,
    index: impl Fn(Role) -> Option<u32>,
) -> Vec<f64> {
    let (rules, mut sums) = ([0, 1, 2, 3].map(|dim| quadrature::exact_to(dim, EXTENT_DEGREE)), vec![0.0; count]);
    for (cell, tag) in mesh.tags() {
        let Some(index) = index(tag.role) else { continue };
        let rule = &rules[tag.corners.count_ones() as usize - 1];
        let points = element.map(cell).points_on(tag.corners, rule, element.shape().is_revolved());
        sums[index as usize] += depth(model, cell, tag.corners) * points.map(|point| point.1).sum::<f64>();
    }
    sums.into_iter().map(|own| comm.sum([own])[0]).collect()
}

/// Each load on a cell's facets, edges or vertices, with that entity.
fn loads_on(cell: &Cell) -> impl Iterator<Item = (usize, u8)> {
    cell.tags
        .iter()
        .filter_map(|tag| if let Role::Load(index) = tag.role { Some((index as usize, tag.corners)) } else { None })
}

/// Each load on a rigid body: whether it is fixed, the body, and the work in each of its free motions.
fn on_rigid_bodies(model: &Model) -> impl Iterator<Item = (bool, usize, Vec<f64>)> {
    let of_job = model.loads.iter().filter_map(|load| match load.action {
        Action::Rigid { body, force, moment } => Some((!load.scaled, body, [force, moment])),
        _ => None,
    });
    let of_water = model.ground.rigids.iter().enumerate().map(|(body, rigid)| (true, body, rigid.water));
    of_job.chain(of_water).map(|(is_fixed, body, [force, moment])| {
        let work = |motion: &Screw| dot(force, motion[0]) + dot(moment, motion[1]);
        (is_fixed, body, model.ground.rigids[body].motions.iter().map(work).collect())
    })
}

/// The sums of the scaled and of the fixed loads' sizes, as stresses. A body force's is that of the longest column.
/// # Collective
pub fn sizes(comm: &Comm, model: &Model, mesh: &LocalMesh, space: &Discretisation, extents: &[f64]) -> [f64; 2] {
    let corners = || mesh.cells.iter().flat_map(|cell| &cell.corners[..=mesh.dim]);
    let reach = |sign: f64| comm.max([0, 1, 2].map(|k| corners().map(|at| sign * at[k]).fold(f64::MIN, f64::max)));
    let largest =
        |values: &mut dyn Iterator<Item = f64>| comm.max([values.fold(0.0, |most, value| value.abs().max(most))])[0];
    let heaviest = model.materials.iter().flat_map(|own| [own.weight(false), own.weight(true)]).fold(0.0, f64::max);
    let longest = length(plus(reach(1.0), 1.0, reach(-1.0)));
    let wet = mesh.cells.iter().filter_map(|cell| cell.water.as_deref());
    let mut sums = [0.0, largest(&mut wet.flat_map(|water| water.pore.into_iter().chain(water.standing)))];
    let mut tractions = vec![0.0f64; model.loads.len()];
    for (cell, (index, entity)) in mesh.cells.iter().flat_map(|cell| loads_on(cell).map(move |own| (cell, own))) {
        let sizes =
            corners_in(entity).map(|corner| length(model.loads[index].traction(cell.corners[corner], [1.0, 0.0, 0.0])));
        tractions[index] = sizes.fold(tractions[index], f64::max);
    }
    for ((load, traction), extent) in model.loads.iter().zip(tractions).zip(extents) {
        sums[usize::from(!load.scaled)] += match load.action {
            Action::Traction(traction) => length(traction),
            Action::LinearTraction(..) | Action::Pressure(_) => comm.max([traction])[0],
            Action::Spin(spin) => {
                let densest = model.materials.iter().map(|own| own.density()).fold(0.0, f64::max);
                densest * longest * largest(&mut corners().map(|&at| length(spin.acceleration(at))))
            }
            Action::Force(total) => length(total) / extent,
            Action::Gravity(gravity) => length(gravity) * (heaviest * longest),
            Action::Rigid { .. } => 0.0,
            Action::Member { force, moment, .. } => member_loads::size_at_point(model, force, moment),
        };
    }
    for (is_fixed, body, work) in on_rigid_bodies(model) {
        sums[usize::from(is_fixed)] += work.iter().map(|work| work.abs()).sum::<f64>() / space.rigid_areas[body];
    }
    let of_members = member_loads::sizes(model);
    [0, 1].map(|k| sums[k] + of_members[k])
}

/// One cell, and the forces on its nodes.
struct Loaded<'a> {
    element: &'a dyn Element,
    cell: &'a Cell,
    forces: Vec<Point>,
}

impl<'a> Loaded<'a> {
    fn new(element: &'a dyn Element, cell: &'a Cell) -> Self {
        Self { element, cell, forces: vec![[0.0; 3]; element.shape().nodes.len()] }
    }

    fn add(&mut self, entity: u8, density: impl Fn(&Barycentric) -> Point) {
        self.element.add_load(self.cell, entity, &density, &mut self.forces);
    }

    fn press(&mut self, facet: u8, pressure: impl Fn(&Barycentric) -> f64) {
        let map = self.element.map(self.cell);
        self.add(facet, |at| map.outward_normal(facet, at).map(|n| -pressure(at) * n));
    }

    /// The pressure that is linear in space and has these values at the corners.
    fn linear(&self, corners: [f64; 4]) -> (Point, impl Fn(&Barycentric) -> f64 + use<'a>) {
        let map = self.element.map(self.cell);
        let slopes = Map::straight(map.dim, self.cell).slopes(&[0.0; 4]).0;
        let gradient = (1..=map.dim).fold([0.0; 3], |sum, i| plus(sum, corners[i] - corners[0], slopes[i]));
        let off_chords = move |at: &Barycentric| {
            map.bulges().map(|([a, b], bulge)| 4.0 * at[a] * at[b] * dot(gradient, bulge)).sum::<f64>()
        };
        (gradient, move |at: &Barycentric| {
            corners.iter().zip(at).map(|(own, share)| own * share).sum::<f64>() + off_chords(at)
        })
    }

    /// The stress that is solved for is the effective one, σ + p I. So p acts as the loads that balance p I in the cell.
    fn soak(&mut self, model: &Model, water: &Wetness) {
        let (whole, (gradient, pore), (_, standing)) =
            (self.element.shape().whole(), self.linear(water.pore), self.linear(water.standing));
        self.add(whole, |_| gradient.map(|slope| -slope));
        corners_in(whole).for_each(|opposite| self.press(whole ^ 1 << opposite, |at| -pore(at)));
        let cell = self.cell;
        entities(cell, Role::Pond)
            .filter(|&facet| !has_plate(model, cell, facet))
            .for_each(|facet| self.press(facet, &standing));
    }
}

fn add_to(force: &mut [f64], dim: usize, nodes: impl Iterator<Item = usize>, own: impl Iterator<Item = Point>) {
    nodes.zip(own).for_each(|(node, own)| (0..dim).for_each(|k| force[node * dim + k] += own[k]));
}

/// The scaled and the fixed loads on the body itself.
pub fn assemble(model: &Model, mesh: &LocalMesh, space: &Discretisation, extents: &[f64]) -> [Vec<f64>; 2] {
    let (dim, element, mut forces) = (mesh.dim, &*space.element, [space.layout.zeros(), space.layout.zeros()]);
    let weights = Vec::from_iter(
        (0..model.loads.len()).filter(|&own| matches!(model.loads[own].action, Action::Gravity(_) | Action::Spin(_))),
    );
    for (cell, pack, lane) in space.cells() {
        let cell = &mesh.cells[cell];
        let tagged = loads_on(cell).filter(|own| !has_beam(model, cell, own.1));
        for (index, entity) in tagged.chain(weights.iter().map(|&index| (index, pack.shape.whole()))) {
            let (load, mut own) = (&model.loads[index], Loaded::new(element, cell));
            match load.action {
                Action::Traction(traction) => own.add(entity, |_| traction),
                Action::LinearTraction(..) => {
                    own.add(entity, |at| load.traction(element.map(cell).position(at), [0.0; 3]))
                }
                Action::Spin(spin) => own.add(entity, |at| {
                    let density = model.materials[cell.material as usize].density();
                    spin.acceleration(element.map(cell).position(at)).map(|own| own * density)
                }),
                Action::Pressure(pressure) => {
                    own.press(entity, |at| pressure + load.gain(element.map(cell).position(at)))
                }
                Action::Force(total) => own.add(entity, |_| total.map(|component| component / extents[index])),
                Action::Gravity(gravity) => own.add(entity, |_| {
                    gravity.map(|g| g * model.materials[cell.material as usize].weight(cell.is_saturated()))
                }),
                Action::Rigid { .. } | Action::Member { .. } => {}
            }
            let own = own.forces.into_iter().map(|force| force.map(|x| x * depth(model, cell, entity)));
            add_to(&mut forces[usize::from(!load.scaled)], dim, pack.cell_nodes(lane), own);
        }
    }
    for (pack, lane) in space.lanes() {
        let cell = &mesh.cells[pack.items.cells[lane] as usize];
        let Some(water) = &cell.water else { continue };
        let mut own = Loaded::new(element, cell);
        match space.layer(pack, lane) {
            None => own.soak(model, water),
            Some(layer) if matches!(layer.filling, Filling::Member(_)) => continue,
            // The water in a seam pushes its sides apart.
            Some(layer) => {
                own.press(layer.entity, own.linear(water.pore).1);
                let near = || pack.shape.nodes_on(layer.entity).map(|node| own.forces[node]);
                own.forces = near().chain(near().map(|force| force.map(|x| -x))).collect();
            }
        }
        add_to(&mut forces[1], dim, pack.cell_nodes(lane), own.forces.into_iter());
    }
    forces
}

/// L and L₀: with the loads on rigid bodies, and without what the supports take directly. `keys` name the nodes.
/// # Collective
pub fn free_parts(comm: &Comm, model: &Model, space: &Discretisation, keys: &[Key]) -> [Vec<f64>; 2] {
    let (dim, mut forces) = (space.layout.width, space.applied.clone());
    for (is_fixed, body, work) in on_rigid_bodies(model) {
        for (key, work) in master_keys(body as u32).into_iter().zip(work.chunks(dim)) {
            let own = space.supports.held.iter().find(|hold| keys[hold.node] == key && space.layout.owned[hold.node]);
            let Some(hold) = own else { continue };
            let on_master = &mut forces[usize::from(is_fixed)][hold.node * dim..];
            on_master.iter_mut().zip(work).for_each(|(force, work)| *force += work);
        }
    }
    for force in &mut forces {
        let largest = |force: &[f64]| comm.max([force.iter().fold(0.0, |most, x| x.abs().max(most))])[0];
        let applied = largest(force);
        space.project_force(force);
        let mut summed = force.clone();
        space.layout.sum_copies(comm, &mut summed, dim);
        if largest(&summed) <= ROUNDING * applied {
            force.fill(0.0);
        }
    }
    forces
}
