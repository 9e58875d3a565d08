//! The triangles that show subcells: face on, in a cut, or round a part of a solid.

use mesh::Point;
use model::Contact;
use rustc_hash::FxHashMap;

use super::polygon::{Half, Vertex, fan, place};
use super::skin::normal_away;
use super::subcells::Subcells;

/// What a patch is a piece of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// The body's own, or one side of an interface.
    Face(Contact),
    Plane,
    /// Where the speed has a given value.
    Level,
}

/// A triangle to paint in the colour of a subcell.
#[derive(Clone, Copy)]
pub struct Patch {
    pub corners: [Point; 3],
    pub normal: Point,
    pub subcell: usize,
    pub surface: Surface,
}

/// A subcell, and the corner that one of its faces lies opposite.
pub type Facet = (usize, usize);

impl Subcells<'_> {
    /// The triangles of a 2D mesh.
    pub fn flat(&self) -> Vec<Patch> {
        let patch = |(subcell, own)| {
            let [a, b, c, _] = self.corners(own);
            Patch { corners: [a, b, c], normal: [0.0; 3], subcell, surface: Surface::Plane }
        };
        self.list.iter().enumerate().map(patch).collect()
    }

    /// The faces that no other subcell of this rank shares. Those that are not on the boundary lie behind it.
    fn open_facets(&self) -> &[Facet] {
        self.open.get_or_init(|| {
            let mut open = FxHashMap::default();
            for (index, subcell) in self.list.iter().enumerate() {
                for opposite in 0..4 {
                    let mut face = [1, 2, 3].map(|step| subcell.nodes[(opposite + step) % 4]);
                    face.sort_unstable();
                    if open.remove(&face).is_none() {
                        open.insert(face, (index, opposite));
                    }
                }
            }
            open.into_values().collect()
        })
    }

    fn face(&self, (subcell, opposite): Facet) -> [Vertex; 3] {
        let vertices = self.vertices(&self.list[subcell]);
        [1, 2, 3].map(|step| vertices[(opposite + step) % 4])
    }

    /// Each side of the interfaces, with its subcell.
    pub fn joints(&self) -> impl Iterator<Item = (usize, [Vertex; 3])> {
        let joints =
            self.open_facets().iter().filter(|&&facet| !matches!(self.contact(facet), Contact::None | Contact::Band));
        joints.map(|&facet| (facet.0, self.face(facet)))
    }

    /// The boundary of what lies within all the `halves` of a solid, whose value is the speed.
    pub fn boundary(&self, halves: &[Half]) -> Vec<Patch> {
        let mut patches = Vec::new();
        let mut add = |polygon: Vec<Vertex>, skipped: usize, inside: Vertex, subcell, surface| {
            let others = halves.iter().enumerate().filter(|own| own.0 != skipped);
            for corners in fan(&others.fold(polygon, |rest, (_, half)| half.clip(rest))).map(|own| own.map(place)) {
                patches.push(Patch { corners, normal: normal_away(corners, place(inside)), subcell, surface });
            }
        };
        for &facet @ (subcell, opposite) in self.open_facets() {
            let inside = self.vertices(&self.list[subcell])[opposite];
            add(self.face(facet).to_vec(), halves.len(), inside, subcell, Surface::Face(self.contact(facet)));
        }
        for (subcell, vertices) in self.list.iter().map(|own| self.vertices(own)).enumerate() {
            for (index, half) in halves.iter().enumerate() {
                if vertices.iter().any(|own| half.holds(own) != half.holds(&vertices[0])) {
                    let deeper = |a: Vertex, b: Vertex| if half.depth(&b) > half.depth(&a) { b } else { a };
                    let surface = if half.is_level() { Surface::Level } else { Surface::Plane };
                    add(half.slice(&vertices), index, vertices.into_iter().fold(vertices[0], deeper), subcell, surface);
                }
            }
        }
        patches
    }

    /// Where a plane cuts the tetrahedra.
    pub fn section(&self, plane: Half) -> Vec<Patch> {
        let mut patches = Vec::new();
        for (subcell, own) in self.list.iter().enumerate() {
            let patch = |own: [Vertex; 3]| Patch {
                corners: own.map(place),
                normal: [0.0; 3],
                subcell,
                surface: Surface::Plane,
            };
            patches.extend(fan(&plane.slice(&self.vertices(own))).map(patch));
        }
        patches
    }
}
