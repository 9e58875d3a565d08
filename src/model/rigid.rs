//! Checks that the supports leave no motion free of strain.
//!
//! Cells joined through facets form a piece, which can move without strain only as a rigid body. Pieces that
//! share just vertices are hinged there. Summing (n·u)² over the restraints and the hinges gives a quadratic form
//! in the pieces' rigid motions, and the supports suffice if it is positive definite.

use std::array::from_fn;
use std::collections::BTreeMap;

use base::doubt::{Topic, raise};
use base::tensor::{self, combine, norm};
use job::Kind;
use mesh::vector::{AXES, cross, dot, length, minus, plus, unit};
use mesh::{Mesh, Point, Role, connected_sets};

use super::binding::Binding;
use super::error::ModelError;
use super::geometry::{Extent, Frame, counted};
use super::physics::{Rigid, velocity_at};
use super::restraint::{Restraint, for_each_restraint};

/// A direction is trusted to this angle at best. Restraints weigh by the inverse square of their doubt.
const LEAST_DOUBT: f64 = 1e-4;
/// A motion that crosses curved rollers by less than this share of their doubt slides along them.
const SLIDING: f64 = 0.5;
/// An eigenvalue below this share of the trace is rounding noise.
const SINGULAR: f64 = 1e-12;
/// The most pieces that may hold one another only through hinges.
const MAX_LINKAGE: usize = 100;

/// Three translations, then three rotations about a piece's centre, in units of its diagonal.
pub type Motion = [f64; 6];
type Form = [Motion; 6];

#[derive(Clone)]
struct Piece {
    extent: Extent,
    cells: usize,
    form: Form,
    /// The vertices that it shares with other pieces.
    hinges: Vec<u32>,
    held: bool,
}

impl Piece {
    /// Has no cells, and is restrained in all but its free motions.
    fn of_rigid(rigid: &Rigid, extent: Extent) -> Self {
        let mut free = Span::default();
        for &motion in &rigid.motions {
            let (shift, size) = (velocity_at(motion, minus(extent.centre(), rigid.centre)), extent.diagonal());
            free.add(from_fn(|i| if i < 3 { shift[i] } else { size * motion[1][i - 3] }));
        }
        let form = from_fn(|i| free.rest(from_fn(|j| f64::from(i == j))));
        Self { extent, cells: 0, form, hinges: Vec::new(), held: false }
    }

    /// The displacement of `point` along `direction` in each of the six motions.
    fn row(&self, point: Point, direction: Point) -> Motion {
        let size = self.extent.diagonal();
        let moment = cross(minus(point, self.extent.centre()).map(|x| x / size), direction);
        from_fn(|i| if i < 3 { direction[i] } else { moment[i - 3] })
    }

    fn add(&mut self, point: Point, direction: Point, weight: f64) {
        let row = self.row(point, direction);
        self.form = from_fn(|i| from_fn(|j| self.form[i][j] + weight * row[i] * row[j]));
    }

    fn restrain(&mut self, point: Point, direction: Point, doubt: f64) {
        let weight = (LEAST_DOUBT / doubt.max(LEAST_DOUBT)).powi(2);
        self.add(point, direction, weight);
        if doubt > 0.0 {
            AXES.into_iter().for_each(|axis| self.add(point, axis, -weight * (SLIDING * doubt).powi(2)));
        }
    }
}

struct Assembly<'a> {
    mesh: &'a Mesh,
    motions: &'static [usize],
    pieces: Vec<Piece>,
    /// The pieces at each shared vertex.
    hinges: BTreeMap<u32, Vec<usize>>,
}

/// The places in a [`Motion`] that a kind of model has.
pub fn motions_of(kind: Kind) -> &'static [usize] {
    match kind {
        Kind::Axisymmetric => &[1],
        Kind::PlaneStrain | Kind::PlaneStress => &[0, 1, 5],
        Kind::Solid => &[0, 1, 2, 3, 4, 5],
    }
}

/// Orthonormal motions.
#[derive(Default)]
pub struct Span(pub Vec<Motion>);

impl Span {
    /// The part of a motion that lies outside the span.
    fn rest(&self, motion: Motion) -> Motion {
        self.0.iter().fold(motion, |rest, unit| combine(1.0, &rest, -tensor::dot(&rest, unit), unit))
    }

