//! Looks up what a statement names, and finds short names for what the job lists.

use std::hash::Hash;

use job::{Item, Listing, Sort};
use mesh::Point;
use mesh::build::Side;
use mesh::vector::{bounds, distance};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Value;
use super::faces::{Face, Faces, Patch};
use crate::read::abaqus::assembly::{Assembly, Namespace, Numbering};
use crate::read::abaqus::deck::{Origin, SetKind};
use crate::read::abaqus::listed::sides;
use crate::read::abaqus::sets::Sets;
use crate::read::error::MeshError;

/// What a statement names, with its members: ascending.
pub type Named<T> = (Item, Vec<T>);

pub struct Source<'a, 'b> {
    pub assembly: &'b Assembly<'a>,
    pub sets: &'b mut Sets<'a>,
    /// The elements of the highest dimension that `*MODEL CHANGE` leaves in.
    pub body: Vec<u32>,
    pub faces: Faces,
    /// By node.
    pub is_in_body: Vec<bool>,
    pub edge_ends: Vec<Option<[u32; 2]>>,
    pub is_revolved: bool,
    /// The diagonal of the body's box.
    pub size: f64,
    /// In plane stress, by [`Patch::key`]: the thickness of the thinner element there, unless all are 1.
    pub thicknesses: FxHashMap<[u32; 4], f64>,
}

pub fn sorted<T: Ord>(mut members: Vec<T>) -> Vec<T> {
    members.sort_unstable();
    members.dedup();
    members
}

impl<'a, 'b> Source<'a, 'b> {
    pub fn new(assembly: &'b Assembly<'a>, sets: &'b mut Sets<'a>, body: Vec<u32>, is_revolved: bool) -> Self {
        let mut is_in_body = vec![false; assembly.raw.points.len()];
        let nodes = body.iter().flat_map(|&element| assembly.raw.element(element).nodes);
        nodes.for_each(|&node| is_in_body[node as usize] = true);
        let (faces, edge_ends) = (Faces::new(assembly, &body), assembly.raw.edge_ends());
        let [low, high] = bounds(assembly.raw.points.iter().zip(&is_in_body).filter(|own| *own.1).map(|own| *own.0));
        Self {
            assembly,
            sets,
            body,
            faces,
            is_in_body,
            edge_ends,
            is_revolved,
            size: distance(low, high),
            thicknesses: FxHashMap::default(),
        }
    }

    pub fn point(&self, node: u32) -> Point {
        self.assembly.raw.points[node as usize]
    }

    pub fn patch(&self, face: Face) -> Patch {
        face.patch(self.assembly)
    }

    pub fn thickness(&self, patch: &Patch) -> f64 {
        self.thicknesses.get(&patch.key()).copied().unwrap_or(1.0)
    }

    /// Each node's share of the area.
    pub fn weights(&self, patch: &Patch) -> Vec<f64> {
        let thickness = self.thickness(patch);
        patch.weights(&self.assembly.raw, self.is_revolved).into_iter().map(|weight| weight * thickness).collect()
    }

    pub fn is_outer(&self, face: Face) -> bool {
        self.faces.is_outer(self.assembly, face)
    }

    pub fn first_side(&self, face: Face) -> Face {
        self.faces.first_side(self.assembly, face)
    }

    /// The faces all of whose nodes pass the test.
    pub fn faces_on(&self, test: impl Fn(u32) -> bool) -> Vec<Face> {
        let is_near = |face: &Face| self.assembly.raw.element(face.element).corners().iter().any(|&node| test(node));
        self.faces.all.iter().copied().filter(is_near).filter(|&face| self.patch(face).nodes().all(&test)).collect()
    }

    /// Ascending, and as often as the set lists each.
    pub fn listed(&mut self, kind: SetKind, name: &str, origin: &Origin) -> Result<Vec<u32>, MeshError> {
        let mut members = self.sets.members(self.assembly, kind, name).map_err(|fault| origin.error(fault))?;
        members.sort_unstable();
        Ok(members)
    }

