//! The body that the bounds are of: straight-sided cells, the facets between them, and what acts on both.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

use job::{Action, Fix, Kind, Material, Slope, Spin};
use mesh::{Cell, LocalMesh, Role};
use model::{Load, Model};

use super::algebra::{Vector, ZERO, area_vector, cross, dot, minus, norm, plus, times};
use super::bernstein::{Basis, multiplicity};
use super::check::{Fault, require, require_ordinary};
use super::ranges;

/// A roller whose normal is this close to the held axes holds nothing more than they do.
const LEAST_SINE: f64 = 1e-10;

pub struct Body<'a> {
    pub model: &'a Model,
    pub dim: usize,
    pub basis: Basis,
    pub cells: Vec<Simplex<'a>>,
    /// By their vertex numbers, in ascending order.
    pub facets: BTreeMap<Vec<u64>, Facet>,
    /// The total force of each load.
    pub resultants: Vec<Vector>,
}

pub struct Simplex<'a> {
    pub stored: &'a Cell,
    /// The area of a triangle, or the volume of a tetrahedron.
    pub size: f64,
    /// The size; in axisymmetry, the volume of the ring.
    pub volume: f64,
    /// Of the linear function that is 1 at a corner and 0 at the others. It points inwards from the opposite
    /// facet, and its length is one over the corner's height.
    pub gradients: Vec<Vector>,
    /// The axes that are held in the whole cell.
    pub held: [bool; 3],
    /// At each corner. It is linear.
    pub body_forces: [Loading; 4],
    /// 1 but in plane stress. No measure here includes it.
    pub thickness: f64,
}

#[derive(Default)]
pub struct Facet {
    /// One on the surface, two inside.
    pub sides: Vec<Side>,
    /// The length of an edge, or the area of a triangle.
    pub size: f64,
    /// The size; in axisymmetry, the area of the ring.
    pub area: f64,
    pub held: [bool; 3],
    pub is_roller: bool,
    /// The lesser of its sides'.
    pub thickness: f64,
    /// The index of its interface.
    pub joint: Option<usize>,
    /// Each the side that has the tag, and an index.
    pub rigid: Option<(usize, usize)>,
    pub member: Option<(usize, usize)>,
    /// Whether its interface lies against a support, a rigid body or a member.
    pub is_backed: bool,
    /// At its two vertices, the loads and the water that its plate or pile row bears in place of the cells.
    pub on_member: [Loading; 2],
}

pub struct Side {
    pub cell: usize,
    /// The cell's corners on the facet, by ascending vertex number, so that the two sides match.
    pub corners: Vec<usize>,
    pub outward: Vector,
    /// At each corner of the cell, with any water that stands on it. It is linear.
    tractions: [Loading; 4],
}

impl Side {
    pub fn opposite(&self) -> usize {
        (0..4).find(|corner| !self.corners.contains(corner)).unwrap_or(0)
    }

    pub fn is_loaded(&self) -> bool {
        self.tractions.iter().any(|own| own.fixed != ZERO || own.scaled != ZERO)
    }

    /// For these shares of the cell's corners.
    pub fn traction(&self, shares: [f64; 4]) -> Loading {
        Loading::mix(&self.tractions, shares)
    }
}

/// The shares of a cell's corners in the centroid of B_α, on the facet or cell with these corners.
pub fn centroid_shares(index: &[usize], corners: &[usize]) -> [f64; 4] {
    from_fn(|corner| {
        (multiplicity(index, corner) + multiplicity(corners, corner)) / (index.len() + corners.len()) as f64
    })
}

/// A force per area or per volume.
#[derive(Clone, Copy, Default)]
pub struct Loading {
    pub fixed: Vector,
    pub scaled: Vector,
}

impl Loading {
    pub fn mix(at_corners: &[Self; 4], shares: [f64; 4]) -> Self {
        let mix = |part: fn(&Self) -> Vector| {
            at_corners.iter().zip(shares).fold(ZERO, |sum, (own, share)| plus(sum, share, part(own)))
        };
        Self { fixed: mix(|own| own.fixed), scaled: mix(|own| own.scaled) }
    }

    pub fn at(self, load_factor: f64) -> Vector {
        plus(self.fixed, load_factor, self.scaled)
    }

    pub fn add(&mut self, force: Vector, scaled: bool) {
        let part = if scaled { &mut self.scaled } else { &mut self.fixed };
        *part = plus(*part, 1.0, force);
    }
}