    /// False if the span has the motion already.
    pub fn add(&mut self, motion: Motion) -> bool {
        let rest = self.rest(self.rest(motion));
        let is_new = norm(&rest) > LEAST_DOUBT * norm(&motion);
        self.0.extend(is_new.then(|| rest.map(|x| x / norm(&rest))));
        is_new
    }
}

pub fn check_supports(mesh: &Mesh, binding: &Binding) -> Result<(), ModelError> {
    let motions = motions_of(binding.model.kind);
    let (piece_of, mut pieces) = find_pieces(mesh);
    let mut hinges = find_hinges(mesh, &piece_of);
    for_each_restraint(mesh, binding, true, |Restraint { vertex, cell, direction, doubt }| {
        pieces[piece_of[cell as usize] as usize].restrain(mesh.points[vertex as usize], direction, doubt);
    });
    if let [piece] = &mut pieces[..] {
        hold_by_members(piece, &binding.model);
    }
    if let Some(&vertex) = hinges.keys().next() {
        let (frame, joint) = (Frame::of(mesh), if mesh.dim == 2 { "points" } else { "points or along edges" });
        raise(
            Topic::Mesh,
            format!(
                "parts of the mesh are joined only at {joint}, such as at {}; the force that passes there depends on the \
             size of the cells. If the parts should act as one, make them share facets",
                frame.point(mesh.points[vertex as usize])
            ),
        );
    }
    for (rigid, index) in binding.model.ground.rigids.iter().zip(0..) {
        let facets = binding.facets(Role::Rigid(index));
        for (facet, vertex) in facets.iter().flat_map(|&facet| mesh.vertices(facet).map(move |own| (facet, own))) {
            let joined = hinges.entry(vertex).or_insert_with(|| vec![piece_of[facet.cell as usize] as usize]);
            if !joined.contains(&pieces.len()) {
                joined.push(pieces.len());
            }
        }
        pieces.push(Piece::of_rigid(rigid, Extent::of_entities(mesh, facets.iter().copied())));
    }
    for (&vertex, joined) in &hinges {
        joined.iter().for_each(|&piece| pieces[piece].hinges.push(vertex));
    }
    let mut assembly = Assembly { mesh, motions, pieces, hinges };
    assembly.hold_in_turn();
    assembly.check_linkages().map_err(|problem| ModelError::new("support", problem))
}

/// The members' supports and fixed struts are taken to hold the body too.
fn hold_by_members(piece: &mut Piece, model: &super::Model) {
    let framework = &model.ground.framework;
    for (at, &(support, turns)) in
        framework.stations.iter().flat_map(|own| own.supports.iter().map(|support| (own.at, support)))
    {
        super::drift::held_axes(model.supports[support as usize], false)
            .into_iter()
            .for_each(|axis| piece.restrain(at, axis, 0.0));
        piece.form[5][5] += f64::from(turns);
    }
    for strut in framework.spans.iter().filter(|span| span.ends.iter().any(|&end| framework.stations[end].is_fixed)) {
        let [from, to] = framework.ends(strut);
        piece.restrain(from, unit(minus(to, from)), 0.0);
    }
}

fn find_pieces(mesh: &Mesh) -> (Vec<u32>, Vec<Piece>) {
    let (mut piece_of, mut pieces) = (vec![0; mesh.cells.len()], Vec::new());
    let beside = |_, cell: usize| {
        mesh.neighbours[cell][..=mesh.dim].iter().filter(|&&next| next != Mesh::NO_CELL).map(|&next| next as usize)
    };
    for cells in connected_sets(mesh.cells.len(), beside) {
        cells.iter().for_each(|&cell| piece_of[cell] = pieces.len() as u32);
        let corners = cells.iter().flat_map(|&cell| &mesh.cells[cell][..=mesh.dim]);
        let extent = corners.map(|&own| mesh.points[own as usize]).fold(Extent::EMPTY, Extent::with);
        pieces.push(Piece { extent, cells: cells.len(), form: [[0.0; 6]; 6], hinges: Vec::new(), held: false });
    }
    (piece_of, pieces)
}

