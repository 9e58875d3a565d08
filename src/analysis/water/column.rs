//! The weight of the ground above a point.

use mesh::vector::minus;
use mesh::{Cell, LocalMesh, Point, corners_in, whole_cell};
use model::{Model, Water};
use partition::{Comm, sharers};

use crate::fem::Map;

/// Moves each point off the edges of the facets above it, as a share of the body's size.
const NUDGE: [f64; 2] = [0.618e-11, 0.414e-11];

/// A facet at which the unit weight changes: its corners in plan with their heights, and the unit weight of the cell
/// below it, or less that of the cell above.
type Border = ([Point; 3], f64);

/// Every rank has all borders: the ground's surface, and those between its layers.
pub struct Columns<'a> {
    water: &'a Water,
    dim: usize,
    origin: Point,
    size: f64,
    borders: Vec<Border>,
    /// The borders above each square of a grid in plan.
    squares: Vec<Vec<u32>>,
    across: usize,
}

impl<'a> Columns<'a> {
    /// # Collective
    pub fn new(comm: &Comm, model: &Model, water: &'a Water, mesh: &LocalMesh) -> Self {
        let (dim, whole, size) = (mesh.dim, whole_cell(mesh.dim), model.ground.size);
        let corners = || mesh.cells.iter().flat_map(|cell| &cell.corners[..=dim]);
        let origin = comm.max([0, 1, 2].map(|k| corners().map(|at| -at[k]).fold(f64::MIN, f64::max))).map(|x| -x);
        let mut this = Self { water, dim, origin, size, borders: Vec::new(), squares: Vec::new(), across: 0 };
        let weight =
            |cell: &Cell| water.gravity.abs() * model.materials[cell.material as usize].weight(cell.is_saturated());
        let facets: Vec<_> =
            mesh.cells.iter().flat_map(|cell| corners_in(whole).map(move |c| (cell, whole ^ 1 << c))).collect();
        let behind =
            sharers(comm, &Vec::from_iter(facets.iter().map(|&(cell, facet)| (cell.key(facet), weight(cell)))));
        let border = |(&(cell, facet), _): (&(&Cell, u8), _)| {
            let down = Map::straight(dim, cell).outward_normal(facet, &[0.0; 4])[water.axis] * water.gravity;
            let mut border = ([[0.0; 3]; 3], -down.signum() * weight(cell));
            border
                .0
                .iter_mut()
                .zip(corners_in(facet))
                .for_each(|(own, corner)| *own = this.upright(cell.corners[corner]));
            border
        };
        let own: Vec<Border> =
            facets.iter().zip(behind).filter(|((cell, _), behind)| *behind != [weight(cell)]).map(border).collect();
        this.borders = comm.all_gather(own).concat();
        // Sorted, so that sums round alike on any number of ranks.
        this.borders.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        this.across = (this.borders.len() as f64).powf(1.0 / (dim - 1) as f64) as usize + 1;
        this.squares = vec![Vec::new(); this.across.pow(dim as u32 - 1)];
        for (index, (corners, _)) in this.borders.iter().enumerate() {
            let range = |k: usize| {
                let squares = || corners[..dim].iter().map(|corner| this.square(corner[k]));
                squares().min().unwrap_or(0)..=squares().max().unwrap_or(0)
            };
            for square in Vec::from_iter(range(1).flat_map(|row| range(0).map(move |column| (row, column)))) {
                this.squares[square.0 * this.across + square.1].push(index as u32);
            }
        }
        this
    }

    /// Two coordinates in plan, of which 2D has one, and the height.
    fn upright(&self, point: Point) -> Point {
        let (own, axis) = (minus(point, self.origin), self.water.axis);
        let plan = if self.dim == 2 { [own[1 - axis], 0.0] } else { [own[(axis + 1) % 3], own[(axis + 2) % 3]] };
        [plan[0], plan[1], -self.water.depth(0.0, own[axis])]
    }

    fn square(&self, coordinate: f64) -> usize {
        ((coordinate / self.size * self.across as f64) as usize).min(self.across - 1)
    }

    pub fn weight_above(&self, point: Point) -> f64 {
        let [x, y, height] = self.upright(point);
        let at = [x + NUDGE[0] * self.size, if self.dim == 2 { 0.0 } else { y + NUDGE[1] * self.size }, 0.0];
        let above = |&index: &u32| {
            let (corners, weight) = self.borders[index as usize];
            let [a, b, c] = corners.map(|corner| minus(corner, at));
            let area = |p: Point, q: Point| p[0] * q[1] - p[1] * q[0];
            let shares = if self.dim == 2 { [b[0], -a[0], 0.0] } else { [area(b, c), area(c, a), area(a, b)] };
            let total: f64 = shares.iter().sum();
            let is_above = total != 0.0 && shares.iter().all(|share| share * total >= 0.0);
            is_above
                .then(|| weight * ((shares[0] * a[2] + shares[1] * b[2] + shares[2] * c[2]) / total - height).max(0.0))
        };
        self.squares[self.square(at[1]) * self.across + self.square(at[0])].iter().filter_map(above).sum()
    }
}