/// Of a load that lies on this `area`, at a point with this outward normal.
pub fn traction(load: &Load, point: Vector, outward: Vector, area: f64) -> Vector {
    let gain = |slope: Slope<Vector>| dot(slope.gradient, minus(point, slope.at));
    match load.action {
        Action::Traction(traction) => traction,
        Action::LinearTraction(value, slopes) => plus(value, 1.0, slopes.map(gain)),
        Action::Pressure(pressure) => times(-pressure - load.slope.map_or(0.0, gain), outward),
        Action::Force(total) => times(1.0 / area, total),
        Action::Gravity(_) | Action::Spin(_) | Action::Rigid { .. } | Action::Member { .. } => ZERO,
    }
}

/// The corners whose bits are set in a tag.
pub fn corners_of(bits: u8) -> Vec<usize> {
    (0..8).filter(|corner| bits >> corner & 1 == 1).collect()
}

fn without(held: [bool; 3], force: Vector) -> Vector {
    from_fn(|k| if held[k] { 0.0 } else { force[k] })
}

/// Of gravity or a spin, at a corner of a cell.
fn body_force(action: Action<Vector>, material: &Material, cell: &Cell, corner: usize) -> Vector {
    match action {
        Action::Gravity(gravity) => {
            times(material.weight(cell.water.as_ref().is_some_and(|own| own.is_saturated)), gravity)
        }
        // −ρ ω × (ω × r)
        Action::Spin(Spin { speed, centre, axis }) => {
            times(-material.density() * speed * speed, cross(axis, cross(axis, minus(cell.corners[corner], centre))))
        }
        _ => ZERO,
    }
}

/// The normal of the facet opposite a corner, pointing inwards, times the facet's size.
fn inward_area(cell: &Cell, dim: usize, opposite: usize) -> Vector {
    if dim == 3 {
        area_vector([[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]][opposite].map(|corner| cell.corners[corner]))
    } else {
        cross([0.0, 0.0, 1.0], minus(cell.corners[(opposite + 2) % 3], cell.corners[(opposite + 1) % 3]))
    }
}

/// The length that a cell or facet with these corners sweeps: by Pappus, the circle of its centroid.
fn sweep(kind: Kind, cell: &Cell, corners: &[usize]) -> f64 {
    let radius = corners.iter().map(|&corner| cell.corners[corner][0]).sum::<f64>() / corners.len() as f64;
    if kind == Kind::Axisymmetric { TAU * radius } else { 1.0 }
}

impl<'a> Simplex<'a> {
    fn new(stored: &'a Cell, model: &Model) -> Result<Self, Fault> {
        let (kind, thickness) = (model.kind, model.materials[stored.material as usize].thickness());
        let (dim, [a, b, c, d]) = (kind.dim(), stored.corners);
        let base = area_vector([a, b, c]);
        let size = if dim == 3 { dot(base, minus(d, a)) / 3.0 } else { base[2] };
        require(size > 0.0, "the mesh", || format!("cell {} is flat or inside out", stored.id))?;
        let gradients: Vec<_> =
            (0..=dim).map(|i| times(1.0 / (dim as f64 * size), inward_area(stored, dim, i))).collect();
        require_ordinary(gradients.as_flattened(), || format!("the shape of cell {}", stored.id))?;
        let volume = size * sweep(kind, stored, &[0, 1, 2]);
        Ok(Self { stored, size, volume, gradients, held: [false; 3], body_forces: Default::default(), thickness })
    }

    /// The mean of these corners. For an index α it is where the coefficient belongs, and its x is r_α.
    pub fn point(&self, corners: &[usize]) -> Vector {
        let sum = corners.iter().fold(ZERO, |sum, &corner| plus(sum, 1.0, self.stored.corners[corner]));
        times(1.0 / corners.len() as f64, sum)
    }

    /// The point with these shares of the corners.
    pub fn mix(&self, shares: [f64; 4]) -> Vector {
        self.stored.corners.iter().zip(shares).fold(ZERO, |sum, (&corner, share)| plus(sum, share, corner))
    }

    /// The pore pressure there.
    pub fn pore(&self, shares: [f64; 4]) -> f64 {
        let Some(water) = &self.stored.water else { return 0.0 };
        water.pore.iter().zip(shares).map(|(pore, share)| pore * share).sum()
    }

    pub fn pore_gradient(&self) -> Vector {
        let pore = self.stored.water.as_ref().map_or([0.0; 4], |water| water.pore);
        self.gradients.iter().zip(pore).fold(ZERO, |sum, (&gradient, own)| plus(sum, own - pore[0], gradient))
    }

    /// Of an axisymmetric cell's corners.
    pub fn radii(&self) -> [f64; 3] {
        from_fn(|corner| self.stored.corners[corner][0])
    }

