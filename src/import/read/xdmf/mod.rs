//! XDMF as meshio, FEniCS and PETSc write it. All grids of a file make one mesh: those that only tag facets or
//! cells list them again, and the builder finds which they are.

mod data;
mod geometry;
mod grids;
mod reference;
mod topology;

pub use grids::parse;
