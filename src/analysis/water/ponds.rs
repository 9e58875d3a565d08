//! The water that stands on the outline. The binding has tagged each facet that it can reach, at whatever height.

use job::Kind;
use mesh::vector::{cross, dot, mean, minus, plus};
use mesh::{Cell, LocalMesh, Point, Role, Tag, corners_in, split_at_centroids, split_at_roots};
use model::{IN_FRONT, Model, Screw, Source, Water, WaterTable};
use partition::Comm;

use super::creases::LEAST_SHARE;
use crate::fem::{Map, has_plate, quadrature};

/// Of the rule on a facet: a linear pressure, its lever and the radius, and one more for a curve.
const DEGREE: usize = 4;

struct Ponds<'a> {
    model: &'a Model,
    water: &'a Water,
    table: Option<WaterTable<'a>>,
    dim: usize,
}

fn rigid_body_on(cell: &Cell, facet: u8) -> Option<usize> {
    cell.roles_of(facet).find_map(|role| if let Role::Rigid(body) = role { Some(body as usize) } else { None })
}

/// Each facet of a rigid body that water can reach, with that body.
fn walls(cell: &Cell) -> impl Iterator<Item = (u8, usize)> {
    let ponds = cell.tags.iter().filter(|tag| tag.role == Role::Pond);
    ponds.filter_map(|tag| Some((tag.corners, rigid_body_on(cell, tag.corners)?)))
}

/// Each facet of a plate that water can reach.
fn plates<'a>(model: &'a Model, cell: &'a Cell) -> impl Iterator<Item = u8> {
    cell.tags.iter().filter(|tag| tag.role == Role::Pond && has_plate(model, cell, tag.corners)).map(|tag| tag.corners)
}

/// Whether water can reach any rigid body, on a mesh that has no water yet.
/// # Collective
pub fn has_walls(comm: &Comm, mesh: &LocalMesh) -> bool {
    comm.any(mesh.cells.iter().any(|cell| walls(cell).next().is_some()))
}

impl Ponds<'_> {
    /// Of a point in the water in front of a wall. `None` where that is the water of the cell behind it.
    fn depth_in_front(&self, cell: &Cell, facet: u8, point: Point) -> Option<f64> {
        if let Source::Seepage(levels) = &self.water.source {
            let head =
                cell.roles_of(facet).find_map(|role| if let Role::Head(head) = role { Some(head) } else { None });
            return Some(self.water.depth(levels[head? as usize], point[self.water.axis]));
        }
        let (table, normal) = (self.table.as_ref()?, Map::straight(self.dim, cell).outward_normal(facet, &[0.0; 4]));
        let middle = mean(corners_in(facet).map(|corner| cell.corners[corner]));
        let [front, back] = [1.0, -1.0].map(|side| plus(middle, side * IN_FRONT * self.model.ground.size, normal));
        let is_on_step = table.steps().into_iter().any(|(axis, at)| (front[axis] < at) != (back[axis] < at));
        is_on_step.then(|| table.depth_beside(point, front))
    }

    /// Linear in space, as the pore pressure that pushes back is.
    fn pressure(&self, cell: &Cell, facet: u8, point: Point) -> f64 {
        if let Some(depth) = self.depth_in_front(cell, facet, point) {
            return self.water.unit_weight * depth.max(0.0);
        }
        let (Some(water), slopes) = (&cell.water, Map::straight(self.dim, cell).slopes(&[0.0; 4]).0) else {
            return 0.0;
        };
        let rise = |i: usize| (water.standing[i] - water.standing[0]) * dot(slopes[i], minus(point, cell.corners[0]));
        water.standing[0] + (1..=self.dim).map(rise).sum::<f64>()
    }

    /// A cell holds one standing pressure, so one that has a plate gets no other pond.
    /// # Collective
    fn flood_plates(&self, comm: &Comm, mesh: LocalMesh) -> LocalMesh {
        let ponds = |cell: &Cell| cell.tags.iter().filter(|tag| tag.role == Role::Pond).count();
        let crowded =
            Vec::from_iter(mesh.cells.iter().map(|cell| plates(self.model, cell).next().is_some() && ponds(cell) > 1));
        let mut mesh = if comm.any(crowded.contains(&true)) { split_at_centroids(comm, mesh, &crowded) } else { mesh };
        for cell in &mut mesh.cells {
            let Some(facet) = plates(self.model, cell).next() else { continue };
            for corner in corners_in(facet) {
                let Some(depth) = self.depth_in_front(cell, facet, cell.corners[corner]) else { continue };
                cell.water.get_or_insert_default().standing[corner] = self.water.unit_weight * depth.max(0.0);
            }
        }
        mesh
    }

    /// # Collective
    fn thrusts(&self, comm: &Comm, mesh: &LocalMesh) -> Vec<Screw> {
        let (rigids, is_revolved) = (&self.model.ground.rigids, self.model.kind == Kind::Axisymmetric);
        let (mut sums, rule) = (vec![Screw::default(); rigids.len()], quadrature::exact_to(self.dim - 1, DEGREE));
        for (cell, (facet, body)) in mesh.cells.iter().flat_map(|cell| walls(cell).map(move |wall| (cell, wall))) {
            let map = Map::curved(self.dim, cell);
            for (at, area) in map.points_on(facet, &rule, is_revolved) {
                let pressure = self.pressure(cell, facet, map.position(&at));
                let (force, [total, moment]) =
                    (map.outward_normal(facet, &at).map(|n| -pressure * area * n), sums[body]);
                let arm = map.seen_from(rigids[body].centre, &at);
                sums[body] = [plus(total, 1.0, force), plus(moment, 1.0, cross(arm, force))];
            }
        }
        // Round a full turn, all but the axial force cancels.
        let left = |sum: Screw| if is_revolved { [[0.0, sum[0][1], 0.0], [0.0; 3]] } else { sum };
        sums.into_iter().map(|sum| left(sum.map(|part| comm.sum(part)))).collect()
    }
}

/// Leaves the tags only on ground and plates that are under water. Gives the water's force and moment on each rigid body.
/// # Collective
pub fn fill(comm: &Comm, model: &Model, water: &Water, mesh: LocalMesh) -> (LocalMesh, Vec<Screw>) {
    let ponds = Ponds { model, water, table: WaterTable::new(water), dim: mesh.dim };
    let waterline = |cell: &Cell, [a, b]: [usize; 2]| {
        let facet =
            walls(cell).map(|wall| wall.0).chain(plates(model, cell)).find(|own| own >> a & own >> b & 1 == 1)?;
        Some([ponds.depth_in_front(cell, facet, cell.corners[a])?, ponds.depth_in_front(cell, facet, cell.corners[b])?])
    };
    let mut mesh = ponds.flood_plates(comm, split_at_roots(comm, mesh, waterline, LEAST_SHARE));
    let thrusts = ponds.thrusts(comm, &mesh);
    for cell in mesh.cells.iter_mut().filter(|cell| cell.tags.iter().any(|tag| tag.role == Role::Pond)) {
        let is_under =
            |facet: u8| cell.water.as_ref().is_some_and(|own| corners_in(facet).any(|i| own.standing[i] > 0.0));
        let stays =
            |tag: &Tag| tag.role != Role::Pond || (is_under(tag.corners) && rigid_body_on(cell, tag.corners).is_none());
        cell.tags = cell.tags.iter().copied().filter(stays).collect();
    }
    (mesh, thrusts)
}
