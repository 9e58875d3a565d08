//! Convex polygons that carry a value, cut by planes and by the levels of that value.

use std::array::from_fn;

use mesh::Point;
use model::geometry::Extent;

/// x, y, z and a value that is linear between vertices.
pub type Vertex = [f64; 4];
pub const VALUE: usize = 3;

pub fn vertex([x, y, z]: Point, value: f64) -> Vertex {
    [x, y, z, value]
}

pub fn place([x, y, z, _]: Vertex) -> Point {
    [x, y, z]
}

pub fn fan(polygon: &[Vertex]) -> impl Iterator<Item = [Vertex; 3]> {
    (2..polygon.len()).map(|end| [0, end - 1, end].map(|corner| polygon[corner]))
}

/// The vertices on one side of a plane, or of a level of their value.
#[derive(Clone, Copy, Debug)]
pub struct Half {
    inward: Vertex,
    bound: f64,
}

impl Half {
    pub fn above(entry: usize, bound: f64) -> Self {
        Self { inward: from_fn(|k| f64::from(k == entry)), bound }
    }

    pub fn below(entry: usize, bound: f64) -> Self {
        Self { inward: from_fn(|k| -f64::from(k == entry)), bound: -bound }
    }

    /// Beyond the plane that lies so far along its normal.
    pub fn beyond(normal: Point, bound: f64) -> Self {
        Self { inward: vertex(normal, 0.0), bound }
    }

    pub fn is_level(self) -> bool {
        self.inward[VALUE] != 0.0
    }

    /// The sides of `part` that lie within `whole`.
    pub fn of_box(part: &Extent, whole: &Extent) -> Vec<Self> {
        let low = (0..3).filter(|&k| part.low[k] > whole.low[k]).map(|k| Self::above(k, part.low[k]));
        low.chain((0..3).filter(|&k| part.high[k] < whole.high[k]).map(|k| Self::below(k, part.high[k]))).collect()
    }

    /// Positive within.
    #[inline]
    pub fn depth(self, vertex: &Vertex) -> f64 {
        let [a, b, c, d] = self.inward;
        a * vertex[0] + b * vertex[1] + c * vertex[2] + d * vertex[3] - self.bound
    }

    #[inline]
    pub fn holds(self, vertex: &Vertex) -> bool {
        self.depth(vertex) > 0.0
    }

    /// The share of the way from one vertex to another at which the bound lies.
    fn reach(self, from: &Vertex, to: &Vertex) -> f64 {
        self.depth(from) / (self.depth(from) - self.depth(to))
    }

    fn crossing(self, from: &Vertex, to: &Vertex) -> Vertex {
        let share = self.reach(from, to);
        from_fn(|k| from[k] + share * (to[k] - from[k]))
    }

    pub fn clip(self, polygon: Vec<Vertex>) -> Vec<Vertex> {
        if polygon.iter().all(|own| self.holds(own)) {
            return polygon;
        }
        let kept = polygon.iter().zip(polygon.iter().cycle().skip(1)).flat_map(|(from, to)| {
            [self.holds(from).then_some(*from), (self.holds(from) != self.holds(to)).then(|| self.crossing(from, to))]
        });
        kept.flatten().collect()
    }

    /// Where the bound passes through a triangle or a tetrahedron: nowhere, between two points, or in a polygon.
    #[inline]
    pub fn slice(self, simplex: &[Vertex]) -> Vec<Vertex> {
        let side = |is_within: bool| simplex.iter().filter(move |own| self.holds(own) == is_within);
        let mut polygon =
            Vec::from_iter(side(true).flat_map(|from| side(false).map(move |to| self.crossing(from, to))));
        if polygon.len() == 4 {
            polygon.swap(2, 3);
        }
        polygon
    }

    /// Where the bound passes through a triangle.
    pub fn line(self, triangle: [Vertex; 3]) -> Option<[Point; 2]> {
        Some(self.slice(&triangle).first_chunk()?.map(place))
    }

    /// The share of a triangle or a tetrahedron that lies within.
    pub fn share(self, simplex: &[Vertex]) -> f64 {
        let count = simplex.iter().filter(|own| self.holds(own)).count();
        if count == 0 || count == simplex.len() {
            return f64::from(count > 0);
        }
        let (within, beyond): (Vec<&Vertex>, Vec<&Vertex>) = simplex.iter().partition(|own| self.holds(own));
        let tip = |corner, others: &[&Vertex]| others.iter().map(|other| self.reach(corner, other)).product::<f64>();
        match (&within[..], &beyond[..]) {
            (&[a, b], &[c, d]) => {
                // A prism, as three tetrahedra.
                let [ac, ad, bc, bd] = [[a, c], [a, d], [b, c], [b, d]].map(|[from, to]| self.reach(from, to));
                ac * ad + (1.0 - ac) * ad * bc + (1.0 - ad) * bc * bd
            }
            (&[corner], _) => tip(corner, &beyond),
            _ => 1.0 - tip(beyond[0], &within),
        }
    }
}

/// The part of a line that lies within all of them.
pub fn clip_line(ends: [Point; 2], halves: &[Half]) -> Option<[Point; 2]> {
    let clip = |ends: [Vertex; 2], half: &Half| half.clip(ends.to_vec()).first_chunk().copied();
    Some(halves.iter().try_fold(ends.map(|end| vertex(end, 0.0)), clip)?.map(place))
}

/// The triangles of a polygon, each with the number of the rising `bounds` that its entry exceeds.
pub fn bands(polygon: &[Vertex], entry: usize, bounds: &[f64]) -> Vec<(usize, [Point; 3])> {
    let band_of = |own: &Vertex| bounds.partition_point(|&bound| bound < own[entry]);
    let [first, last] =
        [polygon.iter().map(band_of).min(), polygon.iter().map(band_of).max()].map(|end| end.unwrap_or(0));
    let (mut rest, mut triangles) = (polygon.to_vec(), Vec::new());
    for (band, &bound) in bounds.iter().enumerate().take(last).skip(first) {
        triangles.extend(fan(&Half::below(entry, bound).clip(rest.clone())).map(|own| (band, own.map(place))));
        rest = Half::above(entry, bound).clip(rest);
    }
    triangles.extend(fan(&rest).map(|own| (last, own.map(place))));
    triangles
}
