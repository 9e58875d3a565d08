//! Why surveys do not make a body.

use std::path::PathBuf;

use base::digits::short;
use mesh::build::BuildError;
use thiserror::Error;

use super::plan::Xy;

pub const MAX_BYTES: u64 = 1 << 30;
pub const MAX_LEVELS: usize = 36_000_000;
pub const MAX_POINTS: usize = 10_000_000;

pub type Place = String;

#[derive(Debug, Error)]
pub enum TerrainError {
    #[error("{key}: {}{fault}", file.display())]
    File { key: String, file: PathBuf, fault: Fault },
    #[error("terrain.outline: it crosses or touches itself near {0}; list its corners in their order around it")]
    Crossed(Place),
    #[error("terrain.outline: it has no area; check its corners")]
    NoArea,
    #[error("terrain.base: the layers leave no body, as the ground reaches only {highest}, at {place}; lower the base")]
    NoBody { highest: f32, place: Place },
    #[error(
        "terrain.layer.{index} ({name:?}): nothing is left of the layer, as its top, {top}, lies nowhere above {below}; \
         list the layers from the top down, with levels and not depths. If it is a small lens, raise terrain.points"
    )]
    NoLayer { index: usize, name: String, top: String, below: String },
    #[error(
        "load.{index}.boundary: the position covers {surveyed:.2} of the surveyed ground in plan, but only {picked:.2} of \
         the simplified one; give it ranges of x and y and leave out z, or raise terrain.points"
    )]
    Patch { index: usize, picked: f32, surveyed: f32 },
    #[error("terrain: {0}")]
    Build(#[from] BuildError),
}

/// Displays as the rest of a sentence that starts with the file's name.
#[derive(Debug, Error)]
pub enum Fault {
    #[error(": cannot read it: {0}")]
    Unreadable(#[from] std::io::Error),
    #[error(": it is over {} GiB, the limit for a survey; cut it to the site", MAX_BYTES >> 30)]
    TooLong,
    #[error(": it has over {0} levels, the limit for its kind; cut it to the site, or thin it out")]
    TooMany(usize),
    #[error(": it is not text; save it as an ESRI ASCII grid, or as rows of x y z")]
    NotText,
    #[error(": it has no row with numbers for x, y and z, nor the header of an ESRI ASCII grid")]
    NoRows,
    #[error(", line {0}: {1}")]
    Line(usize, String),
    #[error(": the header has no {0}; add that line")]
    Header(&'static str),
    #[error(": it has {found} levels, but ncols × nrows is {wanted}; the file is cut short, or its header is wrong")]
    Short { found: usize, wanted: usize },
    #[error(": its levels span no area; a surface needs three points that are not in a line")]
    InLine,
    #[error(": its point {0} lies far from all the others; remove it, or check its coordinates")]
    Stray(Place),
    #[error(": it has the levels {1} and {2} at {0}; keep one, or at a wall move one of the points a little")]
    TwoLevels(Place, f64, f64),
    #[error(
        ": its x and y seem to be degrees of longitude and latitude; project it to the unit of its levels, as with \
         gdalwarp -t_srs"
    )]
    Degrees,
    #[error(
        ": it has no data at {0}, inside the outline; fill the gap, as with gdal_fillnodata, or give a terrain.outline \
         that leaves it out"
    )]
    NoData(Place),
    #[error(
        ": it has no data at {place}, as it spans only {span}; check that all coordinates are of one system, or draw the outline within it"
    )]
    Beyond { place: Place, span: String },
    #[error(": a model in 2D takes a list of two columns, with a point of the table in each row")]
    NotProfile,
}

pub fn place([x, y]: Xy) -> Place {
    format!("({}, {})", short(x, 9), short(y, 9))
}
