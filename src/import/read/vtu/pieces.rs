//! Joins the pieces of a file in one mesh, with its cell data as groups.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use base::text;
use mesh::build::{MAX_COUNT, RawMesh};
use mesh::{Lack, Point};
use roxmltree::Node;
use tracing::warn;

use super::array::{Arrays, scalar, whole};
use super::cells;
use super::copies::join_copies;
use crate::read::attributes::Tags;
use crate::read::error::{Fault, MeshError, Place};
use crate::read::faults::VtuFault;
use crate::read::limits::check_members;
use crate::read::number;
use crate::read::xml::{Xml, attribute, children};

/// How much of a file's start is searched for its mark.
const HEAD: usize = 4096;
const GHOSTS: &str = "vtkGhostType";
/// What VTK had before [`GHOSTS`]: above 0 for a cell of another piece.
const GHOST_LEVELS: &str = "vtkGhostLevels";
/// The bits in [`GHOSTS`] of a cell that belongs to another piece, that finer ones replace, or that is hidden.
const NOT_IN_BODY: u8 = 1 | 8 | 32;

struct Reader<'a> {
    xml: &'a Xml<'a>,
    arrays: Arrays<'a>,
    version: f64,
    raw: RawMesh,
    /// The nodes of each piece.
    pieces: Vec<Range<u32>>,
    /// By name, a value for each element.
    fields: BTreeMap<&'a str, Vec<f64>>,
    ghosts: usize,
}

pub fn is_marked(bytes: &[u8]) -> bool {
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    start.starts_with(b"<") && end_of(b"<VTKFile", &start[..start.len().min(HEAD)]).is_some()
}

pub fn parse(file: &Path, bytes: &[u8]) -> Result<RawMesh, MeshError> {
    let (markup, appended) = split(bytes);
    let mut text = text::decode(markup);
    if appended.is_some() {
        text.to_mut().push_str("</AppendedData></VTKFile>");
    }
    let xml = Xml::parse(file, &text, "VTKFile")?;
    let root = xml.document.root_element();
    let grid = children(root, "UnstructuredGrid").next();
    let grid = grid.ok_or_else(|| MeshError::new(file, Place::File, Fault::UnknownFormat))?;
    let arrays =
        Arrays::new(root, appended.unwrap_or_default(), bytes.len()).map_err(|fault| xml.error(root, fault))?;
    let version = attribute(root, "version").and_then(|version| number::real(version.as_bytes())).unwrap_or(0.0);
    let (raw, pieces, fields, ghosts) = Default::default();
    let mut reader = Reader { xml: &xml, arrays, version, raw, pieces, fields, ghosts };
    children(grid, "Piece").try_for_each(|piece| reader.add_piece(piece))?;
    reader.finish().map_err(|fault| xml.error(grid, fault))
}

/// The XML up to the underscore, and the data after that, which need not be text.
fn split(bytes: &[u8]) -> (&[u8], Option<&[u8]>) {
    let start = end_of(b"<AppendedData", bytes).and_then(|tag| Some(tag + end_of(b"_", &bytes[tag..])?));
    start.map_or((bytes, None), |start| (&bytes[..start], Some(&bytes[start..])))
}

fn end_of(mark: &[u8], bytes: &[u8]) -> Option<usize> {
    bytes.windows(mark.len()).position(|window| window.eq_ignore_ascii_case(mark)).map(|start| start + mark.len())
}

impl<'a> Reader<'a> {
    fn add_piece(&mut self, piece: Node<'a, 'a>) -> Result<(), MeshError> {
        let xml = self.xml;
        let count = |name| {
            let count = whole(piece, name).and_then(|count| count.ok_or(Fault::Missing(name)));
            count.map_err(|fault| xml.error(piece, fault))
        };
        let (point_count, cell_count) = (count("NumberOfPoints")?, count("NumberOfCells")?);
        if cell_count == 0 {
            return Ok(());
        }
        let points = self.points(piece, point_count)?;
        if self.raw.points.len() + points.len() > MAX_COUNT {
            return Err(xml.error(piece, Fault::TooMany("nodes")));
        }
        let first_node = self.raw.points.len() as u32;
        points.into_iter().zip(0..).for_each(|(point, tag)| _ = self.raw.add_node(tag, point));
        let nodes = first_node..self.raw.points.len() as u32;
        self.pieces.push(nodes.clone());
        self.add_cells(piece, cell_count, &nodes)
    }

