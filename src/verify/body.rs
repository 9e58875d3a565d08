//! The body that the bounds are of: straight-sided cells, the facets between them, and what acts on both.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::algebra::{Vector, ZERO, cross, dot, minus, norm, plus, times};
use super::check::{Fault, require, require_ordinary};
use super::strength::is_physical;
use crate::job::{Action, Fix, Kind};
use crate::mesh::{Cell, LocalMesh, Role};
use crate::model::Model;

/// A roller whose normal is this close to the held axes holds nothing more than they do.
const LEAST_SINE: f64 = 1e-10;

pub struct Body<'a> {
    pub model: &'a Model,
    pub dim: usize,
    pub cells: Vec<Simplex<'a>>,
    /// By their vertex numbers, in ascending order.
    pub facets: BTreeMap<Vec<u64>, Facet>,
    /// The total force of each load.
    pub resultants: Vec<Vector>,
}

pub struct Simplex<'a> {
    pub stored: &'a Cell,
    pub volume: f64,
    /// Of the linear function that is 1 at a corner and 0 at the others. It points inwards from the opposite
    /// facet, and its length is one over the corner's height.
    pub gradients: Vec<Vector>,
    /// The axes that are held in the whole cell.
    pub held: [bool; 3],
    pub body_force: Loading,
}

pub struct Facet {
    /// One on the surface, two inside.
    pub sides: Vec<Side>,
    pub area: f64,
    pub held: [bool; 3],
    pub is_roller: bool,
    pub traction: Loading,
}

pub struct Side {
    pub cell: usize,
    /// The cell's corners on the facet, by ascending vertex number, so that the two sides match.
    pub corners: Vec<usize>,
    pub outward: Vector,
}

/// A force per area or per volume.
#[derive(Clone, Copy, Default)]
pub struct Loading {
    pub fixed: Vector,
    pub scaled: Vector,
}

impl Loading {
    pub fn at(self, factor: f64) -> Vector {
        plus(self.fixed, factor, self.scaled)
    }

    fn add(&mut self, force: Vector, scaled: bool) {
        let part = if scaled { &mut self.scaled } else { &mut self.fixed };
        *part = plus(*part, 1.0, force);
    }
}

/// The corners whose bits are set in a tag.
pub fn corners_of(bits: u8) -> Vec<usize> {
    (0..8).filter(|corner| bits >> corner & 1 == 1).collect()
}

fn without(held: [bool; 3], force: Vector) -> Vector {
    from_fn(|k| if held[k] { 0.0 } else { force[k] })
}

impl<'a> Simplex<'a> {
    fn new(stored: &'a Cell, dim: usize) -> Result<Self, Fault> {
        let edge = |corner: usize| minus(stored.corners[corner], stored.corners[0]);
        // A triangle stands for a slice of unit thickness.
        let (a, b, c) = (edge(1), edge(2), if dim == 3 { edge(3) } else { [0.0, 0.0, 1.0] });
        let determinant = dot(cross(a, b), c);
        require(determinant > 0.0, "the mesh", || format!("cell {} is flat or inside out", stored.id))?;
        let mut gradients = [ZERO, cross(b, c), cross(c, a), cross(a, b)].map(|n| times(1.0 / determinant, n)).to_vec();
        gradients.truncate(dim + 1);
        gradients[0] = gradients.iter().fold(ZERO, |sum, &gradient| minus(sum, gradient));
        require_ordinary(gradients.as_flattened(), || format!("the shape of cell {}", stored.id))?;
        let volume = determinant / if dim == 3 { 6.0 } else { 2.0 };
        Ok(Self { stored, volume, gradients, held: [false; 3], body_force: Loading::default() })
    }

    /// The vertex numbers of these corners, in ascending order.
    pub fn vertices(&self, corners: &[usize]) -> Vec<u64> {
        let mut vertices: Vec<u64> = corners.iter().map(|&corner| self.stored.vertices[corner]).collect();
        vertices.sort_unstable();
        vertices
    }

    /// The unit normal of the facet with these corners.
    pub fn outward(&self, corners: &[usize]) -> Vector {
        // From the facet's own edges: in a thin cell the gradients lose digits.
        let point = |place: usize| self.stored.corners[corners[place]];
        let across = if corners.len() == 3 { minus(point(2), point(0)) } else { [0.0, 0.0, 1.0] };
        let normal = cross(minus(point(1), point(0)), across);
        let inwards = (0..self.gradients.len()).filter(|corner| !corners.contains(corner));
        let side: f64 = inwards.map(|opposite| dot(normal, self.gradients[opposite])).sum();
        times(-side.signum() / norm(&normal), normal)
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
        check_data(model, mesh)?;
        let cells = mesh.cells.iter().map(|cell| Simplex::new(cell, mesh.dim)).collect::<Result<_, _>>()?;
        let mut body = Self { model, dim: mesh.dim, cells, facets: BTreeMap::new(), resultants: Vec::new() };
        body.join_cells()?;
        body.place_supports()?;
        body.resultants = (0..model.loads.len()).map(|load| body.place_load(load)).collect::<Result<_, _>>()?;
        Ok(body)
    }

