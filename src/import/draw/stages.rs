//! The stages of meshing a drawing, in their order.

use job::{Drawing, Sweep};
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
    let regions = drawing.regions.iter().map(|own| (&own.polygon, own.z));
    let mut all = regions.chain(drawing.lines.iter().map(|own| (&own.points, own.z)));
    if all.any(|(corners, z)| z.is_some() || corners.iter().any(|own| own.through.is_some()))
        || matches!(drawing.sweep, Some(Sweep::Revolve(_)))
    {
        return Err(DrawError::NotMeshed);
    }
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
    let levels = match drawing.sweep {
        Some(Sweep::Extrude(length)) => levels(length, spacing.longest * figure.scale, guides.levels()),
        _ => vec![0.0],
    };
    let mut mesh = build(raw_mesh(&figure, &tiling, &levels))?;
    mesh.remarks.overhangs = overhangs;
    Ok(mesh)
}
