//! The fields that are sampled for a viewer, on linear simplices whose nodes are all at hand.

use std::array::from_fn;
use std::cell::OnceCell;

use job::Kind;
use mesh::Point;
use mesh::vector::{cross, dot, length, mean, minus, plus};
use model::Contact;
use model::record::{Field, Picture, Place};
use partition::Comm;

use super::patches::Facet;
use super::polygon::{Vertex, vertex};
use super::skin::QUARTERS;

/// A quadratic tetrahedron as eight linear ones.
pub const EIGHTHS: [[usize; 4]; 8] =
    [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3], [6, 8, 4, 5], [6, 8, 5, 9], [6, 8, 9, 7], [6, 8, 7, 4]];

#[derive(Clone, Copy)]
pub struct Subcell {
    /// A triangle repeats its first.
    pub nodes: [usize; 4],
    /// The row of the fields in cells.
    cell: usize,
}

pub struct Subcells<'a> {
    picture: &'a Picture,
    /// The place and the velocity of this rank's own nodes, and then of those that it borrows.
    nodes: Vec<[Point; 2]>,
    speeds: Vec<f64>,
    pub list: Vec<Subcell>,
    contacts: Option<&'a Field>,
    pub open: OnceCell<Vec<Facet>>,
}

fn field<'a>(picture: &'a Picture, name: &str, at: Place) -> Option<&'a Field> {
    picture.fields.iter().find(|field| field.name == name && field.at == at)
}

/// Appends the nodes of other ranks to `nodes`, and gives the connectivity as places in that list.
/// # Collective
fn borrow_nodes(comm: &Comm, connectivity: &[u64], nodes: &mut Vec<[Point; 2]>) -> Vec<usize> {
    let starts = comm.all_gather(comm.offset(nodes.len() as u64));
    let own = starts[comm.rank()]..starts[comm.rank()] + nodes.len() as u64;
    let mut wanted: Vec<u64> = connectivity.iter().copied().filter(|node| !own.contains(node)).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let owner = |node: &u64| starts.partition_point(|start| start <= node) - 1;
    let requests = wanted.chunk_by(|a, b| owner(a) == owner(b)).map(|list| (owner(&list[0]), list.to_vec()));
    let reply = |(rank, list): (usize, Vec<u64>)| {
        (rank, Vec::from_iter(list.into_iter().map(|node| nodes[(node - own.start) as usize])))
    };
    let (replies, count) = (comm.route(comm.route(requests.collect()).into_iter().map(reply).collect()), nodes.len());
    nodes.extend(replies.into_iter().flat_map(|reply| reply.1));
    let place = |node: &u64| match own.contains(node) {
        true => (node - own.start) as usize,
        false => count + wanted.partition_point(|other| other < node),
    };
    connectivity.iter().map(place).collect()
}

impl<'a> Subcells<'a> {
    /// # Collective
    pub fn new(comm: &Comm, picture: &'a Picture) -> Self {
        let (mesh, motion) = (&picture.mesh, field(picture, "mechanism", Place::Node));
        let velocity = |node: usize| motion.map_or([0.0; 3], |field| from_fn(|k| field.values[3 * node + k]));
        let mut nodes: Vec<_> = mesh.points.iter().enumerate().map(|(node, &place)| [place, velocity(node)]).collect();
        let connectivity = borrow_nodes(comm, &mesh.connectivity, &mut nodes);
        let parts = match mesh.nodes_per_cell {
            3 => vec![[0, 1, 2, 0]],
            6 => QUARTERS.map(|[a, b, c]| [a, b, c, a]).to_vec(),
            4 => vec![[0, 1, 2, 3]],
            _ => EIGHTHS.to_vec(),
        };
        let cells = connectivity.chunks(mesh.nodes_per_cell).enumerate();
        let list = cells
            .flat_map(|(cell, own)| parts.iter().map(move |part| Subcell { nodes: part.map(|node| own[node]), cell }));
        let (speeds, contacts) =
            (nodes.iter().map(|node| length(node[1])).collect(), field(picture, Contact::FIELD, Place::Cell));
        Self { picture, list: list.collect(), nodes, speeds, contacts, open: OnceCell::new() }
    }

    pub fn dim(&self) -> usize {
        self.picture.mesh.dim
    }

