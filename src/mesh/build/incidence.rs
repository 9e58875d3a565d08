//! Finds a vertex, edge or facet among the cells.

use super::body::Body;
use super::buckets::Buckets;
use super::error::{BuildError, Site};
use super::shape::{Element, Shape};
use super::split::{Polygon, Simplices};
use crate::{Entity, whole_cell};

pub struct Incidence<'a> {
    pub body: &'a Body,
    pub simplices: &'a Simplices,
    pub neighbours: &'a [[u32; 4]],
    around: Buckets,
}

impl<'a> Incidence<'a> {
    pub fn new(body: &'a Body, simplices: &'a Simplices, neighbours: &'a [[u32; 4]]) -> Self {
        let cells = simplices.cells.iter().zip(0..);
        let pairs = cells.flat_map(|(cell, index)| cell[..=body.dim].iter().map(move |&node| (node, index)));
        Self { body, simplices, neighbours, around: Buckets::new(body.raw.points.len(), pairs) }
    }

    /// Ascending.
    pub fn cells_around(&self, node: u32) -> &[u32] {
        self.around.get(node)
    }

    pub fn vertices(&self, cell: u32) -> &'a [u32] {
        &self.simplices.cells[cell as usize][..=self.body.dim]
    }

    pub fn nodes(&self, member: Entity) -> impl Iterator<Item = u32> + Clone + 'a {
        let corners = self.vertices(member.cell).iter().enumerate();
        corners.filter(move |(corner, _)| member.corners >> corner & 1 == 1).map(|(_, &node)| node)
    }

    /// The file's element that the cell is, or was cut from.
    pub fn element_of(&self, cell: u32) -> Element<'a> {
        self.body.raw.element(self.simplices.parents[cell as usize])
    }

    pub fn facet(&self, cell: u32, opposite: usize) -> Entity {
        Entity { cell, corners: whole_cell(self.body.dim) ^ (1 << opposite) }
    }

    pub fn in_cell(&self, cell: u32, nodes: &[u32]) -> Option<Entity> {
        let bit = |node: &u32| self.vertices(cell).iter().position(|vertex| vertex == node).map(|corner| 1 << corner);
        let corners = nodes.iter().try_fold(0_u8, |corners, node| Some(corners | bit(node)?))?;
        (corners.count_ones() as usize == nodes.len()).then_some(Entity { cell, corners })
    }

    /// Through the lowest cell that has the entity.
    pub fn locate(&self, nodes: &[u32]) -> Option<Entity> {
        let fewest = nodes.iter().map(|&node| self.cells_around(node)).min_by_key(|cells| cells.len())?;
        fewest.iter().find_map(|&cell| self.in_cell(cell, nodes))
    }

    pub fn has_polygon(&self, polygon: Polygon) -> bool {
        polygon.triangles().all(|triangle| self.locate(&triangle).is_some())
    }

    /// Two triangles against a quadrilateral face leave a slit if their diagonal is not the one that was cut.
    pub fn check_quadrilateral_faces(&self) -> Result<(), BuildError> {
        let body = self.body;
        if body.dim == 2 || body.elements().all(|(_, element)| element.shape == Shape::Hexahedron) {
            return Ok(());
        }
        for (index, element) in body.elements().filter(|(_, element)| !element.shape.is_simplex()) {
            let mut faces = element.shape.faces().iter().map(|face| Polygon::new(&body.raw, element, face));
            if faces.any(|face| face.is_quadrilateral() && self.has_polygon(face.turned())) {
                return Err(BuildError::FaceMismatch(Site::of(&body.raw, index)));
            }
        }
        Ok(())
    }
}
