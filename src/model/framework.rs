//! What the cells' tags cannot say of the members: their points, and their parts that touch no ground.

use mesh::{Point, Role};
use serde::{Deserialize, Serialize};

/// A point within this share of the body's size of a member lies on it.
pub const ON_MEMBER: f64 = 1e-4;
/// In radians. A strut that meets a bar within this angle of its line pulls along it.
pub const IN_LINE: f64 = 5e-3;
/// The number of the first vertex outside the body, beyond those of any mesh.
pub const OUTSIDE: u64 = 1 << 48;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Framework {
    pub stations: Vec<Station>,
    pub spans: Vec<Span>,
}

/// A point at which a member is held, loaded or hinged, or a span ends.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// The mesh's, which refinement keeps, or one from [`OUTSIDE`] on.
    pub vertex: u64,
    pub at: Point,
    /// Each with whether it holds the rotation too.
    pub supports: Vec<(u32, bool)>,
    /// The members that have a hinge here.
    pub hinged: Vec<usize>,
    /// A strut's end in the open.
    pub is_fixed: bool,
    /// Where a strut continues a bar: the direction across both, in which nothing else would hold the point.
    pub guide: Option<Point>,
}

/// A strut, or a straight part of a plate or a pile row outside the body.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub member: usize,
    /// Stations.
    pub ends: [usize; 2],
    /// The tractions on it.
    pub loads: Vec<u32>,
    /// At each end, the pressure of the water on its right less that on its left.
    pub water: [f64; 2],
}

impl Framework {
    /// The ends of each span of the member that has this role.
    pub fn ends_of(&self, role: Role) -> impl Iterator<Item = [Point; 2]> {
        self.spans.iter().filter(move |span| Role::Member(span.member as u32) == role).map(|span| self.ends(span))
    }

    pub fn station(&self, vertex: u64) -> Option<&Station> {
        self.stations.iter().find(|station| station.vertex == vertex)
    }

    pub fn ends(&self, span: &Span) -> [Point; 2] {
        span.ends.map(|end| self.stations[end].at)
    }

    pub fn vertices(&self, span: &Span) -> [u64; 2] {
        span.ends.map(|end| self.stations[end].vertex)
    }

    /// The station at a vertex of the mesh, or else at a point outside the body. It is added if it is new.
    pub(crate) fn station_at(&mut self, vertex: Option<u32>, at: Point) -> usize {
        let (count, vertex) = (self.stations.len(), vertex.map(u64::from));
        let is_it = |own: &Station| vertex.map_or(own.at == at, |vertex| own.vertex == vertex);
        self.stations.iter().position(is_it).unwrap_or_else(|| {
            self.stations.push(Station { vertex: vertex.unwrap_or(OUTSIDE + count as u64), at, ..Station::default() });
            count
        })
    }
}
