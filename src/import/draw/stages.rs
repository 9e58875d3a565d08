//! The stages of meshing a drawing, in their order.

use job::{Drawing, Sweep};
use mesh::Mesh;
use mesh::build::build;

use super::arcs::divide;
use super::cells::{overhangs, raw_mesh};
use super::error::{DrawError, MAX_PRISMS};
use super::figure::Figure;
use super::flaws;
use super::grade::{Spacing, fill};
use super::guides::Guides;
use super::join::join_near_misses;
use super::sweep::{angles, heights};
use super::tiling::Tiling;
use super::untangle::untangle;

/// A coarse mesh with a group for each name. Notes to the user are logged, so call this on the root only.
pub fn draw(drawing: &Drawing, guides: &Guides) -> Result<Mesh, DrawError> {
    let mut figure = Figure::new(drawing)?;
    join_near_misses(&mut figure);
    untangle(&mut figure)?;
    let mut as_drawn = figure.clone();
    divide(&mut as_drawn, &Default::default());
    let tiling = Tiling::new(&as_drawn)?;
    flaws::check(&as_drawn, &tiling, guides)?;
    let spacing = Spacing::new(&as_drawn, &tiling);
    guides.add_to(&mut figure, &tiling.outline(&as_drawn));
    untangle(&mut figure)?;
    guides.add_points_to(&mut figure);
    let finer = guides.turns_of_members(&figure);
    divide(&mut figure, &finer);
    let overhangs = overhangs(&figure, &Tiling::new(&figure)?);
    let tiling = fill(&mut figure, spacing)?;
    let levels = match drawing.sweep {
        Some(Sweep::Extrude(length)) => {
            heights(length, spacing.longest * figure.scale, guides.levels().chain(figure.slabs.borders.iter().copied()))
        }
        Some(Sweep::Revolve(degrees)) => angles(degrees),
        None => vec![0.0],
    };
    if tiling.body().count() * levels.len() > MAX_PRISMS {
        return Err(DrawError::TooManyPrisms(tiling.body().count(), levels.len() - 1));
    }
    let mut mesh = build(raw_mesh(&figure, &tiling, &levels))?;
    mesh.remarks.overhangs = overhangs;
    Ok(mesh)
}
