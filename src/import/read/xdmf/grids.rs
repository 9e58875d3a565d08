//! Joins the grids of a file, and of a file of facets, in one mesh.

use std::ops::Range;
use std::path::Path;

use base::doubt::{Topic, raise};
use base::text;
use mesh::Caveat;
use mesh::build::{Content, RawGroup, RawMesh};
use roxmltree::{Node, NodeId};

use super::reference::kind;
use super::{data, geometry, topology};
use crate::read::attributes::Tags;
use crate::read::error::{Fault, MeshError, Place};
use crate::read::faults::XdmfFault;
use crate::read::file::load;
use crate::read::limits::check_members;
use crate::read::xml;
use crate::read::xml::{Xml, attribute, children};

#[derive(Default)]
struct Reader {
    raw: RawMesh,
    tags: Tags,
    positions: geometry::Positions,
    /// For each node of the last geometry, its index in the mesh.
    nodes: Vec<Option<u32>>,
}

pub fn parse(file: &Path, text: &str, facets: Option<&Path>) -> Result<RawMesh, MeshError> {
    let mut reader = Reader::default();
    reader.add_file(&Xml::parse(file, text, "Xdmf")?, true)?;
    if let Some(file) = facets {
        let bytes = load(file).map_err(|error| MeshError::new(file, Place::File, error))?;
        let text = text::decode(&bytes);
        let before = reader.tags.members;
        reader.add_file(&Xml::parse(file, &text, "Xdmf")?, false)?;
        if reader.tags.members == before {
            return Err(MeshError::new(file, Place::File, XdmfFault::NoTags));
        }
    }
    reader.raw.groups.splice(..0, reader.tags.into_groups());
    Ok(reader.raw)
}

impl Reader {
    fn add_file(&mut self, xml: &Xml, may_add_nodes: bool) -> Result<(), MeshError> {
        let root = xml.document.root_element();
        let mut grids = Vec::new();
        children(root, "Domain").for_each(|domain| find_grids(domain, &mut grids));
        if grids.is_empty() {
            return Err(xml.error(root, Fault::Missing("Grid with a Topology")));
        }
        let mut current: Option<NodeId> = None;
        for (grid, topology) in grids {
            match geometry_of(xml, grid) {
                Some(geometry) if current == Some(geometry.id()) => {}
                Some(geometry) => {
                    self.nodes = self.positions.merge(&mut self.raw, &geometry::points(xml, geometry)?, may_add_nodes);
                    current = Some(geometry.id());
                }
                // A file of tags alone points to the geometry of the mesh's file.
                None if !self.nodes.is_empty() => {}
                None => return Err(xml.error(grid, Fault::Missing("Geometry"))),
            }
            self.add_grid(xml, grid, xml.resolve(topology)?)?;
        }
        Ok(())
    }

    fn add_grid<'a>(&mut self, xml: &Xml<'a>, grid: Node<'_, 'a>, topology: Node<'_, 'a>) -> Result<(), MeshError> {
        let item =
            children(topology, "DataItem").next().ok_or_else(|| xml.error(topology, Fault::Missing("DataItem")))?;
        let first = self.raw.element_count();
        topology::add(&mut self.raw, topology, &data::values(xml, item)?, &self.nodes)
            .map_err(|fault| xml.error(topology, fault))?;
        let elements = first..self.raw.element_count();
        let on_cells =
            |&node: &Node| attribute(node, "Center").is_some_and(|center| center.eq_ignore_ascii_case("Cell"));
        for field in children(grid, "Attribute").filter(on_cells) {
            let Some(item) = children(field, "DataItem").next() else { continue };
            let item = xml.resolve(item)?;
            if data::is_plain(item) && data::claimed(item).is_none_or(|count| count == elements.len() as u64) {
                let name = attribute(field, "Name").unwrap_or("tags");
                self.tags.add(&self.raw, name, elements.clone(), &data::values(xml, item)?);
                check_members(self.tags.members, self.raw.element_tags.len())
                    .map_err(|fault| xml.error(field, fault))?;
            }
        }
        children(grid, "Set").try_for_each(|set| self.add_set(xml, set, &elements))
    }

    fn add_set<'a>(&mut self, xml: &Xml<'a>, set: Node<'_, 'a>, elements: &Range<u32>) -> Result<(), MeshError> {
        let (Some(name), Some(item)) = (attribute(set, "Name"), children(set, "DataItem").next()) else {
            return Ok(());
        };
        let members = |find: &dyn Fn(usize) -> Option<u32>| {
            let member = |&value: &f64| {
                let found = find(value as usize).filter(|_| value as usize as f64 == value);
                found.ok_or_else(|| {
                    xml.error(set, Fault::unexpected("a member of the grid", value.to_string().as_bytes()))
                })
            };
            data::values(xml, item)?.iter().map(member).collect::<Result<Vec<_>, _>>()
        };
        let mut group = RawGroup::new(Some(name.to_owned()), None, Content::Elements(Vec::new()));
        match kind(set, "SetType", "").as_str() {
            "NODE" => group.content = Content::Nodes(members(&|index| *self.nodes.get(index)?)?),
            "CELL" => group.content = Content::Elements(members(&|index| elements.clone().nth(index))?),
            _ => group.caveats.push(Caveat::new("is a Set of faces or edges, which is not read; save those as a grid")),
        }
        self.tags.members += group.content.len();
        self.raw.groups.push(group);
        check_members(self.tags.members, self.raw.element_tags.len()).map_err(|fault| xml.error(set, fault))
    }
}

/// The grids that have a topology, each with it. Of a time series only the first step counts.
fn find_grids<'d, 'a>(parent: Node<'d, 'a>, found: &mut Vec<(Node<'d, 'a>, Node<'d, 'a>)>) {
    let steps = if kind(parent, "CollectionType", "") == "TEMPORAL" { 1 } else { usize::MAX };
    let holds_grids =
        xml::is(parent, "Domain") || ["COLLECTION", "TREE"].contains(&kind(parent, "GridType", "").as_str());
    for file in
        children(parent, "include").filter_map(|node| attribute(node, "href")).filter(|_| holds_grids && steps > 1)
    {
        raise(
            Topic::Mesh,
            format!("the included file {file:?} is not read; if it has a part of the body, save all parts in one file"),
        );
    }
    for grid in children(parent, "Grid").take(steps) {
        if children(grid, "Transform").next().is_some() {
            raise(
                Topic::Mesh,
                "the Transform of a grid is not read, so its nodes stay where its Geometry puts them; save it moved"
                    .into(),
            );
        }
        found.extend(children(grid, "Topology").next().map(|topology| (grid, topology)));
        find_grids(grid, found);
    }
}

/// A grid's own geometry, or the one in this file that it refers to or includes.
fn geometry_of<'d, 'a>(xml: &'d Xml<'a>, grid: Node<'d, 'a>) -> Option<Node<'d, 'a>> {
    let included = || {
        children(grid, "include").filter(|&node| attribute(node, "href").is_none()).find_map(|node| {
            let path = attribute(node, "xpointer")?.strip_prefix("xpointer(")?.strip_suffix(')')?;
            xml.find(path).filter(|&target| xml::is(target, "Geometry"))
        })
    };
    xml.resolve(children(grid, "Geometry").next().or_else(included)?).ok()
}
