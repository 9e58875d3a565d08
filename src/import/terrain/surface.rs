//! A surveyed surface, whatever its file's format.

use std::path::Path;

use base::digits::short;
use mesh::Point;
use mesh::vector::bounds;
use model::Tin;

use super::error::{Fault, MAX_BYTES, place};
use super::grid::{self, Grid};
use super::list::{self, List};
use super::outline::Outline;
use super::plan::Xy;

/// With fewer points a list is a design, whose every corner is meant, and no scan.
const FEW_POINTS: usize = 200;
/// Ground whose relief is so many times its extent has its x and y in degrees.
const STEEPEST: f64 = 8.0;
/// As shares of a survey's narrower side, how far its default outline may cut corners: those of rounding, and for a
/// scan, whose rim is ragged, at least and at most.
const CUT: [f64; 3] = [5e-4, 5e-3, 2e-2];

pub enum Surface {
    Level(f64),
    Grid(Grid),
    Scattered { tin: Box<Tin>, count: usize, bounds: [Point; 2] },
}

pub enum Survey {
    Grid(Grid),
    List(List),
}

pub fn read(file: &Path, may_be_profile: bool) -> Result<Survey, Fault> {
    if std::fs::metadata(file)?.len() > MAX_BYTES {
        return Err(Fault::TooLong);
    }
    parse(file, &crate::read::load(file)?, may_be_profile)
}

pub fn parse(file: &Path, bytes: &[u8], may_be_profile: bool) -> Result<Survey, Fault> {
    let mut text = base::text::decode(bytes);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Old editors end a file with Ctrl-Z.
    match text.trim_end_matches(['\u{1a}', '\0']) {
        text if text.contains('\0') => Err(Fault::NotText),
        text if grid::is_grid(text) => grid::parse(text).map(Survey::Grid),
        text => list::parse(file, text, may_be_profile).map(Survey::List),
    }
}

impl Surface {
    pub fn new(survey: Survey) -> Result<Self, Fault> {
        let surface = match survey {
            Survey::Grid(grid) => Self::Grid(grid),
            Survey::List(List::Profile(_)) => return Err(Fault::InLine),
            Survey::List(List::Points(points)) => {
                match Grid::of_points(&points).filter(|_| points.len() > FEW_POINTS) {
                    Some(grid) => Self::Grid(grid),
                    None => Self::Scattered {
                        tin: Box::new(Tin::new(&points).ok_or(Fault::InLine)?),
                        count: points.len(),
                        bounds: bounds(points.iter().copied()),
                    },
                }
            }
        };
        let [low, high] = surface.bounds();
        let is_on_globe = [low, high].iter().all(|corner| corner[0].abs() <= 360.0 && corner[1].abs() <= 90.0);
        if is_on_globe && high[2] - low[2] > STEEPEST * (high[0] - low[0]).max(high[1] - low[1]) {
            return Err(Fault::Degrees);
        }
        Ok(surface)
    }

    /// The corners of the box round its points.
    pub fn bounds(&self) -> [Point; 2] {
        match self {
            &Self::Level(level) => [[0.0, 0.0, level]; 2],
            Self::Grid(grid) => {
                let (corners, range) = (grid.corners(), grid.range());
                [0, 1].map(|end| [corners[end][0], corners[end][1], range[end]])
            }
            Self::Scattered { bounds, .. } => *bounds,
        }
    }

    #[inline]
    pub fn level(&self, at: Xy) -> f64 {
        match self {
            Self::Level(level) => *level,
            Self::Grid(grid) => grid.level(at),
            Self::Scattered { tin, .. } => tin.level(at),
        }
    }

    /// The lowest and the highest level that its fit may have. Least squares overshoot at a wall, which a design has no
    /// noise to excuse.
    pub fn limits(&self) -> [f64; 2] {
        match self {
            Self::Scattered { count, bounds, .. } if *count <= FEW_POINTS => bounds.map(|corner| corner[2]),
            _ => [f64::MIN, f64::MAX],
        }
    }

    pub fn nearest_point(&self, at: Xy) -> Option<Xy> {
        match self {
            Self::Level(_) => None,
            Self::Grid(grid) => Some(grid.nearest_point(at)),
            Self::Scattered { tin, .. } => Some(tin.nearest_point(at)),
        }
    }

    /// About the distance between its points.
    pub fn spacing(&self) -> f64 {
        match self {
            Self::Level(_) => f64::INFINITY,
            Self::Grid(grid) => grid.steps[0].min(grid.steps[1]),
            Self::Scattered { count, bounds: [low, high], .. } => {
                ((high[0] - low[0]) * (high[1] - low[1]) / *count as f64).sqrt()
            }
        }
    }

    /// What its points span.
    pub fn outline(&self) -> Result<Outline, Fault> {
        let (hull, is_ragged) = match self {
            Self::Level(_) => (Vec::new(), false),
            Self::Grid(grid) => {
                let rim = Vec::from_iter(grid.rim().map(|[x, y]| [x, y, 0.0]));
                (rim.first().and_then(|_| Tin::new(&rim)).map_or(Vec::new(), |tin| tin.hull()), grid.has_gaps())
            }
            Self::Scattered { tin, count, .. } => (tin.hull(), *count > FEW_POINTS),
        };
        let [low, high] = self.bounds();
        let [rounding, least, most] = CUT.map(|share| share * (high[0] - low[0]).min(high[1] - low[1]));
        let cut = if is_ragged { (1.5 * self.spacing()).clamp(least, most) } else { rounding };
        Outline::of_hull(hull, cut).map_err(|_| Fault::InLine)
    }

    /// Gives the corner of the outline that lies furthest beyond the data, if one does. Gaps inside it are refused, and
    /// so is a surface that lies elsewhere altogether.
    pub fn overhang(&self, outline: &Outline) -> Result<Option<Fault>, Fault> {
        let [low, high] = self.bounds();
        let beyond = |at: Xy| match self {
            Self::Level(_) => 0.0,
            Self::Grid(grid) => grid.beyond(at),
            // The points of a scan end short of its edge.
            Self::Scattered { tin, count, .. } => {
                tin.beyond(at) - if *count > FEW_POINTS { 3.0 * self.spacing() } else { CUT[0] * outline.size() }
            }
        };
        let furthest = outline.corners.iter().map(|&at| (beyond(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        let fault = furthest.filter(|own| own.0 > 0.0).map(|(_, at)| {
            let range = |axis: usize| format!("{} to {}", short(low[axis], 9), short(high[axis], 9));
            Fault::Beyond { place: place(at), span: format!("x = {} and y = {}", range(0), range(1)) }
        });
        let [from, to] = outline.bounds;
        match (fault, self) {
            (Some(fault), _) if (0..2).any(|axis| high[axis] < from[axis] || low[axis] > to[axis]) => Err(fault),
            (fault, Self::Grid(grid)) => grid.check_gaps(outline).map(|()| fault),
            (fault, _) => Ok(fault),
        }
    }
}

/// For the fuzzer: any bytes give a message, or a surface with an outline on which its levels are numbers.
#[cfg(any(test, feature = "fuzzing"))]
pub fn probe(file: &Path, bytes: &[u8]) -> Result<(), Fault> {
    parse(file, bytes, true)?;
    let surface = Surface::new(parse(file, bytes, false)?)?;
    let outline = surface.outline()?;
    surface.overhang(&outline)?;
    let plan = outline.plan(&[]).map_err(|_| Fault::InLine)?;
    assert!(!plan.triangles.is_empty() && plan.points.iter().all(|&at| surface.level(at).is_finite()));
    Ok(())
}
