//! The stages of meshing a drawing, in their order.

use job::Drawing;
use mesh::Mesh;
use mesh::build::build;

use super::cells::{levels, overhangs, raw_mesh};
use super::error::DrawError;
use super::figure::Figure;
use super::flaws;
use super::grade::{Spacing, grade};
use super::guides::Guides;
use super::join::join_near_misses;
use super::tiling::Tiling;

/// A coarse mesh with a group for each name. Notes to the user are logged, so call this on the root only.
pub fn draw(drawing: &Drawing, guides: &Guides) -> Result<Mesh, DrawError> {
    let mut figure = Figure::new(drawing)?;
    join_near_misses(&mut figure);
    figure.untangle()?;
    let as_drawn = Tiling::new(&figure)?;
    flaws::check(&figure, &as_drawn, guides)?;
    let spacing = Spacing::new(&figure, &as_drawn);
    guides.add_to(&mut figure, &as_drawn);
    figure.untangle()?;
    guides.add_points_to(&mut figure);
    let overhangs = overhangs(&figure, &Tiling::new(&figure)?);
    grade(&mut figure, spacing)?;
    let tiling = Tiling::filled(&figure, spacing.shortest * spacing.shortest)?;
    let levels = match drawing.extrude {
        Some(length) => levels(length, spacing.longest * figure.scale, guides.levels()),
        None => vec![0.0],
    };
    let mut mesh = build(raw_mesh(&figure, &tiling, &levels))?;
    mesh.remarks.overhangs = overhangs;
    Ok(mesh)
}