fn find_hinges(mesh: &Mesh, piece_of: &[u32]) -> BTreeMap<u32, Vec<usize>> {
    let mut first_piece = vec![None; mesh.points.len()];
    let mut hinges: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (cell, &piece) in mesh.cells.iter().zip(piece_of) {
        for &vertex in &cell[..=mesh.dim] {
            let first = *first_piece[vertex as usize].get_or_insert(piece);
            if first != piece {
                hinges.entry(vertex).or_insert_with(|| vec![first as usize]).push(piece as usize);
            }
        }
    }
    for joined in hinges.values_mut() {
        joined.sort_unstable();
        joined.dedup();
    }
    hinges
}

impl Assembly<'_> {
    /// A piece that is held pins its hinges, which may hold the next one. Only open hinges remain.
    fn hold_in_turn(&mut self) {
        let mut waiting: Vec<_> = (0..self.pieces.len()).collect();
        while let Some(piece) = waiting.pop() {
            if self.pieces[piece].held || !free_vectors(self.form_of(&[piece])).is_empty() {
                continue;
            }
            self.pieces[piece].held = true;
            for vertex in self.pieces[piece].hinges.clone() {
                for other in self.hinges.remove(&vertex).unwrap_or_default() {
                    let point = self.mesh.points[vertex as usize];
                    AXES.into_iter().for_each(|axis| self.pieces[other].restrain(point, axis, 0.0));
                    waiting.push(other);
                }
            }
        }
    }

    /// What is left may still stand as a whole, like a three-hinged arch.
    fn check_linkages(&mut self) -> Result<(), String> {
        while let Some(seed) = self.pieces.iter().position(|piece| !piece.held) {
            let linkage = self.linkage(seed)?;
            let free = free_vectors(self.form_of(&linkage));
            if !free.is_empty() {
                return Err(self.describe(&linkage, &free));
            }
            linkage.iter().for_each(|&piece| self.pieces[piece].held = true);
        }
        Ok(())
    }

    /// The pieces that open hinges join to `seed`.
    fn linkage(&self, seed: usize) -> Result<Vec<usize>, String> {
        let mut linkage = vec![seed];
        let mut visited = 0;
        while let Some(&piece) = linkage.get(visited) {
            visited += 1;
            for &other in self.pieces[piece].hinges.iter().filter_map(|vertex| self.hinges.get(vertex)).flatten() {
                if !linkage.contains(&other) {
                    linkage.push(other);
                }
                if linkage.len() > MAX_LINKAGE {
                    return Err(format!(
                        "{} is one of over {MAX_LINKAGE} unsupported pieces hinged together, which is the limit; \
                         join them in the mesher, or support each",
                        self.name(seed, &Frame::of(self.mesh))
                    ));
                }
            }
        }
        Ok(linkage)
    }

    /// The form in the motions of these pieces, with the hinges among them closed.
    fn form_of(&self, linkage: &[usize]) -> Vec<Vec<f64>> {
        let width = self.motions.len();
        let mut form = vec![vec![0.0; width * linkage.len()]; width * linkage.len()];
        let places = |slot: usize| (slot * width..).zip(self.motions.iter().copied());
        for (slot, piece) in linkage.iter().map(|&piece| &self.pieces[piece]).enumerate() {
            for (row, i) in places(slot) {
                places(slot).for_each(|(column, j)| form[row][column] += piece.form[i][j]);
            }
            for vertex in piece.hinges.iter().filter(|_| slot > 0) {
                let at_hinge = |other: &usize| self.hinges.get(vertex).is_some_and(|joined| joined.contains(other));
                let Some(partner) = linkage[..slot].iter().position(at_hinge) else { continue };
                let point = self.mesh.points[*vertex as usize];
                for axis in AXES {
                    let (own, other) = (piece.row(point, axis), self.pieces[linkage[partner]].row(point, axis));
                    let of_partner = places(partner).map(|(place, i)| (place, -other[i]));
                    let opening = Vec::from_iter(places(slot).map(|(place, i)| (place, own[i])).chain(of_partner));
                    for &(row, a) in &opening {
                        opening.iter().for_each(|&(column, b)| form[row][column] += a * b);
                    }
                }
            }
        }
        form
    }

    fn is_one_piece(&self) -> bool {
        self.pieces.iter().filter(|piece| piece.cells > 0).count() == 1
    }

    fn name(&self, piece: usize, frame: &Frame) -> String {
        let Piece { cells, extent, hinges, .. } = &self.pieces[piece];
        if self.is_one_piece() {
            return "the body".into();
        }
        if *cells == 0 {
            return format!("the rigid body at {}", frame.extent(*extent));
        }
        let joint = match hinges.first() {
            None => "is not joined to the rest".into(),
            Some(&vertex) => {
                let hinge = frame.tuple(self.mesh.points[vertex as usize], extent.diagonal());
                format!("is only hinged to the rest, at {hinge}")
            }
        };
        let cells = counted(self.mesh, *cells, self.mesh.dim);
        format!("a loose piece of the mesh ({cells} at {}, which {joint})", frame.extent(*extent))
    }

    /// Names the piece that moves most in the first free vector, and its motions.
    fn describe(&self, linkage: &[usize], free: &[Vec<f64>]) -> String {
        let frame = Frame::of(self.mesh);
        let motion = |vector: &[f64], slot: usize| {
            let mut motion = [0.0; 6];
            self.motions.iter().zip(&vector[slot * self.motions.len()..]).for_each(|(&i, &value)| motion[i] = value);
            motion
        };
        let size = |vector: &[f64], slot: usize| motion(vector, slot).iter().map(|x| x * x).sum::<f64>();
        let slot = (0..linkage.len()).max_by(|&a, &b| size(&free[0], a).total_cmp(&size(&free[0], b))).unwrap_or(0);
        let extent = self.pieces[linkage[slot]].extent;
        let moving = free.iter().filter(|vector| size(vector, slot) > 1e-6).take(self.motions.len());
        let mut words: Vec<_> = moving.map(|vector| in_words(motion(vector, slot), extent, &frame)).collect();
        words.dedup();
        let cure = if self.is_one_piece() { "" } else { ", or join the piece in the mesher" };
        format!(
            "the supports leave a rigid motion free for {}: {}; add a [[support]] that stops it{cure}",
            self.name(linkage[slot], &frame),
            words.join(", ")
        )
    }
}

