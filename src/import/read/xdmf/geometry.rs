//! The nodes of a `Geometry`, and which of them the mesh has already.

use mesh::Point;
use mesh::build::{MAX_COUNT, RawMesh};
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::data;
use super::reference::kind;
use crate::read::error::{Fault, MeshError};
use crate::read::faults::XdmfFault;
use crate::read::xml::{Xml, children};

pub fn points<'a>(xml: &Xml<'a>, geometry: Node<'_, 'a>) -> Result<Vec<Point>, MeshError> {
    let kind = kind(geometry, "GeometryType", "XYZ");
    let (items, width) = match kind.as_str() {
        "XYZ" => (1, 3),
        "XY" => (1, 2),
        "X_Y_Z" => (3, 1),
        "X_Y" => (2, 1),
        _ => return Err(xml.error(geometry, XdmfFault::Unsupported("GeometryType", kind))),
    };
    let mut points = Vec::new();
    let mut nodes = children(geometry, "DataItem");
    for axis in 0..items {
        let item = nodes.next().ok_or_else(|| xml.error(geometry, Fault::Missing("DataItem")))?;
        let values = data::values(xml, item)?;
        if axis == 0 {
            points = vec![[0.0; 3]; values.len() / width];
        }
        let columns = data::columns(xml.resolve(item)?).filter(|_| width > 1).unwrap_or(width as u64);
        if values.len() != points.len() * width || columns != width as u64 {
            return Err(xml.error(item, XdmfFault::Coordinates(kind)));
        }
        for (point, row) in points.iter_mut().zip(values.chunks_exact(width)) {
            point[axis..axis + width].copy_from_slice(row);
        }
    }
    if points.len() > MAX_COUNT { Err(xml.error(geometry, Fault::TooMany("nodes"))) } else { Ok(points) }
}

/// The mesh's nodes by position. None stands for several at one place.
#[derive(Default)]
pub struct Positions {
    nodes: FxHashMap<[u64; 3], Option<u32>>,
    /// How many nodes are entered; a mesh with one geometry never needs any.
    count: usize,
}

impl Positions {
    /// The index of each point in the mesh; points that it lacks are added if `may_add`. A point has none if the
    /// mesh lacks it or has several nodes there.
    pub fn merge(&mut self, raw: &mut RawMesh, points: &[Point], may_add: bool) -> Vec<Option<u32>> {
        // One of two files may have been saved in single precision.
        let is_same = |(a, b): (&Point, &Point)| (0..3).all(|i| (a[i] - b[i]).abs() <= 1e-7 * a[i].abs());
        if raw.points.len() == points.len() && raw.points.iter().zip(points).all(is_same) {
            return (0..points.len() as u32).map(Some).collect();
        }
        // Adding zero makes −0 into 0.
        let key = |point: &Point| point.map(|x| (x + 0.0).to_bits());
        for (index, point) in raw.points.iter().enumerate().skip(self.count) {
            self.nodes.entry(key(point)).and_modify(|only| *only = None).or_insert(Some(index as u32));
        }
        self.count = raw.points.len();
        let index = |(point, tag)| {
            self.nodes.get(&key(point)).copied().unwrap_or_else(|| may_add.then(|| raw.add_node(tag, *point)))
        };
        points.iter().zip(0..).map(index).collect()
    }
}
