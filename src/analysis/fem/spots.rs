//! Where each node lies, told by a cell of this rank.

use mesh::{LocalMesh, Point, corners_in};

use super::bernstein::Powers;
use super::block::Pack;
use super::element::Element;
use super::topology::Layer;
use crate::material::Filling;

#[derive(Clone, Copy)]
pub enum Spot {
    /// A cell, and its node at the same place.
    Node(usize, usize),
    /// A cell, and its corner.
    Anchor(usize, usize),
}

impl Spot {
    /// Of each of the rank's nodes in a cell, or in a layer.
    pub fn all_in(pack: Pack, lane: usize, layer: Option<&Layer>) -> Vec<(usize, Self)> {
        let cell = pack.items.cells[lane] as usize;
        let on = |entity| pack.shape.nodes_on(entity).map(move |node| Self::Node(cell, node));
        let spots: Vec<_> = match layer {
            None => on(pack.shape.whole()).collect(),
            Some(&Layer { entity: facet, filling: Filling::Member(_), .. }) => {
                on(facet).chain(corners_in(facet).map(|corner| Self::Anchor(cell, corner))).collect()
            }
            Some(layer) => on(layer.entity).chain(on(layer.entity)).collect(),
        };
        pack.cell_nodes(lane).zip(spots).collect()
    }

    /// See [`Element::lever`]. The place is given from `centre`.
    pub fn lever(self, element: &dyn Element, mesh: &LocalMesh, centre: Point) -> (f64, Point) {
        let (cell, (scale, at)) = match self {
            Self::Node(cell, node) => (cell, element.lever(&mesh.cells[cell], element.shape().nodes[node])),
            Self::Anchor(cell, corner) => (cell, (1.0, Powers([0; 4]).raised(corner).place(mesh.dim))),
        };
        (scale, element.map(&mesh.cells[cell]).seen_from(centre, &at))
    }
}
