//! Formats that are not read, told from a file's content or its ending, and how to get a mesh from each.

use std::fmt::{self, Display};
use std::path::Path;

/// How much of a file's start is searched for a mark.
const HEAD: usize = 4096;

const MESHIO: &str = "convert it with `meshio convert FILE mesh.xdmf` (pip install meshio h5py)";
const GMSH: &str = "convert it with `gmsh FILE -save -o mesh.msh`";
const GEOMETRY: &str = "mesh it first, with `gmsh FILE -3 -o mesh.msh` (-2 in 2D)";
const SURFACE: &str = "it has no cells inside, so mesh its volume in Gmsh and save that as .msh";
const EXPORT: &str = "export the mesh from its program as an Abaqus deck (.inp)";
const PARAVIEW: &str = "in ParaView, apply Merge Blocks or Append Datasets and save the result as .vtu";

#[derive(Debug)]
pub struct Foreign {
    name: &'static str,
    /// In lower case, with spaces between them.
    endings: &'static str,
    /// In lower case. One that begins with `^` must start the file, and one with a line feed a line.
    marks: &'static [&'static [u8]],
    cure: &'static str,
}

const fn format(
    name: &'static str,
    endings: &'static str,
    marks: &'static [&'static [u8]],
    cure: &'static str,
) -> Foreign {
    Foreign { name, endings, marks, cure }
}

#[rustfmt::skip]
const FORMATS: &[Foreign] = &[
    format("a compressed file", "gz bz2 xz zst zip 7z", &[b"^\x1f\x8b", b"^bzh9", b"^\xfd7zxz", b"^(\xb5/\xfd"], "unpack it"),
    format("a web page", "html htm", &[b"^<!doctype html", b"^<html"], "download the raw file in its place"),
    format("a job", "toml", &[b"\n[mesh]", b"\n[[material]]"], "name the mesh here, and run a job as `limitload-mpi JOB`"),
    format("a legacy VTK file", "vtk", &[b"^# vtk datafile"], MESHIO),
    format("a VTK file that is not one unstructured grid", "pvtu pvd vtm vtp vts vtr vti vtkhdf", &[b"<vtkfile"], PARAVIEW),
    format("a DOLFIN XML mesh", "", &[b"<dolfin"], MESHIO),
    format("a STEP geometry", "step stp", &[b"^iso-10303"], GEOMETRY),
    format("an IGES geometry", "iges igs", &[b"s      1\n", b"s      1\r", b"s0000001"], GEOMETRY),
    format("an Open CASCADE geometry", "brep brp", &[b"^dbrep_drawable", b"^cascade topology"], GEOMETRY),
    format("a Gmsh geometry script", "geo geo_unrolled", &[b"\nsetfactory(", b"\npoint("], GEOMETRY),
    format("a CAD model", "fcstd sldprt ipt x_t x_b sat dwg dxf 3dm", &[], "export it as STEP, and mesh that in Gmsh"),
    format("an STL surface", "stl", &[b"facet normal"], SURFACE),
    format("a surface in PLY, OBJ or OFF", "ply obj off", &[b"^ply\n", b"^ply\r", b"^off\n", b"^off\r"], SURFACE),
    format("an LS-DYNA keyword file", "k key dyn", &[b"\n*keyword", b"\n*element_solid", b"\n*element_shell"], EXPORT),
    format("a Nastran bulk data file", "bdf nas", &[b"\nbegin bulk", b"\ncend", b"\ngrid ", b"\ngrid*", b"\ngrid,"], GMSH),
    format("an ANSYS archive", "cdb", &[b"\nnblock", b"\n/prep7", b"^/com,"], "in MAPDL or Workbench, export it as an Abaqus or Nastran deck"),
    format("an I-deas universal file", "unv", &[b"^-1\n", b"^-1\r"], GMSH),
    format("a Salome MED file", "med rmed mmed", &[], GMSH),
    format("an Exodus file", "e exo ex2 g gen", &[b"^cdf\x01", b"^cdf\x02", b"^cdf\x05"], MESHIO),
    format("a CGNS file", "cgns", &[b"adf database"], GMSH),
    format("an HDF5 file", "h5 hdf5 hdf", &[b"^\x89hdf"], "name the .xdmf file that describes it; convert MED, Exodus or CGNS with meshio"),
    format("a Medit mesh", "mesh meshb", &[b"\nmeshversionformatted"], MESHIO),
    format("an MFEM mesh", "", &[b"^mfem "], "save it from MFEM as .vtu"),
    format("a Netgen mesh", "vol", &[b"\nmesh3d"], "export it from Netgen as Gmsh2 Format"),
    format("a Fluent mesh", "cas", &[b"^(0 ", b"^(1 ", b"^(2 "], "convert it with `meshio convert -i ansys FILE mesh.xdmf`"),
    format("a GiD mesh", "", &[b"elemtype"], EXPORT),
    format("a Gambit neutral file", "neu", &[b"gambit neutral"], GMSH),
    format("a TetGen or Triangle mesh", "node ele poly", &[], MESHIO),
    format("an SU2 mesh", "su2", &[b"\nndime="], MESHIO),
    format("a Kratos mesh", "mdpa", &[b"\nbegin modelpartdata"], MESHIO),
    format("a FLAC3D grid", "f3grid", &[b"* flac3d", b"\n* gridpoints"], MESHIO),
    format("a Tecplot file", "tec plt", &[b"\nvariables =", b"\nvariables="], MESHIO),
    format("an AVS UCD mesh", "avs ucd", &[], MESHIO),
    format("a COMSOL file", "mph mphtxt mphbin", &[b"^# created by comsol"], "export the mesh as a Nastran file, and convert that with Gmsh"),
    format("a CalculiX result", "frd", &[b"^1c"], "name the deck (.inp) that it came from"),
    format("a CalculiX GraphiX script", "fbd fbl", &[], "run it in cgx, and name the file that `send all abq` writes"),
    format("an Abaqus model or result", "cae odb", &[], "write an input file (.inp) from Abaqus/CAE"),
];

impl Foreign {
    pub fn by_content(bytes: &[u8]) -> Option<&'static Self> {
        let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
        let head = [b"\n", &start[..start.len().min(HEAD)]].concat().to_ascii_lowercase();
        let has = |mark: &&[u8]| match mark.strip_prefix(b"^") {
            Some(first) => head[1..].starts_with(first),
            None => head.windows(mark.len()).any(|window| window == *mark),
        };
        // The title of a deck may say anything.
        let counts = |mark: &&&[u8]| !start.starts_with(b"*") || mark.trim_ascii_start().starts_with(b"*");
        FORMATS
            .iter()
            .find(|format| format.marks.iter().filter(counts).any(has))
            .filter(|_| !head.starts_with(b"\n$mesh") && !has(&&b"<unstructuredgrid"[..]))
    }

    /// Several formats are HDF5 files inside, and only their endings tell them apart.
    pub fn recognise(file: &Path, bytes: &[u8]) -> Option<&'static Self> {
        let ending = file.extension().map(|ending| ending.to_ascii_lowercase()).filter(|ending| !ending.is_empty());
        let by_ending =
            ending.and_then(|ending| FORMATS.iter().find(|row| row.endings.split(' ').any(|own| ending == own)));
        let by_content = Self::by_content(bytes);
        if bytes.starts_with(b"\x89HDF") { by_ending.or(by_content) } else { by_content.or(by_ending) }
    }
}

impl Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this looks like {}, which cannot be read as a mesh; {}", self.name, self.cure)
    }
}
