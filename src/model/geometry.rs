//! Boxes, and how messages show places in the mesh file's own axes.

use std::array::from_fn;

use base::digits::rounded;
use job::AXIS_NAMES;
use mesh::vector::{length, middle, minus};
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

    pub fn of_entities(mesh: &Mesh, entities: impl IntoIterator<Item = Entity>) -> Self {
        entities.into_iter().flat_map(|entity| mesh.corners(entity)).fold(Self::EMPTY, Self::with)
    }

    pub fn centre(&self) -> Point {
        middle(self.low, self.high)
    }

    pub fn diagonal(&self) -> f64 {
        length(minus(self.high, self.low))
    }

    /// With a margin of this share of its diagonal, as far as `whole` reaches.
    pub fn padded(&self, share: f64, whole: &Self) -> Self {
        let margin = share * self.diagonal();
        let low = from_fn(|k| (self.low[k] - margin).max(whole.low[k]));
        Self { low, high: from_fn(|k| (self.high[k] + margin).min(whole.high[k])) }
    }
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

    pub fn point(&self, point: Point) -> String {
        self.extent(Extent::EMPTY.with(point))
    }

    /// "(0, 1.5)", to three digits of `scale`.
    pub fn tuple(&self, point: Point, scale: f64) -> String {
        let parts: Vec<_> = (0..self.dim).map(|axis| rounded(point[axis], scale, 3).to_string()).collect();
        format!("({})", parts.join(", "))
    }
}
