//! Points, boxes and mesh entities, and how messages show them in the mesh file's own axes.

use std::array::from_fn;

use base::digits::rounded;
use job::AXIS_NAMES;
use mesh::vector::{cross, dot, length, middle, minus, unit};
use mesh::{Entity, Mesh, Point};

/// The smallest box around some points.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub low: Point,
    pub high: Point,
}

impl Extent {
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    pub fn with(self, point: Point) -> Self {
        Self { low: from_fn(|i| self.low[i].min(point[i])), high: from_fn(|i| self.high[i].max(point[i])) }
    }

    pub fn of_mesh(mesh: &Mesh) -> Self {
        mesh.points.iter().copied().fold(Self::EMPTY, Self::with)
    }

    pub fn of_members(mesh: &Mesh, members: impl IntoIterator<Item = Entity>) -> Self {
        members.into_iter().flat_map(|member| points(mesh, member)).fold(Self::EMPTY, Self::with)
    }

    pub fn centre(&self) -> Point {
        middle(self.low, self.high)
    }

    pub fn diagonal(&self) -> f64 {
        length(minus(self.high, self.low))
    }
}

pub fn whole_cell(mesh: &Mesh, cell: usize) -> Entity {
    Entity { cell: cell as u32, corners: mesh::whole_cell(mesh.dim) }
}

pub fn cells(mesh: &Mesh) -> impl Iterator<Item = Entity> {
    (0..mesh.cells.len()).map(|cell| whole_cell(mesh, cell))
}

/// The entities of dimension `dim` of every cell, so that a shared one comes more than once.
pub fn entities(mesh: &Mesh, dim: usize) -> impl Iterator<Item = Entity> {
    cells(mesh)
        .flat_map(|whole| (1..=whole.corners).map(move |corners| Entity { corners, ..whole }))
        .filter(move |&member| dimension(member) == dim)
}

pub fn outer_facets(mesh: &Mesh) -> impl Iterator<Item = Entity> {
    entities(mesh, mesh.dim - 1).filter(|&facet| is_outer(mesh, facet))
}

pub fn dimension(member: Entity) -> usize {
    member.corners.count_ones() as usize - 1
}

pub fn vertices(mesh: &Mesh, member: Entity) -> impl Iterator<Item = u32> {
    (0..4).filter(move |corner| member.corners >> corner & 1 == 1).map(move |i| mesh.cells[member.cell as usize][i])
}

pub fn points(mesh: &Mesh, member: Entity) -> impl Iterator<Item = Point> {
    vertices(mesh, member).map(|vertex| mesh.points[vertex as usize])
}

/// The same for every cell that names the entity.
pub fn identity(mesh: &Mesh, member: Entity) -> [u32; 4] {
    let mut key = [u32::MAX; 4];
    key.iter_mut().zip(vertices(mesh, member)).for_each(|(place, vertex)| *place = vertex);
    key.sort_unstable();
    key
}

fn opposite_corner(facet: Entity) -> usize {
    facet.corners.trailing_ones() as usize
}

pub fn is_outer(mesh: &Mesh, facet: Entity) -> bool {
    mesh.neighbours[facet.cell as usize][opposite_corner(facet)] == Mesh::NO_CELL
}

/// The same facet, named through the cell behind it.
pub fn other_side(mesh: &Mesh, facet: Entity) -> Option<Entity> {
    let cell =
        Some(mesh.neighbours[facet.cell as usize][opposite_corner(facet)]).filter(|&cell| cell != Mesh::NO_CELL)?;
    let shared =
        (0..=mesh.dim).filter(|&corner| vertices(mesh, facet).any(|own| own == mesh.cells[cell as usize][corner]));
    Some(Entity { cell, corners: shared.fold(0, |bits, corner| bits | 1 << corner) })
}

/// The unit normal of the flat facet, out of its cell.
pub fn normal(mesh: &Mesh, facet: Entity) -> Point {
    let mut corners = [[0.0; 3]; 3];
    corners.iter_mut().zip(points(mesh, facet)).for_each(|(place, point)| *place = point);
    let across = if mesh.dim == 2 { [0.0, 0.0, 1.0] } else { unit(minus(corners[2], corners[0])) };
    let normal = unit(cross(unit(minus(corners[1], corners[0])), across));
    let inside = mesh.points[mesh.cells[facet.cell as usize][opposite_corner(facet)] as usize];
    if dot(normal, minus(inside, corners[0])) > 0.0 { normal.map(|x| -x) } else { normal }
}

