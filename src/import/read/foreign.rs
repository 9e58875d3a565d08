//! Formats that are not read, told from a file's content or its ending, and how to get a mesh from each.

use std::path::Path;

use super::error::Fault;

/// How much of a file's start is searched for a mark.
const HEAD: usize = 4096;

const MESHIO: &str = "convert it with `meshio convert FILE mesh.xdmf` (pip install meshio h5py)";
const GMSH: &str = "convert it with `gmsh FILE -save -o mesh.msh`";
const GEOMETRY: &str = "mesh it first, with `gmsh FILE -3 -o mesh.msh` (-2 in 2D)";
const SURFACE: &str = "it has no cells inside, so mesh its volume in Gmsh and save that as .msh";
const EXPORT: &str = "export the mesh from its program as an Abaqus deck (.inp)";
const PARAVIEW: &str = "in ParaView, apply Merge Blocks or Append Datasets and save the result as .vtu";

/// Its name, its endings with spaces between them, its marks, and the cure. Endings and marks are in lower case. A mark
/// that begins with `^` must start the file, and one with a line feed a line.
type Format = (&'static str, &'static str, &'static [&'static [u8]], &'static str);

#[rustfmt::skip]
const FORMATS: &[Format] = &[
    ("a compressed file", "gz bz2 xz zst zip 7z", &[b"^\x1f\x8b", b"^bzh9", b"^\xfd7zxz", b"^(\xb5/\xfd"], "unpack it"),
    ("a web page", "html htm", &[b"^<!doctype html", b"^<html"], "download the raw file in its place"),
    ("a job", "toml", &[b"\n[mesh]", b"\n[[material]]"], "name the mesh here, and run a job as `limitload-mpi JOB`"),
    ("a legacy VTK file", "vtk", &[b"^# vtk datafile"], MESHIO),
    ("a VTK file that is not one unstructured grid", "pvtu pvd vtm vtp vts vtr vti vtkhdf", &[b"<vtkfile"], PARAVIEW),
    ("a DOLFIN XML mesh", "", &[b"<dolfin"], MESHIO),
    ("a STEP geometry", "step stp", &[b"^iso-10303"], GEOMETRY),
    ("an IGES geometry", "iges igs", &[b"s      1\n", b"s      1\r", b"s0000001"], GEOMETRY),
    ("an Open CASCADE geometry", "brep brp", &[b"^dbrep_drawable", b"^cascade topology"], GEOMETRY),
    ("a Gmsh geometry script", "geo geo_unrolled", &[b"\nsetfactory(", b"\npoint("], GEOMETRY),
    ("a CAD model", "fcstd sldprt ipt x_t x_b sat 3dm", &[], "export it as STEP, and mesh that in Gmsh"),
    ("a DXF drawing", "dxf", &[b"^autocad binary dxf"], "name it as `file` under [geometry], in place of [mesh]"),
    ("a DWG drawing", "dwg", &[b"^ac10"], "save it as DXF, and name that as `file` under [geometry], in place of [mesh]"),
    ("an STL surface", "stl", &[b"facet normal"], SURFACE),
    ("a surface in PLY, OBJ or OFF", "ply obj off", &[b"^ply\n", b"^ply\r", b"^off\n", b"^off\r"], SURFACE),
    ("an LS-DYNA keyword file", "k key dyn", &[b"\n*keyword", b"\n*element_solid", b"\n*element_shell"], EXPORT),
    ("a Nastran bulk data file", "bdf nas", &[b"\nbegin bulk", b"\ncend", b"\ngrid ", b"\ngrid*", b"\ngrid,"], GMSH),
    ("an ANSYS archive", "cdb", &[b"\nnblock", b"\n/prep7", b"^/com,"], "in MAPDL or Workbench, export it as an Abaqus or Nastran deck"),
    ("an I-deas universal file", "unv", &[b"^-1\n", b"^-1\r"], GMSH),
    ("a Salome MED file", "med rmed mmed", &[], GMSH),
    ("an Exodus file", "e exo ex2 g gen", &[b"^cdf\x01", b"^cdf\x02", b"^cdf\x05"], MESHIO),
    ("a CGNS file", "cgns", &[b"adf database"], GMSH),
    ("an HDF5 file", "h5 hdf5 hdf", &[b"^\x89hdf"], "name the .xdmf file that describes it; convert MED, Exodus or CGNS with meshio"),
    ("a Medit mesh", "mesh meshb", &[b"\nmeshversionformatted"], MESHIO),
    ("an MFEM mesh", "", &[b"^mfem "], "save it from MFEM as .vtu"),
    ("a Netgen mesh", "vol", &[b"\nmesh3d"], "export it from Netgen as Gmsh2 Format"),
    ("a Fluent mesh", "cas", &[b"^(0 ", b"^(1 ", b"^(2 "], "convert it with `meshio convert -i ansys FILE mesh.xdmf`"),
    ("a GiD mesh", "", &[b"elemtype"], EXPORT),
    ("a Gambit neutral file", "neu", &[b"gambit neutral"], GMSH),
    ("a TetGen or Triangle mesh", "node ele poly", &[], MESHIO),
    ("an SU2 mesh", "su2", &[b"\nndime="], MESHIO),
    ("a Kratos mesh", "mdpa", &[b"\nbegin modelpartdata"], MESHIO),
    ("a FLAC3D grid", "f3grid", &[b"* flac3d", b"\n* gridpoints"], MESHIO),
    ("a Tecplot file", "tec plt", &[b"\nvariables =", b"\nvariables="], MESHIO),
    ("an AVS UCD mesh", "avs ucd", &[], MESHIO),
    ("a COMSOL file", "mph mphtxt mphbin", &[b"^# created by comsol"], "export the mesh as a Nastran file, and convert that with Gmsh"),
    ("a CalculiX result", "frd", &[b"^1c"], "name the deck (.inp) that it came from"),
    ("a CalculiX GraphiX script", "fbd fbl", &[], "run it in cgx, and name the file that `send all abq` writes"),
    ("an Abaqus model or result", "cae odb", &[], "write an input file (.inp) from Abaqus/CAE"),
];

fn fault(&(name, .., cure): &Format) -> Fault {
    Fault::Foreign { name, cure }
}

pub fn by_content(bytes: &[u8]) -> Option<Fault> {
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let head = [b"\n", &start[..start.len().min(HEAD)]].concat().to_ascii_lowercase();
    let has = |mark: &&[u8]| match mark.strip_prefix(b"^") {
        Some(first) => head[1..].starts_with(first),
        None => head.windows(mark.len()).any(|window| window == *mark),
    };
    // The title of a deck may say anything.
    let counts = |mark: &&&[u8]| !start.starts_with(b"*") || mark.trim_ascii_start().starts_with(b"*");
    let format = FORMATS.iter().find(|(_, _, marks, _)| marks.iter().filter(counts).any(has));
    format.filter(|_| !head.starts_with(b"\n$mesh") && !has(&&b"<unstructuredgrid"[..])).map(fault)
}

/// Several formats are HDF5 files inside, and only their endings tell them apart.
pub fn recognise(file: &Path, bytes: &[u8]) -> Option<Fault> {
    let ending = file.extension().map(|ending| ending.to_ascii_lowercase()).filter(|ending| !ending.is_empty());
    let format = ending.and_then(|ending| FORMATS.iter().find(|(_, own, ..)| own.split(' ').any(|own| ending == own)));
    let (by_ending, by_content) = (format.map(fault), by_content(bytes));
    if bytes.starts_with(b"\x89HDF") { by_ending.or(by_content) } else { by_content.or(by_ending) }
}