    /// The corners of each entity of this cell that has this role.
    pub fn tagged(&self, role: Role) -> impl Iterator<Item = Vec<usize>> {
        self.stored.tags.iter().filter(move |tag| tag.role == role).map(|tag| corners_of(tag.corners))
    }

    /// The vertex numbers of these corners, in ascending order.
    pub fn vertices(&self, corners: &[usize]) -> Vec<u64> {
        let mut vertices: Vec<u64> = corners.iter().map(|&corner| self.stored.vertices[corner]).collect();
        vertices.sort_unstable();
        vertices
    }

    /// The unit normal of the facet with these corners.
    pub fn outward(&self, corners: &[usize]) -> Vector {
        let opposite = (0..self.gradients.len()).filter(|corner| !corners.contains(corner));
        let inward = opposite.fold(ZERO, |sum, corner| plus(sum, 1.0, self.gradients[corner]));
        times(-1.0 / norm(&inward), inward)
    }

    /// The part of a body force that no support takes.
    pub fn unsupported(&self, force: Vector) -> Vector {
        without(self.held, force)
    }
}

impl Facet {
    /// The part of a traction that no support takes.
    pub fn unsupported(&self, traction: Vector) -> Vector {
        let (free, normal) = (without(self.held, traction), without(self.held, self.sides[0].outward));
        if self.is_roller && norm(&normal) > LEAST_SINE {
            plus(free, -dot(free, normal) / dot(normal, normal), normal)
        } else {
            free
        }
    }
}

impl<'a> Body<'a> {
    pub fn new(model: &'a Model, mesh: &'a LocalMesh) -> Result<Self, Fault> {
        ranges::check(model, mesh)?;
        let cells = mesh.cells.iter().map(|cell| Simplex::new(cell, model)).collect::<Result<_, _>>()?;
        let (dim, basis) = (mesh.dim, Basis::new(mesh.dim));
        let mut body = Self { model, dim, basis, cells, facets: BTreeMap::new(), resultants: Vec::new() };
        body.join_cells()?;
        body.place_supports()?;
        body.place_structures()?;
        body.check_framework()?;
        let resultant = |load| Ok(plus(body.place_load(load)?, 1.0, body.resultant_on_members(load)));
        body.resultants = (0..model.loads.len()).map(resultant).collect::<Result<_, _>>()?;
        Ok(body)
    }