    pub fn members(&mut self, kind: SetKind, name: String, origin: &Origin) -> Result<Named<u32>, MeshError> {
        let members = self.listed(kind, &name, origin)?;
        Ok((Item::named(name), sorted(members)))
    }

    /// With no name, the whole body.
    pub fn elements(&mut self, name: &str, origin: &Origin) -> Result<Vec<u32>, MeshError> {
        if name.is_empty() {
            self.sets.count_work(self.assembly, self.body.len()).map_err(|fault| origin.error(fault))?;
            return Ok(self.body.clone());
        }
        self.listed(SetKind::Elements, name, origin).map(sorted)
    }

    pub fn faces(&mut self, item: Item, origin: &Origin) -> Result<Named<Face>, MeshError> {
        self.listed_faces(&item, origin).map(|faces| (item, sorted(faces)))
    }

    /// Ascending, and as often as the surface or set lists each.
    pub fn listed_faces(&mut self, item: &Item, origin: &Origin) -> Result<Vec<Face>, MeshError> {
        let (mut faces, mut markers) = (Vec::new(), Vec::new());
        for (element, side) in sides(self.assembly, self.sets, item).map_err(|fault| origin.error(fault))? {
            let is_meant = |&face: &Face| match side {
                Side::Outer => self.is_outer(face),
                Side::Index(_) => face.side(self.assembly) == Some(side),
            };
            if self.body.binary_search(&element).is_ok() {
                faces.extend(Face::of(self.assembly, element).filter(is_meant));
            } else if self.assembly.raw.element(element).shape.dim() + 1 == self.assembly.dim {
                markers.push(element);
            }
        }
        faces.extend(self.faces.under(self.assembly, &markers));
        faces.sort_unstable();
        Ok(faces)
    }

    /// A number alone, or after its instance's name.
    fn number(&self, index: u32, tag: u64, numbering: for<'p> fn(&'p Namespace) -> &'p Numbering) -> String {
        match self.assembly.namespaces.iter().find(|namespace| numbering(namespace).range.contains(&index)) {
            Some(namespace) if !namespace.name.is_empty() => format!("{}.{tag}", namespace.name),
            _ => tag.to_string(),
        }
    }

    pub fn node_name(&self, node: u32) -> String {
        self.number(node, self.assembly.raw.node_tags[node as usize], |namespace| &namespace.nodes)
    }

    pub fn element_name(&self, element: u32) -> String {
        self.number(element, self.assembly.raw.element_tags[element as usize], |namespace| &namespace.elements)
    }

    pub fn list_nodes(&self, nodes: &[u32], known: &[Named<u32>]) -> Value {
        list(Sort::Nodes, nodes, known, |node| Item::named(self.node_name(node)))
    }

    pub fn list_elements(&self, elements: &[u32], known: &[Named<u32>]) -> Value {
        list(Sort::Elements, elements, known, |element| Item::named(self.element_name(element)))
    }

    pub fn list_faces(&self, faces: &[Face], known: &[Named<Face>]) -> Value {
        list(Sort::Faces, faces, known, |face| Item { name: self.element_name(face.element), face: Some(face.number) })
    }
}

/// Exactly the `wanted` members: by the `known` names that hold no others, and the rest by number.
fn list<T: Copy + Eq + Hash>(sort: Sort, wanted: &[T], known: &[Named<T>], by_number: impl Fn(T) -> Item) -> Value {
    let all: FxHashSet<T> = wanted.iter().copied().collect();
    let (mut left, mut items) = (all.clone(), Vec::new());
    for (item, members) in known {
        if members.iter().all(|member| all.contains(member)) && members.iter().any(|member| left.contains(member)) {
            members.iter().for_each(|member| _ = left.remove(member));
            items.push(item.clone());
        }
    }
    items.extend(wanted.iter().copied().filter(|member| left.remove(member)).map(by_number));
    Value::Listed(Listing { sort, items })
}
