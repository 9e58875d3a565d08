//! The body's shape in plan, and its first triangles.

use job::{Job, Selector};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::error::{TerrainError, place};
use super::plan::{Plan, Xy, area, distance, foot};

/// Within this share of the outline's size two coordinates are one.
const NOISE: f64 = 5e-7;

type Triangles = ConstrainedDelaunayTriangulation<Point2<f64>>;

pub struct Outline {
    pub corners: Vec<Xy>,
    /// The corners of the box round it.
    pub bounds: [Xy; 2],
}

impl Outline {
    pub fn new(mut corners: Vec<Xy>) -> Result<Self, TerrainError> {
        let [low, high] = mesh::vector::bounds(corners.iter().map(|&[x, y]| [x, y, 0.0]));
        let bounds = [low, high].map(|[x, y, _]| [x, y]);
        let noise = NOISE * distance(bounds[0], bounds[1]);
        corners.dedup_by(|a, b| distance(*a, *b) <= noise);
        if corners.len() > 1 && distance(corners[0], corners[corners.len() - 1]) <= noise {
            corners.pop();
        }
        let outline = Self { corners, bounds };
        if outline.corners.len() < 3 {
            return Err(TerrainError::NoArea);
        }
        outline.triangles()?;
        if outline.area() <= noise * outline.size() {
            return Err(TerrainError::NoArea);
        }
        let touches = |&at: &Xy| outline.edges().filter(|&edge| distance(foot(edge, at), at) <= noise).count() > 2;
        outline.corners.iter().copied().find(touches).map_or(Ok(()), |at| Err(TerrainError::Crossed(place(at))))?;
        Ok(outline)
    }

    /// Without the corners of a convex hull that stand out by less than `cut`.
    pub fn of_hull(mut corners: Vec<Xy>, cut: f64) -> Result<Self, TerrainError> {
        // The flattest go first. Each pass takes no two neighbours, so that their cuts do not add up unseen.
        for share in [1e-6, 1e-3, 0.1, 0.3, 1.0] {
            let mut before = usize::MAX;
            while corners.len() < before {
                before = corners.len();
                let mut kept = Vec::new();
                let mut was_cut = false;
                for (index, &at) in corners.iter().enumerate() {
                    let ends = [
                        kept.last().unwrap_or(&corners[before - 1]),
                        corners.get(index + 1).or(kept.first()).unwrap_or(&at),
                    ];
                    was_cut = !was_cut && before > 3 && distance(foot(ends.map(|end| *end), at), at) <= share * cut;
                    kept.extend((!was_cut).then_some(at));
                }
                corners = kept;
            }
        }
        Self::new(corners)
    }

    pub fn edges(&self) -> impl Iterator<Item = [Xy; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }

    pub fn size(&self) -> f64 {
        distance(self.bounds[0], self.bounds[1])
    }

    pub fn area(&self) -> f64 {
        self.edges().map(|[from, to]| area([self.corners[0], from, to])).sum::<f64>().abs()
    }

    pub fn contains(&self, [x, y]: Xy) -> bool {
        let crosses =
            |[a, b]: &[Xy; 2]| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
        self.edges().filter(crosses).count() % 2 == 1
    }

    pub fn distance(&self, at: Xy) -> f64 {
        self.edges().map(|edge| distance(foot(edge, at), at)).fold(f64::INFINITY, f64::min)
    }

    fn triangles(&self) -> Result<Triangles, TerrainError> {
        let mut triangles = Triangles::new();
        for [from, to] in self.edges() {
            let [a, b] = [from, to].map(|end| triangles.insert(spade::mitigate_underflow(end.into())));
            let ends = a.ok().zip(b.ok()).filter(|&(a, b)| triangles.can_add_constraint(a, b));
            let (a, b) = ends.ok_or_else(|| TerrainError::Crossed(place(from)))?;
            triangles.add_constraint(a, b);
        }
        Ok(triangles)
    }

    /// The sides of the job's positions, so that each picks exactly what it says.
    pub fn guides(&self, job: &Job) -> Vec<[Xy; 2]> {
        let regions = job.materials.iter().filter_map(|entry| entry.region.as_ref());
        let (noise, [low, high], mut guides) = (NOISE * self.size(), self.bounds, Vec::new());
        let mut known = [0, 1].map(|axis| Vec::from_iter(self.corners.iter().map(|corner| corner[axis])));
        for selector in job.boundaries().chain(regions).flat_map(|selection| &selection.0) {
            let Selector::Position(ranges) = selector else { continue };
            let [[west, east], [south, north]] = [0, 1].map(|axis| {
                ranges[axis].unwrap_or([f64::MIN, f64::MAX]).map(|end| match end {
                    _ if end <= low[axis] + noise => low[axis] - self.size(),
                    _ if end >= high[axis] - noise => high[axis] + self.size(),
                    _ => known[axis].iter().copied().find(|own| (own - end).abs() <= noise).unwrap_or_else(|| {
                        known[axis].push(end);
                        end
                    }),
                })
            });
            // A patch of a side needs its upright edges.
            let across = |from: f64, to: f64, axis: usize| match from == to && (from < low[axis] || from > high[axis]) {
                true => [low[axis] - self.size(), high[axis] + self.size()],
                false => [from, to],
            };
            let ([west, east], [south, north]) = (across(west, east, 0), across(south, north, 1));
            let corners = [[west, south], [east, south], [east, north], [west, north]];
            guides.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
        }
        guides
    }

    pub fn plan(&self, guides: &[[Xy; 2]]) -> Result<Plan, TerrainError> {
        let mut triangles = self.triangles()?;
        for ends in guides {
            if let [Ok(a), Ok(b)] = ends.map(|end| triangles.insert(spade::mitigate_underflow(end.into()))) {
                triangles.add_constraint_and_split(a, b, |point| point);
            }
        }
        let corners = triangles.inner_faces().map(|face| face.positions().map(Xy::from));
        let is_inside =
            |corners: &[Xy; 3]| self.contains([0, 1].map(|axis| corners.iter().map(|own| own[axis] / 3.0).sum()));
        let is_flat = |corners: &[Xy; 3]| area(*corners) <= (NOISE * self.size()).powi(2);
        let walls = triangles.undirected_edges().filter(|edge| edge.is_constraint_edge());
        Ok(Plan::new(
            corners.filter(|own| is_inside(own) && !is_flat(own)),
            walls.map(|edge| edge.positions().map(Xy::from)),
        ))
    }
}