    /// With the speed.
    #[inline]
    pub fn vertices(&self, subcell: &Subcell) -> [Vertex; 4] {
        subcell.nodes.map(|node| vertex(self.nodes[node][0], self.speeds[node]))
    }

    /// What lies beyond any interface on a facet of a tetrahedron.
    pub fn contact(&self, (subcell, opposite): Facet) -> Contact {
        let Some(field) = self.contacts else { return Contact::None };
        let contacts = Contact::unpacked(field.values[self.list[subcell].cell]);
        if self.picture.mesh.nodes_per_cell == 4 {
            return contacts[opposite];
        }
        let ends = |node: usize| if node < 4 { [node; 2] } else { mesh::EDGES[node - 4] };
        let own = EIGHTHS[subcell % EIGHTHS.len()];
        let touches = |corner: usize| (0..4).any(|k| k != opposite && ends(own[k]).contains(&corner));
        (0..4).find(|&corner| !touches(corner)).map_or(Contact::None, |corner| contacts[corner])
    }

    #[inline]
    pub fn corners(&self, subcell: &Subcell) -> [Point; 4] {
        subcell.nodes.map(|node| self.nodes[node][0])
    }

    /// The place and the velocity.
    pub fn centre(&self, subcell: &Subcell) -> [Point; 2] {
        from_fn(|which| mean(subcell.nodes[..=self.picture.mesh.dim].iter().map(|&node| self.nodes[node][which])))
    }

    /// A field with one value to a cell, by subcell.
    pub fn values(&self, name: &str) -> Option<Vec<f64>> {
        let field = field(self.picture, name, Place::Cell)?;
        Some(self.list.iter().map(|subcell| field.values[subcell.cell]).collect())
    }

    /// The velocity's gradient by rows, and the area or volume.
    pub fn gradient(&self, subcell: &Subcell, kind: Kind) -> ([Point; 3], f64) {
        let (dim, [origin, rest @ ..]) = (kind.dim(), subcell.nodes.map(|node| self.nodes[node]));
        let edges: [Point; 3] = from_fn(|i| if i < dim { minus(rest[i][0], origin[0]) } else { [0.0, 0.0, 1.0] });
        let areas: [Point; 3] = from_fn(|i| cross(edges[(i + 1) % 3], edges[(i + 2) % 3]));
        let determinant = dot(edges[0], areas[0]);
        let row = |k: usize| {
            (0..dim).fold([0.0; 3], |sum, i| plus(sum, (rest[i][1][k] - origin[1][k]) / determinant, areas[i]))
        };
        let mut gradient: [Point; 3] = from_fn(row);
        if kind == Kind::Axisymmetric {
            let [place, velocity] = self.centre(subcell);
            gradient[2][2] = velocity[0] / place[0];
        }
        (gradient, determinant.abs() / if dim == 2 { 2.0 } else { 6.0 })
    }

    /// By subcell, σᴰ : ε(v) and the area or volume. Unlike the whole dissipation, c cot φ tr ε, it does not vanish in sand.
    /// A subcell that strains at less than `least_rate` is rigid.
    pub fn shear_dissipation(&self, kind: Kind, least_rate: f64) -> Option<Vec<[f64; 2]>> {
        let stresses = field(self.picture, "stress", Place::Cell)?;
        let of_subcell = |subcell: &Subcell| {
            let (stress, (gradient, volume)) =
                (&stresses.values[9 * subcell.cell..][..9], self.gradient(subcell, kind));
            let strain: [f64; 9] = from_fn(|at| 0.5 * (gradient[at / 3][at % 3] + gradient[at % 3][at / 3]));
            let contracted = |other: &[f64]| strain.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            let trace = |tensor: &[f64]| tensor[0] + tensor[4] + tensor[8];
            // In plane stress εzz is not at hand, and does no work against the whole stress.
            let of_volume = if kind == Kind::PlaneStress { 0.0 } else { trace(stress) * trace(&strain) / 3.0 };
            let power = contracted(stress) - of_volume;
            [
                if power.is_finite() && contracted(&strain) > least_rate * least_rate { power.max(0.0) } else { 0.0 },
                volume,
            ]
        };
        Some(self.list.iter().map(of_subcell).collect())
    }
}
