//! The elements of a `Topology`, whose nodes are in VTK's order already.

use mesh::build::{MAX_COUNT, RawMesh, Shape};
use roxmltree::Node;

use super::data::check_count;
use super::reference::kind;
use crate::read::error::Fault;
use crate::read::faults::XdmfFault;
use crate::read::number;
use crate::read::xml::attribute;

/// A type's code in a mixed topology, its names, and its shapes by their number of nodes. With a code up to
/// [`LAST_POLY`], the file says how many nodes there are.
const TYPES: [(u8, [&str; 2], Shape, usize); 20] = [
    (0x01, ["POLYVERTEX", "POLYVERTEX"], Shape::Vertex, 1),
    (0x02, ["POLYLINE", "POLYLINE"], Shape::Line, 2),
    (0x03, ["POLYGON", "POLYGON"], Shape::Triangle, 3),
    (0x03, ["POLYGON", "POLYGON"], Shape::Quadrilateral, 4),
    (0x04, ["TRIANGLE", "TRI"], Shape::Triangle, 3),
    (0x05, ["QUADRILATERAL", "QUAD"], Shape::Quadrilateral, 4),
    (0x06, ["TETRAHEDRON", "TET"], Shape::Tetrahedron, 4),
    (0x07, ["PYRAMID", "PYRAMID"], Shape::Pyramid, 5),
    (0x08, ["WEDGE", "WEDGE"], Shape::Wedge, 6),
    (0x09, ["HEXAHEDRON", "HEX"], Shape::Hexahedron, 8),
    (0x22, ["EDGE_3", "EDGE_3"], Shape::Line, 3),
    (0x23, ["QUADRILATERAL_9", "QUAD_9"], Shape::Quadrilateral, 9),
    (0x24, ["TRIANGLE_6", "TRI_6"], Shape::Triangle, 6),
    (0x25, ["QUADRILATERAL_8", "QUAD_8"], Shape::Quadrilateral, 8),
    (0x26, ["TETRAHEDRON_10", "TET_10"], Shape::Tetrahedron, 10),
    (0x27, ["PYRAMID_13", "PYRAMID_13"], Shape::Pyramid, 13),
    (0x28, ["WEDGE_15", "WEDGE_15"], Shape::Wedge, 15),
    (0x29, ["WEDGE_18", "WEDGE_18"], Shape::Wedge, 18),
    (0x30, ["HEXAHEDRON_20", "HEX_20"], Shape::Hexahedron, 20),
    (0x32, ["HEXAHEDRON_27", "HEX_27"], Shape::Hexahedron, 27),
];
const LAST_POLY: f64 = 3.0;

/// Adds the elements in `values`, numbered from 0. `nodes` has the mesh's index of each node of the grid.
pub fn add(raw: &mut RawMesh, topology: Node, values: &[f64], nodes: &[Option<u32>]) -> Result<(), Fault> {
    let setting = |name| attribute(topology, name).and_then(|value| number::unsigned(value.as_bytes()));
    if let Some(order) = attribute(topology, "Order") {
        return Err(XdmfFault::Unsupported("Order", order.to_owned()).into());
    }
    let name = kind(topology, "TopologyType", "");
    let given_count = setting("NodesPerElement").filter(|&count| count > 0);
    let named =
        TYPES.iter().find(|row| row.1.contains(&name.as_str()) && given_count.is_none_or(|n| n == row.3 as u64));
    let uniform = match named {
        None if name != "MIXED" => return Err(Fault::ElementType(name)),
        named => named.map(|row| (row.2, row.3)),
    };
    let base = setting("BaseOffset").unwrap_or(0);
    let (mut rest, mut element) = (values, 0);
    let mut indices = Vec::new();
    while !rest.is_empty() {
        let (shape, count) = uniform.map_or_else(|| mixed_type(&mut rest), Ok)?;
        let numbers =
            rest.split_off(..count).ok_or_else(|| Fault::Truncated(format!("the rest of element {element}")))?;
        indices.clear();
        for &value in numbers {
            let node = number::node(value)?;
            let index = node.checked_sub(base).and_then(|place| nodes.get(place as usize));
            let index = index.ok_or(Fault::MissingNode { element, node })?;
            indices.push(index.ok_or(XdmfFault::Unmatched(node))?);
        }
        if raw.add_element(element, shape, indices.iter().copied()) as usize >= MAX_COUNT {
            return Err(Fault::TooMany("elements"));
        }
        element += 1;
    }
    Ok(check_count(setting("NumberOfElements"), element as usize)?)
}

fn mixed_type(rest: &mut &[f64]) -> Result<(Shape, usize), Fault> {
    let mut next = || rest.split_off_first().copied().ok_or_else(|| Fault::Truncated("a number of nodes".to_owned()));
    let code = next()?;
    let count = (code <= LAST_POLY).then(next).transpose()?;
    let row = TYPES.iter().find(|row| f64::from(row.0) == code && count.is_none_or(|count| count == row.3 as f64));
    row.map(|row| (row.2, row.3)).ok_or_else(|| Fault::ElementType(code.to_string()))
}