/// "3 faces", "1 cell".
pub fn counted(mesh: &Mesh, count: usize, dim: usize) -> String {
    let noun = if dim == mesh.dim { "cell" } else { ["point", "edge", "face"][dim] };
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The mesh file's axes, in which the user writes and reads.
pub struct Frame {
    pub dim: usize,
    /// The file's axis of each of the solver's; those in use are in alphabetical order.
    axes: [usize; 3],
    /// The diagonal of the mesh's box.
    pub size: f64,
}

impl Frame {
    pub fn of(mesh: &Mesh) -> Self {
        Self { dim: mesh.dim, axes: mesh.axes, size: Extent::of_mesh(mesh).diagonal() }
    }

    pub fn name(&self, solver_axis: usize) -> &'static str {
        AXIS_NAMES[self.axes[solver_axis]]
    }

    fn names(&self) -> Vec<&'static str> {
        (0..self.dim).map(|axis| self.name(axis)).collect()
    }

    pub fn solver_axis(&self, file_axis: usize) -> Result<usize, String> {
        self.axes[..self.dim].iter().position(|&axis| axis == file_axis).ok_or_else(|| {
            let (names, absent) = (self.names(), AXIS_NAMES[file_axis]);
            format!(
                "the mesh is 2D and lies in the {} plane, so it has no {absent}; use {}",
                names.concat(),
                names.join(" or ")
            )
        })
    }

    /// A vector of the job in the solver's axes.
    pub fn vector(&self, written: &[f64]) -> Result<Point, String> {
        let mut vector = [0.0; 3];
        let names = self.names();
        if written.len() == self.dim {
            vector[..self.dim].copy_from_slice(written);
        } else if written.len() != 3 || self.axes[2] == 2 {
            // In the xy plane a third component is more likely a slip than a zero: [0,5, 0] for [0.5, 0].
            let comma = if written.len() > self.dim { " (a decimal comma splits a number)" } else { "" };
            return Err(format!(
                "the vector has length {}, but the mesh is {}D; give {} components, [{}]{comma}",
                written.len(),
                self.dim,
                self.dim,
                names.join(", ")
            ));
        } else if written[self.axes[2]] != 0.0 {
            return Err(format!(
                "the mesh lies in the {} plane, so the {} component must be 0",
                names.concat(),
                self.name(2)
            ));
        } else {
            vector = self.axes.map(|axis| written[axis]);
        }
        Ok(vector)
    }

    /// Close enough for a position in a job to find the same place.
    pub fn coordinate(&self, value: f64) -> f64 {
        rounded(value, self.size, 7)
    }

    /// "x = 0, y = 1 to 10".
    pub fn extent(&self, extent: Extent) -> String {
        let range = |axis: usize| match [extent.low[axis], extent.high[axis]].map(|end| self.coordinate(end)) {
            [low, high] if low == high => format!("{} = {low}", self.name(axis)),
            [low, high] => format!("{} = {low} to {high}", self.name(axis)),
        };
        (0..self.dim).map(range).collect::<Vec<_>>().join(", ")
    }

    /// "(0, 1.5)", to three digits of `scale`.
    pub fn tuple(&self, point: Point, scale: f64) -> String {
        let parts: Vec<_> = (0..self.dim).map(|axis| rounded(point[axis], scale, 3).to_string()).collect();
        format!("({})", parts.join(", "))
    }
}

/// The length, area or volume of a straight-sided entity, and its centroid. A vertex has the size 1.
pub fn size_and_middle(mesh: &Mesh, member: Entity) -> (f64, Point) {
    let corners: Vec<Point> = points(mesh, member).collect();
    let size = match Vec::from_iter(corners[1..].iter().map(|&corner| minus(corner, corners[0])))[..] {
        [a] => length(a),
        [a, b] => length(cross(a, b)) / 2.0,
        [a, b, c] => dot(cross(a, b), c).abs() / 6.0,
        _ => 1.0,
    };
    (size, mesh::vector::mean(corners.into_iter()))
}