    fn join_cells(&mut self) -> Result<(), Fault> {
        let mut points = BTreeMap::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let Cell { id, vertices, corners: positions, .. } = cell.stored;
            for opposite in 0..=self.dim {
                let (vertex, point) = (vertices[opposite], positions[opposite]);
                require(*points.entry(vertex).or_insert(point) == point, "the mesh", || {
                    format!("vertex {vertex} lies at {point:?} in cell {id}, and elsewhere in another")
                })?;
                let mut corners: Vec<usize> = (0..=self.dim).filter(|&corner| corner != opposite).collect();
                corners.sort_by_key(|&corner| vertices[corner]);
                let size = norm(&inward_area(cell.stored, self.dim, opposite));
                let area = size * sweep(self.model.kind, cell.stored, &corners);
                let facet = self.facets.entry(cell.vertices(&corners)).or_insert(Facet {
                    size,
                    area,
                    thickness: f64::MAX,
                    ..Facet::default()
                });
                facet.thickness = facet.thickness.min(cell.thickness);
                let outward = cell.outward(&corners);
                // Of three cells on one facet, two would also be on the same side.
                require(facet.sides.iter().all(|side| dot(side.outward, outward) < 0.0), "the mesh", || {
                    format!("cell {id} overlaps another at the facet opposite {point:?}")
                })?;
                facet.sides.push(Side { cell: index, corners, outward, tractions: Default::default() });
            }
        }
        Ok(())
    }

    /// Edges and vertices carry no stress, so their supports concern the mechanism alone.
    fn place_supports(&mut self) -> Result<(), Fault> {
        let either = |a: [bool; 3], b: [bool; 3]| from_fn(|k| a[k] || b[k]);
        for cell in &mut self.cells {
            for tag in &cell.stored.tags {
                let Role::Support(support) = tag.role else { continue };
                let corners = corners_of(tag.corners);
                match (self.model.supports[support as usize], self.facets.get_mut(&cell.vertices(&corners))) {
                    (Fix::Components(axes), Some(facet)) => facet.held = either(facet.held, axes),
                    (Fix::Components(axes), None) if corners.len() > self.dim => cell.held = either(cell.held, axes),
                    (Fix::Components(_), None) => {}
                    (Fix::Normal, Some(facet)) => facet.is_roller = true,
                    (Fix::Normal, None) => {
                        return Err(Fault::Damaged(format!("a roller in cell {} is on no facet", cell.stored.id)));
                    }
                }
            }
        }
        for facet in self.facets.values_mut() {
            facet.held = facet.sides.iter().fold(facet.held, |held, side| either(held, self.cells[side.cell].held));
        }
        Ok(())
    }

    /// Interfaces, rigid bodies, members and ponds.
    fn place_structures(&mut self) -> Result<(), Fault> {
        for facet in self.facets.values_mut() {
            let mut has_plate = false;
            for (own, side) in facet.sides.iter_mut().enumerate() {
                let cell = self.cells[side.cell].stored;
                for tag in cell.tags.iter().filter(|tag| {
                    usize::from(tag.corners) == side.corners.iter().map(|corner| 1 << corner).sum::<usize>()
                }) {
                    match tag.role {
                        Role::Interface(index) => facet.joint = Some(index as usize),
                        Role::Rigid(index) => facet.rigid = Some((own, index as usize)),
                        Role::Member(index) => facet.member = Some((own, index as usize)),
                        Role::Pond => {
                            let standing = cell.water.as_ref().map_or([0.0; 4], |water| water.standing);
                            for (own, pressure) in side.tractions.iter_mut().zip(standing) {
                                own.add(times(-pressure, side.outward), false);
                            }
                        }
                        _ => {}
                    }
                    has_plate |= matches!(tag.role, Role::Member(_)) && self.model.ground.is_wall(tag.role);
                    facet.is_backed |= matches!(tag.role, Role::Support(_) | Role::Rigid(_) | Role::Member(_));
                }
            }
            for side in facet.sides.iter_mut().filter(|_| has_plate) {
                let standing = std::mem::take(&mut side.tractions);
                (0..2).for_each(|end| facet.on_member[end].add(standing[side.corners[end]].fixed, false));
            }
            facet.is_backed &= facet.joint.is_some();
            require(facet.joint.is_none() || facet.is_backed || facet.sides.len() == 2, "the mesh", || {
                "an interface touches nothing".into()
            })?;
        }
        Ok(())
    }

    /// The side of a facet whose water is in its interface.
    pub fn wetter_side(&self, facet: &Facet) -> usize {
        let pore = |side: &Side| self.cells[side.cell].pore(centroid_shares(&[], &side.corners));
        usize::from(facet.sides.get(1).is_some_and(|other| pore(other) > pore(&facet.sides[0])))
    }

    /// The shares of a cell's corners that give a linear function f its coefficient at this index. In axisymmetry it
    /// is that of r f, over r_α.
    pub fn coefficient_shares(&self, cell: &Simplex, index: &[usize]) -> [f64; 4] {
        let (degree, radii) = (index.len() as f64, cell.stored.corners.map(|corner| corner[0]));
        let sum: f64 = index.iter().map(|&corner| radii[corner]).sum();
        match self.is_revolved() && sum > 0.0 {
            true => from_fn(|corner| multiplicity(index, corner) * (sum - radii[corner]) / ((degree - 1.0) * sum)),
            false => from_fn(|corner| multiplicity(index, corner) / degree),
        }
    }

    /// Adds a load to its cells or facets, and gives its resultant.
    fn place_load(&mut self, index: usize) -> Result<Vector, Fault> {
        let (load, mut resultant) = (self.model.loads[index], ZERO);
        if let Action::Gravity(_) | Action::Spin(_) = load.action {
            // Round a ring, a spin's forces cancel.
            let counts = f64::from(!self.is_revolved() || matches!(load.action, Action::Gravity(_)));
            for cell in &mut self.cells {
                let material = &self.model.materials[cell.stored.material as usize];
                for corner in 0..=self.dim {
                    let force = body_force(load.action, material, cell.stored, corner);
                    cell.body_forces[corner].add(force, load.scaled);
                    resultant = plus(resultant, counts * cell.volume * cell.thickness / (self.dim + 1) as f64, force);
                }
            }
            return Ok(resultant);
        }
        if let Action::Rigid { force, .. } | Action::Member { force, .. } = load.action {
            return Ok(force);
        }
        let mut loaded = Vec::new();
        for (row, cell) in self.cells.iter().enumerate() {
            for corners in cell.tagged(Role::Load(index as u32)) {
                require(corners.len() == self.dim, "the loads", || {
                    format!("load {index} is not on a facet of cell {}, so it has no bounds", cell.stored.id)
                })?;
                loaded.push((cell.vertices(&corners), row));
            }
        }
        let area: f64 =
            loaded.iter().map(|(vertices, row)| self.facets[vertices].area * self.cells[*row].thickness).sum();
        require(loaded.is_empty() || area > 0.0, "the loads", || {
            format!("load {index} is on the axis, so it has no bounds")
        })?;
        for (vertices, row) in loaded {
            let (cell, thickness, is_revolved) =
                (self.cells[row].stored, self.cells[row].thickness, self.is_revolved());
            let Some(Facet { sides, size, member, on_member, .. }) = self.facets.get_mut(&vertices) else { continue };
            let has_beam = member.is_some_and(|own| self.model.ground.members[own.1].beam().is_some());
            for Side { corners, outward, tractions, .. } in sides.iter_mut().filter(|side| side.cell == row) {
                for (end, &corner) in corners.iter().enumerate() {
                    let traction = traction(&load, cell.corners[corner], *outward, area);
                    (if has_beam { &mut on_member[end] } else { &mut tractions[corner] }).add(traction, load.scaled);
                    let turn = if is_revolved {
                        sweep(Kind::Axisymmetric, cell, &[&corners[..], &[corner]].concat())
                    } else {
                        thickness
                    };
                    resultant = plus(resultant, turn * *size / corners.len() as f64, traction);
                }
            }
        }
        Ok(resultant)
    }

    pub fn is_revolved(&self) -> bool {
        self.model.kind == Kind::Axisymmetric
    }

    /// Whether the model is axisymmetric and r_α = 0.
    pub fn is_on_axis(&self, cell: &Simplex, index: &[usize]) -> bool {
        self.is_revolved() && index.iter().all(|&corner| cell.stored.corners[corner][0] == 0.0)
    }

    pub fn material(&self, cell: &Simplex) -> &Material {
        &self.model.materials[cell.stored.material as usize]
    }

    /// Every support, load and structure.
    pub fn roles(&self) -> impl Iterator<Item = Role> {
        let (model, all) = (self.model, |count: usize, role: fn(u32) -> Role| (0..count as u32).map(role));
        let structures =
            all(model.ground.rigids.len(), Role::Rigid).chain(all(model.ground.interfaces.len(), Role::Interface));
        let conditions = all(model.supports.len(), Role::Support).chain(all(model.loads.len(), Role::Load));
        conditions.chain(structures).chain(all(model.ground.members.len(), Role::Member))
    }

    pub fn facets_of(&self, role: Role) -> impl Iterator<Item = &Facet> {
        let tagged = self.cells.iter().flat_map(move |cell| cell.tagged(role).map(|corners| cell.vertices(&corners)));
        tagged.filter_map(|vertices| self.facets.get(&vertices))
    }

    /// The least and the greatest coordinates.
    pub fn extent(&self) -> [Vector; 2] {
        let points = || self.cells.iter().flat_map(|cell| &cell.stored.corners[..=self.dim]);
        [f64::min, f64::max].map(|pick| from_fn(|k| points().map(|point| point[k]).reduce(pick).unwrap_or(0.0)))
    }

    pub fn diagonal(&self) -> f64 {
        let [least, greatest] = self.extent();
        norm(&minus(greatest, least))
    }

    /// A stress that measures the loads at this load factor: the largest traction or pore pressure, or the weight of a
    /// column as tall as the body. What the supports take directly does not count.
    pub fn largest_load(&self, load_factor: f64) -> f64 {
        let [least, greatest] = self.extent();
        let column = |force: Vector| dot(force.map(f64::abs), minus(greatest, least));
        let weights = self
            .cells
            .iter()
            .flat_map(|cell| cell.body_forces.map(|own| column(cell.unsupported(own.at(load_factor)))));
        let sides = self.facets.values().flat_map(|facet| facet.sides.iter().map(move |side| (facet, side)));
        let tractions = sides.flat_map(|(facet, side)| {
            side.corners.iter().map(move |&corner| norm(&facet.unsupported(side.tractions[corner].at(load_factor))))
        });
        let pore = self.cells.iter().filter_map(|cell| cell.stored.water.as_ref()).flat_map(|water| water.pore);
        let on_rigid = (0..self.model.ground.rigids.len()).flat_map(|rigid| {
            let area = self.rigid_area(rigid);
            self.rigid_work(rigid).into_iter().map(move |[fixed, scaled]| (fixed + load_factor * scaled).abs() / area)
        });
        weights.chain(tractions).chain(pore).chain(on_rigid).fold(self.largest_on_members(load_factor), f64::max)
    }
}
