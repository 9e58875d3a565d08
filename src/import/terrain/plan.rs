//! The triangles in plan that all surfaces share. Their edges need not be Delaunay's, since they follow crests.

use rustc_hash::{FxHashMap, FxHashSet};

pub type Xy = [f64; 2];
/// The lower vertex comes first.
pub type Edge = [usize; 2];

#[inline]
pub fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A coordinate in which the ends agree stays exactly as it is.
#[inline]
pub fn between(from: Xy, to: Xy, share: f64) -> Xy {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Positive if the corners run anticlockwise.
#[inline]
pub fn area([a, b, c]: [Xy; 3]) -> f64 {
    0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
}

/// The nearest point of a segment.
pub fn foot([from, to]: [Xy; 2], at: Xy) -> Xy {
    let along = (at[0] - from[0]) * (to[0] - from[0]) + (at[1] - from[1]) * (to[1] - from[1]);
    between(from, to, (along / distance(from, to).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}

/// 1 for an equilateral triangle, about 0.6 times its length over its width for a thin one, and infinite if inside out.
pub fn thinness(corners: [Xy; 3]) -> f64 {
    let square = |a: Xy, b: Xy| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    // `max` may keep the sign of −0.
    (0..3).map(|side| square(corners[side], corners[(side + 1) % 3])).sum::<f64>()
        / (48f64.sqrt() * area(corners).max(0.0).abs())
}

pub fn edge(a: usize, b: usize) -> Edge {
    [a.min(b), a.max(b)]
}

#[derive(Default)]
pub struct Plan {
    pub points: Vec<Xy>,
    /// Anticlockwise.
    pub triangles: Vec<[usize; 3]>,
    /// The triangles at each vertex.
    around: Vec<Vec<usize>>,
    /// The edges on the outline and on guides.
    walls: FxHashSet<Edge>,
    /// So many first vertices are their corners.
    pub pinned: usize,
}

impl Plan {
    pub fn new(triangles: impl Iterator<Item = [Xy; 3]>, walls: impl Iterator<Item = [Xy; 2]>) -> Self {
        let (mut plan, mut numbers) = (Self::default(), FxHashMap::default());
        for corners in triangles {
            let vertices = corners.map(|at| *numbers.entry(at.map(f64::to_bits)).or_insert_with(|| plan.add_point(at)));
            plan.set(plan.triangles.len(), vertices);
        }
        let number = |at: Xy| numbers.get(&at.map(f64::to_bits)).copied();
        plan.walls = walls.filter_map(|[a, b]| Some(edge(number(a)?, number(b)?))).collect();
        plan.walls.extend(Vec::from_iter(plan.edges().into_iter().filter(|&own| plan.beside(own).count() == 1)));
        Self { pinned: plan.points.len(), ..plan }
    }

    fn add_point(&mut self, at: Xy) -> usize {
        self.points.push(at);
        self.around.push(Vec::new());
        self.points.len() - 1
    }

    /// Replaces a triangle, or adds the next.
    fn set(&mut self, triangle: usize, vertices: [usize; 3]) {
        match self.triangles.get_mut(triangle) {
            Some(own) => {
                std::mem::replace(own, vertices).iter().for_each(|&old| self.around[old].retain(|&own| own != triangle))
            }
            None => self.triangles.push(vertices),
        }
        vertices.iter().for_each(|&vertex| self.around[vertex].push(triangle));
    }

    pub fn corners(&self, vertices: [usize; 3]) -> [Xy; 3] {
        vertices.map(|vertex| self.points[vertex])
    }

    pub fn ends(&self, edge: Edge) -> [Xy; 2] {
        edge.map(|vertex| self.points[vertex])
    }

    pub fn length(&self, [a, b]: Edge) -> f64 {
        distance(self.points[a], self.points[b])
    }

    /// Each once, in a fixed order.
    pub fn edges(&self) -> Vec<Edge> {
        let mut edges =
            Vec::from_iter(self.triangles.iter().flat_map(|&[a, b, c]| [edge(a, b), edge(b, c), edge(c, a)]));
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub fn is_wall(&self, edge: Edge) -> bool {
        self.walls.contains(&edge)
    }

    /// The far side of each triangle at a vertex, anticlockwise, with that triangle.
    pub fn star(&self, vertex: usize) -> impl Iterator<Item = ([usize; 2], usize)> {
        self.around[vertex].iter().map(move |&triangle| {
            let vertices = self.triangles[triangle];
            let own = vertices.iter().position(|&own| own == vertex).unwrap_or(0);
            ([1, 2].map(|step| vertices[(own + step) % 3]), triangle)
        })
    }

    pub fn neighbours(&self, vertex: usize) -> Vec<usize> {
        let mut all = Vec::from_iter(self.star(vertex).flat_map(|own| own.0));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The triangles at an edge, each as its ends and then its apex, anticlockwise.
    pub fn beside(&self, [a, b]: Edge) -> impl Iterator<Item = ([usize; 3], usize)> {
        self.star(a).filter_map(move |([next, last], triangle)| match () {
            _ if next == b => Some(([a, b, last], triangle)),
            _ => (last == b).then_some(([b, a, next], triangle)),
        })
    }

    /// Gives the new vertex, which lies `share` of the way along the edge.
    pub fn split(&mut self, [a, b]: Edge, share: f64) -> usize {
        let vertex = self.add_point(between(self.points[a], self.points[b], share));
        for ([from, to, apex], triangle) in Vec::from_iter(self.beside([a, b])) {
            self.set(triangle, [from, vertex, apex]);
            self.set(self.triangles.len(), [vertex, to, apex]);
        }
        if self.walls.remove(&[a, b]) {
            self.walls.extend([edge(a, vertex), edge(b, vertex)]);
        }
        vertex
    }

    /// Moves a vertex onto a neighbour. The last vertex takes its number.
    pub fn collapse(&mut self, vertex: usize, onto: usize) {
        let last = self.points.len() - 1;
        let renamed =
            |own: usize| Some(if own == vertex { onto } else { own }).filter(|&own| own != last).unwrap_or(vertex);
        self.points.swap_remove(vertex);
        self.walls =
            self.walls.iter().map(|own| edge(renamed(own[0]), renamed(own[1]))).filter(|[a, b]| a != b).collect();
        self.around = vec![Vec::new(); last];
        for [a, b, c] in std::mem::take(&mut self.triangles).into_iter().map(|own| own.map(renamed)) {
            if a != b && b != c && c != a {
                self.set(self.triangles.len(), [a, b, c]);
            }
        }
    }

    /// The neighbours towards which a vertex may move: on a wall, only along it.
    pub fn ways(&self, vertex: usize) -> Vec<usize> {
        let mut all = if vertex < self.pinned { Vec::new() } else { self.neighbours(vertex) };
        if all.iter().any(|&other| self.is_wall(edge(vertex, other))) {
            all.retain(|&other| self.is_wall(edge(vertex, other)));
        }
        all
    }

    /// The two triangles at an edge, and those at the other diagonal. `None` for a wall.
    pub fn flipped(&self, edge: Edge) -> Option<[[[usize; 3]; 2]; 2]> {
        let mut beside = self.beside(edge).filter(|_| !self.is_wall(edge));
        let (first @ [a, b, left], second @ [.., right]) = (beside.next()?.0, beside.next()?.0);
        Some([[first, second], [[a, right, left], [b, left, right]]])
    }

    pub fn flip(&mut self, edge: Edge) {
        let triangles = Vec::from_iter(self.beside(edge).map(|own| own.1));
        let flipped = self.flipped(edge).into_iter().flat_map(|own| own[1]);
        triangles.into_iter().zip(flipped).for_each(|(triangle, vertices)| self.set(triangle, vertices));
    }
}
