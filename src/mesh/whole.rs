//! A whole mesh of simplices, cleaned and checked. Only the root holds one, until it is distributed.

use job::Listing;

use super::local::{Point, corners_in, whole_cell};
use super::vector::{cross, dot, length, mean, minus, unit};

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub dim: usize,
    /// The file's axes that became x, y and z; not `[0, 1, 2]` for a 2D mesh in another coordinate plane.
    pub axes: [usize; 3],
    /// The corners of the cells, and no other points.
    pub points: Vec<Point>,
    /// Positively oriented; a triangle leaves the last place at zero.
    pub cells: Vec<[u32; 4]>,
    /// Each cell's mid-edge nodes, in the order of `EDGES`. Empty if no edge of the mesh is curved.
    pub midpoints: Vec<[Point; 6]>,
    /// The cell across the facet opposite each corner, or [`Mesh::NO_CELL`].
    pub neighbours: Vec<[u32; 4]>,
    pub groups: Vec<Group>,
    pub remarks: Remarks,
}

impl Mesh {
    pub const NO_CELL: u32 = u32::MAX;

    pub fn whole_cells(&self) -> impl Iterator<Item = Entity> {
        (0..self.cells.len() as u32).map(|cell| Entity { cell, corners: whole_cell(self.dim) })
    }

    /// The entities of dimension `dim` of every cell, so that a shared one comes more than once.
    pub fn entities(&self, dim: usize) -> impl Iterator<Item = Entity> {
        self.whole_cells().flat_map(Entity::parts).filter(move |entity| entity.dim() == dim)
    }

    pub fn outer_facets(&self) -> impl Iterator<Item = Entity> {
        let has_one = |cell: &Entity| self.neighbours[cell.cell as usize][..=self.dim].contains(&Self::NO_CELL);
        let parts = self.whole_cells().filter(has_one).flat_map(Entity::parts);
        parts.filter(|&facet| facet.dim() + 1 == self.dim && self.is_outer(facet))
    }

    #[inline]
    pub fn vertices(&self, entity: Entity) -> impl Iterator<Item = u32> + Clone {
        corners_in(entity.corners).map(move |corner| self.cells[entity.cell as usize][corner])
    }

    #[inline]
    pub fn corners(&self, entity: Entity) -> impl Iterator<Item = Point> + Clone {
        self.vertices(entity).map(|vertex| self.points[vertex as usize])
    }

    /// The same for every cell that names the entity.
    pub fn identity(&self, entity: Entity) -> [u32; 4] {
        let mut key = [u32::MAX; 4];
        key.iter_mut().zip(self.vertices(entity)).for_each(|(place, vertex)| *place = vertex);
        key.sort_unstable();
        key
    }

    #[inline]
    pub fn is_outer(&self, facet: Entity) -> bool {
        self.neighbours[facet.cell as usize][facet.opposite()] == Self::NO_CELL
    }

    /// The same facet, named through the cell behind it.
    pub fn other_side(&self, facet: Entity) -> Option<Entity> {
        let cell = self.neighbours[facet.cell as usize][facet.opposite()];
        let vertices = self.cells.get(cell as usize)?;
        let shared = (0..=self.dim).filter(|&corner| self.vertices(facet).any(|own| own == vertices[corner]));
        Some(Entity { cell, corners: shared.fold(0, |bits, corner| bits | 1 << corner) })
    }

    /// The unit normal of the flat facet, out of its cell.
    pub fn normal(&self, facet: Entity) -> Point {
        let mut corners = [[0.0; 3]; 3];
        corners.iter_mut().zip(self.corners(facet)).for_each(|(place, point)| *place = point);
        let across = if self.dim == 2 { [0.0, 0.0, 1.0] } else { unit(minus(corners[2], corners[0])) };
        let normal = unit(cross(unit(minus(corners[1], corners[0])), across));
        let inside = self.points[self.cells[facet.cell as usize][facet.opposite()] as usize];
        if dot(normal, minus(inside, corners[0])) > 0.0 { normal.map(|x| -x) } else { normal }
    }

    /// The length, area or volume of a straight-sided entity. A vertex has the size 1.
    pub fn size(&self, entity: Entity) -> f64 {
        let (mut corners, mut sides) = (self.corners(entity), [[0.0; 3]; 3]);
        let first = corners.next().unwrap_or_default();
        sides.iter_mut().zip(corners).for_each(|(side, corner)| *side = minus(corner, first));
        match sides[..entity.dim()] {
            [a] => length(a),
            [a, b] => length(cross(a, b)) / 2.0,
            [a, b, c] => dot(cross(a, b), c).abs() / 6.0,
            _ => 1.0,
        }
    }

