//! Why a drawing does not make a body.

use job::Drawing;
use mesh::build::BuildError;
use thiserror::Error;

pub const MAX_CROSSINGS: usize = 20_000;
pub const MAX_PRISMS: usize = 5_000_000;

pub type Label = String;
pub type Place = String;

#[derive(Debug, Error)]
pub enum DrawError {
    #[error(
        "{0}: the polygon crosses itself at {1}; list its corners in their order around it, and give an arc that \
         meets an edge at a tangent more decimals"
    )]
    Crossed(Label, Place),
    #[error("{0}: the polygon at {1} has no area, or is thinner than a millionth of the drawing; check its corners")]
    NoArea(Label, Place),
    #[error("{0}: nothing is left of the region at {1}, as later ones cut into it; list it after those around it")]
    Covered(Label, Place),
    #[error("{0}: the hole at {1} takes nothing away; list it after the regions that it cuts into")]
    IdleHole(Label, Place),
    #[error(
        "{0}: the region floats: it shares no edge with the rest of the body, and comes nearest to it at {1}, {2} \
         away; move it until they share an edge"
    )]
    Floats(Label, Place, f32),
    #[error("{0}: the region floats: its part at {1} shares no face with the rest of the body; check the ranges of z")]
    FloatsInZ(Label, Place),
    #[error("{0}: the region reaches beyond the axis, to {1}; `revolve` turns it about x = 0, so draw only x >= 0")]
    BeyondAxis(Label, Place),
    #[error("{0}: the line from {1} has no length in the body or on its outline; check its points")]
    Outside(Label, Place),
    #[error("geometry: the edges near {0} are too close to be told apart; make them meet, or move them apart")]
    Crowded(Place),
    #[error("geometry: the edges cross at over {MAX_CROSSINGS} places; draw fewer")]
    TooManyCrossings,
    #[error(
        "geometry: {0} triangles in each of {1} layers make too large a first mesh; draw fewer points or ranges of z"
    )]
    TooManyPrisms(usize, usize),
    #[error("geometry: {0}")]
    Build(#[from] BuildError),
}

/// The key and the name of a region or a line. The regions' chains come first, then the lines'.
pub fn label(drawing: &Drawing, chain: usize) -> Label {
    let regions = drawing.regions.iter().map(|own| ("region", own.name.as_ref(), &own.source));
    let all = regions.chain(drawing.lines.iter().map(|own| ("line", Some(&own.name), &own.source)));
    let Some((kind, name, source)) = all.clone().nth(chain) else { return "geometry".into() };
    let index = all.take(chain).filter(|own| own.0 == kind && own.2.is_none()).count();
    let key = source.clone().unwrap_or_else(|| format!("geometry.{kind}.{index}"));
    name.map_or(key.clone(), |name| format!("{key} ({name:?})"))
}

/// A point in the job's coordinates, shown to six digits of the drawing's size however far off the origin is.
pub fn place(at: [f64; 2], size: f64) -> Place {
    let decimals = (6.0 - size.log10()).max(0.0) as usize;
    let [x, y] = at.map(|value| format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0);
    format!("({x}, {y})")
}
