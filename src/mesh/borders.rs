//! The facets at which the body, or one of its materials, ends.

use partition::{Comm, sharers};

use super::local::{Cell, LocalMesh, Role};
use crate::whole_cell;

impl LocalMesh {
    /// For each cell, bit i is set if the facet opposite corner i is on the boundary.
    /// # Collective
    pub fn outer_facets(&self, comm: &Comm) -> Vec<u8> {
        let (open, mut outer) = (self.facets().open, vec![0; self.cells.len()]);
        for (&(_, (cell, opposite)), others) in open.iter().zip(sharers(comm, &open)) {
            outer[cell as usize] |= u8::from(others.is_empty()) << opposite;
        }
        outer
    }

    /// By cell and opposite corner, the `property` of the cell behind that facet, if there is one.
    /// # Collective
    pub fn behind_facets(&self, comm: &Comm, property: impl Fn(&Cell) -> i64) -> Vec<[Option<i64>; 4]> {
        let facets = self.cells.iter().flat_map(|cell| (0..=self.dim).map(move |opposite| (cell, opposite)));
        let entries = facets.map(|(cell, opposite)| (cell.key(whole_cell(self.dim) ^ 1 << opposite), property(cell)));
        let others = sharers(comm, &Vec::from_iter(entries));
        let of_cell = |own: &[Vec<i64>]| std::array::from_fn(|opposite| own.get(opposite)?.first().copied());
        others.chunks(self.dim + 1).map(of_cell).collect()
    }

    /// As [`Self::outer_facets`], for the facets of curved cells that have no curved cell of the same material behind
    /// them, or that are an interface, rigid, held or loaded.
    /// # Collective
    pub fn curved_borders(&self, comm: &Comm) -> Vec<u8> {
        let curved = self.cells.iter().enumerate().filter(|(_, cell)| cell.midpoints.is_some());
        let places: Vec<_> =
            curved.flat_map(|(index, _)| (0..=self.dim).map(move |opposite| (index, opposite))).collect();
        let entry = |&(index, opposite): &(usize, usize)| {
            let cell = &self.cells[index];
            let facet = whole_cell(self.dim) ^ 1 << opposite;
            let is_structure = cell
                .roles_of(facet)
                .any(|role| matches!(role, Role::Interface(_) | Role::Rigid(_) | Role::Support(_) | Role::Load(_)));
            (cell.key(facet), (!is_structure).then_some(cell.material))
        };
        let (entries, mut borders) = (Vec::from_iter(places.iter().map(entry)), vec![0; self.cells.len()]);
        for ((&(index, opposite), others), &(_, own)) in places.iter().zip(sharers(comm, &entries)).zip(&entries) {
            borders[index] |= u8::from(own.is_none() || others != [own]) << opposite;
        }
        borders
    }
}