    fn add_cells(&mut self, piece: Node<'a, 'a>, count: u64, nodes: &Range<u32>) -> Result<(), MeshError> {
        let xml = self.xml;
        let types = self.cell_array(piece, "types", count)?;
        let ends = self.cell_array(piece, "offsets", count)?;
        let connectivity = self.cell_array(piece, "connectivity", ends[ends.len() - 1] as u64)?;
        let mut fields = self.cell_data(piece, count)?;
        let [ghosts, levels] = [GHOSTS, GHOST_LEVELS].map(|name| fields.remove(name).unwrap_or_default());

        let first = self.raw.element_count();
        let (mut start, mut indices) = (0, Vec::new());
        for (cell, (&code, &end)) in types.iter().zip(&ends).enumerate() {
            let falling = || Fault::unexpected("a rising offset", end.to_string().as_bytes());
            let numbers = connectivity.get(start..end as usize).ok_or_else(|| xml.error(piece, falling()))?;
            start = end as usize;
            if ghosts.get(cell).is_some_and(|&bits| bits as u8 & NOT_IN_BODY != 0)
                || levels.get(cell).is_some_and(|&level| level > 0.0)
            {
                self.ghosts += 1;
                continue;
            }
            indices.clear();
            let element = cell as u64;
            let found =
                numbers.iter().try_for_each(|&own| index_of(nodes, element, own).map(|node| indices.push(node)));
            let added = found.and_then(|()| cells::add(&mut self.raw, element, code, &mut indices, self.version));
            added.map_err(|fault| xml.error(piece, fault))?;
        }
        if self.raw.element_tags.len() > MAX_COUNT {
            return Err(xml.error(piece, Fault::TooMany("elements")));
        }
        let cells = &self.raw.element_tags[first as usize..];
        for (name, values) in fields {
            self.fields.entry(name).or_default().extend(cells.iter().map(|&cell| values[cell as usize]));
        }
        Ok(())
    }

    fn values(&mut self, array: Node, count: u64) -> Result<Vec<f64>, MeshError> {
        self.arrays.values(array, count).map_err(|fault| self.xml.error(array, fault))
    }

    fn points(&mut self, piece: Node, count: u64) -> Result<Vec<Point>, MeshError> {
        let array = arrays_in(piece, "Points").next().ok_or_else(|| self.xml.error(piece, Fault::Missing("Points")))?;
        let width = match whole(array, "NumberOfComponents").map_err(|fault| self.xml.error(array, fault))? {
            None | Some(3) => 3,
            Some(2) => 2,
            Some(other) => {
                return Err(self.xml.error(array, VtuFault::Unsupported("NumberOfComponents", other.to_string())));
            }
        };
        let values = self.values(array, count.saturating_mul(width as u64))?;
        Ok(values.chunks_exact(width).map(|row| [row[0], row[1], row.get(2).copied().unwrap_or(0.0)]).collect())
    }

    fn cell_array(&mut self, piece: Node, name: &'static str, count: u64) -> Result<Vec<f64>, MeshError> {
        let is_named = |&array: &Node| attribute(array, "Name").is_some_and(|own| own.eq_ignore_ascii_case(name));
        let array = arrays_in(piece, "Cells").find(is_named);
        self.values(array.ok_or_else(|| self.xml.error(piece, Fault::Missing(name)))?, count)
    }

    /// The arrays of one whole number for each cell. VTK's own, such as the cells' former numbers, are no tags.
    fn cell_data(&mut self, piece: Node<'a, 'a>, count: u64) -> Result<BTreeMap<&'a str, Vec<f64>>, MeshError> {
        let mut fields = BTreeMap::new();
        for array in arrays_in(piece, "CellData") {
            let name = attribute(array, "Name").unwrap_or("tags");
            let is_scalar = scalar(array).is_some() && matches!(whole(array, "NumberOfComponents"), Ok(None | Some(1)));
            // A name comes again for each later time step.
            if is_scalar
                && ([GHOSTS, GHOST_LEVELS].contains(&name) || !name.starts_with("vtk"))
                && !fields.contains_key(name)
            {
                let values = self.values(array, count)?;
                fields.extend(values.iter().all(|value| value.fract() == 0.0).then_some((name, values)));
            }
        }
        Ok(fields)
    }

    fn finish(mut self) -> Result<RawMesh, Fault> {
        if self.ghosts > 0 {
            warn!(
                "left out {} ghost or hidden cells; if this file is one part of a body, save all parts in one file",
                self.ghosts
            );
            // In a file of several pieces, the ghosts of one are cells of another.
            let lack = || Lack { part: "its ghost or hidden cells".into(), bounds: None };
            self.raw.remarks.lacks.extend((self.pieces.len() == 1).then(lack));
        }
        join_copies(&mut self.raw, &self.pieces);
        let mut tags = Tags::default();
        for (name, values) in &self.fields {
            tags.add(&self.raw, name, 0..self.raw.element_count(), values);
            check_members(tags.members, self.raw.element_tags.len())?;
        }
        self.raw.groups = tags.into_groups();
        Ok(self.raw)
    }
}

fn arrays_in<'d, 'a>(piece: Node<'d, 'a>, section: &str) -> impl Iterator<Item = Node<'d, 'a>> {
    children(piece, section).flat_map(|section| children(section, "DataArray"))
}

/// `nodes` are those of the piece.
fn index_of(nodes: &Range<u32>, element: u64, number: f64) -> Result<u32, Fault> {
    let node = number::node(number)?;
    nodes.clone().nth(node as usize).ok_or(Fault::MissingNode { element, node })
}
