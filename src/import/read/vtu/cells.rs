//! VTK's cell types, as elements.

use mesh::build::{RawMesh, Shape};

use crate::read::error::Fault;

const EMPTY: u8 = 0;
const POLYVERTEX: u8 = 2;
const POLYLINE: u8 = 4;
const TRIANGLE_STRIP: u8 = 6;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;
const BIQUADRATIC_TRIANGLE: u8 = 34;
const LAGRANGE_HEXAHEDRON: u8 = 72;

/// A shape, a number of nodes, and the types that may have them. Polygons are 7, and Lagrange cells 68 to 73.
const TYPES: [(Shape, usize, &[u8]); 19] = [
    (Shape::Vertex, 1, &[1]),
    (Shape::Line, 2, &[3, 68]),
    (Shape::Line, 3, &[21, 68]),
    (Shape::Triangle, 3, &[5, 7, 69]),
    (Shape::Triangle, 6, &[22, 69]),
    (Shape::Triangle, 7, &[BIQUADRATIC_TRIANGLE, 69]),
    (Shape::Quadrilateral, 4, &[7, PIXEL, 9, 70]),
    (Shape::Quadrilateral, 8, &[23]),
    (Shape::Quadrilateral, 9, &[28, 70]),
    (Shape::Tetrahedron, 4, &[10, 71]),
    (Shape::Tetrahedron, 10, &[24, 71]),
    (Shape::Pyramid, 5, &[14]),
    (Shape::Pyramid, 13, &[27]),
    (Shape::Wedge, 6, &[13, 73]),
    (Shape::Wedge, 15, &[26]),
    (Shape::Wedge, 18, &[32, 73]),
    (Shape::Hexahedron, 8, &[VOXEL, 12, LAGRANGE_HEXAHEDRON]),
    (Shape::Hexahedron, 20, &[25]),
    (Shape::Hexahedron, 27, &[29, LAGRANGE_HEXAHEDRON]),
];

/// Files of an earlier version have two edges of a Lagrange hexahedron in each other's place.
const MENDED_VERSION: f64 = 2.1;

/// Adds the elements that a cell stands for: one, but for chains and strips. `version` is the file's.
pub fn add(raw: &mut RawMesh, tag: u64, code: f64, nodes: &mut [u32], version: f64) -> Result<(), Fault> {
    let count = nodes.len();
    let unknown = || Fault::ElementType(format!("{code} with {count} nodes"));
    let code = Some(code as u8).filter(|&byte| f64::from(byte) == code).ok_or_else(unknown)?;
    let (shape, size) = match code {
        EMPTY => return Ok(()),
        POLYVERTEX => (Shape::Vertex, 1),
        POLYLINE => (Shape::Line, 2),
        TRIANGLE_STRIP => (Shape::Triangle, 3),
        _ => (TYPES.iter().find(|row| row.1 == count && row.2.contains(&code)).ok_or_else(unknown)?.0, count),
    };
    match code {
        // Their corners go row by row, and not round.
        PIXEL | VOXEL => nodes.chunks_exact_mut(4).for_each(|face| face.swap(2, 3)),
        LAGRANGE_HEXAHEDRON if count == 27 && version < MENDED_VERSION => nodes.swap(18, 19),
        _ => {}
    }
    // A triangle's centre node has no say in its outline.
    let kept = if shape == Shape::Triangle { size.min(6) } else { size };
    nodes.windows(size).for_each(|element| _ = raw.add_element(tag, shape, element[..kept].iter().copied()));
    Ok(())
}
