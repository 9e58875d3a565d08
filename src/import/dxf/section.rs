//! A sheet's strokes, joined and sorted into faces, with the part that the job gives each layer.

use std::collections::BTreeSet;

use model::select::folded;

use super::ends::{REACH, mend};
use super::error::{DxfError, MAX_EDGES, MAX_TEXTS, Names, Place, names};
use super::faces::Faces;
use super::network::Network;
use super::plane::{Point, diagonal, extent, length, shown};
use super::roles::Roles;
use super::sheet::{Sheet, Stroke};

/// A stroke that is this many times as large as all others has strayed, as to the origin of a survey.
const STRAY: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It has this one of the job's names of regions and holes.
    Named(usize),
    Unused,
    Boundary,
}

pub struct Section<'a> {
    pub sheet: &'a Sheet,
    pub roles: &'a Roles,
    /// Of each layer.
    pub role: Vec<Role>,
    pub network: Network,
    pub faces: Faces,
}

/// What stands for the size of the body, until that is found.
pub fn largest_stroke(sheet: &Sheet) -> f64 {
    let mut sizes = Vec::from_iter(sheet.strokes.iter().map(|own| diagonal(extent(own.edges.iter().copied()))));
    sizes.sort_by(|a, b| b.total_cmp(a));
    sizes.iter().zip([1.0, STRAY]).map(|(size, times)| size * times).reduce(f64::min).unwrap_or(0.0)
}

impl<'a> Section<'a> {
    /// `size` is the body's, of which near misses are a share.
    pub fn new(sheet: &'a Sheet, roles: &'a Roles, size: f64) -> Result<Self, DxfError> {
        let drawn = sheet.drawn_layers();
        if drawn.iter().map(|own| own.1).sum::<usize>() > MAX_EDGES {
            return Err(DxfError::TooManyEdges(names(drawn.iter().take(3).map(|own| sheet.name(own.0)))));
        }
        let role = |name: &str| match roles.name(name) {
            Some(index) => Role::Named(index),
            None if roles.is_boundary(name) => Role::Boundary,
            None => Role::Unused,
        };
        let mut network = Network::new(&sheet.strokes, size)?;
        mend(&mut network, &sheet.strokes, &roles.planes)?;
        let faces = Faces::new(&network);
        Ok(Self { sheet, roles, role: sheet.layers.iter().map(|layer| role(&layer.name)).collect(), network, faces })
    }

    pub fn strokes(&self, link: usize) -> impl Iterator<Item = &Stroke> + Clone {
        self.network.links[link].strokes.iter().map(|&stroke| &self.sheet.strokes[stroke])
    }

    pub fn layers(&self, link: usize) -> impl Iterator<Item = usize> + Clone {
        self.strokes(link).map(|stroke| stroke.layer)
    }

    /// Whether a closed stroke runs along it that is more than a line.
    pub fn is_on_outline(&self, link: usize) -> bool {
        self.strokes(link).any(|stroke| stroke.is_closed && self.role[stroke.layer] != Role::Boundary)
    }

    pub fn is_embedded(&self, layer: usize) -> bool {
        self.roles.embedded.contains(&folded(self.sheet.name(layer)))
    }

    pub fn is_sliver(&self, face: usize) -> bool {
        let face = &self.faces.all[face];
        4.0 * face.whole_area < REACH * self.network.size * length(&face.outline)
    }

    pub fn faces_with_texts(&self) -> BTreeSet<usize> {
        self.sheet.labels.iter().take(MAX_TEXTS).map(|label| self.faces.at(label.at)).collect()
    }

    pub fn layers_round(&self, face: usize) -> BTreeSet<usize> {
        self.faces.all[face].links().flat_map(|link| self.layers(link)).collect()
    }

    pub fn names(&self, layers: impl IntoIterator<Item = usize>) -> Names {
        names(layers.into_iter().map(|layer| self.sheet.name(layer)))
    }

    /// The face on the other side of a link.
    pub fn across(&self, link: usize, face: usize) -> usize {
        self.faces.beside[link].iter().sum::<usize>() - face
    }

    pub fn place_of(&self, face: usize) -> Place {
        self.network.place(self.faces.point_in(face))
    }

    /// A point in the face, as the job would write it.
    pub fn job_point(&self, face: usize) -> Point {
        shown(self.roles.scaled(self.faces.point_in(face)), self.network.size * self.roles.scale)
    }
}