    fn join_cells(&mut self) -> Result<(), Fault> {
        let mut points = BTreeMap::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let Cell { id, vertices, corners: positions, .. } = cell.stored;
            for (opposite, &gradient) in cell.gradients.iter().enumerate() {
                let (vertex, point) = (vertices[opposite], positions[opposite]);
                require(*points.entry(vertex).or_insert(point) == point, "the mesh", || {
                    format!("vertex {vertex} lies at {point:?} in cell {id}, and elsewhere in another")
                })?;
                let mut corners: Vec<usize> = (0..=self.dim).filter(|&corner| corner != opposite).collect();
                corners.sort_by_key(|&corner| vertices[corner]);
                let facet = self.facets.entry(cell.vertices(&corners)).or_insert(Facet {
                    sides: Vec::new(),
                    area: self.dim as f64 * cell.volume * norm(&gradient),
                    held: [false; 3],
                    is_roller: false,
                    traction: Loading::default(),
                });
                let outward = cell.outward(&corners);
                // Of three cells on one facet, two would also be on the same side.
                require(facet.sides.iter().all(|side| dot(side.outward, outward) < 0.0), "the mesh", || {
                    format!("cell {id} overlaps another at the facet opposite {point:?}")
                })?;
                facet.sides.push(Side { cell: index, corners, outward });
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

    /// Adds a load to its cells or facets, and gives its resultant.
    fn place_load(&mut self, index: usize) -> Result<Vector, Fault> {
        let (load, mut resultant) = (self.model.loads[index], ZERO);
        if let Action::Gravity(gravity) = load.action {
            for cell in &mut self.cells {
                let force = times(self.model.materials[cell.stored.material as usize].unit_weight, gravity);
                cell.body_force.add(force, load.scaled);
                resultant = plus(resultant, cell.volume, force);
            }
            return Ok(resultant);
        }
        let mut loaded = Vec::new();
        for cell in &self.cells {
            for tag in cell.stored.tags.iter().filter(|tag| tag.role == Role::Load(index as u32)) {
                let corners = corners_of(tag.corners);
                require(corners.len() == self.dim, "the loads", || {
                    format!("load {index} is not on a facet of cell {}, so it has no bounds", cell.stored.id)
                })?;
                loaded.push((cell.vertices(&corners), cell.outward(&corners)));
            }
        }
        let area: f64 = loaded.iter().map(|(vertices, _)| self.facets[vertices].area).sum();
        for (vertices, outward) in loaded {
            let traction = match load.action {
                Action::Traction(traction) => traction,
                Action::Pressure(pressure) => times(-pressure, outward),
                Action::Force(total) => times(1.0 / area, total),
                Action::Gravity(_) => ZERO,
            };
            self.facets.entry(vertices).and_modify(|facet| {
                facet.traction.add(traction, load.scaled);
                resultant = plus(resultant, facet.area, traction);
            });
        }
        Ok(resultant)
    }

    /// The least and the greatest coordinates.
    pub fn extent(&self) -> [Vector; 2] {
        let points = || self.cells.iter().flat_map(|cell| &cell.stored.corners[..=self.dim]);
        [f64::min, f64::max].map(|pick| from_fn(|k| points().map(|point| point[k]).reduce(pick).unwrap_or(0.0)))
    }

    /// A stress that measures the loads at this factor: the largest traction, or the weight of a column as tall
    /// as the body. What the supports take directly does not count.
    pub fn largest_load(&self, factor: f64) -> f64 {
        let [least, greatest] = self.extent();
        let column = |force: Vector| dot(force.map(f64::abs), minus(greatest, least));
        let weights = self.cells.iter().map(|cell| column(cell.unsupported(cell.body_force.at(factor))));
        let tractions = self.facets.values().map(|facet| norm(&facet.unsupported(facet.traction.at(factor))));
        weights.chain(tractions).fold(0.0, f64::max)
    }
}

/// That every index has something to point to, and every number makes sense.
fn check_data(model: &Model, mesh: &LocalMesh) -> Result<(), Fault> {
    require(model.kind != Kind::Axisymmetric, "the model", || "an axisymmetric model has no bounds".into())?;
    if mesh.cells.is_empty() || mesh.dim != model.kind.dim() {
        return Err(Fault::Damaged("its mesh is empty, or not of its model's dimension".into()));
    }
    let is_in_plane = |vector: &Vector| mesh.dim == 3 || vector[2] == 0.0;
    for (index, material) in model.materials.iter().enumerate() {
        require_ordinary(&[material.young, material.unit_weight], || format!("material {index}"))?;
        require(is_physical(material), "the model", || format!("material {index} has a value out of its range"))?;
    }
    for (index, load) in model.loads.iter().enumerate() {
        let vector = match load.action {
            Action::Traction(vector) | Action::Force(vector) | Action::Gravity(vector) => vector,
            Action::Pressure(pressure) => [pressure, 0.0, 0.0],
        };
        require_ordinary(&vector, || format!("load {index}"))?;
        require(is_in_plane(&vector), "the loads", || format!("load {index} acts out of the plane"))?;
    }
    for cell in &mesh.cells {
        let exists = |role| match role {
            Role::Support(index) => (index as usize) < model.supports.len(),
            Role::Load(index) => (index as usize) < model.loads.len(),
        };
        let tags_fit = cell.tags.iter().all(|tag| (1..2 << mesh.dim).contains(&tag.corners) && exists(tag.role));
        if !tags_fit || cell.material as usize >= model.materials.len() {
            return Err(Fault::Damaged(format!("cell {} has an unknown material, support or load", cell.id)));
        }
        require_ordinary(cell.corners.as_flattened(), || format!("a corner of cell {}", cell.id))?;
        require(cell.corners.iter().all(is_in_plane), "the mesh", || format!("cell {} is out of the plane", cell.id))?;
    }
    Ok(())
}
