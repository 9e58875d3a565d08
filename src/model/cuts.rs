//! Checks that the report's cuts meet the body.

use job::Cut;
use mesh::Entity;

use super::binder::Binder;
use super::error::ModelError;
use super::geometry::Extent;

/// A face within this share of the body's diagonal lies in a cut.
pub const IN_CUT: f64 = 1e-6;

pub fn check(Binder { job, mesh, frame }: &Binder) -> Result<(), ModelError> {
    if mesh.dim == 2 && !job.cuts.is_empty() {
        return Err(ModelError::new(
            "output.cuts",
            "the report shows a 2D body whole, and cuts only solids; remove the key",
        ));
    }
    let meets = |&Cut { axis, place }: &Cut, cell: Entity| {
        let (mut below, mut above) = (0, 0);
        for offset in mesh.corners(cell).map(|corner| (corner[axis] - place) / frame.size) {
            below += usize::from(offset < -IN_CUT);
            above += usize::from(offset > IN_CUT);
        }
        // It passes through the cell, or holds one of its faces.
        below.min(above) > 0 || below + above <= 1
    };
    let misses = |(_, cut): &(usize, &Cut)| !mesh.whole_cells().any(|cell| meets(cut, cell));
    let Some((index, Cut { axis, place })) = job.cuts.iter().enumerate().find(misses) else { return Ok(()) };
    let (name, body) = (frame.name(*axis), frame.extent(Extent::of_mesh(mesh)));
    let problem =
        format!("the plane {name} = {place} misses the body, which lies within {body}; move it into the body");
    Err(ModelError::new(format!("output.cuts.{index}"), problem))
}
