//! The stages of building, in their order.

use super::body::Body;
use super::error::BuildError;
use super::incidence::Incidence;
use super::notes::{report_changes, report_gaps};
use super::raw::RawMesh;
use super::split::Simplices;
use super::{curved, groups, neighbours};
use crate::{Mesh, Point, Remarks};

/// Cells and points keep the order of the file.
pub fn build(raw: RawMesh) -> Result<Mesh, BuildError> {
    let mut body = Body::new(raw)?;
    let simplices = Simplices::new(&mut body)?;
    let neighbours = neighbours::connect(&body, &simplices)?;
    let midpoints = curved::midpoints(&body, &simplices, &neighbours)?;
    let incidence = Incidence::new(&body, &simplices, &neighbours);
    incidence.check_quadrilateral_faces()?;
    report_changes(&body, &simplices);
    let lack = report_gaps(&incidence);
    let (groups, empty_groups) = groups::resolve(&incidence).into_iter().partition(|group| !group.members.is_empty());
    let mut cells = simplices.cells;
    let points = keep_vertices(&body, &mut cells);
    let mut remarks = Remarks { empty_groups, ..body.raw.remarks };
    remarks.lacks.extend(lack);
    Ok(Mesh { dim: body.dim, axes: body.axes, points, cells, midpoints, neighbours, groups, remarks })
}

/// Renumbers the cells' vertices, and returns their points.
fn keep_vertices(body: &Body, cells: &mut [[u32; 4]]) -> Vec<Point> {
    let mut numbers = vec![None; body.raw.points.len()];
    cells.iter().flat_map(|cell| &cell[..=body.dim]).for_each(|&node| numbers[node as usize] = Some(0));
    let mut points = Vec::new();
    for (number, node) in numbers.iter_mut().zip(0..) {
        if let Some(number) = number {
            *number = points.len() as u32;
            points.push(body.point(node));
        }
    }
    for node in cells.iter_mut().flat_map(|cell| &mut cell[..=body.dim]) {
        *node = numbers[*node as usize].unwrap_or_default();
    }
    points
}