    pub fn centroid(&self, entity: Entity) -> Point {
        mean(self.corners(entity))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub name: Option<String>,
    pub tag: Option<i64>,
    /// The highest dimension among the members. Only a node set has members of lower ones.
    pub dim: usize,
    /// Each entity once.
    pub members: Vec<Entity>,
    /// How the members differ from what the file's author may have meant, for a job that uses the group.
    pub caveats: Vec<Caveat>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Caveat {
    /// The rest of a sentence that starts with the group's name.
    pub text: String,
    pub misfit: Misfit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misfit {
    /// It lacks members. As a support it then holds less, which can only lower the result.
    Loss,
    /// It has more facets. Holding components of its nodes does what the file means all the same.
    Surplus,
    /// A drawn line runs out of the body. A joint or a bar may well, but a load is lost there.
    Overhang,
}

impl Caveat {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), misfit: Misfit::Loss }
    }
}

/// A part that the file names and the mesh lacks. That only lowers the result, unless the part bears a load.
#[derive(Clone, Debug, PartialEq)]
pub struct Lack {
    /// What it is, for a message.
    pub part: String,
    /// The lowest and the highest corner of a box round it, in the file's axes. `None` if it only has a weight.
    pub bounds: Option<[Point; 2]>,
}

impl Lack {
    pub const ANYWHERE: [Point; 2] = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
}

/// What the file says beside the cells and the groups. Whether it matters depends on the job.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Remarks {
    /// The groups that have nothing on the body. Their caveats say why.
    pub empty_groups: Vec<Group>,
    /// What the job lists by a deck's own numbers and names, as a group of each dimension that it has.
    pub listed: Vec<(Listing, Vec<Group>)>,
    /// The types of plane elements that say what they stand for.
    pub theories: Vec<(String, Theory)>,
    /// The distinct ones of a 2D mesh's sections, ascending.
    pub thicknesses: Vec<f64>,
    /// The distinct names that the sections give.
    pub materials: Vec<String>,
    pub lacks: Vec<Lack>,
    /// The straight parts of drawn lines that lie outside the body, each with its line's name.
    pub overhangs: Vec<(String, [Point; 2])>,
    pub table: Option<crate::survey::Table>,
    pub departure: Option<crate::survey::Departure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Theory {
    PlaneStrain,
    PlaneStress,
    Axisymmetric,
    GeneralisedPlaneStrain,
    AxisymmetricWithTwist,
}

/// A cell, or a facet, edge or vertex of it. An entity that several cells share is named through the lowest
/// of them, unless the file says which side it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Entity {
    pub cell: u32,
    /// Bit i is set if the cell's corner i belongs to the entity.
    pub corners: u8,
}

impl Entity {
    #[inline]
    pub fn dim(self) -> usize {
        self.corners.count_ones() as usize - 1
    }

    /// The corner of its cell that a facet lacks.
    #[inline]
    pub fn opposite(self) -> usize {
        self.corners.trailing_ones() as usize
    }

    /// Itself, and all that it is made of.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = Self> {
        (1..=self.corners)
            .filter(move |corners| corners & !self.corners == 0)
            .map(move |corners| Self { corners, ..self })
    }

    /// The vertices or edges at which a facet meets others.
    pub fn ridges(self) -> impl Iterator<Item = Self> {
        corners_in(self.corners).map(move |corner| Self { corners: self.corners ^ 1 << corner, ..self })
    }
}

/// The sets of `0..count` that hold together. `next` takes a set's first member and any other, and gives those beside that.
pub fn connected_sets<I: IntoIterator<Item = usize>>(
    count: usize,
    mut next: impl FnMut(usize, usize) -> I,
) -> impl Iterator<Item = Vec<usize>> {
    let mut is_open = vec![true; count];
    (0..count).filter_map(move |seed| {
        let mut front = std::mem::take(&mut is_open[seed]).then(|| vec![seed])?;
        let mut set = Vec::new();
        while let Some(index) = front.pop() {
            set.push(index);
            front.extend(next(seed, index).into_iter().filter(|&other| std::mem::take(&mut is_open[other])));
        }
        Some(set)
    })
}