/// Vectors on which the symmetric `form` is not positive; none if it is positive definite. They come from the
/// pivots that fail in its LDLᵀ factorisation, so each uses the earliest unknowns it can: translations come first.
pub fn free_vectors(mut form: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size = form.len();
    let noise = SINGULAR * (0..size).map(|i| form[i][i].abs()).sum::<f64>();
    let (mut pivots, mut free): (Vec<usize>, _) = (Vec::new(), Vec::new());
    (0..size).for_each(|i| form[i][i] -= noise);
    for k in 0..size {
        if form[k][k] > 0.0 {
            let (done, rest) = form.split_at_mut(k + 1);
            for row in rest {
                let factor = row[k] / done[k][k];
                row[k..].iter_mut().zip(&done[k][k..]).for_each(|(entry, above)| *entry -= factor * above);
            }
            pivots.push(k);
        } else {
            let mut vector = vec![0.0; size];
            vector[k] = 1.0;
            for &i in pivots.iter().rev() {
                vector[i] = -(i + 1..=k).map(|j| form[i][j] * vector[j]).sum::<f64>() / form[i][i];
            }
            free.push(vector);
        }
    }
    free
}

fn in_words(motion: Motion, extent: Extent, frame: &Frame) -> String {
    let (shift, spin): (Point, Point) = (from_fn(|i| motion[i]), from_fn(|i| motion[i + 3]));
    let direction = |vector: Point| {
        let vector = unit(vector);
        let axis = vector.iter().position(|component| component.abs() > 0.99999);
        axis.map_or_else(|| frame.tuple(vector, 1.0), |axis| frame.name(axis).to_owned())
    };
    if length(spin) <= 1e-4 * length(shift) {
        return format!("translation along {}", direction(shift));
    }
    // The point of the rotation's axis that is nearest to the centre.
    let (offset, centre, size) = (cross(spin, shift), extent.centre(), extent.diagonal());
    let pivot = frame.tuple(plus(centre, size / dot(spin, spin), offset), size);
    match frame.dim {
        2 => format!("rotation about the point {pivot}"),
        _ => format!("rotation about the axis along {} through {pivot}", direction(spin)),
    }
}
